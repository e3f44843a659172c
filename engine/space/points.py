"""The search space: candidates as arrays, their bounds and steps, and their place on a unit scale."""

from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import cast

import numpy as np
from scipy.spatial.distance import cdist

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.definition import Definition
from facetwise.engine.definition.constraints import parse_constraints
from facetwise.engine.definition.formula import Formula
from facetwise.engine.definition.variables import Categorical, Continuous, Integer, Ordinal, Variable, exact, step_of
from facetwise.engine.history import Value, Values
from facetwise.engine.space.constraint_rows import Region

_SHORT_LIST = 5  # values
_FURTHEST = 3  # ranges outside its own that a value counts as lying: a far-out import must not swamp the models
_BELOW_LOG = 1e-3  # of `low`: where a zero or less stands on a log scale
_ON_STEP = 1e-9  # of a step
_EXACT_TENS = 1e22  # the largest power of ten that a float holds exactly
_TIGHTENINGS = 8  # rounds: a limit on work, since bounds can creep for ever
_SUM_NOISE = 1e-14  # of the size of a row's terms
_PINNED = 1e-12  # of a variable's size: bounds this close are one value
_WRITTEN_NOISE = 1e-15  # of a range that a program worked out, such as 0.1 + 0.7


class Space:
    """A point has one float for each variable: its value, or for a category the index of its label.

    `lowest` and `highest` are the bounds as declared. `low` and `high` are tightened by the constraints.
    """

    def __init__(self, variables: tuple[Variable, ...], formulas: Sequence[Formula]) -> None:
        self.variables = variables
        self.size = len(variables)
        self.region = Region(variables, formulas)
        self.categorical = np.array([isinstance(variable, Categorical) for variable in variables])
        self.log = np.array([isinstance(variable, Continuous) and variable.log for variable in variables])
        self.levels = {
            index: np.sort(np.array(variable.values, dtype=float))
            for index, variable in enumerate(variables)
            if isinstance(variable, Ordinal)
        }
        self.ordinal = np.array([index in self.levels for index in range(self.size)])
        self.step = np.array([float(step_of(variable) or 0) for variable in variables]) + self.categorical
        self.free = (self.step == 0) & ~self.ordinal
        self.lowest, self.highest = np.array([_bounds(variable) for variable in variables], dtype=float).T
        self._stepped = np.flatnonzero(self.step)
        self._tens = np.array([10.0 ** _decimals(variables[index]) for index in self._stepped])
        self.low, self.high = self._tightened()
        self.varies = self.high > self.low
        self._origin = self._position(self.low[None])[0]
        self._extent = np.where(self.varies, self._position(self.high[None])[0] - self._origin, 1.0)
        self._origin[self.categorical], self._extent[self.categorical] = 0.0, 1.0
        # How many values each variable can take; inf for a free continuous one.
        with np.errstate(divide="ignore", invalid="ignore"):
            self.counts = np.where(self.varies, np.rint((self.high - self.low) / self.step) + 1, 1.0)
        self.counts[self.ordinal & self.varies] = self._extent[self.ordinal & self.varies] + 1
        # Ranges with a middle and ends, unlike short lists, where each value was picked as worth trying.
        self.graded = (self.counts > _SHORT_LIST) & ~self.categorical

    def points(self, candidates: Sequence[Values]) -> Floats:
        """(m, size). Labels that the definition lacks get distinct negative indices."""
        points = np.empty((len(candidates), self.size))
        for index, variable in enumerate(self.variables):
            column = [values[variable.name] for values in candidates]
            if isinstance(variable, Categorical):
                codes: dict[Value, int] = {label: code for code, label in enumerate(variable.values)}
                column = [codes.setdefault(label, -1 - len(codes)) for label in column]
            points[:, index] = column
        return points + 0.0

    def values(self, point: Floats) -> dict[str, Value]:
        return {variable.name: self.value(index, point[index]) for index, variable in enumerate(self.variables)}

    def value(self, index: int, coordinate: float) -> Value:
        variable = self.variables[index]
        if isinstance(variable, Categorical):
            return variable.values[int(coordinate)]
        if isinstance(variable, Ordinal):
            return min(variable.values, key=lambda value: abs(value - coordinate))
        return int(coordinate) if isinstance(variable, Integer) else float(coordinate) + 0.0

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
        return self.snap(points)[:, index]

    def snap(self, points: Floats) -> Floats:
        """The nearest points within the tightened bounds and on the steps."""
        return np.clip(self.nearest_steps(np.clip(points, self.low, self.high)), self.low, self.high) + 0.0

    def neighbour(self, points: Floats, direction: int) -> Floats:
        """Every discrete variable moved one value up or down, where it can be."""
        moved = points + direction * self.step
        for index, levels in self.levels.items():
            rank = np.searchsorted(levels, points[:, index]) + direction
            moved[:, index] = levels[np.clip(rank, 0, len(levels) - 1)]
        return self.snap(moved)

    def in_bounds(self, points: Floats) -> Flags:
        """(m, size): within the declared range, or one of the listed values."""
        stated = [v.high if isinstance(v, Continuous | Integer) else -np.inf for v in self.variables]
        inside = (points >= self.lowest) & (points <= np.maximum(self.highest, stated))
        for index, levels in self.levels.items():
            inside[:, index] = np.isin(points[:, index], levels)
        return np.asarray(inside)

    def on_steps(self, points: Floats) -> Flags:
        """(m, size)"""
        return np.asarray(np.abs(self.nearest_steps(points) - points) <= _ON_STEP * self.step)

    def feasible(self, points: Floats) -> Flags:
        """(m,): feasible as shown. This is the one judge: no solver's verdict is trusted."""
        return self.admissible(points) & self.on_steps(points).all(axis=1)

    def admissible(self, points: Floats) -> Flags:
        """(m,): within the bounds and constraints, though perhaps between steps, as a real run can be."""
        return np.asarray(self.in_bounds(points).all(axis=1) & self.region.holds(points))

    def unit(self, points: Floats) -> Floats:
        """Numbers on [0, 1] by value, logarithm or rank. Categories keep their index."""
        scaled = (self._position(points) - self._origin) / self._extent
        return np.where(self.categorical, points, np.clip(scaled, -_FURTHEST, 1 + _FURTHEST) * self.varies)

    def from_unit(self, unit: Floats) -> Floats:
        """The inverse of `unit`, not yet on the steps."""
        points = self._origin + self._extent * np.where(self.categorical, unit, np.clip(unit, 0, 1))
        points[:, self.log] = np.exp(points[:, self.log])
        for index, levels in self.levels.items():
            points[:, index] = np.interp(points[:, index], np.arange(len(levels)), levels)
        at_end = np.where(unit <= 0, self.low, np.where(unit >= 1, self.high, points))
        return np.clip(np.where(self.categorical, points, at_end), self.low, self.high)

    def from_uniform(self, draws: Floats) -> Floats:
        """Points from draws on [0, 1), giving each value of a discrete variable the same chance."""
        counted = np.isfinite(self.counts) & ~self.log
        counts = np.where(counted, self.counts, 1)
        ranks = np.minimum(np.floor(draws * counts), counts - 1)
        unit = np.where(counted, ranks / np.maximum(counts - 1, 1), draws)
        return self.snap(self.from_unit(np.where(self.categorical, ranks, unit)))

    def distances(self, points: Floats, others: Floats) -> Floats:
        """(m, n): Euclidean on the unit scale, where two different labels are 1 apart."""
        first, second = self.unit(points), self.unit(others)
        ours, theirs = first[:, ~self.categorical], second[:, ~self.categorical]
        squares = (ours**2).sum(axis=1)[:, None] + (theirs**2).sum(axis=1) - 2 * ours @ theirs.T
        for index in np.flatnonzero(self.categorical):
            squares += first[:, index, None] != second[:, index]
        return np.asarray(np.sqrt(np.maximum(squares, 0)))

    def apart(self, points: Floats, others: Floats) -> Floats:
        """(m, n): the largest difference in any one variable, on the unit scale. Two labels are at least 1 apart."""
        return np.asarray(cdist(self.unit(points), self.unit(others), "chebyshev"))

    def each_apart(self, points: Floats, others: Floats) -> Floats:
        """(m,): `apart` for each row of `points` and the same row of `others`."""
        return np.asarray(np.abs(self.unit(points) - self.unit(others)).max(axis=1))

    def local_width(self, points: Floats) -> Floats:
        """(m, size): how much a number changes for a move of 1 on the unit scale."""
        width = np.where(self.categorical, 0.0, self.high - self.low)
        return np.where(self.log, np.minimum(np.abs(points) * self._extent, width), width)

    def _position(self, points: Floats) -> Floats:
        position = points.copy()
        position[:, self.log] = np.log(np.maximum(points[:, self.log], self.lowest[self.log] * _BELOW_LOG))
        for index, levels in self.levels.items():
            position[:, index] = np.interp(points[:, index], levels, np.arange(len(levels)))
        return position

    def nearest_steps(self, points: Floats) -> Floats:
        points = points.copy()
        start, step = self.lowest[self._stepped], self.step[self._stepped]
        stepped = start + step * np.rint((points[:, self._stepped] - start) / step)
        # Back to the decimals that a person wrote: 0.3, not 0.30000000000000004.
        points[:, self._stepped] = np.where(
            self._tens < _EXACT_TENS, np.rint(stepped * self._tens) / self._tens, stepped
        )
        for index, levels in self.levels.items():
            points[:, index] = levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, points[:, index])]
        return points

    def _tightened(self) -> tuple[Floats, Floats]:
        """Interval propagation through the rows that always bind. It never cuts off a feasible point."""
        region = self.region
        sides = [(region.required, 1.0), (region.required & region.equal, -1.0)]
        weights = np.vstack([sign * region.weights[rows] for rows, sign in sides])
        tests = np.vstack([sign * region.test_weights[rows] for rows, sign in sides])
        offsets = np.concatenate([sign * (region.constants + region.gaps)[rows] for rows, sign in sides])
        offsets += np.minimum(tests, 0).sum(axis=1)
        low, high = self.lowest, self.highest
        for _ in range(_TIGHTENINGS if len(weights) else 0):
            least = np.where(weights > 0, weights * low, weights * high)
            others = least.sum(axis=1, keepdims=True) - least
            noise = _SUM_NOISE * (np.abs(least).sum(axis=1) + np.abs(offsets)) * (np.count_nonzero(weights, axis=1) > 1)
            others[np.count_nonzero(weights, axis=1) == 1] = 0
            with np.errstate(divide="ignore", invalid="ignore"):
                limit = ((noise - offsets)[:, None] - others) / weights
            new_low = self._inward(np.maximum(low, np.where(weights < 0, limit, -np.inf).max(axis=0)), +1)
            new_high = self._inward(np.minimum(high, np.where(weights > 0, limit, np.inf).min(axis=0)), -1)
            pinned = np.abs(new_high - new_low) <= _PINNED * np.maximum(np.abs(self.lowest), np.abs(self.highest))
            pinned &= self.free & ~self.log
            if ((new_low > new_high) & ~pinned).any():
                return self.lowest, self.highest  # infeasible, which the solver will explain
            middle = np.clip((new_low + new_high) / 2, self.lowest, self.highest)
            middle = np.where(new_low == self.lowest, new_low, np.where(new_high == self.highest, new_high, middle))
            low, high = np.where(pinned, middle, new_low), np.where(pinned, middle, new_high)
        return low, high

    def _inward(self, bound: Floats, direction: int) -> Floats:
        """A bound moved onto the next step inside it."""
        nearest = self.nearest_steps(bound[None])[0]
        outside = direction * (bound - nearest) > _ON_STEP * np.maximum(self.step, np.abs(bound) * self.ordinal)
        moved = self.nearest_steps((nearest + direction * self.step * outside)[None])[0]
        for index, levels in self.levels.items():
            if outside[index]:
                rank = int(np.searchsorted(levels, nearest[index])) + direction
                moved[index] = levels[rank] if 0 <= rank < len(levels) else bound[index]
        return np.asarray(moved)


