"""The search space: the variables under their constraints, and each point's place on a unit scale."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import lru_cache
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.definition import Definition
from facetwise.engine.definition.candidates import CandidateList
from facetwise.engine.definition.constraints import parse_conditions, parse_constraints
from facetwise.engine.definition.formula import Formula
from facetwise.engine.definition.variables import Variable
from facetwise.engine.history import Value, Values
from facetwise.engine.space.constraints.linearising import linearised
from facetwise.engine.space.constraints.rows import Region, ranges_of
from facetwise.engine.space.constraints.tightening import tightened
from facetwise.engine.space.grid import ABSENT, Grid

_SHORT_LIST = 5  # values
FURTHEST = 3  # widths of a range: an imported value further outside is clipped, or it would swamp the models


class Space(Grid):
    """`lowest` and `highest` are the bounds as declared. `low` and `high` are tightened by the constraints.

    Context, and the value that a batch shares, are `held`: fixed for now. `whole` is the space with nothing held. It
    has the same coordinates, and its scale serves distances and models, so that holding a variable changes neither.
    """

    def __init__(
        self, variables: tuple[Variable, ...], formulas: Sequence[Formula], candidates: CandidateList | None = None
    ) -> None:
        super().__init__(variables)
        self.written = formulas
        self.region = Region(self, linearised(formulas, ranges_of(self)))
        # Each conditional variable's test, after those that it depends on.
        self.conditions = parse_conditions(variables)
        self._conditions = {index: Region(self, [test.holds]) for index, test in self.conditions.items()}
        self.whole = self
        self.held: dict[int, float] = {}
        self._set_bounds()
        self._set_lasting_scale()
        # The definition's candidates, distinct and sorted for a binary search. They hold 0 for the context.
        self.listing: Floats | None = None
        if candidates is not None:
            columns = [self.coordinates(index, candidates.column(each)) for index, each in enumerate(variables)]
            listed = np.where(self.context, 0.0, self.settled(np.column_stack(columns)))
            self.listing = np.unique(_packed(listed)).view(float).reshape(-1, self.size)

    def holding(self, held: Mapping[int, float]) -> "Space":
        """This space with some variables, by index, fixed at a coordinate. A conditional one may still be absent."""
        space = copy(self.whole)
        space.held = {**self.held, **held}
        space._set_bounds()
        return space if space.held else self.whole

    def choices(self, index: int, low: float | None = None, high: float | None = None) -> Floats:
        """Every value of a discrete variable between two of its values, by default its tightened bounds."""
        low, high = self.low[index] if low is None else low, self.high[index] if high is None else high
        if index in self.levels:
            levels = self.levels[index]
            return levels[(levels >= low) & (levels <= high)]
        if low == high:
            return np.array([low])
        points = np.tile(self.low, (round((high - low) / self.step[index]) + 1, 1))
        points[:, index] = low + self.step[index] * np.arange(len(points))
        return self.on_grid(points)[:, index]

    def on_grid(self, points: Floats) -> Floats:
        """The nearest points within the tightened bounds and on the steps, with a value for every variable."""
        inside = np.clip(np.where(points == ABSENT, 0.0, points), self.low, self.high)
        return np.clip(self.nearest_steps(inside), self.low, self.high) + 0.0

    def snap(self, points: Floats) -> Floats:
        """`on_grid`, and without the variables that do not apply."""
        return self.settled(self.on_grid(points))

    def settled(self, points: Floats) -> Floats:
        """The points with every variable whose condition fails made absent."""
        points = points.copy() if self.conditions else points
        for index in self.conditions:
            points[~self.applies(index, points), index] = self.absent[index]
        return points

    def applies(self, index: int, points: Floats) -> Flags:
        """(m,): whether a conditional variable's condition holds."""
        return self._conditions[index].holds(points)

    def neighbour(self, points: Floats, direction: int) -> Floats:
        """Every discrete variable moved one value up or down, where it can be."""
        moved = points + direction * self.step
        for index, levels in self.levels.items():
            rank = np.searchsorted(levels, points[:, index]) + direction
            moved[:, index] = levels[np.clip(rank, 0, len(levels) - 1)]
        return self.on_grid(moved)

    def in_bounds(self, points: Floats) -> Flags:
        """(m, size): in its range and at any value that is held, or absent where it does not apply."""
        inside = self.in_range(points)
        for index, coordinate in self.held.items():
            inside[:, index] &= points[:, index] == coordinate
        for index in self.conditions:
            is_absent = points[:, index] == self.absent[index]
            inside[:, index] = np.where(self.applies(index, points), inside[:, index], is_absent)
        return inside

    def feasible(self, points: Floats) -> Flags:
        """(m,): feasible as shown. The solver has tolerances, so its points are checked here too."""
        return self.admissible(points) & self.on_steps(points).all(axis=1)

    def admissible(self, points: Floats) -> Flags:
        """(m,): within the bounds, constraints and any list, though perhaps between steps, as a real run can be."""
        return np.asarray(self.in_bounds(points).all(axis=1) & self.region.holds(points) & self.on_list(points))

    def on_list(self, points: Floats) -> Flags:
        """(m,): true of every point where the definition lists no candidates."""
        if self.listing is None:
            return np.ones(len(points), dtype=bool)
        wanted = _packed(np.where(self.context, 0.0, points))
        listed = self.listing.view(wanted.dtype).ravel()
        return np.asarray(listed[np.minimum(np.searchsorted(listed, wanted), len(listed) - 1)] == wanted)

    def unit(self, points: Floats) -> Floats:
        """Numbers on [0, 1] by value, logarithm or rank, and 0 where they are fixed. Categories keep their index."""
        return np.where(self.varies | self.categorical, self.scaled(points, self._origin, self._extent), 0.0)

    def place(self, points: Floats) -> Floats:
        """As `unit`, but on a scale that does not change when a variable is held or fixed."""
        return self.scaled(points, self.lasting_origin, self.lasting_extent)

    def scaled(self, points: Floats, origin: Floats, extent: Floats) -> Floats:
        """(position - origin) / extent, with 0.5 for an absent number. Categories keep their index."""
        scaled = np.clip((self.position(points) - origin) / extent, -FURTHEST, 1 + FURTHEST)
        return np.where(self.categorical, points, np.where(points == ABSENT, 0.5, scaled))

    def from_unit(self, unit: Floats) -> Floats:
        """The inverse of `unit`, not yet on the steps."""
        points = self._origin + self._extent * np.where(self.categorical, unit, np.clip(unit, 0, 1))
        points[:, self.log] = np.exp(points[:, self.log])
        for index, levels in self.levels.items():
            points[:, index] = np.interp(points[:, index], np.arange(len(levels)), levels)
        at_end = np.where(unit <= 0, self.low, np.where(unit >= 1, self.high, points))
        return np.clip(np.where(self.categorical, points, at_end), self.low, self.high)

    def drawn(self, draws: Floats) -> Floats:
        """Points from draws on [0, 1), not yet on the steps. Each value of a discrete variable is as likely."""
        counted = np.isfinite(self.counts) & ~self.log
        counts = np.where(counted, self.counts, 1)
        ranks = np.minimum(np.floor(draws * counts), counts - 1)
        unit = np.where(counted, ranks / np.maximum(counts - 1, 1), draws)
        return self.from_unit(np.where(self.categorical, ranks, unit))

    def distances(self, points: Floats, others: Floats) -> Floats:
        """(m, n): Euclidean between places, where two different labels are 1 apart."""
        first, second, straight = self.place(points), self.place(others), ~self.categorical & ~self.periodic
        ours, theirs = first[:, straight], second[:, straight]
        squares = (ours**2).sum(axis=1)[:, None] + (theirs**2).sum(axis=1) - 2 * ours @ theirs.T
        for index in np.flatnonzero(~straight).tolist():
            squares += self.gap(index, first[:, index, None], second[:, index]) ** 2
        return np.asarray(np.sqrt(np.maximum(squares, 0)))

    def gap(self, index: int, first: Floats, second: Floats) -> Floats:
        """The distance between places of one variable."""
        if self.categorical[index]:
            return np.asarray(first != second, dtype=first.dtype)
        gaps = np.abs(first - second)
        return shorter_way(gaps, self.lasting_turn[index]) if self.periodic[index] else gaps

    def apart(self, points: Floats, others: Floats) -> Floats:
        """(m, n): the largest difference in any one variable's place. Two labels are at least 1 apart."""
        first, second = self.place(points), self.place(others)
        apart = cdist(first * ~self.periodic, second * ~self.periodic, "chebyshev")
        for index in np.flatnonzero(self.periodic).tolist():
            apart = np.maximum(apart, self.gap(index, first[:, index, None], second[:, index]))
        return np.asarray(apart)

    def each_apart(self, points: Floats, others: Floats) -> Floats:
        """(m,): `apart` for each row of `points` and the same row of `others`."""
        return np.asarray(shorter_way(np.abs(self.place(points) - self.place(others)), self.lasting_turn).max(axis=1))

    def local_width(self, points: Floats) -> Floats:
        """(m, size): how much a number changes for a move of 1 on the unit scale."""
        width = np.where(self.categorical | (points == ABSENT), 0.0, self.high - self.low)
        return np.where(self.log, np.minimum(np.abs(points) * self._extent, width), width)

    def _set_bounds(self) -> None:
        lowest, highest = self.lowest.copy(), self.highest.copy()
        lowest[list(self.held)] = highest[list(self.held)] = list(self.held.values())
        self.low, self.high = tightened(self, self.region, lowest, highest)
        self.varies = self.high > self.low
        self._origin, self._extent = self._scale(self.low, self.high)
        # One turn of a periodic variable on the unit scale; inf for any other.
        self.turn = self.period / self._extent
        # How many values each variable can take; inf for a free continuous one.
        with np.errstate(divide="ignore", invalid="ignore"):
            self.counts = np.where(self.varies, np.rint((self.high - self.low) / self.step) + 1, 1.0)
        self.counts[self.ordinal & self.varies] = self._extent[self.ordinal & self.varies] + 1
        # Numbers with enough values that the ends of the range are extremes. In a short list they are ordinary.
        self.graded = (self.counts > _SHORT_LIST) & ~self.categorical & ~self.periodic & ~self.context

    def _set_lasting_scale(self) -> None:
        """A variable that an equality fixes keeps its declared range. A single declared value is its own scale."""
        low, high = np.where(self.varies, self.low, self.lowest), np.where(self.varies, self.high, self.highest)
        self.lasting_origin, extent = self._scale(low, high)
        self.lasting_extent = np.where((high > low) | self.log | (low == 0), extent, np.abs(low))
        self.lasting_turn = self.period / self.lasting_extent

    def _scale(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        origin, end = self.position(np.array([low, high]))
        return np.where(self.categorical, 0.0, origin), np.where((high > low) & ~self.categorical, end - origin, 1.0)


def shorter_way(gaps: Floats, turn: Floats | float) -> Floats:
    """Distances along a line as distances around a circle of length `turn`, which may be inf."""
    return np.minimum(gaps, np.abs(turn - gaps))


def space_of(definition: Definition, held: Values | None = None) -> Space:
    """The space under today's context, and with the `held` variables fixed too.

    A held value that is None, or that the variable can no longer take, holds nothing.
    """
    context = {variable.name: variable.context for variable in definition.variables if variable.context is not None}
    holds = tuple(sorted((context | dict(held or {})).items()))
    return _space(definition.variables, definition.constraints, definition.candidates, holds)


@lru_cache(maxsize=32)
def _space(
    variables: tuple[Variable, ...],
    constraints: tuple[str, ...],
    candidates: CandidateList | None,
    holds: tuple[tuple[str, Value], ...],
) -> Space:
    if not holds:
        return Space(variables, parse_constraints(variables, constraints), candidates)
    # The whole space is the same whatever the context, so each day's context shares one.
    ever = tuple(
        each if each.context is None else each.model_copy(update={"context": _first_value(each)}) for each in variables
    )
    whole, held = _space(ever, constraints, candidates, ()), dict(holds)
    point = whole.points([{variable.name: held.get(variable.name) for variable in variables}])
    usable = np.flatnonzero(whole.in_range(point) & whole.on_steps(point)).tolist()
    space = copy(whole.holding({index: float(point[0, index]) for index in usable}))
    space.variables = variables
    return space


def _first_value(variable: Variable) -> Value:
    return variable.values[0] if hasattr(variable, "values") else variable.low


def keys(points: Floats) -> list[bytes]:
    """One hashable for each point, equal exactly when the points are."""
    return cast(list[bytes], _packed(points).tolist())


def _packed(points: Floats) -> NDArray[Any]:
    rows = np.ascontiguousarray(points + 0.0)  # the sum turns -0.0 into 0.0
    return rows.view(np.dtype((np.void, rows.itemsize * rows.shape[1]))).ravel()


def distinct(points: Floats) -> Floats:
    """The points without repeats, in the order first seen."""
    first: dict[bytes, int] = {}
    for index, key in enumerate(keys(points)):
        first.setdefault(key, index)
    return points[list(first.values())]
