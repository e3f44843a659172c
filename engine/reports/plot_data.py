"""A study as numbers to plot. Estimates are in the objective's unit, or a liking where higher is better."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError, Problem, nearest, quoted
from facetwise.engine.feedback import evidence_of
from facetwise.engine.history import History, Skipped, Value, Values
from facetwise.engine.space.repair import repair
from facetwise.engine.space.sampling import every_point, sample

# Points from which a cell of a surface is repaired onto the constraints, and the draws that they are taken from.
_STARTS, _DRAWS = 12, 100


@dataclass(frozen=True)
class Tried:
    """A candidate with an answer. `estimate` is its mean measured value or its liking, and None when it failed."""

    id: int
    values: Values
    estimate: float | None
    failed: bool
    feasible: bool


@dataclass(frozen=True)
class Progress:
    """One entry for each answer but skips. `result` is the value measured, or the newer candidate's liking."""

    number: int
    result: float | None
    best: float | None
    imported: bool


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
    def __init__(self, definition: Definition, history: History) -> None:
        self.definition = definition
        self._history = history
        self._evidence = evidence_of(definition, history)
        self._space = self._evidence.space

    @cached_property
    def tried(self) -> list[Tried]:
        evidence = self._evidence
        if not evidence.answered.any():
            return []
        feasible, failed = self._space.admissible(evidence.points).tolist(), evidence.failed.tolist()
        return [
            Tried(*evidence.candidate(index), self._estimates[index], failed[index], feasible[index])
            for index in np.flatnonzero(evidence.answered).tolist()
        ]

    @cached_property
    def best_id(self) -> int | None:
        return None if self._best is None else self._evidence.candidate(self._best)[0]

    def progress(self) -> list[Progress]:
        evidence, found = self._evidence, list[Progress]()
        sign, eligible = evidence.sign, evidence.eligible.tolist()
        answers = [answer for answer in self._history.answers if not isinstance(answer.said, Skipped)]
        leading: float | None = None
        for answer, results in zip(answers, evidence.results(), strict=True):
            for index, result in results:
                if eligible[index] and (leading is None or sign * result < sign * leading):
                    leading = result
            latest = results[-1][1] if results and not math.isnan(results[-1][1]) else None
            found.append(Progress(len(found) + 1, latest, leading, answer.imported))
        return found

    def surface(self, x: str, y: str, resolution: int = 40) -> Surface:
        across, up = self._index("x", x), self._index("y", y)
        if across == up:
            raise InputError(Problem("y", "choose two different variables"))
        columns, rows = self._axis(across, resolution), self._axis(up, resolution)
        cells = np.stack(np.meshgrid(columns, rows), axis=-1).reshape(-1, 2)
        points, allowed = self._completed([across, up], cells)
        estimate, region = np.full(len(cells), np.nan), None
        if self._evidence.succeeded.any() and allowed.any():
            if self.definition.method == "pwas":
                region = np.full(len(cells), -1)
                estimate[allowed], region[allowed] = self._by_surrogate(points[allowed])
            else:
                estimate[allowed] = self._evidence.belief.estimate(points[allowed])
        shape = (len(rows), len(columns))
        return Surface(
            tuple(self._space.value(across, value) for value in columns),
            tuple(self._space.value(up, value) for value in rows),
            estimate.reshape(shape),
            allowed.reshape(shape),
            None if region is None else region.reshape(shape),
        )

    @cached_property
    def _best(self) -> int | None:
        return self._evidence.incumbent()

    @cached_property
    def _estimates(self) -> list[float | None]:
        evidence, estimates = self._evidence, self._evidence.estimates()
        return [value if known else None for value, known in zip(estimates.tolist(), evidence.succeeded, strict=True)]

    def _index(self, field: str, name: str) -> int:
        names = [variable.name for variable in self.definition.variables]
        if name not in names:
            raise InputError(Problem(field, f"there is no variable {quoted(name)}.{nearest(name, names)}"))
        return names.index(name)

    def _axis(self, index: int, resolution: int) -> Floats:
        space = self._space
        low, high = space.lowest[index], space.highest[index]
        if space.categorical[index] or space.ordinal[index]:
            return space.levels.get(index, np.arange(high + 1))
        points = np.tile(space.lowest, (resolution, 1))
        points[:, index] = (np.geomspace if space.log[index] else np.linspace)(low, high, resolution)
        return np.unique(space.nearest_steps(points)[:, index])

    def _completed(self, pair: list[int], cells: Floats) -> tuple[Floats, Flags]:
        """For each cell, a feasible point near the best that has those two values, and whether one was found."""
        space, listed = self._space, every_point(self._space)
        home = space.from_uniform(np.full((1, space.size), 0.5))
        home = home if self._best is None else space.snap(self._evidence.points[[self._best]])
        points, allowed = np.tile(home, (len(cells), 1)), np.zeros(len(cells), dtype=bool)
        if listed is not None:
            place = {(first, second): index for index, (first, second) in enumerate(cells.tolist())}
            for point in listed[np.argsort(-space.distances(listed, home)[:, 0], kind="stable")]:
                if (index := place.get(tuple(point[pair].tolist()))) is not None:
                    points[index], allowed[index] = point, True
            return points, allowed
        others = sample(space, np.random.default_rng(0), _DRAWS)[:_STARTS] if space.region.formulas else home[:0]
        possible = ((cells >= space.low[pair]) & (cells <= space.high[pair])).all(axis=1)
        for start in np.vstack([home, others]):
            left = np.flatnonzero(possible & ~allowed)
            if not len(left):
                break
            guesses, give = np.tile(start, (len(left), 1)), np.ones((len(left), space.size))
            guesses[:, pair], give[:, pair] = cells[left], 0
            points[left], feasible = repair(space, guesses, give)
            allowed[left] = feasible & (points[left][:, pair] == cells[left]).all(axis=1)
        return points, allowed

    def _by_surrogate(self, points: Floats) -> tuple[Floats, Ints]:
        from facetwise.engine.methods.pwas.surrogates import fit  # loads the solver

        fitted = fit(self._evidence)
        features = fitted.encoding(points)
        return fitted.estimate(fitted.surrogate(features)), fitted.surrogate.region(features)
