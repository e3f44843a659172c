"""Whether a definition allows any candidate at all, and if not, which constraints are to blame."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.definition import Definition
from facetwise.engine.definition.formula import Curve, Formula, Row, always_required, nodes, variables_in
from facetwise.engine.errors import InputError, Problem, SolverError, quoted
from facetwise.engine.sampling.feasible_points import every_point, sample
from facetwise.engine.solver.feasible_set import FeasibleSet
from facetwise.engine.solver.milp import Affine, Effort, Program, total
from facetwise.engine.space.baseline import check_baseline
from facetwise.engine.space.constraints.rows import ranges_of
from facetwise.engine.space.points import Space, space_of
from facetwise.engine.space.validation import check_values, violations

_DECIDE = Effort(nodes=20_000, seconds=8, thorough=True)
_EXPLAIN = Effort(nodes=2_000, seconds=2, thorough=True)
_RELAXED = Effort(nodes=200, seconds=1)
# Naming a conflict may take this many solves. One that gives up counts as 40, and a search under curves as 4 more.
_SOLVES, _UNDECIDED, _CURVED_COST = 120, 40, 4
_DRAWS, _CURVED_DRAWS = 64, 4_000  # random points that are tried before the solver
_MARGIN = 0.01  # of an equality's constant, in an example of what to write instead
_QUOTED = 300  # characters of a constraint


def require_feasible(definition: Definition, running: bool = False) -> None:
    """Refuse a definition that allows no candidate, naming a smallest set of constraints that conflict.

    A study that is `running` may have left its baseline behind.
    """
    space = space_of(definition)
    try:
        found = any_point(space)
    except SolverError:
        message = "it is too hard to decide whether any candidate meets them all. Simplify them, or use coarser steps"
        raise InputError(Problem("constraints", message)) from None
    if found is None and definition.candidates is not None:
        first = violations(definition, check_values(definition, definition.candidates[0]))[0]
        raise InputError(Problem("candidates", f"none is within the ranges, steps and constraints. The first: {first}"))
    if found is None:
        raise InputError(*_explained(definition, space))
    check_baseline(definition, running)


@lru_cache(maxsize=32)
def any_point(space: Space) -> Floats | None:
    """A feasible point, or None when there is provably none. Under curves, None may only mean that none was found."""
    found = sample(space, np.random.default_rng(0), _DRAWS)
    if len(found) or every_point(space) is not None:
        return found[0] if len(found) else None
    if space.region.curves:
        return _searched(space, _CURVED_DRAWS)
    return FeasibleSet(space).minimize(Affine(), _DECIDE)


def _searched(space: Space, draws: int) -> Floats | None:
    """Under curves the MILP is only a relaxation, so many random starts are repaired before it gets a short try."""
    if len(found := sample(space, np.random.default_rng(1), draws)):
        return np.asarray(found[0])
    try:
        return FeasibleSet(space).minimize(Affine(), _RELAXED)
    except SolverError:
        return None


def _explained(definition: Definition, space: Space) -> list[Problem]:
    conflict = _Conflict(space).smallest()
    formulas = [space.region.formulas[index] for index in conflict]
    is_sure = every_point(space) is not None or not any(isinstance(node, Curve) for node in nodes(formulas))
    if len(conflict) > 1:
        verdict = f"is one of {len(conflict)} constraints that "
        verdict += "cannot all be met" if is_sure else "no candidate was found to meet together"
    else:
        verdict = "cannot be met" if is_sure else "is met by no candidate that was found"
        verdict += " within the variables' ranges and steps"
    used = set[int]().union(*map(variables_in, formulas))
    if context := [definition.variables[index] for index in sorted(used) if space.context[index]]:
        verdict += " while " + " and ".join(f"{quoted(each.name)} is {each.context}" for each in context)
    problems = []
    for index in conflict:
        text = definition.constraints[index]
        advice = _advice(space, space.written[index], text)
        problems.append(Problem(f"constraints[{index}]", f"{quoted(text, _QUOTED)[1:-1]} {verdict}{advice}"))
    return problems


def _advice(space: Space, formula: Formula, text: str) -> str:
    """A sentence on what to write instead of a constraint that cannot be met, or none."""
    rows = [node for node in nodes([formula]) if isinstance(node, Row)]
    required = list(always_required([formula]))
    if len(required) == 1 and isinstance(row := required[0], Row) and row.sense == "==":
        low, high = ranges_of(space).of(row.linear)
        sides = re.split("==?", text)
        if low < 0 < high and len(sides) == 2 and not space.free[list(variables_in(row))].any():
            steps = [abs(float(weight)) * space.step[index] for index, weight in row.linear.terms.items()]
            margin = float(f"{max(_MARGIN * (abs(float(row.linear.constant)) or 1), min(steps, default=0)):.0e}")
            example = quoted(f"abs({sides[0].strip()} - ({sides[1].strip()})) <= {margin:g}", _QUOTED)[1:-1]
            return f". If the steps are to blame, allow a margin, such as {example}, or take the step off a variable"
    if any(row.linear.curves for row in rows):
        return ". Loosen it, or set the ranges around settings that you know to meet it"
    return ""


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
        part = Space(self.space.variables, [self.space.written[index] for index in chosen]).holding(self.space.held)
        try:
            if part.region.curves:
                self.solves -= _CURVED_COST
                point = _searched(part, _DRAWS) if every_point(part) is None else any_point(part)
            else:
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
