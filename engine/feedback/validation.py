"""Which answers, candidates and changes are valid. `Optimizer` and the app both ask here."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from facetwise.engine import limits
from facetwise.engine.definition import Definition
from facetwise.engine.definition.variables import Categorical, Integer, Ordinal, Variable, as_number, step_of
from facetwise.engine.errors import InputError, Problem, nearest, quoted
from facetwise.engine.history import Answer, Question, Value, Values, values_key
from facetwise.engine.space.points import space_of

_CHOICES = ("a", "b", "tie", "skip", "a_failed", "b_failed")


def check_answer(definition: Definition, question: Question, answer: Answer) -> Answer:
    """The answer in its normal form, or an InputError."""
    if not isinstance(answer.failed, bool | np.bool_):
        raise InputError(Problem("failed", "must be true or false"))
    if definition.feedback == "preference":
        for field, given in (("value", answer.value is not None), ("failed", answer.failed), ("actual", answer.actual)):
            if given:
                raise InputError(Problem(field, f"a comparison is answered with a choice: {', '.join(_CHOICES)}"))
        if not isinstance(answer.choice, str) or answer.choice not in _CHOICES:
            raise InputError(Problem("choice", f"must be one of {', '.join(_CHOICES)}"))
        return replace(answer, actual=None)
    if answer.choice not in (None, "skip"):
        raise InputError(Problem("choice", 'a measurement is answered with a value, with failed, or with "skip"'))
    stated = (answer.value is not None) + bool(answer.failed) + (answer.choice is not None)
    if stated != 1:
        message = "give only one of a value, failed and skip" if stated else "give the measured value, or say it failed"
        raise InputError(Problem("value", message))
    value = None if answer.value is None else float(_number("value", answer.value))
    planned, actual = question.candidates[0].values, None
    if answer.actual is not None and answer.choice is None:
        if not isinstance(answer.actual, Mapping):
            raise InputError(Problem("actual", "must give values by variable name"))
        changes = {
            name: value for name, value in answer.actual.items() if name not in planned or value != planned[name]
        }
        actual = check_values(definition, {**planned, **changes}, known=planned)
        actual = None if values_key(actual) == values_key(planned) else actual
    return replace(answer, value=value, failed=bool(answer.failed), actual=actual)


def check_values(definition: Definition, values: Mapping[str, Any], known: Values | None = None) -> dict[str, Value]:
    """A value of the right kind for every variable. Numbers may lie outside the bounds, as a real run's can.

    A label must be one of the definition's, or the one in `known`, which may predate a change.
    """
    if not isinstance(values, Mapping):
        raise InputError(Problem("values", "must give a value for each variable, by name"))
    names = [variable.name for variable in definition.variables]
    unknown = sorted(map(str, values.keys() - set(names)))[:20]
    problems = [Problem(quoted(name)[1:-1], f"is not a variable.{nearest(name, names)}") for name in unknown]
    checked: dict[str, Value] = {}
    for variable in definition.variables:
        try:
            checked[variable.name] = _value(variable, values.get(variable.name), (known or {}).get(variable.name))
        except InputError as error:
            problems.extend(error.problems)
    if problems:
        raise InputError(*problems)
    return checked


def violations(definition: Definition, values: Values) -> list[Problem]:
    """Why a candidate is not feasible as shown. Empty when it is."""
    space = space_of(definition)
    point = space.points([values])
    problems = []
    for variable, inside, on_step in zip(
        space.variables, space.in_bounds(point)[0], space.on_steps(point)[0], strict=True
    ):
        value = values[variable.name]
        if isinstance(variable, Categorical | Ordinal):
            message = "" if inside else f"{quoted(value)} is not one of its values"
        elif not inside:
            message = f"{value:.12g} is outside its range, {variable.low:.12g} to {variable.high:.12g}"
        else:
            steps = f"{float(step_of(variable) or 0):.12g} from {variable.low:.12g}"
            message = "" if on_step else f"{value:.12g} is not on its steps of {steps}"
        if message:
            problems.append(Problem(variable.name, message))
    for index in np.flatnonzero(~space.region.each_holds(point)[:, 0]):
        problems.append(Problem(f"constraints[{index}]", f"breaks {quoted(definition.constraints[index], 200)}"))
    return problems


def feasible(definition: Definition, candidates: Sequence[Values]) -> list[bool]:
    """For each candidate, whether it has no violations."""
    space = space_of(definition)
    return [bool(verdict) for verdict in space.feasible(space.points(candidates))] if candidates else []


def recommendable(definition: Definition, candidates: Sequence[Values]) -> list[bool]:
    """For each candidate, whether it can be named the best. A measured run may lie between two steps."""
    if definition.feedback == "preference" or not candidates:
        return feasible(definition, candidates)
    space = space_of(definition)
    return [bool(verdict) for verdict in space.admissible(space.points(candidates))]


def check_change(old: Definition, new: Definition) -> None:
    """Refuse a change to a running study that would alter what its history means."""
    problems = []
    if new.feedback != old.feedback:
        problems.append(Problem("feedback", "cannot change in a running study: duplicate it instead"))
    before = {variable.name: variable for variable in old.variables}
    for index, variable in enumerate(new.variables):
        earlier = before.pop(variable.name, None)
        if earlier is None:
            message = f"{quoted(variable.name)} cannot be added or renamed: earlier candidates have no value for it"
            problems.append(Problem(f"variables[{index}].name", message))
        elif isinstance(earlier, Categorical) != isinstance(variable, Categorical):
            problems.append(Problem(f"variables[{index}].type", "cannot change between labels and numbers"))
    problems += [
        Problem("variables", f"{quoted(name)} cannot be removed: narrow it to one value instead") for name in before
    ]
    if problems:
        raise InputError(*problems)


def likely_answers(definition: Definition, question: Question) -> list[Answer]:
    """The answers worth computing the next question for in advance, likeliest first."""
    if definition.feedback == "measurement":
        return []
    return [Answer(question.id, choice="a"), Answer(question.id, choice="b"), Answer(question.id, choice="tie")]


def _number(field: str, value: Any) -> int | float:
    try:
        return as_number(value)
    except ValueError as error:
        raise InputError(Problem(field, str(error))) from None


def _value(variable: Variable, value: Any, known: Value | None) -> Value:
    if value is None:
        raise InputError(Problem(variable.name, "needs a value"))
    if isinstance(variable, Categorical):
        if isinstance(value, str) and (value in variable.values or value == known):
            return str(value)
        raise InputError(Problem(variable.name, f"has no label {quoted(value)}.{nearest(str(value), variable.values)}"))
    number = float(_number(variable.name, value))
    if abs(number) > limits.MAX_MAGNITUDE:
        raise InputError(Problem(variable.name, f"must be at most {limits.MAX_MAGNITUDE:g} in size"))
    if isinstance(variable, Ordinal):
        return next((listed for listed in variable.values if listed == number), number)
    whole = isinstance(variable, Integer) and number.is_integer() and abs(number) <= limits.MAX_INTEGER
    return int(number) if whole else number + 0.0
