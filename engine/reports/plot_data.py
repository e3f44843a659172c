"""A study as numbers to plot. Results are in one outcome's unit, or a liking where higher is better."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError, Problem, nearest, quoted
from facetwise.engine.history import Failed, History, Value, Values
from facetwise.engine.reports import findings_of
from facetwise.engine.reports.findings import Findings
from facetwise.engine.reports.predictions import LeftOut
from facetwise.engine.reports.recommendation import Best
from facetwise.engine.reports.slices import Slice

# One step along the progress plot: its points with their results, how many failed, and whether it was imported.
_Turn = tuple[list[tuple[int, float]], int, bool]


@dataclass(frozen=True)
class Tried:
    """A candidate with an answer. `estimate` is its mean reading or its liking, and None where it has none."""

    id: int
    values: Values
    estimate: float | None
    failed: bool
    feasible: bool


@dataclass(frozen=True)
class Progress:
    """A reading, a failure or a new candidate's liking, and the best up to then. A ranking's share their number."""

    number: int
    result: float | None
    best: float | None
    imported: bool
    failed: bool = False
    # False where it breaks a constraint, has not met the limits, or was run under other conditions.
    eligible: bool = True


@dataclass(frozen=True)
class Surface:
    """The model over two variables, as arrays of (len(y), len(x)).

    The other variables are held at the best candidate's values, or as near to them as the constraints allow.
    """

    x: tuple[Value, ...]
    y: tuple[Value, ...]
    estimate: Floats  # NaN where not allowed, and everywhere until something has succeeded
    allowed: Flags
    region: Ints | None  # the polyhedron of the surrogate, in a `pwas` study; -1 where not allowed


class View:
    """Of the outcome named, or else the objective. Views of one history share a fit by sharing their `findings`."""

    def __init__(
        self, definition: Definition, history: History, outcome: str | None = None, findings: Findings | None = None
    ) -> None:
        self.definition = definition
        self._findings = findings or findings_of(definition, history)
        self._evidence = self._findings.evidence
        self._space = self._evidence.space
        self._model = self._evidence.model_named(outcome)
        # None for a liking, which has no unit.
        self.outcome = None if self._model is self._evidence.compared else self._model.outcome

    def losses(self, results: Floats) -> Floats:
        """Lower is better. NaN where no result is better than another."""
        model, target = self._model, self._model.outcome.target
        return results * (model.sign if model.has_good_side else np.nan) if target is None else abs(results - target)

    @cached_property
    def tried(self) -> list[Tried]:
        evidence = self._evidence
        if not evidence.answered.any():
            return []
        # A run made under another day's context broke no rule.
        feasible, failed = self._space.whole.admissible(evidence.points).tolist(), evidence.failed.tolist()
        results = [None if math.isnan(each) else each for each in self._model.values.tolist()]
        return [
            Tried(*evidence.candidate(index), results[index], failed[index], feasible[index])
            for index in np.flatnonzero(evidence.answered).tolist()
        ]

    @cached_property
    def best(self) -> Best | None:
        return self._findings.best(estimates=False)

    def progress(self) -> list[Progress]:
        eligible, found = self._evidence.eligible.tolist(), list[Progress]()
        leading, least = None, math.inf
        for number, (results, failures, imported) in enumerate(self._turns(), 1):
            losses = self.losses(np.array([result for _, result in results])).tolist()
            for (index, result), loss in zip(results, losses, strict=True):
                if eligible[index] and loss < least:
                    leading, least = result, loss
            entries = [Progress(number, result, leading, imported, eligible=eligible[at]) for at, result in results]
            entries += [Progress(number, None, leading, imported, failed=True)] * failures
            found += entries or [Progress(number, None, leading, imported)]
        return found

    def left_out(self) -> list[LeftOut]:
        return self._findings.left_out(self.outcome.name if self.outcome else None)

    def reach(self, variable: str) -> tuple[Value, Value]:
        """Values beyond these are ruled out by the constraints, whatever the other variables are."""
        index, space = self._index("variable", variable), self._space.whole
        return space.value(index, space.low[index]), space.value(index, space.high[index])

    def surface(self, x: str, y: str, resolution: int = 40) -> Surface:
        space, across, up = self._space, self._index("x", x), self._index("y", y)
        if across == up:
            raise InputError(Problem("y", "choose two different variables"))
        home = self.best or self._findings.nearest()
        cut = Slice(space, [across, up], space.points([home.values])[0] if home else None, resolution)
        points, allowed = cut.points, cut.allowed
        estimate, region = np.full(len(points), np.nan), None
        if self._evidence.succeeded.any() and allowed.any():
            if self.definition.method == "pwas" and self.outcome == self.definition.objective:
                region = np.full(len(points), -1)
                estimate[allowed], region[allowed] = self._by_surrogate(points[allowed])
            elif self._model.is_known:
                estimate[allowed] = self._model.estimate(points[allowed])
        shape = (len(cut.rows), len(cut.columns))
        return Surface(
            tuple(space.value(across, value) for value in cut.columns),
            tuple(space.value(up, value) for value in cut.rows),
            estimate.reshape(shape),
            allowed.reshape(shape),
            None if region is None else region.reshape(shape),
        )

    def _turns(self) -> list[_Turn]:
        """All of a panel's answers to one question are one turn. A judged candidate stands where it was first shown."""
        evidence, seen, turns = self._evidence, set[int](), dict[int, _Turn]()
        logged = zip(evidence.log, evidence.logged_points, self._model.results(), strict=True)
        for place, (answer, points, results) in enumerate(logged):
            if evidence.compared and (len(points) == 1) == (self.outcome is None):
                continue  # a reading is no turn for the liking, nor a comparison for a reading
            key = answer.question if evidence.history.in_rounds else place
            brought, failures, imported = turns.get(key, ([], 0, answer.imported))
            if self.outcome is None:
                results = [each for each in results if each[0] not in seen]
                failures += sum(bool(evidence.failed[point]) for point in points if point not in seen)
                seen.update(points)
            failures += isinstance(answer.said, Failed)
            turns[key] = list(dict.fromkeys(brought + results)), failures, imported
        return list(turns.values())

    def _index(self, field: str, name: str) -> int:
        names = [variable.name for variable in self.definition.variables]
        if name not in names:
            raise InputError(Problem(field, f"there is no variable {quoted(name)}.{nearest(name, names)}"))
        return names.index(name)

    def _by_surrogate(self, points: Floats) -> tuple[Floats, Ints]:
        from facetwise.engine.methods.pwas.surrogates import fit  # loads the solver

        fitted = fit(self._evidence)
        features = fitted.encoding(points)
        return fitted.estimate(fitted.surrogate(features)), fitted.surrogate.region(features)
