"""The variables as declared: each one's values as coordinates, its bounds and its steps."""

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.definition.variables import (
    Categorical,
    Continuous,
    Integer,
    Ordinal,
    Variable,
    exact,
    period_of,
    step_of,
    wrapped,
)
from facetwise.engine.history import Value, Values

# The coordinate of an absent number. It is 0 to any sum, yet can be told from a 0 that was chosen.
ABSENT = 2.0**-1000
_ABSENT_LABEL = -1.0
DIGITS = 3  # that a free number is shown to, after the first digit of its range
ON_STEP = 1e-9  # of a step
_BELOW_LOG = 1e-3  # of `low`: where a zero or less stands on a log scale
_EXACT_TENS = 1e22  # the largest power of ten that a float holds exactly
_WRITTEN_NOISE = 1e-15  # of a range that a program worked out, such as 0.1 + 0.7


class Grid:
    """A point has one float for each variable: its value, or for a category the index of its label."""

    def __init__(self, variables: tuple[Variable, ...]) -> None:
        self.variables = variables
        self.size = len(variables)
        self.categorical = np.array([isinstance(variable, Categorical) for variable in variables])
        self.log = np.array([isinstance(variable, Continuous | Integer) and variable.log for variable in variables])
        self.period = np.array([float(period_of(variable) or np.inf) for variable in variables])
        self.periodic = np.isfinite(self.period)
        self.conditional = np.array([variable.when is not None for variable in variables])
        self.context = np.array([variable.context is not None for variable in variables])
        self.levels = {
            index: np.sort(np.array(variable.values, dtype=float))
            for index, variable in enumerate(variables)
            if isinstance(variable, Ordinal)
        }
        self.ordinal = np.array([index in self.levels for index in range(self.size)])
        self.step = np.array([float(step_of(variable) or 0) for variable in variables]) + self.categorical
        self.free = (self.step == 0) & ~self.ordinal
        self.lowest, self.highest = np.array([_bounds(variable) for variable in variables], dtype=float).T
        # Each variable's coordinate where it does not apply.
        self.absent = np.where(self.categorical, _ABSENT_LABEL, ABSENT)
        self._stepped = np.flatnonzero(self.step)
        self._tens = np.array([10.0 ** _decimals(variables[index]) for index in self._stepped])
        stated = [variable.high if isinstance(variable, Continuous | Integer) else -np.inf for variable in variables]
        self._stated_high = np.maximum(self.highest, stated)

    def points(self, candidates: Sequence[Values]) -> Floats:
        """(m, size). A value that nobody knows, and so is left out, has the coordinate of an absent one."""
        points = np.empty((len(candidates), self.size))
        for index, variable in enumerate(self.variables):
            points[:, index] = self.coordinates(index, [values.get(variable.name) for values in candidates])
        return points

    def coordinates(self, index: int, column: Sequence[Value]) -> Floats:
        """One variable's. Labels that the definition lacks get distinct indices below that of an absent one."""
        variable = self.variables[index]
        if isinstance(variable, Categorical):
            codes: dict[Value, float] = {label: code for code, label in enumerate(variable.values)}
            codes[None] = _ABSENT_LABEL
            return np.array([codes.setdefault(label, -len(codes)) for label in column], dtype=float)
        numbers = np.array(column, dtype=float)  # None becomes NaN
        if self.periodic[index]:
            outside = (numbers < self.lowest[index]) | (numbers >= self._stated_high[index])
            numbers[outside] = [wrapped(variable, number) for number in numbers[outside].tolist()]
        return np.where(np.isnan(numbers), ABSENT, numbers + 0.0)

    def values(self, point: Floats) -> dict[str, Value]:
        return {variable.name: self.value(index, point[index]) for index, variable in enumerate(self.variables)}

    def value(self, index: int, coordinate: float) -> Value:
        variable = self.variables[index]
        if coordinate == self.absent[index]:
            return None
        if isinstance(variable, Categorical):
            return variable.values[int(coordinate)]
        if isinstance(variable, Ordinal):
            return min(variable.values, key=lambda value: abs(value - coordinate))
        return int(coordinate) if isinstance(variable, Integer) else float(coordinate) + 0.0

    def in_range(self, points: Floats) -> Flags:
        """(m, size): within the declared range, or one of the listed values."""
        inside = (points >= self.lowest) & (points <= self._stated_high) & (points != self.absent)
        for index, levels in self.levels.items():
            inside[:, index] = np.isin(points[:, index], levels)
        return np.asarray(inside)

    def on_steps(self, points: Floats) -> Flags:
        """(m, size)"""
        return np.asarray(
            (np.abs(self.nearest_steps(points) - points) <= ON_STEP * self.step) | (points == self.absent)
        )

    def nearest_steps(self, points: Floats) -> Floats:
        points = points.copy()
        start, step = self.lowest[self._stepped], self.step[self._stepped]
        stepped = start + step * np.rint((points[:, self._stepped] - start) / step)
        # Back to the decimals that a person wrote: 0.3, not 0.30000000000000004.
        tens = self._tens
        points[:, self._stepped] = np.where(tens < _EXACT_TENS, np.rint(stepped * tens) / tens, stepped)
        for index, levels in self.levels.items():
            points[:, index] = levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, points[:, index])]
        return points

    def position(self, points: Floats) -> Floats:
        """Each number as its value, logarithm or rank, whichever it is searched by."""
        position = points.copy()
        position[:, self.log] = np.log(np.maximum(points[:, self.log], self.lowest[self.log] * _BELOW_LOG))
        for index, levels in self.levels.items():
            if len(levels) > 1:
                position[:, index] = np.interp(points[:, index], levels, np.arange(len(levels)))
        return position

    def with_absence(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Bounds as a constraint sees them, to which an absent number is 0."""
        may_be_zero = self.conditional & ~self.categorical
        return np.where(may_be_zero, np.minimum(low, 0), low), np.where(may_be_zero, np.maximum(high, 0), high)


def _bounds(variable: Variable) -> tuple[float, float]:
    """The first and the last value. A periodic variable stops short of `high`, which is its first value again."""
    if isinstance(variable, Categorical):
        return 0, len(variable.values) - 1
    if isinstance(variable, Ordinal):
        return min(variable.values), max(variable.values)
    low, high, step = exact(variable.low), exact(variable.high), step_of(variable)
    if step is None and variable.periodic:
        shown = exact(float(f"1e{math.floor(math.log10(high - low)) - DIGITS}"))
        return variable.low, float((round(high / shown) - 1) * shown)
    if step is None:
        return variable.low, variable.high
    steps = (high - low) / step
    noise = exact(_WRITTEN_NOISE)
    last = math.ceil(steps * (1 - noise)) - 1 if variable.periodic else int(steps * (1 + noise))
    return variable.low, min(float(low + last * step), variable.high)


def _decimals(variable: Variable) -> int:
    if not isinstance(variable, Continuous):
        return 0
    exponents = [Decimal(repr(number)).normalize().as_tuple().exponent for number in (variable.low, variable.step)]
    return max(0, *(-int(exponent) for exponent in exponents))
