"""The one MILP of the feasible set. The surrogate and the exploration terms add themselves to it."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.definition.formula import AllOf, AnyOf, Formula, Indicator, LabelIn, Row, variables_in
from facetwise.engine.errors import SolverError
from facetwise.engine.sampling.repair import repaired_nearby
from facetwise.engine.sampling.shortlists import nearest_listed
from facetwise.engine.solver.milp import Affine, Effort, Program, dot, scaled, total
from facetwise.engine.solver.relaxation import MOST_VALUES, Relaxation, Term
from facetwise.engine.space.constraints.rows import gap_of
from facetwise.engine.space.points import Space

# With more steps than this a column is continuous, and its value is put on a step afterwards.
_MOST_STEPS = 1e7
_ATTEMPTS = 4  # at a point that is still feasible once it is on the steps
_CURVED_ATTEMPTS = 2  # fewer, since a relaxation's next point is seldom nearer to the curves
_EXCLUDED = 1e-3  # of a range, around a point that is cut off
_ON_STEP = 1e-6  # of a step
# A log scale is cut into this many segments for each power of ten, within these bounds. Each costs a binary.
_SEGMENTS_PER_DECADE, _FEWEST_SEGMENTS, _MOST_SEGMENTS = 3, 2, 12
_ONE = Affine(constant=1.0)


class FeasibleSet:
    """Columns for each variable within `low` and `high`, and rows for the constraints.

    A variable whose two bounds are equal is a constant. Variables marked in `one_hot` get a binary for each value,
    as categorical and ordinal ones always do. An absent number's `value` is 0.
    """

    def __init__(
        self, space: Space, low: Floats | None = None, high: Floats | None = None, one_hot: Flags | None = None
    ) -> None:
        self.space = space
        self.program = Program()
        self.low = space.low if low is None else np.where(low == space.absent, space.low, low)
        self.high = space.high if high is None else np.where(high == space.absent, space.high, high)
        self.present = [_ONE] * space.size  # 0 where a variable does not apply
        self.value = [Affine()] * space.size  # for a category, the index of its label
        self.unit = [Affine()] * space.size  # as `Space.unit`; piecewise linear for a constrained log scale
        self.choices: dict[int, dict[float, Affine]] = {}
        self._steps: dict[int, Affine] = {}
        self._by_unit: list[int] = []
        self._knots: dict[int, Floats] = {}  # of each piecewise linear log scale
        self._tests: dict[Indicator, Affine] = {}
        self._switches: dict[Formula, Affine] = {}
        self._relaxation = Relaxation(self.program, self._term, self._test)
        self._sides: dict[tuple[int, float, float], Affine] = {}
        self._unit_low, self._unit_high = space.unit(np.array([self.low, self.high]))
        self._compared = set[int]().union(*map(variables_in, space.conditions.values()))
        for index in [*np.flatnonzero(~space.conditional).tolist(), *space.conditions]:
            self._add_variable(index, one_hot is not None and bool(one_hot[index]))
        for formula in space.region.formulas:
            self._require(formula, _ONE)

    def exclude(self, point: Floats, margin: float = _EXCLUDED) -> None:
        """Cut off a point: a discrete variable must differ, or a continuous one by `margin` of its range."""
        unit = self.space.unit(point[None])[0]
        for index, knots in self._knots.items():
            if knots[0] <= point[index] <= knots[-1]:
                unit[index] = np.interp(point[index], knots, np.linspace(*self._unit_range(index), len(knots)))
        differences = []
        for index in range(self.space.size):
            if point[index] == self.space.absent[index]:
                differences.append(self.present[index])
                continue
            differences.append(1 - self.present[index])
            if index in self.choices:
                differences.append(1 - self.choices[index].get(float(point[index]), Affine()))
            elif index in self._steps:
                steps = (point[index] - self.low[index]) / self.space.step[index]
                if abs(steps - round(steps)) > _ON_STEP:
                    return
                differences.append(self._apart(index, self._steps[index], round(steps), 1.0))
            else:
                differences.append(self._apart(index, self.unit[index], float(unit[index]), margin))
        self.program.at_most_zero(1 - total(differences))

    def minimize(self, cost: Affine, effort: Effort) -> Floats | None:
        """The best point found, feasible as shown, or None when there is provably none.

        The program knows nothing of a list of candidates: the listed one nearest to its point is given.
        """
        for attempt in range(_CURVED_ATTEMPTS if self.space.region.curves else _ATTEMPTS):
            solution = self.program.minimize(cost, replace(effort, thorough=True) if attempt else effort)
            if solution is None:
                return None
            point = self.point(solution)
            if self.space.listing is not None:
                return next(iter(nearest_listed(self.space, point[None])), None)
            if (repaired := repaired_nearby(self.space, point)) is not None:
                return repaired
            if attempt:
                self.exclude(point)
        raise SolverError("the solver's points miss the constraints by more than rounding can mend")

    def point(self, solution: Floats) -> Floats:
        point = np.array([value.at(solution) for value in self.value])
        for index, choices in self.choices.items():
            point[index] = max(choices, key=lambda value: choices[value].at(solution))
        if self._by_unit:
            unit = np.array([[coordinate.at(solution) for coordinate in self.unit]])
            point[self._by_unit] = self.space.from_unit(unit)[0, self._by_unit]
        return np.asarray(self.space.snap(point[None])[0])

    def _add_variable(self, index: int, one_hot: bool) -> None:
        space, program = self.space, self.program
        low, high, step = float(self.low[index]), float(self.high[index]), float(space.step[index])
        first, last = float(self._unit_low[index]), float(self._unit_high[index])
        present = self.present[index] = self._test(space.conditions[index]) if space.conditional[index] else _ONE
        if one_hot or space.categorical[index] or space.ordinal[index]:
            values = space.choices(index, low, high)
            binaries = [program.binary() for _ in values] if len(values) > 1 else [present]
            program.zero(total(binaries) - present)
            self.choices[index] = dict(zip(values.tolist(), binaries, strict=True))
            points = np.tile(self.low, (len(values), 1))
            points[:, index] = values
            value, unit = dot(values - low, binaries, low), dot(space.unit(points)[:, index], binaries)
        elif low == high:
            value, unit = Affine(constant=low), Affine(constant=first)
            if step:
                self._steps[index] = Affine()
        else:
            if step and (high - low) / step <= _MOST_STEPS:
                count = round((high - low) / step)
                self._steps[index] = program.column(0, count, integer=True)
                share = self._steps[index] * (1 / count)
            else:
                share = program.column(0, 1)
            if present is not _ONE:
                program.at_most_zero(share - present)
            value, unit = share * (high - low) + low, share * (last - first) + first
            if space.log[index] and (step or space.region.involved[index] or index in self._compared):
                unit = self._logarithm(index, share, low, high) * (last - first) + first
            elif space.log[index]:
                self._by_unit.append(index)
        if present is not _ONE:
            # Absence leaves every column at 0, which so far has meant `low`.
            value -= (1 - present) * low
            unit += (1 - present) * (min(max(0.5, first), last) - (0 if index in self.choices else first))
        self.value[index], self.unit[index] = value, unit

    def _term(self, index: int) -> Term:
        space, low, high = self.space, float(self.low[index]), float(self.high[index])
        few = low == high or index in self.choices or high - low < MOST_VALUES * space.step[index]
        values = space.choices(index, low, high) if few else None
        if space.conditional[index]:
            low, high, values = min(low, 0), max(high, 0), None if values is None else np.append(values, 0)
        return Term(self.value[index], low, high, values)

    def _logarithm(self, index: int, share: Affine, low: float, high: float) -> Affine:
        """The place on a log scale of the value at `share` of its range, by segments that fill in order."""
        count = min(max(math.ceil(_SEGMENTS_PER_DECADE * math.log10(high / low)), _FEWEST_SEGMENTS), _MOST_SEGMENTS)
        fills = [self.program.column(0, 1) for _ in range(count)]
        for earlier, later in pairwise(fills):
            full = self.program.binary()
            self.program.at_most_zero(full - earlier)
            self.program.at_most_zero(later - full)
        self._knots[index] = np.geomspace(low, high, count + 1)
        self.program.zero(dot(np.diff(self._knots[index]) / (high - low), fills) - share)
        return total(fills) * (1 / count)

    def _require(self, formula: Formula, guard: Affine) -> None:
        """Rows that make the formula hold wherever the 0/1 `guard` is 1."""
        match formula:
            case LabelIn():
                self.program.at_most_zero(guard - self._has_label(formula))
            case AllOf(parts):
                for part in parts:
                    self._require(part, guard)
            case AnyOf(parts):
                self.program.at_most_zero(guard - total(self._switch(part) for part in parts))
            case Row():
                self._require_row(formula, guard)

    def _switch(self, formula: Formula) -> Affine:
        """A 0/1 term that can be 1 only where the formula holds."""
        formula = _unwrapped(formula)
        if isinstance(formula, LabelIn):
            return self._has_label(formula)
        if formula not in self._switches:
            self._switches[formula] = self.program.binary()
            self._require(formula, self._switches[formula])
        return self._switches[formula]

    def _require_row(self, row: Row, guard: Affine) -> None:
        linear, constant = row.linear, float(row.linear.constant)
        weights = [float(weight) for weight in (*linear.terms.values(), *(weight for _, weight in linear.parts))]
        parts = [self.value[index] for index in linear.terms]
        parts += [self._relaxation.part(part).affine for part, _ in linear.parts]
        region = self.space.region
        gap = region.gaps[region.rows[row]] if row in region.rows else gap_of(row, self.space.variables)
        excess = dot(weights, parts, constant + gap)
        size = abs(constant) + sum(abs(weight * part.constant) for weight, part in zip(weights, parts, strict=True))
        excess = scaled(excess, size)
        if guard is _ONE:
            (self.program.zero if row.sense == "==" else self.program.at_most_zero)(excess)
            return
        for side in (excess, excess * -1) if row.sense == "==" else (excess,):
            big_m = self.program.reach(side)[1]
            if big_m > 0:
                self.program.at_most_zero(side - (1 - guard) * big_m)

    def _test(self, test: Indicator) -> Affine:
        if test not in self._tests:
            self._tests[test] = self._switch(test.holds)
            # Where a test may be undefined, the rows that use it require it to hold or to fail.
            if not isinstance(_unwrapped(test.holds), LabelIn) and not test.partial:
                self._require(test.fails, 1 - self._tests[test])
        return self._tests[test]

    def _has_label(self, test: LabelIn) -> Affine:
        choices = self.choices[test.variable]
        having = total(binary for label, binary in choices.items() if (label in test.labels) != test.negated)
        return having + (1 - self.present[test.variable]) * test.negated

    def _apart(self, index: int, coordinate: Affine, centre: float, margin: float) -> Affine:
        """A term that can reach 1 only where the coordinate is at least `margin` from `centre`."""
        key = (index, centre, margin)
        if key not in self._sides:
            least, most = self.program.reach(coordinate) if index in self._steps else self._unit_range(index)
            if centre + margin <= least or centre - margin >= most:
                self._sides[key] = _ONE
            elif index in self._steps and centre in (least, most):
                self._sides[key] = coordinate - least if centre == least else most - coordinate
            else:
                sides = []
                for distance, room in ((coordinate - centre, most - centre), (centre - coordinate, centre - least)):
                    if room >= margin:
                        sides.append(self.program.binary())
                        self.program.at_most_zero(margin - distance - (1 - sides[-1]) * (margin + most - least - room))
                self._sides[key] = total(sides)
        return self._sides[key]

    def _unit_range(self, index: int) -> tuple[float, float]:
        return float(self._unit_low[index]), float(self._unit_high[index])


def _unwrapped(formula: Formula) -> Formula:
    while isinstance(formula, AllOf | AnyOf) and len(formula.parts) == 1:
        formula = formula.parts[0]
    return formula
