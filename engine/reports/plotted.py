"""What a plot's axis of results shows: one outcome's values, or how well each candidate is liked."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.evidence import Evidence
from facetwise.engine.history import Failed


class Turn(NamedTuple):
    """One step along the progress plot: the points that it brought with their results, and how many failed."""

    results: list[tuple[int, float]]
    failures: int
    imported: bool


class Plotted:
    """Of the outcome named, or else the objective. `outcome` is None for a liking, which has no unit."""

    def __init__(self, evidence: Evidence, outcome: str | None) -> None:
        self._evidence, self._model = evidence, evidence.model_named(outcome)
        self.outcome = None if self._model is evidence.compared else self._model.outcome

    def of_tried(self) -> Floats:
        """(n,): each point's result, or NaN."""
        return self._model.values

    def expected(self, points: Floats) -> Floats:
        """(m,): the model's guess, or NaN while it has none."""
        return self._model.estimate(points) if self._model.is_known else np.full(len(points), np.nan)

    def losses(self, results: Floats) -> Floats:
        """Lower is better. NaN where no result is better than another."""
        model = self._model
        if model.outcome.target is not None:
            return np.asarray(np.abs(results - model.outcome.target))
        return np.asarray(results * (model.sign if model.has_good_side else np.nan))

    def turns(self) -> Iterator[Turn]:
        """All of a panel's answers to one question are one turn. A judged candidate stands where it was first shown."""
        evidence, seen, turns = self._evidence, set[int](), dict[int, Turn]()
        logged = zip(evidence.log, evidence.logged_points, self._model.results(), strict=True)
        for place, (answer, points, results) in enumerate(logged):
            if evidence.compared and (len(points) == 1) == (self.outcome is None):
                continue  # a reading is no turn for the liking, nor a comparison for a reading
            key = answer.question if evidence.history.in_rounds else place
            brought, failures, imported = turns.get(key, Turn([], 0, answer.imported))
            if self.outcome is None:
                results = [each for each in results if each[0] not in seen]
                failures += sum(bool(evidence.failed[point]) for point in points if point not in seen)
                seen.update(points)
            else:
                failures += isinstance(answer.said, Failed)
            turns[key] = Turn(list(dict.fromkeys(brought + results)), failures, imported)
        return iter(turns.values())
