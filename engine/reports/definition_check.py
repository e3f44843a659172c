"""What a definition allows, in words: for `facetwise check` and the study builder."""

import math
from dataclasses import dataclass

import numpy as np

from facetwise.engine.definition import Definition
from facetwise.engine.definition.notes import warnings
from facetwise.engine.definition.variables import Categorical, Continuous, Integer, Ordinal, Variable
from facetwise.engine.errors import Problem, SolverError, quoted
from facetwise.engine.evidence import Evidence
from facetwise.engine.history import Candidate, History, Question, Value, Values
from facetwise.engine.methods.space_filling import unexplored
from facetwise.engine.sampling.feasible_points import every_point
from facetwise.engine.sampling.shortlists import listed_points, listed_rows
from facetwise.engine.solver.feasibility import require_feasible
from facetwise.engine.solver.reachable_values import Reachable, reach_of
from facetwise.engine.space.constraints.rows import STRICT_GAP
from facetwise.engine.space.points import Space, space_of
from facetwise.engine.space.validation import violations

__all__ = ["Allowed", "Survey", "require_feasible", "survey"]


@dataclass(frozen=True)
class Allowed:
    """What a variable can be: a range of numbers, or for a categorical or ordinal one, its reachable values."""

    name: str
    low: float | None = None
    high: float | None = None
    values: tuple[Value, ...] | None = None
    # How it is set, where that is not the usual way: such as 'context, now 45' or 'only when filler != "none"'.
    remark: str = ""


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
    if space.listing is not None:
        size = len(listed_rows(space))
    if size is None and not definition.constraints and not space.conditions and math.isfinite(space.counts.max()):
        size = math.prod(int(count) for count in space.counts)
    reaches = list(enumerate(reach_of(space)))
    notes = [Problem(f"variables[{index}]", note) for index, reach in reaches for note in _notes(space, index, reach)]
    notes += [*_list_notes(definition, space), *_descriptor_notes(definition), *warnings(definition)]
    needed = definition.budget + definition.question_size - 1
    # Under another context every candidate can be run again.
    if size is not None and size < needed and not space.context.any():
        candidates = "is only 1 candidate" if size == 1 else f"are only {size:,} candidates"
        notes.append(Problem("budget", f"there {candidates}, so the study will end before its budget is spent"))
    allowed = tuple(_allowed(space, index, reach) for index, reach in reaches)
    return Survey(size, allowed, tuple(notes), _samples(definition, samples))


def _samples(definition: Definition, count: int) -> tuple[Values, ...]:
    questions: list[Question] = []
    for number in range(count):
        evidence = Evidence(definition, History(questions))
        try:
            point = unexplored(evidence, evidence.generator())
        except SolverError:
            break
        if point is None:
            break
        questions.append(Question(number, (Candidate(number, evidence.space.values(point)),)))
    return tuple(question.candidates[0].values for question in questions)


def _allowed(space: Space, index: int, reach: Reachable) -> Allowed:
    variable = space.variables[index]
    if isinstance(variable, Categorical | Ordinal):
        never = {space.value(index, value) for value in reach.never}
        values = tuple(value for value in variable.values if value not in never)
        return Allowed(variable.name, values=values, remark=_remark(variable))
    low, high = _short(space, index, reach.low), _short(space, index, reach.high)
    if space.context[index]:
        low, high = variable.low, variable.high
    elif variable.periodic and space.free[index] and high == space.highest[index]:
        high = variable.high
    return Allowed(variable.name, low, high, remark=_remark(variable))


def _remark(variable: Variable) -> str:
    remarks = [f"context, now {variable.context}"] * (variable.context is not None)
    remarks += ["one value for each batch"] * variable.per_batch
    remarks += [f"only when {variable.when}"] * (variable.when is not None)
    if isinstance(variable, Categorical) and variable.descriptors:
        count = len(variable.descriptors.names)
        remarks.append(f"{count:,} descriptor{'s' * (count > 1)}")
    if isinstance(variable, Continuous | Integer) and variable.periodic:
        remarks.append(f"periodic: {variable.high:.10g} is {variable.low:.10g}")
    return "; ".join(remarks)


def _list_notes(definition: Definition, space: Space) -> list[Problem]:
    if definition.candidates is None or space.listing is None:
        return []
    notes, rows = [], np.arange(len(space.listing))
    if repeats := len(definition.candidates) - len(rows):
        notes.append(Problem("candidates", f"{repeats:,} of the rows repeat another, and count once"))
    if len(left_out := np.setdiff1d(rows, listed_rows(space))):
        point = listed_points(space, left_out[:1])[0]
        # Numbers as they are listed: `values` would put them on their steps.
        values = {
            name: value if value is None or isinstance(value, str) else float(number)
            for (name, value), number in zip(space.values(point).items(), point, strict=True)
        }
        why = violations(definition, values)[0]
        message = f"{len(left_out):,} of the {len(rows):,} will never be suggested. For example, {why}"
        notes.append(Problem("candidates", message))
    return notes


def _descriptor_notes(definition: Definition) -> list[Problem]:
    notes = []
    for index, variable in enumerate(definition.variables):
        if isinstance(variable, Categorical) and variable.descriptors:
            kinds = {tuple(row.values()) for row in variable.descriptors.values()}
            if len(kinds) == 1 and len(variable.values) > 1:
                message = f"are the same for every label of {quoted(variable.name)}, so they say nothing"
                notes.append(Problem(f"variables[{index}].descriptors", message))
    return notes


def _short(space: Space, index: int, number: float) -> float:
    """A solver's bound without its noise."""
    if not space.free[index] or number in (space.lowest[index], space.highest[index]):
        return float(number)
    scale = abs(number) if space.log[index] else space.highest[index] - space.lowest[index]
    return round(float(number), 8 - math.floor(math.log10(scale))) + 0.0


def _notes(space: Space, index: int, reach: Reachable) -> list[str]:
    variable = space.variables[index]
    name = quoted(variable.name)
    if not reach.applies:
        return [f"{name} never applies: no candidate meets its condition"]
    if space.context[index]:
        return []
    if space.listing is not None:
        # A list seldom reaches the ends of a range, but a label that it lacks may be a mistake.
        lacking = [quoted(space.value(index, value)) for value in reach.never if space.categorical[index]]
        return [f"{name} is never {' or '.join(lacking)} in a feasible candidate of the list"] if lacking else []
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
    if space.highest[index] < variable.high and not variable.periodic:
        notes.append(f"{name} can never be {variable.high:.10g}: its last step is {space.highest[index]:.10g}")
    return notes
