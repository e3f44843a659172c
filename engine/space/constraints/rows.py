"""The constraints as matrices: which points meet them, judged without the solver."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.definition.formula import (
    AllOf,
    Curve,
    Formula,
    Indicator,
    LabelIn,
    Row,
    always_required,
    nodes,
    variables_in,
)
from facetwise.engine.definition.variables import Categorical, Continuous, Ordinal, Variable, exact, step_of
from facetwise.engine.space.constraints.curves import Ranges, sum_of, value_of
from facetwise.engine.space.grid import ABSENT, Grid

# A tenth of the promised 1e-9, so that adding the terms in another order gives the same verdict.
TOLERANCE = 1e-10
# Of a variable's range: how far `<` keeps from its edge, so that the solver's tolerance cannot close the gap.
STRICT_GAP = 1e-4
_LEAST_GAP = 10 * TOLERANCE  # of a row's constant, or the check would not see it


class Region:
    """Every row of every constraint, as `weights @ point + constants`, plus its 0/1 tests and its curves."""

    def __init__(self, grid: Grid, formulas: Sequence[Formula]) -> None:
        self.formulas = formulas
        self.nodes = list(nodes(formulas))
        self.rows = {row: index for index, row in enumerate(n for n in self.nodes if isinstance(n, Row))}
        self.tests = [node for node in self.nodes if isinstance(node, Indicator)]
        self.curves = [node for node in self.nodes if isinstance(node, Curve)]
        self.weights = np.zeros((len(self.rows), grid.size))
        for row, index in self.rows.items():
            self.weights[index, list(row.linear.terms)] = [float(weight) for weight in row.linear.terms.values()]
        self.constants = np.array([float(row.linear.constant) for row in self.rows])
        self.gaps = np.array([gap_of(row, grid.variables) for row in self.rows])
        self.equal = np.array([row.sense == "==" for row in self.rows], dtype=bool)
        self.strict = np.array([row.sense == "<" for row in self.rows], dtype=bool)
        self.required = np.zeros(len(self.rows), dtype=bool)
        self.required[[self.rows[part] for part in always_required(formulas) if isinstance(part, Row)]] = True
        self.curved = np.array([bool(row.linear.curves) for row in self.rows], dtype=bool)
        # Rows of nothing but variables and a constant; linear ones that bound a single variable; and the rest.
        self.bare = np.array([not row.linear.parts for row in self.rows], dtype=bool)
        self.single = (np.count_nonzero(self.weights, axis=1) == 1) & ~self.curved
        self.joint = (np.count_nonzero(self.weights, axis=1) > 1) | self.curved
        # The numbers that some row depends on.
        self.involved: Flags = np.asarray(self.weights.any(axis=0))
        self.involved[[index for curve in self.curves for index in variables_in(curve)]] = True
        self.involved &= ~grid.categorical
        # The least and the most that a row's tests and curves add to it.
        ranges = ranges_of(grid)
        parts = [ranges.of(replace(row.linear, terms={}, constant=Fraction(0))) for row in self.rows]
        self.parts_low, self.parts_high = np.array(parts).reshape(-1, 2).T
        self.widths = np.array([_width(variable) for variable in grid.variables])
        spans = np.abs(self.weights) @ self.widths + self.parts_high - self.parts_low
        self.spans = np.where(spans > 0, spans, 1.0)
        self.is_plain = bool(self.bare.all()) and all(isinstance(part, Row) for part in always_required(formulas))

    def holds(self, points: Floats) -> Flags:
        """(m,): whether each point meets every constraint."""
        if not self.formulas:
            return np.ones(len(points), dtype=bool)
        if self.is_plain:
            return np.asarray(self._verdicts(*self._sums(as_numbers(points)), slice(None)).all(axis=0))
        return np.asarray(self.each_holds(points).all(axis=0))

    def each_holds(self, points: Floats) -> Flags:
        """(constraints, m): each constraint's verdict on each point."""
        truth = self.evaluated(points)[1]
        verdicts = np.array([truth[formula] for formula in self.formulas], dtype=bool)
        return verdicts.reshape(len(self.formulas), len(points))

    def evaluated(self, points: Floats) -> tuple[Floats, dict[Formula, Flags]]:
        """(rows, m): each row's value, or NaN. And each formula's verdict."""
        points = as_numbers(points)
        sums, sizes = self._sums(points)
        verdicts = self._verdicts(sums, sizes, slice(None))
        truth: dict[Formula, Flags] = {}
        amounts: dict[Indicator | Curve, Floats] = {}
        for node in self.nodes:
            if isinstance(node, Row):
                index = self.rows[node]
                for part, weight in node.linear.parts:
                    term = float(weight) * amounts[part]
                    sums[index] += term
                    sizes[index] += np.abs(term)
                here = slice(index, index + 1)
                truth[node] = verdicts[index] if self.bare[index] else self._verdicts(sums, sizes, here)[0]
            elif isinstance(node, LabelIn):
                truth[node] = has_label(node, points)
            elif isinstance(node, Indicator):
                amounts[node] = np.where(truth[node.holds] | truth[node.fails], truth[node.holds], np.nan)
            elif isinstance(node, Curve):
                amounts[node] = value_of(node, [sum_of(each, points, amounts) for each in node.arguments])
            else:
                combine = np.logical_and if isinstance(node, AllOf) else np.logical_or
                truth[node] = combine.reduce([truth[part] for part in node.parts])
        return sums, truth

    def _sums(self, points: Floats) -> tuple[Floats, Floats]:
        constants = self.constants[:, None]
        return self.weights @ points.T + constants, np.abs(self.weights) @ np.abs(points.T) + np.abs(constants)

    def _verdicts(self, sums: Floats, sizes: Floats, rows: slice) -> Flags:
        slack = TOLERANCE * sizes[rows]
        below, within = sums[rows] < -slack, sums[rows] <= slack
        return np.where(self.strict[rows, None], below, within & ~(self.equal[rows, None] & below))


