"""The values used today, as a candidate."""

from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError, Problem
from facetwise.engine.history import Values
from facetwise.engine.space.validation import check_values, violations


def baseline_of(definition: Definition) -> Values | None:
    """It meets today's context, whatever it says of that. A label that has since been dropped is kept."""
    if definition.baseline is None:
        return None
    context = {each.name: now for each in definition.variables if (now := getattr(each, "context", None)) is not None}
    known = {each.name: definition.baseline.get(each.name) for each in definition.variables}
    try:
        return check_values(definition, {**definition.baseline, **context}, known=known)
    except InputError as error:
        raise _blamed(error.problems) from None


def check_baseline(definition: Definition, running: bool = False) -> None:
    """A new study's baseline must be feasible, since it is tried first. A running study may have left it behind."""
    values = baseline_of(definition)
    if values is not None and not running and (problems := violations(definition, values)):
        raise _blamed(tuple(problems))


def _blamed(problems: tuple[Problem, ...]) -> InputError:
    fields = ("baseline" if each.field.startswith("constraints[") else f"baseline.{each.field}" for each in problems)
    return InputError(*(Problem(field, each.message) for field, each in zip(fields, problems, strict=True)))
