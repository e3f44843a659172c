"""All that a study has found, from one fit."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import isotonic_regression

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.errors import InputError, Problem
from facetwise.engine.evidence import Evidence
from facetwise.engine.feedback import feedback_of
from facetwise.engine.history import Measured, Readings, Said, Values
from facetwise.engine.reports.agreement import Agreement, agreement
from facetwise.engine.reports.cautions import Caution, cautions
from facetwise.engine.reports.outlook import Outlook, outlook
from facetwise.engine.reports.predictions import LeftOut, Prediction, left_out, predicted
from facetwise.engine.reports.recommendation import Best, Standing, Sureness, beats, best_for_context, sureness
from facetwise.engine.reports.trade_offs import Taste, next_trade_off, taste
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
            wins, ties, losses = evidence.compared.tally(index) if evidence.compared else (0, 0, 0)
            runs, failures = 0 if evidence.compared else int(evidence.successes[index]), int(evidence.failures[index])
            value, outcomes = self._value(index), self._outcomes(index)
            found.append(
                Standing(identity, dict(values), value, chance, runs, wins, ties, losses, failures, outcomes, estimates)
            )
        return found

    def sureness(self) -> Sureness | None:
        """A lead that rests on a reading far from all the others is in doubt, whatever the model makes of it."""
        if not len(self._order):
            return None
        suspects = {at for each in self.cautions() if each.kind == "outlier" for at in each.questions}
        logged = zip(self.evidence.log, self.evidence.logged_points, strict=True)
        in_doubt = any(answer.question in suspects and self._order[0] in points for answer, points in logged)
        return "doubtful" if in_doubt else sureness(self._chances)

    def predict(self, values: Values) -> dict[str, Prediction]:
        """Context may be left out, and is then today's."""
        evidence = self.evidence
        today = {each.name: each.context for each in evidence.definition.variables if each.context is not None}
        given = {**today, **values} if isinstance(values, Mapping) else values
        point = evidence.space.points([check_values(evidence.definition, given)])
        if not (predictions := predicted(evidence.models, point, self._recommended[1])[0]):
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
        return any(each.is_noisy for each in self.evidence.learnt if each is not self.evidence.compared)

    def nearest(self) -> Best | None:
        """While nothing meets the limits, the result that came nearest."""
        index = None if self.evidence.eligible.any() else self.evidence.nearest()
        return None if index is None else self._described(index, self.evidence.points[index], estimates=True)

    def front(self) -> list[Best]:
        """From the best at the first goal to the worst."""
        evidence = self.evidence
        if len(evidence.utility.goals) == 1:
            return [best] if (best := self.best(estimates=False)) and best.tried else []
        front = evidence.front[np.argsort(-evidence.utility.gains(evidence.front)[:, :1].sum(axis=1), kind="stable")]
        return [self._described(index, evidence.points[index], estimates=False) for index in front.tolist()]

    def owed(self) -> dict[int, list[str]]:
        """The outcomes that each partly answered question still lacks."""
        told: dict[int, list[Said]] = {}
        for answer in (each for each in self.evidence.log if isinstance(each.said, Measured)):
            told.setdefault(answer.question, []).append(answer.said)
        owed = feedback_of(self.evidence.definition).owed
        return {question: names for question, every in told.items() if (names := owed(every))}

    def cautions(self) -> list[Caution]:
        return cautions(self.evidence)

    def left_out(self, outcome: str | None = None) -> list[LeftOut]:
        return left_out(self.evidence.model_named(outcome))

    def agreement(self) -> Agreement | None:
        return agreement(self.evidence)

    def next_trade_off(self) -> tuple[Readings, Readings] | None:
        return next_trade_off(self.evidence)

    def taste(self) -> Taste | None:
        return taste(self.evidence)

    @cached_property
    def _order(self) -> Ints:
        return self.evidence.ranked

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
        if stands or not beats(evidence, untried, tried):
            return index, tried
        return None, untried

    def _described(self, index: int | None, point: Floats, estimates: bool) -> Best:
        evidence, predicted = self.evidence, self._estimates(point[None])[0] if estimates else {}
        if index is None:
            unread = dict.fromkeys(outcome.name for outcome in evidence.definition.outcomes)
            return Best(None, evidence.space.values(point), None, unread, predicted)
        identity, values = evidence.candidate(index)
        return Best(identity, dict(values), self._value(index), self._outcomes(index), predicted)

    @property
    def _unit(self) -> float | None:
        """What a utility of 1 comes to in the objective, where that is the only goal and has a unit."""
        main, utility = self.evidence.main, self.evidence.utility
        return utility.gain_width(main) if utility.goals == [main] and main is not self.evidence.compared else None

    def _value(self, index: int) -> float | None:
        return self._outcomes(index).get(self.evidence.main.outcome.name)

    def _outcomes(self, index: int) -> dict[str, float | None]:
        """A liking has no unit, and so is no result."""
        evidence = self.evidence
        values = {each.outcome.name: each.values[index] for each in evidence.models if each is not evidence.compared}
        return {name: None if np.isnan(value) else float(value) for name, value in values.items()}

    def _estimates(self, points: Floats) -> list[dict[str, Prediction]]:
        stated = self.evidence.models[: len(self.evidence.definition.outcomes)]
        return predicted(stated, points, self._recommended[1])

    def _gain(self, pair: Floats) -> Prediction | None:
        """How much better the first point's objective is than the second's."""
        main = self.evidence.main
        if not main.outcome.goal or not main.observed.any() or main is self.evidence.compared:
            return None
        values = np.vstack(main.true_values(pair))
        losses = main.sign * values if main.outcome.target is None else np.abs(values - main.outcome.target)
        gains = losses[:, 1] - losses[:, 0]
        return Prediction.of(float(gains[0]), gains[1:])