def ranges_of(grid: Grid) -> Ranges:
    low, high = grid.with_absence(grid.lowest, grid.highest)
    return Ranges(list(zip(low.tolist(), high.tolist(), strict=True)))


def as_numbers(points: Floats) -> Floats:
    """In a constraint an absent number is 0."""
    return np.where(points == ABSENT, 0.0, points)


def has_label(test: LabelIn, points: Floats) -> Flags:
    column = points[:, test.variable]
    found = column == next(iter(test.labels)) if len(test.labels) == 1 else np.isin(column, list(test.labels))
    return np.asarray(found != test.negated)


def _width(variable: Variable) -> float:
    if isinstance(variable, Categorical):
        return 0.0
    if isinstance(variable, Ordinal):
        return max(variable.values) - min(variable.values)
    return variable.high - variable.low


def gap_of(row: Row, variables: Sequence[Variable]) -> float:
    """The g that turns `linear < 0` into `linear + g <= 0`: exact when the row can only take spaced values."""
    if row.sense != "<" or row.linear.curves:
        return 0.0
    start, spacings, free = row.linear.constant, list(row.linear.tests.values()), []
    for index, weight in row.linear.terms.items():
        variable = variables[index]
        assert not isinstance(variable, Categorical)
        if variable.when is not None:
            spacings.append(weight * exact(variable.values[0] if isinstance(variable, Ordinal) else variable.low))
        if isinstance(variable, Ordinal):
            start += weight * exact(variable.values[0])
            spacings += [weight * (exact(value) - exact(variable.values[0])) for value in variable.values]
        elif (step := step_of(variable)) is not None or variable.low == variable.high:
            start += weight * exact(variable.low)
            spacings.append(weight * (step or 0))
        else:
            scale = _width(variable)
            if isinstance(variable, Continuous) and variable.log:
                scale = min(scale, max(variable.low, abs(float(row.linear.constant / weight))))
            free.append(abs(float(weight)) * scale)
    floor = _LEAST_GAP * abs(float(row.linear.constant))
    if free:
        return max(STRICT_GAP * min(free), floor)
    common = math.lcm(*(spacing.denominator for spacing in spacings))
    spacing = Fraction(math.gcd(*(int(spacing * common) for spacing in spacings)), common)
    if not spacing:
        return abs(float(start)) or 1.0
    return max(float(-start % spacing or spacing), floor)
