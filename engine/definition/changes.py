"""Which changes a running study can take."""

from collections.abc import Mapping
from typing import Any

from facetwise.engine.definition.outcomes import field_of
from facetwise.engine.definition.study import Definition
from facetwise.engine.definition.variables import Categorical, period_of
from facetwise.engine.errors import InputError, Problem, nearest, quoted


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
        elif period_of(variable) not in (None, period_of(earlier)) and period_of(earlier):
            message = "cannot get another period, which would move earlier values: narrow it with a constraint instead"
            problems.append(Problem(f"variables[{index}].periodic", message))
    problems += [
        Problem("variables", f"{quoted(name)} cannot be removed: narrow it to one value instead") for name in before
    ]
    if new.feedback == old.feedback:
        problems += _outcome_problems(old, new)
    if (old.panel is None) != (new.panel is None):
        problems.append(
            Problem("panel", "cannot start or end in a running study, whose budget it recounts: duplicate it")
        )
    if problems:
        raise InputError(*problems)


def with_context(definition: Definition, context: Mapping[str, Any]) -> Definition:
    """The definition with other values of some of its context variables. Errors are by variable name."""
    if not isinstance(context, Mapping):
        raise InputError(Problem("context", "must give values by variable name"))
    names = [variable.name for variable in definition.variables if variable.context is not None]
    for name, value in context.items():
        if name not in names:
            advice = nearest(str(name), names) if names else " This study has none."
            raise InputError(Problem(quoted(name)[1:-1], f"is not a context variable.{advice}"))
        if value is None:
            raise InputError(Problem(name, "needs a value"))
    variables = [
        dict(variable) | {"context": context[variable.name]} if variable.name in context else variable
        for variable in definition.variables
    ]
    try:
        return Definition(**dict(definition) | {"variables": variables})
    except InputError as error:
        name_of = {f"variables[{index}]": variable.name for index, variable in enumerate(definition.variables)}
        blamed = (Problem(name_of.get(each.field.split(".")[0], each.field), each.message) for each in error.problems)
        raise InputError(*blamed) from None


def change_warnings(old: Definition, new: Definition) -> list[Problem]:
    """Changes that keep the old numbers, though those may now mean something else."""
    units = {variable.name: variable.unit for variable in old.variables}
    found = [
        _new_unit(f"variables[{index}]", variable.name, units.get(variable.name), variable.unit)
        for index, variable in enumerate(new.variables)
    ]
    for index, (before, after) in enumerate(zip(old.outcomes, new.outcomes, strict=False)):
        field = field_of(new.outcomes, index)
        if before.name != after.name and before.formula is None:
            message = f"the results so far were those of {quoted(before.name)}, and now count as {quoted(after.name)}"
            found.append(Problem(f"{field}.name", message))
        found.append(_new_unit(field, after.name, before.unit, after.unit))
    return [problem for problem in found if problem]


def _new_unit(field: str, name: str, before: str | None, after: str | None) -> Problem | None:
    if not before or not after or before == after:
        return None
    message = f"earlier numbers of {quoted(name)} were in {before}. They are not converted, and now count as {after}"
    return Problem(f"{field}.unit", message)


def _outcome_problems(old: Definition, new: Definition) -> list[Problem]:
    """Readings are stored by position, so an outcome keeps its place, and new ones come last."""
    names = [outcome.name for outcome in new.outcomes]
    for index, outcome in enumerate(old.outcomes):
        name = quoted(outcome.name)
        if index >= len(names):
            return [
                Problem("outcomes", "cannot be removed from a running study: take away the goal and limits instead")
            ]
        if outcome.name in names and names[index] != outcome.name:
            return [Problem("outcomes", f"{name} must keep its place in a running study: add new outcomes at the end")]
    return []
