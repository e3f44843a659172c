"""What a plot's axis of results shows: one outcome's readings, or how well each candidate is liked."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.definition import Outcome
from facetwise.engine.errors import InputError, Problem
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.feedback.measurement.evidence import Measurements
from facetwise.engine.history import Answer, Failed, Skipped


class Turn(NamedTuple):
    """One step along the progress plot: the points that it brought with their results, and how many failed."""

    results: list[tuple[int, float]]
    failures: int
    imported: bool


class Plotted(ABC):
    outcome: Outcome | None = None

    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence

    @abstractmethod
    def of_tried(self) -> Floats:
        """(n,): each point's result, or NaN."""

    @abstractmethod
    def expected(self, points: Floats) -> Floats:
        """(m,): the model's guess, or NaN while it has none. Something must have succeeded."""

    @abstractmethod
    def losses(self, results: Floats) -> Floats:
        """Lower is better. NaN where no result is better than another."""

    @abstractmethod
    def turns(self) -> Iterator[Turn]: ...

    @property
    def _answers(self) -> list[Answer]:
        return [answer for answer in self._evidence.history.answers if not isinstance(answer.said, Skipped)]


class Readings(Plotted):
    _evidence: Measurements

    def __init__(self, evidence: Measurements, outcome: str | None) -> None:
        super().__init__(evidence)
        self._series = evidence.series_named(outcome)
        self.outcome = self._series.outcome

    def of_tried(self) -> Floats:
        return self._series.values

    def expected(self, points: Floats) -> Floats:
        series = self._series
        if series.outcome.formula is not None:
            return self._evidence.worked_out(series.outcome.formula, points)
        if not series.runs.any():
            return np.full(len(points), np.nan)
        return self._evidence.belief_of(series).estimate(points)

    def losses(self, results: Floats) -> Floats:
        series = self._series
        if series.outcome.target is not None:
            return np.asarray(np.abs(results - series.outcome.target))
        return np.asarray(results * (series.sign if series.has_good_side else np.nan))

    def turns(self) -> Iterator[Turn]:
        for answer, results in zip(self._answers, self._evidence.results(self._series), strict=True):
            yield Turn(results, int(isinstance(answer.said, Failed)), answer.imported)


class Likings(Plotted):
    def of_tried(self) -> Floats:
        return np.where(self._evidence.succeeded, self._evidence.estimates(), np.nan)

    def expected(self, points: Floats) -> Floats:
        return self._evidence.belief.estimate(points)

    def losses(self, results: Floats) -> Floats:
        return -results

    def turns(self) -> Iterator[Turn]:
        """A candidate stands where it was first judged. All of a panel's answers to one question are one turn."""
        evidence, seen = self._evidence, set[int]()
        new: dict[int, tuple[list[tuple[int, float]], bool]] = {}
        for place, (answer, results) in enumerate(zip(self._answers, evidence.results(), strict=True)):
            brought, _ = new.setdefault(answer.question if evidence.history.panel else place, ([], answer.imported))
            brought += [each for each in results if each[0] not in seen]
            seen.update(point for point, _ in results)
        for brought, imported in new.values():
            liked = [each for each in brought if not math.isnan(each[1])]
            yield Turn(liked, sum(bool(evidence.failed[point]) for point, _ in brought), imported)


def plotted(evidence: Evidence, outcome: str | None) -> Plotted:
    """The objective, where no outcome is named."""
    if isinstance(evidence, Measurements):
        return Readings(evidence, outcome)
    if outcome is not None:
        raise InputError(Problem("outcome", "a study of preferences has no outcomes"))
    return Likings(evidence)
