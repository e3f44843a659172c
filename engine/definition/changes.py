"""Setting a running study's context. The rules for every other change are in `engine/amendments`."""

from collections.abc import Mapping
from typing import Any

from facetwise.engine.definition.study import Definition
from facetwise.engine.errors import InputError, Problem, nearest, quoted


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
