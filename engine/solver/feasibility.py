"""Whether a definition allows any candidate at all, and if not, which constraints are to blame."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError, Problem, SolverError, quoted
from facetwise.engine.solver.feasible_set import FeasibleSet
from facetwise.engine.solver.milp import Affine, Effort, Program, total
from facetwise.engine.space.points import Space, space_of
from facetwise.engine.space.sampling import every_point, sample

_DECIDE = Effort(nodes=20_000, seconds=8, thorough=True)
_EXPLAIN = Effort(nodes=2_000, seconds=2, thorough=True)
_SOLVES = 120  # spent on naming the conflict
_UNDECIDED = 40  # how many of them a solve counts for when it runs out of effort
_DRAWS = 64  # random points that are tried before the solver
_QUOTED = 300  # characters of a constraint


def require_feasible(definition: Definition) -> None:
    """Refuse a definition that allows no candidate, naming a smallest set of constraints that conflict."""
    space = space_of(definition)
    try:
        if any_point(space) is not None:
            return
    except SolverError:
        message = "it is too hard to decide whether any candidate meets them all. Simplify them, or use coarser steps"
        raise InputError(Problem("constraints", message)) from None
    conflict = _Conflict(space).smallest()
    verdict = (
        "cannot be met within the variables' ranges and steps"
        if len(conflict) == 1
        else f"is one of {len(conflict)} constraints that cannot all be met"
    )
    texts = definition.constraints
    raise InputError(*(Problem(f"constraints[{index}]", f"{_shortened(texts[index])} {verdict}") for index in conflict))


@lru_cache(maxsize=32)
def any_point(space: Space) -> Floats | None:
    """A feasible point, or None when there is provably none."""
    found = sample(space, np.random.default_rng(0), _DRAWS)
    if len(found) or every_point(space) is not None:
        return found[0] if len(found) else None
    return FeasibleSet(space).minimize(Affine(), _DECIDE)


def _shortened(text: str) -> str:
    return quoted(text, _QUOTED)[1:-1]


class _Conflict:
    def __init__(self, space: Space) -> None:
        self.space = space
        self.solves = _SOLVES
        # What each point found so far breaks. Every conflict holds at least one constraint of each.
        self.broken: list[set[int]] = []

    def smallest(self) -> list[int]:
        """An irreducible conflict first, then a smaller one for as long as the effort allows."""
        everything = list(range(len(self.space.region.formulas)))
        conflict = self._shrink([], everything, check=False)
        while len(conflict) > 1 and self.solves > 0:
            guess = self._fewest_that_hit_all(everything)
            if len(guess) >= len(conflict):
                break
            if self._conflicts(guess):
                return guess
        return sorted(conflict)

    def _shrink(self, kept: list[int], suspects: list[int], check: bool) -> list[int]:
        """QuickXplain (Junker, 2004): the suspects that are needed, beside `kept`, for a conflict."""
        if check and self._conflicts(kept):
            return []
        if len(suspects) == 1:
            return suspects
        first, second = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
        needed = self._shrink(kept + first, second, check=True)
        return self._shrink(kept + needed, first, check=bool(needed)) + needed

    def _conflicts(self, chosen: Sequence[int]) -> bool:
        if self.solves <= 0 or any(broken.isdisjoint(chosen) for broken in self.broken):
            return False
        self.solves -= 1
        formulas = self.space.region.formulas
        part = Space(self.space.variables, [formulas[index] for index in chosen])
        try:
            point = FeasibleSet(part).minimize(Affine(), _EXPLAIN)
        except SolverError:
            self.solves -= _UNDECIDED
            return False
        if point is not None:
            self.broken.append(set(np.flatnonzero(~self.space.region.each_holds(point[None])[:, 0]).tolist()))
        return point is None

    def _fewest_that_hit_all(self, everything: list[int]) -> list[int]:
        self.solves -= 1
        program = Program()
        chosen = [program.binary() for _ in everything]
        for broken in self.broken:
            program.at_most_zero(1 - total(chosen[index] for index in broken))
        solution = program.minimize(total(chosen), _EXPLAIN)
        return everything if solution is None else np.flatnonzero(solution > 0.5).tolist()
