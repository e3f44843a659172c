"""What a study of measurements has found."""

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.feedback.measurement.evidence import Measurements, reading
from facetwise.engine.feedback.measurement.several import SeveralOutcomes
from facetwise.engine.history import Measured, Readings
from facetwise.engine.reports import trade_offs
from facetwise.engine.reports.cautions import Caution, cautions
from facetwise.engine.reports.findings import Findings
from facetwise.engine.reports.predictions import LeftOut, Prediction, left_out, predicted_outcomes, true_readings
from facetwise.engine.reports.recommendation import Best, Sureness


class MeasuredFindings(Findings):
    evidence: Measurements

    @property
    def is_noisy(self) -> bool:
        return self.evidence.is_noisy

    def sureness(self) -> Sureness | None:
        """A lead that rests on a reading far from all the others is in doubt, whatever the model makes of it."""
        word, evidence = super().sureness(), self.evidence
        suspects = {at for each in self.cautions() if each.kind == "outlier" for at in each.questions}
        points = {
            int(point) for point, (at, _) in zip(evidence.told_points, evidence.told, strict=True) if at in suspects
        }
        return "doubtful" if word and int(self._order[0]) in points else word

    def cautions(self) -> list[Caution]:
        return cautions(self.evidence)

    def left_out(self, outcome: str | None = None) -> list[LeftOut]:
        return left_out(self.evidence, self.evidence.series_named(outcome))

    def owed(self) -> dict[int, list[str]]:
        lacking: dict[int, list[str]] = {}
        typed = [(index, each.name) for index, each in enumerate(self.evidence.definition.outcomes) if not each.formula]
        for question, said in self.evidence.told:
            if isinstance(said, Measured):
                missing = [name for index, name in typed if reading(said, index) is None]
                lacking[question] = [name for name in lacking.get(question, missing) if name in missing]
        return {question: names for question, names in lacking.items() if names}

    @property
    def _unit(self) -> float | None:
        return self.evidence.main.scale.width

    def _outcomes(self, index: int) -> dict[str, float | None]:
        values = {each.outcome.name: float(each.values[index]) for each in self.evidence.series}
        return {name: None if np.isnan(value) else value for name, value in values.items()}

    def _estimates(self, points: Floats) -> list[dict[str, Prediction]]:
        return predicted_outcomes(self.evidence, points) if len(points) else []

    def _gain(self, pair: Floats) -> Prediction | None:
        main = self.evidence.main
        if not main.outcome.goal or not main.runs.any():
            return None
        means, draws = true_readings(self.evidence, main, pair)
        losses = np.vstack([means, draws])
        losses = main.sign * losses if main.outcome.target is None else np.abs(losses - main.outcome.target)
        gains = losses[:, 1] - losses[:, 0]
        return Prediction.of(float(gains[0]), gains[1:])


class TradeOffFindings(MeasuredFindings):
    evidence: SeveralOutcomes

    def nearest(self) -> Best | None:
        index = None if self.evidence.eligible.any() else self.evidence.nearest()
        return None if index is None else self._described(index, self.evidence.points[index], estimates=True)

    def front(self) -> list[Best]:
        """From the best at the first goal to the worst."""
        evidence, front = self.evidence, self.evidence.front
        front = front[np.argsort(-evidence.read_gains(front)[:, :1].sum(axis=1), kind="stable")]
        return [self._described(index, evidence.points[index], estimates=False) for index in front.tolist()]

    def next_trade_off(self) -> tuple[Readings, Readings] | None:
        return trade_offs.next_trade_off(self.evidence)

    def taste(self) -> trade_offs.Taste | None:
        return trade_offs.taste(self.evidence)

    @property
    def _unit(self) -> float | None:
        main = self.evidence.main
        return main.gain_width if self.evidence.goals == [main] else None
