"""The constraints as matrices: which points meet them, judged without the solver."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.definition.formula import AllOf, AnyOf, Formula, Indicator, LabelIn, Row, always_required, nodes
from facetwise.engine.definition.variables import Categorical, Continuous, Ordinal, Variable, exact, step_of

# A tenth of the promised 1e-9, so that adding the terms in another order gives the same verdict.
TOLERANCE = 1e-10
# Of a variable's range: how far `<` keeps from its edge, so that the solver's tolerance cannot close the gap.
STRICT_GAP = 1e-4
_LEAST_GAP = 10 * TOLERANCE  # of a row's constant, or the check would not see it
# How far from holding a condition counts when no number can mend it.
_UNREACHABLE = 1e3


@dataclass(frozen=True)
class Branch:
    """For each of m points, the rows that bind it once every `or` and every 0/1 test is decided."""

    rows: Flags  # (m, rows)
    offsets: Floats  # (m, rows): the row is `weights @ point + offset`, at most or exactly 0


class Region:
    """Every row of every constraint, as `weights @ point + test_weights @ tests + constants`.

    A point has one float for each variable: its value, or for a category the index of its label.
    """

    def __init__(self, variables: Sequence[Variable], formulas: Sequence[Formula]) -> None:
        self.formulas = formulas
        self.nodes = list(nodes(formulas))
        self.rows = {row: index for index, row in enumerate(n for n in self.nodes if isinstance(n, Row))}
        self.tests = {test: index for index, test in enumerate(n for n in self.nodes if isinstance(n, Indicator))}
        self.weights = np.zeros((len(self.rows), len(variables)))
        self.test_weights = np.zeros((len(self.rows), len(self.tests)))
        for row, index in self.rows.items():
            self.weights[index, list(row.linear.terms)] = [float(weight) for weight in row.linear.terms.values()]
            for test, weight in row.linear.tests.items():
                self.test_weights[index, self.tests[test]] = float(weight)
        self.constants = np.array([float(row.linear.constant) for row in self.rows])
        self.gaps = np.array([_gap(row, variables) if row.sense == "<" else 0.0 for row in self.rows])
        self.equal = np.array([row.sense == "==" for row in self.rows], dtype=bool)
        self.strict = np.array([row.sense == "<" for row in self.rows], dtype=bool)
        self.required = np.zeros(len(self.rows), dtype=bool)
        self.required[[self.rows[part] for part in always_required(formulas) if isinstance(part, Row)]] = True
        self.terms = np.count_nonzero(self.weights, axis=1)
        self.has_tests: Flags = np.asarray(self.test_weights.any(axis=1))
        widths = np.array([_width(variable) for variable in variables])
        spans = np.abs(self.weights) @ widths + np.abs(self.test_weights).sum(axis=1)
        self.spans = np.where(spans > 0, spans, 1.0)
        self._logic = [part for part in always_required(formulas) if not isinstance(part, Row)]
        self._is_plain = not self._logic and not self.tests

    def holds(self, points: Floats) -> Flags:
        """(m,): whether each point meets every constraint."""
        if not self.formulas:
            return np.ones(len(points), dtype=bool)
        if self._is_plain:
            return np.asarray(self._verdicts(*self._sums(points), slice(None)).all(axis=0))
        return np.asarray(self.each_holds(points).all(axis=0))

    def each_holds(self, points: Floats) -> Flags:
        """(constraints, m): each constraint's verdict on each point."""
        sums, sizes = self._sums(points)
        verdicts = self._verdicts(sums, sizes, slice(None))
        truth: dict[Formula | Indicator, Flags] = {}
        for node in self.nodes:
            if isinstance(node, Row):
                index = self.rows[node]
                for test in node.linear.tests:
                    term = self.test_weights[index, self.tests[test]] * truth[test]
                    sums[index] += term
                    sizes[index] += np.abs(term)
                here = slice(index, index + 1)
                truth[node] = self._verdicts(sums, sizes, here)[0] if node.linear.tests else verdicts[index]
            elif isinstance(node, LabelIn):
                truth[node] = _has_label(node, points)
            elif isinstance(node, Indicator):
                truth[node] = truth[node.holds]
            else:
                combine = np.logical_and if isinstance(node, AllOf) else np.logical_or
                truth[node] = combine.reduce([truth[part] for part in node.parts])
        return np.array([truth[formula] for formula in self.formulas], dtype=bool).reshape(
            len(self.formulas), len(points)
        )

    def nearest_branch(self, points: Floats) -> Branch:
        """Decide the logic in the way that each point comes closest to meeting."""
        offsets = np.tile(self.constants + self.gaps, (len(points), 1))
        if self._is_plain:
            return Branch(np.ones(offsets.shape, dtype=bool), offsets)
        sums = points @ self.weights.T
        distance: dict[Formula, Floats] = {}
        truth: dict[Indicator, Flags] = {}
        for node in self.nodes:
            if isinstance(node, Row):
                index = self.rows[node]
                for test in node.linear.tests:
                    offsets[:, index] += self.test_weights[index, self.tests[test]] * truth[test]
                excess = (sums[:, index] + offsets[:, index]) / self.spans[index]
                excess = np.abs(excess) if node.sense == "==" else np.maximum(excess, 0)
                distance[node] = excess if node.linear.terms else _UNREACHABLE * (excess > TOLERANCE)
            elif isinstance(node, LabelIn):
                distance[node] = _UNREACHABLE * ~_has_label(node, points)
            elif isinstance(node, Indicator):
                truth[node] = distance[node.holds] < distance[node.fails]
            else:
                combine = np.add if isinstance(node, AllOf) else np.minimum
                distance[node] = combine.reduce([distance[part] for part in node.parts])
        return Branch(self._binding(distance, truth, len(points)), offsets)

    def _binding(self, distance: dict[Formula, Floats], truth: dict[Indicator, Flags], count: int) -> Flags:
        binds = {node: np.zeros(count, dtype=bool) for node in self.nodes}
        for formula in self.formulas:
            binds[formula][:] = True
        for node in reversed(self.nodes):
            if isinstance(node, Row):
                for test in node.linear.tests:
                    binds[test] |= binds[node]
            elif isinstance(node, Indicator):
                binds[node.holds] |= binds[node] & truth[node]
                binds[node.fails] |= binds[node] & ~truth[node]
            elif isinstance(node, AllOf):
                for part in node.parts:
                    binds[part] |= binds[node]
            elif isinstance(node, AnyOf):
                closest = np.argmin([distance[part] for part in node.parts], axis=0)
                for index, part in enumerate(node.parts):
                    binds[part] |= binds[node] & (closest == index)
        return np.array([binds[row] for row in self.rows], dtype=bool).reshape(len(self.rows), count).T

    def _sums(self, points: Floats) -> tuple[Floats, Floats]:
        constants = self.constants[:, None]
        return self.weights @ points.T + constants, np.abs(self.weights) @ np.abs(points.T) + np.abs(constants)

    def _verdicts(self, sums: Floats, sizes: Floats, rows: slice) -> Flags:
        slack = TOLERANCE * sizes[rows]
        below, within = sums[rows] < -slack, sums[rows] <= slack
        return np.where(self.strict[rows, None], below, within & ~(self.equal[rows, None] & below))


def _has_label(test: LabelIn, points: Floats) -> Flags:
    column = points[:, test.variable]
    found = column == next(iter(test.labels)) if len(test.labels) == 1 else np.isin(column, list(test.labels))
    return np.asarray(found != test.negated)


def _width(variable: Variable) -> float:
    if isinstance(variable, Categorical):
        return 0.0
    if isinstance(variable, Ordinal):
        return max(variable.values) - min(variable.values)
    return variable.high - variable.low


def _gap(row: Row, variables: Sequence[Variable]) -> float:
    """The g that turns `linear < 0` into `linear + g <= 0`: exact when the row can only take spaced values."""
    start, spacings, free = row.linear.constant, list(row.linear.tests.values()), []
    for index, weight in row.linear.terms.items():
        variable = variables[index]
        assert not isinstance(variable, Categorical)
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
