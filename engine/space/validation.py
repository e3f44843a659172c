"""Which settings are valid, and why a candidate is not feasible. `Optimizer` and the app both ask here."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from facetwise.engine import limits
from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.definition import Definition
from facetwise.engine.definition.fields import as_number
from facetwise.engine.definition.variables import Categorical, Integer, Ordinal, Variable, step_of, wrapped
from facetwise.engine.errors import InputError, Problem, nearest, quoted
from facetwise.engine.history import Value, Values
from facetwise.engine.space.points import Space, space_of

_QUOTED = 200  # characters of a constraint


def check_values(definition: Definition, values: Mapping[str, Any], known: Values | None = None) -> dict[str, Value]:
    """A value of the right kind for every variable. Numbers may lie outside the bounds, as a real run's can.

    A label must be one of the definition's, or the one in `known`, which may predate a change. A variable that `known`
    lacks may stay unknown. Context that is left out is today's. One that does not apply is None, whatever was given.
    """
    if not isinstance(values, Mapping):
        raise InputError(Problem("values", "must give a value for each variable, by name"))
    names = [variable.name for variable in definition.variables]
    unknown = sorted(map(str, values.keys() - set(names)))[: limits.MAX_PROBLEMS]
    problems = [Problem(quoted(name)[1:-1], f"is not a variable.{nearest(name, names)}") for name in unknown]
    checked: dict[str, Value] = {}
    faults: dict[str, Sequence[Problem]] = {}
    for variable in definition.variables:
        if known is not None and variable.name not in known and values.get(variable.name) is None:
            continue
        given = variable.context if values.get(variable.name) is None else values[variable.name]
        try:
            checked[variable.name] = check_value(variable, given, (known or {}).get(variable.name))
        except InputError as error:
            checked[variable.name], faults[variable.name] = None, error.problems
    # A stored candidate stays as it was, even if a condition has changed since.
    is_stored = known is not None and checked == known == values
    absent = [name for name in checked if checked[name] is None] if is_stored else absent_in(definition, checked)
    for name in absent:
        checked[name], faults[name] = None, ()
    problems += [problem for found in faults.values() for problem in found]
    if problems:
        raise InputError(*problems)
    return checked


def absent_in(definition: Definition, values: Values) -> list[str]:
    """The names of the variables that do not apply, given valid values or None for the others."""
    if all(variable.when is None for variable in definition.variables):
        return []
    space = space_of(definition)
    point = space.settled(space.points([{variable.name: values.get(variable.name) for variable in space.variables}]))
    return [space.variables[index].name for index in space.conditions if not space.applies(index, point)[0]]


def violations(definition: Definition, values: Values, any_context: bool = False) -> list[Problem]:
    """Why a candidate is not feasible as shown. Empty when it is. With `any_context`, it need not be today's."""
    space = space_of(definition).whole if any_context else space_of(definition)
    if unknown := [variable.name for variable in definition.variables if variable.name not in values]:
        return [Problem(name, "needs a value, and nobody knows what it was here") for name in unknown]
    point = space.points([values])
    problems = []
    for index in np.flatnonzero(~(space.in_bounds(point) & space.on_steps(point))).tolist():
        variable = definition.variables[index]
        problems.append(Problem(variable.name, _misfit(space, index, point, variable, values[variable.name])))
    for index in np.flatnonzero(~space.region.each_holds(point)[:, 0]).tolist():
        problems.append(Problem(f"constraints[{index}]", f"breaks {quoted(definition.constraints[index], _QUOTED)}"))
    if not problems and not space.on_list(point)[0]:
        problems.append(Problem("candidates", "these settings are not on the study's list of candidates"))
    return problems


def _misfit(space: Space, index: int, point: Floats, variable: Variable, value: Value) -> str:
    if value is None:
        return "needs a value"
    if space.conditional[index] and not space.applies(index, point)[0]:
        return f"has a value, but applies only when {quoted(variable.when, _QUOTED)[1:-1]}"
    inside = space.in_range(point)[0, index]
    if inside and variable.context not in (None, value):
        return f"{_shown(value)} is not the context that holds now, {_shown(variable.context)}"
    if isinstance(variable, Categorical | Ordinal):
        return f"{quoted(value)} is not one of its values"
    if not inside:
        return f"{_shown(value)} is outside its range, {_shown(variable.low)} to {_shown(variable.high)}"
    return f"{_shown(value)} is not on its steps of {_shown(float(step_of(variable) or 0))} from {_shown(variable.low)}"


def _shown(value: Value) -> str:
    return quoted(value) if isinstance(value, str) else f"{value:.12g}"


def feasible(definition: Definition, candidates: Sequence[Values]) -> list[bool]:
    """For each candidate, whether it has no violations."""
    space = space_of(definition)
    return [bool(verdict) for verdict in space.feasible(space.points(candidates))] if candidates else []


def recommendable(definition: Definition, points: Floats) -> Flags:
    """(m,): a real run may lie between two steps. A sample that judges are shown again must be on them."""
    space = space_of(definition)
    return (space.feasible if definition.compared else space.admissible)(points) if len(points) else np.zeros(0, bool)


def check_number(field: str, value: Any) -> int | float:
    try:
        return as_number(value)
    except ValueError as error:
        raise InputError(Problem(field, str(error))) from None


def check_value(variable: Variable, value: Any, known: Value = None) -> Value:
    if value is None:
        raise InputError(Problem(variable.name, "needs a value"))
    if isinstance(variable, Categorical):
        if isinstance(value, str) and (value in variable.values or value == known):
            return str(value)
        raise InputError(Problem(variable.name, f"has no label {quoted(value)}.{nearest(str(value), variable.values)}"))
    number = float(check_number(variable.name, value))
    if abs(number) > limits.MAX_MAGNITUDE:
        raise InputError(Problem(variable.name, f"must be at most {limits.MAX_MAGNITUDE:g} in size"))
    if isinstance(variable, Ordinal):
        return next((listed for listed in variable.values if listed == number), number)
    number = wrapped(variable, number)
    whole = isinstance(variable, Integer) and number.is_integer() and abs(number) <= limits.MAX_INTEGER
    return int(number) if whole else number + 0.0
