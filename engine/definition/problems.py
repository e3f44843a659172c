"""pydantic's errors, as problems that name a field and a cause in plain words."""

from collections.abc import Mapping

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from facetwise.engine import limits
from facetwise.engine.definition.fields import FieldError, Frozen
from facetwise.engine.definition.variables import Categorical, Continuous, Integer, Ordinal
from facetwise.engine.errors import Problem, nearest, quoted

_KINDS: dict[str, type[Frozen]] = {
    "continuous": Continuous,
    "integer": Integer,
    "ordinal": Ordinal,
    "categorical": Categorical,
}
_MESSAGES = {
    "missing": "is required",
    "dict_type": "must give a value for each variable, by name",
    "tuple_type": "must be a list",
    "model_type": "must be an object",
    "model_attributes_type": "must be an object",
    "string_type": "must be text, in quotes",
    "string_unicode": "holds a character that cannot be stored",
    "bool_type": "must be true or false",
    "too_short": "must not be empty",
    "too_long": "has more entries than the limit of {max_length:,}",
    "string_too_long": "is longer than the limit of {max_length:,} characters",
    "greater_than": "must be above {gt:,g}",
    "greater_than_equal": "must be at least {ge:,}",
    "less_than": "must be below {lt:,}",
    "less_than_equal": "must be at most {le:,}",
    "literal_error": "must be {expected}",
}


def problems_of(error: ValidationError, parts: Mapping[str, type[Frozen]]) -> list[Problem]:
    """`parts` has the model under each key of a definition, and under "" the definition's own."""
    details = error.errors()
    # pydantic also calls a list too short when its only entries were refused.
    causes = [
        detail
        for detail in details
        if detail["type"] != "too_short"
        or not any(other is not detail and other["loc"][: len(detail["loc"])] == detail["loc"] for other in details)
    ]
    # A misspelt key explains a missing one, so it comes first.
    causes.sort(key=lambda detail: detail["type"] != "extra_forbidden")
    return [_problem(detail, parts) for detail in causes[: limits.MAX_PROBLEMS]]


def _problem(detail: ErrorDetails, parts: Mapping[str, type[Frozen]]) -> Problem:
    place, kind, context = list(detail["loc"]), detail["type"], detail.get("ctx", {})
    owner = parts.get(str(place[0]), parts[""]) if len(place) > 1 else parts[""]
    if len(place) > 2 and place[0] == "variables":
        owner = _KINDS[str(place.pop(2))]  # the variable's type, which pydantic puts in the path
    if kind == "extra_forbidden":
        message = _unknown_key(str(place[-1]), owner)
        place[-1] = quoted(place[-1])[1:-1]
    elif kind.startswith("union_tag"):
        place.append("type")
        message = f"must be one of {', '.join(_KINDS)}." + nearest(str(context.get("tag", "")), _KINDS)
    elif kind == "value_error":
        message = str(context["error"])
        if isinstance(context["error"], FieldError):
            place.append(context["error"].field)
    else:
        message = _MESSAGES[kind].format(**context) if kind in _MESSAGES else detail["msg"]
    field = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in place)
    return Problem(field.removeprefix(".").replace("candidates.[", "candidates[", 1), message)


def _unknown_key(key: str, owner: type[Frozen]) -> str:
    suited = [name for name, model in _KINDS.items() if key in model.model_fields]
    if suited and owner in _KINDS.values():
        return f"is not a known key of this type: it is for {' and '.join(suited)} variables"
    known = list(owner.model_fields)
    return "is not a known key." + (nearest(key, known) or f" Known here: {', '.join(known)}.")
