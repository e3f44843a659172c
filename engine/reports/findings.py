"""All that a study has found, from one fit."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.errors import InputError, Problem
from facetwise.engine.evidence import Evidence
from facetwise.engine.feedback import feedback_of
from facetwise.engine.history import Measured, Readings, Said, Values
from facetwise.engine.reports.agreement import Agreement, agreement
from facetwise.engine.reports.cautions import Caution, cautions
from facetwise.engine.reports.predictions import LeftOut, Prediction, left_out, predicted
from facetwise.engine.reports.recommendation import Best, Standing, beats, best_for_context
from facetwise.engine.reports.trade_offs import Taste, next_trade_off, taste
from facetwise.engine.reports.verdict import Verdict, verdict
from facetwise.engine.space.validation import check_values

# A limit on memory: the points that are predicted at once.
_AT_ONCE = 50


class Findings:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence

    def best(self, estimates: bool = True) -> Best | None:
        """None until something can be recommended. Without `estimates` it is quicker."""
        index, point = self._recommended
        return None if point is None else self._described(index, point, estimates)

    @cached_property
    def verdict(self) -> Verdict | None:
        """None until something can be recommended."""
        return None if (best := self._recommended[1]) is None else verdict(self.evidence, best)

    def standings(self, top: int | None = 5) -> list[Standing]:
        """The best of those tried, and the runners-up."""
        evidence, order, found = self.evidence, self.evidence.ranked[:top], list[Standing]()
        if self.verdict is None:
            return found
        # Those too far down to have been drawn share whatever chance is left.
        rest = max(1 - sum(self.verdict.chances), 0) / max(len(evidence.ranked) - len(self.verdict.chances), 1)
        chances, ranks, regrets = iter(self.verdict.chances), iter(self.verdict.worst_ranks), iter(self.verdict.regrets)
        parts = np.array_split(evidence.points[order], len(order) // _AT_ONCE + 1)
        estimated = [each for part in parts for each in self._estimates(part)]
        for index, estimates in zip(order.tolist(), estimated, strict=True):
            identity, values = evidence.candidate(index)
            tally = evidence.compared.tally(index) if evidence.compared else (0, 0, 0)
            record = self._runs[index], *tally, int(evidence.failures[index])
            head = identity, dict(values), self._value(index), next(chances, rest)
            bounds = next(ranks, None), next(regrets, None)
            found.append(Standing(*head, *record, self._outcomes(index), estimates, *bounds))
        return found

    def predict(self, values: Values) -> dict[str, Prediction]:
        """Context may be left out, and is then today's."""
        evidence = self.evidence
        today = {each.name: each.context for each in evidence.definition.variables if each.context is not None}
        given = {**today, **values} if isinstance(values, Mapping) else values
        point = evidence.space.points([check_values(evidence.definition, given)])
        if not (predictions := predicted(evidence.models, point, self._recommended[1])[0]):
            raise InputError(Problem("values", "there is nothing to predict from yet: give the study a result first"))
        return predictions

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

    def latest(self, count: int) -> list[Best]:
        """The last candidates to have had a result, whether or not they can be recommended."""
        tried = np.flatnonzero(self.evidence.succeeded)[::-1][:count][::-1].tolist()
        return [self._described(index, self.evidence.points[index], estimates=False) for index in tried]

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
    def _runs(self) -> Counter[int]:
        """How often each point was made and worked. All the scores and readings of one sample are one run."""
        evidence = self.evidence
        logged = enumerate(zip(evidence.log, evidence.logged_points, strict=True))
        runs = {
            (answer.question if evidence.history.in_rounds else place, points[0])
            for place, (answer, points) in logged
            if isinstance(answer.said, Measured) and not evidence.compared
        }
        return Counter(point for _, point in runs)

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