def _bounds(variable: Variable) -> tuple[float, float]:
    if isinstance(variable, Categorical):
        return 0, len(variable.values) - 1
    if isinstance(variable, Ordinal):
        return min(variable.values), max(variable.values)
    step = step_of(variable)
    if step is None:
        return variable.low, variable.high
    steps = int((exact(variable.high) - exact(variable.low)) / step * (1 + exact(_WRITTEN_NOISE)))
    return variable.low, min(float(exact(variable.low) + steps * step), variable.high)


def _decimals(variable: Variable) -> int:
    if not isinstance(variable, Continuous):
        return 0
    exponents = [Decimal(repr(number)).normalize().as_tuple().exponent for number in (variable.low, variable.step)]
    return max(0, *(-int(exponent) for exponent in exponents))


@lru_cache(maxsize=32)
def _space(variables: tuple[Variable, ...], constraints: tuple[str, ...]) -> Space:
    return Space(variables, parse_constraints(variables, constraints))


def space_of(definition: Definition) -> Space:
    return _space(definition.variables, definition.constraints)


def keys(points: Floats) -> list[bytes]:
    """One hashable for each point, equal exactly when the points are."""
    rows = np.ascontiguousarray(points + 0.0)
    return cast(list[bytes], rows.view(np.dtype((np.void, rows.itemsize * rows.shape[1]))).ravel().tolist())


def distinct(points: Floats) -> Floats:
    """The points without repeats, in the order first seen."""
    first: dict[bytes, int] = {}
    for index, key in enumerate(keys(points)):
        first.setdefault(key, index)
    return points[list(first.values())]
