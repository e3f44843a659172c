"""What a definition allows, in words: for `facetwise check` and the study builder."""

import math
from dataclasses import dataclass

from facetwise.engine.definition import Definition
from facetwise.engine.definition.variables import Categorical, Ordinal
from facetwise.engine.errors import Problem, SolverError, quoted
from facetwise.engine.feedback import evidence_of, feedback_of
from facetwise.engine.history import Candidate, History, Question, Value, Values
from facetwise.engine.methods.space_filling import unexplored
from facetwise.engine.solver.feasibility import require_feasible
from facetwise.engine.solver.reachable_values import Reach, reach_of
from facetwise.engine.space.constraint_rows import STRICT_GAP
from facetwise.engine.space.points import Space, space_of
from facetwise.engine.space.sampling import every_point

__all__ = ["Allowed", "Survey", "require_feasible", "survey"]


@dataclass(frozen=True)
class Allowed:
    """What a variable can be: a range of numbers, or for a categorical or ordinal one, its reachable values."""

    name: str
    low: float | None = None
    high: float | None = None
    values: tuple[Value, ...] | None = None


@dataclass(frozen=True)
class Survey:
    size: int | None  # the number of feasible candidates, where it is known
    reach: tuple[Allowed, ...]
    notes: tuple[Problem, ...]
    samples: tuple[Values, ...]


def survey(definition: Definition, samples: int = 4) -> Survey:
    """Raises an InputError when the definition allows nothing."""
    require_feasible(definition)
    space = space_of(definition)
    listed = every_point(space)
    size = None if listed is None else len(listed)
    if size is None and not definition.constraints and math.isfinite(space.counts.max()):
        size = math.prod(int(count) for count in space.counts)
    reaches = list(enumerate(reach_of(space)))
    notes = [Problem(f"variables[{index}]", note) for index, reach in reaches for note in _notes(space, index, reach)]
    needed = feedback_of(definition).evaluations
    if size is not None and size < needed:
        candidates = "is only 1 candidate" if size == 1 else f"are only {size:,} candidates"
        notes.append(Problem("budget", f"there {candidates}, so the study will end before its budget is spent"))
    allowed = tuple(_allowed(space, index, reach) for index, reach in reaches)
    return Survey(size, allowed, tuple(notes), _samples(definition, samples))


def _samples(definition: Definition, count: int) -> tuple[Values, ...]:
    questions: list[Question] = []
    for number in range(count):
        evidence = evidence_of(definition, History(questions))
        try:
            point = unexplored(evidence, evidence.generator())
        except SolverError:
            break
        if point is None:
            break
        questions.append(Question(number, (Candidate(number, evidence.space.values(point)),)))
    return tuple(question.candidates[0].values for question in questions)


def _allowed(space: Space, index: int, reach: Reach) -> Allowed:
    variable = space.variables[index]
    if isinstance(variable, Categorical | Ordinal):
        never = {space.value(index, value) for value in reach.never}
        return Allowed(variable.name, values=tuple(value for value in variable.values if value not in never))
    return Allowed(variable.name, _short(space, index, reach.low), _short(space, index, reach.high))


def _short(space: Space, index: int, number: float) -> float:
    """A solver's bound without its noise."""
    if not space.free[index] or number in (space.lowest[index], space.highest[index]):
        return float(number)
    scale = abs(number) if space.log[index] else space.highest[index] - space.lowest[index]
    return round(float(number), 8 - math.floor(math.log10(scale))) + 0.0


def _notes(space: Space, index: int, reach: Reach) -> list[str]:
    variable = space.variables[index]
    name = quoted(variable.name)
    if isinstance(variable, Categorical | Ordinal):
        never = [space.value(index, value) for value in reach.never]
        words = " or ".join(quoted(value) if isinstance(value, str) else f"{value:.10g}" for value in never)
        return [f"{name} can never be {words} under the constraints"] if never else []
    low, high = _short(space, index, reach.low), _short(space, index, reach.high)
    # The gap of a strict comparison is no news.
    slight = 1.01 * STRICT_GAP * (variable.high - variable.low) * (space.free[index] and not space.log[index])
    below, above = low > space.lowest[index] + slight, high < space.highest[index] - slight
    notes = []
    if low == high and (below or above):
        notes.append(f"{name} can only be {low:.10g} under the constraints")
    elif below or above:
        ends = [f"below {low:.10g}"] * bool(below) + [f"above {high:.10g}"] * bool(above)
        notes.append(f"{name} can never be {' or '.join(ends)} under the constraints")
    notes += [f"{name} can never be between {start:.10g} and {end:.10g}" for start, end in reach.holes]
    if space.highest[index] < variable.high:
        notes.append(f"{name} can never be {variable.high:.10g}: its last step is {space.highest[index]:.10g}")
    return notes
