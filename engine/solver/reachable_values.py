"""Which values of each variable the constraints leave reachable."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.definition.formula import variables_in
from facetwise.engine.errors import SolverError
from facetwise.engine.sampling.feasible_points import every_point, sample
from facetwise.engine.sampling.repair import repair
from facetwise.engine.sampling.shortlists import listed_points, listed_rows
from facetwise.engine.solver.feasibility import any_point
from facetwise.engine.solver.feasible_set import FeasibleSet
from facetwise.engine.solver.milp import Affine, Effort
from facetwise.engine.space.constraints.rows import STRICT_GAP
from facetwise.engine.space.points import Space

# Limits on work: solves in all, how many one counts for when it runs out of effort, and points drawn and moved.
_SOLVES, _UNDECIDED, _DRAWS, _MOVED = 80, 20, 200, 16
_FEW_CURVES = 8  # more make each solve dearer, so fewer are allowed
_OUTER_DIGITS = 2  # of a bound from a relaxation, after the first digit of the range
_NEXT_STEP = 0.501  # of a step: just enough to round to the next
_PROBE = Effort(nodes=500, gap=1e-7, seconds=3, thorough=True, proven=True)


@dataclass(frozen=True)
class Reachable:
    """A variable's reachable range, the listed values that never occur, and the open intervals that never do.

    What the solver could not settle counts as reachable.
    """

    low: float
    high: float
    never: tuple[float, ...] = ()
    holes: tuple[tuple[float, float], ...] = ()
    applies: bool = True  # false where a variable's condition never holds


@lru_cache(maxsize=32)
def reach_of(space: Space) -> tuple[Reachable, ...]:
    constrained = set[int]().union(*map(variables_in, space.region.formulas), space.conditions)
    if space.listing is not None:
        constrained = set(range(space.size))
    prober = _Prober(space)
    return tuple(
        prober.reach(index)
        if index in constrained and not space.context[index]
        else Reachable(float(space.low[index]), float(space.high[index]))
        for index in range(space.size)
    )


class _Prober:
    """Known feasible points answer most questions. The solver gets the rest."""

    def __init__(self, space: Space) -> None:
        self.space = space
        listed, first = every_point(space), any_point(space)
        if space.listing is not None:
            listed = listed_points(space, listed_rows(space))
        self.complete = listed is not None
        drawn = sample(space, np.random.default_rng(0), _DRAWS) if listed is None else listed
        self.known = drawn if first is None else np.vstack([drawn, first])
        self.solves = _SOLVES * _FEW_CURVES // max(len(space.region.curves), _FEW_CURVES)

    def reach(self, index: int) -> Reachable:
        space = self.space
        if space.conditional[index] and not self._occurs(index, space.low[index], space.high[index]):
            return Reachable(float(space.low[index]), float(space.high[index]), applies=False)
        if space.categorical[index] or space.ordinal[index]:
            values = space.choices(index, space.lowest[index], space.highest[index]).tolist()
            never = tuple(value for value in values if not self._occurs(index, value, value))
            left = [value for value in values if value not in never] or values
            return Reachable(left[0], left[-1], never)
        low, high = self._extreme(index, space.low, 1), self._extreme(index, space.high, -1)
        return Reachable(low, high, holes=tuple(self._holes(index, low, high)))

    def _extreme(self, index: int, bounds: Floats, direction: int) -> float:
        bound = float(bounds[index])
        if self.complete:
            return float(direction * (direction * self._values(index, self.known)).min())
        if self._nearby(index, bound, bound) or self.solves <= 0:
            return bound
        self.solves -= 1
        feasible_set = self._having(index, self.space.low[index], self.space.high[index])
        try:
            if self.space.region.curves:
                return self._outer_bound(feasible_set, index, direction)
            point = feasible_set.minimize(feasible_set.unit[index] * direction, _PROBE)
        except SolverError:
            self.solves -= _UNDECIDED
            return bound
        return bound if point is None or point[index] == self.space.absent[index] else float(point[index])

    def _outer_bound(self, feasible_set: FeasibleSet, index: int, direction: int) -> float:
        """A relaxation's extreme lies beyond the true one. It is rounded further out, so as not to seem exact."""
        space, value = self.space, feasible_set.value[index]
        solution = feasible_set.program.minimize(feasible_set.unit[index] * direction, _PROBE)
        bound = float((space.low if direction > 0 else space.high)[index] if solution is None else value.at(solution))
        if not space.free[index]:
            return float(space.on_grid(np.full((1, space.size), bound))[0, index])
        shown = 10 ** math.floor(math.log10(space.high[index] - space.low[index]) - _OUTER_DIGITS)
        return float(
            np.clip(direction * math.floor(direction * bound / shown) * shown, space.low[index], space.high[index])
        )

    def _having(self, index: int, low: float, high: float) -> FeasibleSet:
        """The feasible set where a variable has a value within these bounds."""
        box = np.array([self.space.low, self.space.high])
        box[:, index] = low, high
        feasible_set = FeasibleSet(self.space, box[0], box[1])
        feasible_set.program.zero(feasible_set.present[index] - 1)
        return feasible_set

    def _values(self, index: int, points: Floats, low: float = -np.inf, high: float = np.inf) -> Floats:
        column = points[:, index]
        return np.asarray(column[(column != self.space.absent[index]) & (column >= low) & (column <= high)])

    def _holes(self, index: int, low: float, high: float) -> list[tuple[float, float]]:
        """Stretches between the numbers that the logic compares this variable with."""
        space, region = self.space, self.space.region
        rows = region.single & region.bare & (region.weights[:, index] != 0)
        marks = sorted({low, high, *np.clip(-region.constants[rows] / region.weights[rows, index], low, high).tolist()})
        holes: list[tuple[float, float]] = []
        for start, end in pairwise(marks):
            inset = space.step[index] * _NEXT_STEP or STRICT_GAP * (end - start)
            inner = np.tile(space.low, (2, 1))
            inner[:, index] = start + inset, end - inset
            first, last = space.on_grid(inner)[:, index]
            if start < first <= last < end and not self._occurs(index, first, last):
                holes.append((start, end))
        return holes

    def _occurs(self, index: int, low: float, high: float) -> bool:
        if high < self.space.low[index] or low > self.space.high[index]:
            return False
        if self._nearby(index, low, high):
            return True
        if self.complete or self.solves <= 0:
            return not self.complete
        self.solves -= 1
        try:
            return self._having(index, low, high).minimize(Affine(), _PROBE) is not None
        except SolverError:
            self.solves -= _UNDECIDED
            return True

    def _nearby(self, index: int, low: float, high: float) -> bool:
        """Whether a known point lies in the interval, or can be moved into it."""
        if len(self._values(index, self.known, low, high)):
            return True
        if self.complete or self.solves <= 0:
            return False
        self.solves -= bool(self.space.region.curves)  # repairing onto curves costs as much as a solve
        moved, give = self.known[:_MOVED].copy(), np.ones((len(self.known[:_MOVED]), self.space.size))
        moved[:, index], give[:, index] = (low + high) / 2, 0
        moved, feasible = repair(self.space, moved, give)
        return bool(len(self._values(index, moved[feasible], low, high)))
