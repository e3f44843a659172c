"""All that a study has found, from one fit. Each kind of evidence adds what only it can say."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import isotonic_regression

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.errors import InputError, Problem
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.history import Readings, Values
from facetwise.engine.reports.agreement import Agreement
from facetwise.engine.reports.cautions import Caution
from facetwise.engine.reports.outlook import Outlook, outlook
from facetwise.engine.reports.predictions import LeftOut, Prediction
from facetwise.engine.reports.recommendation import Best, Standing, Sureness, best_for_context, sureness
from facetwise.engine.reports.trade_offs import Taste
from facetwise.engine.space.validation import check_values

# Candidates further down have next to no chance of being the best.
_CONTENDERS = 50


@dataclass(frozen=True)
class Lead:
    """How far the best is ahead of the baseline, in the objective's unit where it has one, and how surely."""

    id: int
    is_best: bool
    gain: Prediction | None
    chance: float


class Findings:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence

    def best(self, estimates: bool = True) -> Best | None:
        """None until something can be recommended. Without `estimates` it is quicker."""
        index, point = self._recommended
        return None if point is None else self._described(index, point, estimates)

    def standings(self, top: int | None = 5) -> list[Standing]:
        """The best of those tried, and the runners-up."""
        evidence, order = self.evidence, self._order[:top]
        found = []
        chances = np.append(self._chances, np.zeros(len(order))).tolist()
        parts = np.array_split(evidence.points[order], len(order) // _CONTENDERS + 1)
        estimated = [each for part in parts for each in self._estimates(part)]
        for index, chance, estimates in zip(order.tolist(), chances, estimated, strict=False):
            identity, values = evidence.candidate(index)
            record, outcomes = asdict(evidence.record(index)), self._outcomes(index)
            found.append(
                Standing(identity, dict(values), chance=chance, outcomes=outcomes, estimates=estimates, **record)
            )
        return found

    def sureness(self) -> Sureness | None:
        return sureness(self._chances) if len(self._order) else None

    def predict(self, values: Values) -> dict[str, Prediction]:
        """Context may be left out, and is then today's."""
        evidence = self.evidence
        today = {each.name: each.context for each in evidence.definition.variables if each.context is not None}
        given = {**today, **values} if isinstance(values, Mapping) else values
        point = evidence.space.points([check_values(evidence.definition, given)])
        if not (predictions := self._predicted(point)):
            raise InputError(Problem("values", "there is nothing to predict from yet: give the study a result first"))
        return predictions

    def outlook(self) -> Outlook | None:
        return outlook(self.evidence, self._order, self._unit) if len(self._order) > 1 else None

    def baseline(self) -> Lead | None:
        """None until the baseline and something to recommend both have a result."""
        evidence, index, (_, best) = self.evidence, self.evidence.baseline, self._recommended
        if index is None or best is None or not evidence.answered[index]:
            return None
        identity = evidence.candidate(index)[0]
        if evidence.failed[index]:
            return Lead(identity, False, None, 1.0)
        # Both under the same context.
        today = np.where(evidence.space.context, best, evidence.points[index])
        if (today == best).all():
            return Lead(identity, True, None if self._unit is None else Prediction(0.0, 0.0, 0.0), 0.0)
        ours, theirs = evidence.worth(np.array([best, today])).T
        return Lead(identity, False, self._gain(np.array([best, today])), float((ours > theirs).mean()))

    @property
    def is_noisy(self) -> bool:
        """Whether the model, and not the best reading, names the best."""
        return False

    def nearest(self) -> Best | None:
        """While nothing meets the limits, the result that came nearest."""
        return None

    def front(self) -> list[Best]:
        return [best] if (best := self.best(estimates=False)) and best.tried else []

    def owed(self) -> dict[int, list[str]]:
        """The outcomes that each partly answered question still lacks."""
        return {}

    def cautions(self) -> list[Caution]:
        return []

    def left_out(self, outcome: str | None = None) -> list[LeftOut]:
        return []

    def agreement(self) -> Agreement | None:
        return None

    def next_trade_off(self) -> tuple[Readings, Readings] | None:
        return None

    def taste(self) -> Taste | None:
        return None

    @cached_property
    def _order(self) -> Ints:
        return self.evidence.ranked() if self.evidence.eligible.any() else np.zeros(0, dtype=int)

    @cached_property
    def _chances(self) -> Floats:
        """A candidate that is expected to be worse can still be likelier best, by being less known. Such neighbours
        share their chances evenly, so that the chances fall as the standings do.
        """
        contenders = self._order[:_CONTENDERS]
        if not len(contenders):
            return np.zeros(0)
        return np.asarray(isotonic_regression(self.evidence.chances(contenders), increasing=False).x)

    @cached_property
    def _recommended(self) -> tuple[int | None, Floats | None]:
        """The point, and its place among those tried."""
        evidence, index = self.evidence, self.evidence.incumbent()
        tried = None if index is None else evidence.points[index]
        if (untried := best_for_context(evidence)) is None:
            return index, tried
        stands = tried is not None and not evidence.is_new(untried)
        if stands or not evidence.beats(untried, tried):
            return index, tried
        return None, untried

    def _described(self, index: int | None, point: Floats, estimates: bool) -> Best:
        evidence, predicted = self.evidence, self._estimates(point[None])[0] if estimates else {}
        if index is None:
            unread = dict.fromkeys(outcome.name for outcome in evidence.definition.outcomes)
            return Best(None, evidence.space.values(point), None, unread, predicted)
        identity, values = evidence.candidate(index)
        return Best(identity, dict(values), evidence.record(index).value, self._outcomes(index), predicted)

    @property
    def _unit(self) -> float | None:
        """What a worth of 1 comes to in the objective."""
        return None

    def _outcomes(self, index: int) -> dict[str, float | None]:
        return {}

    def _estimates(self, points: Floats) -> list[dict[str, Prediction]]:
        return [{} for _ in points]

    def _predicted(self, point: Floats) -> dict[str, Prediction]:
        return self._estimates(point)[0]

    def _gain(self, pair: Floats) -> Prediction | None:
        """How much better the first point's objective is than the second's."""
        return None
