"""Which settings are valid, and why a candidate is not feasible. `Optimizer` and the app both ask here."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from facetwise.engine import limits
from facetwise.engine.definition import Definition
from facetwise.engine.definition.fields import as_number
from facetwise.engine.definition.variables import Categorical, Integer, Ordinal, Variable, step_of
from facetwise.engine.errors import InputError, Problem, nearest, quoted
from facetwise.engine.history import Value, Values
from facetwise.engine.space.points import space_of


def check_values(definition: Definition, values: Mapping[str, Any], known: Values | None = None) -> dict[str, Value]:
    """A value of the right kind for every variable. Numbers may lie outside the bounds, as a real run's can.

    A label must be one of the definition's, or the one in `known`, which may predate a change.
    """
    if not isinstance(values, Mapping):
        raise InputError(Problem("values", "must give a value for each variable, by name"))
    names = [variable.name for variable in definition.variables]
    unknown = sorted(map(str, values.keys() - set(names)))[: limits.MAX_PROBLEMS]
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


def check_number(field: str, value: Any) -> int | float:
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
    number = float(check_number(variable.name, value))
    if abs(number) > limits.MAX_MAGNITUDE:
        raise InputError(Problem(variable.name, f"must be at most {limits.MAX_MAGNITUDE:g} in size"))
    if isinstance(variable, Ordinal):
        return next((listed for listed in variable.values if listed == number), number)
    whole = isinstance(variable, Integer) and number.is_integer() and abs(number) <= limits.MAX_INTEGER
    return int(number) if whole else number + 0.0
