"""A study's definition: what may vary, under which constraints, and how it is judged."""

import secrets
from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from facetwise.engine import limits
from facetwise.engine.definition.constraints import parse_constraints
from facetwise.engine.definition.variables import (
    Categorical,
    Continuous,
    FieldError,
    Frozen,
    Integer,
    Name,
    Ordinal,
    ShortText,
    Text,
    Variable,
    Whole,
    as_number,
)
from facetwise.engine.errors import InputError, Problem, nearest, quoted

Positive = Annotated[float, Field(gt=0, le=1e9), BeforeValidator(as_number)]


def _weights(value: Any) -> Any:
    listed = isinstance(value, list | tuple)
    if listed and len(value) != 3:
        raise ValueError("must be one number, or three: for continuous, integer and categorical variables")
    numbers = tuple(as_number(weight) for weight in (value if listed else [value]))
    if not all(0 <= weight <= 1e6 for weight in numbers):
        raise ValueError("must be between 0 and 1e6")
    return numbers if listed else numbers[0]


class Objective(Frozen):
    name: Name
    goal: Literal["minimize", "maximize"]
    unit: ShortText | None = None


class Options(Frozen):
    """The paper's settings, for the method `pwas`. None means a default that depends on the study."""

    partitions: Whole = Field(default=20, ge=1, le=100)  # K
    delta: Annotated[float | tuple[float, float, float], BeforeValidator(_weights)] | None = None
    acquisition: Literal["multi-step", "one-step"] = "multi-step"
    ridge: Positive = 1e-5
    separation: Positive = 1.0  # PARC's σ
    softmax_c: Positive = 100.0
    smallest_partition: Whole = Field(default=1, ge=1, le=1000)
    smallest_range: Positive = 1e-4  # ε_ΔF
    box_limit: Whole = Field(default=120, ge=1, le=2000)  # N_Emax
    box_window: Whole = Field(default=20, ge=1, le=200)  # N_S
    margin: Positive | None = None  # PWASp's σ
    regularization: Positive = 1e-6  # α


class Definition(Frozen):
    """A valid definition. Whether its constraints can all be met takes a solver: see `survey.require_feasible`."""

    name: Name
    description: Text = Field(default="", max_length=limits.MAX_DESCRIPTION_LENGTH)
    feedback: Literal["preference", "measurement"]
    objective: Objective | None = None
    variables: tuple[Annotated[Variable, Field(discriminator="type")], ...] = Field(
        min_length=1, max_length=limits.MAX_VARIABLES
    )
    constraints: tuple[Text, ...] = Field(default=(), max_length=limits.MAX_CONSTRAINTS)
    budget: Whole = Field(ge=1, le=limits.MAX_BUDGET)
    initial: Annotated[Whole, Field(ge=1, le=limits.MAX_INITIAL)] | None = None
    seed: Whole = Field(default_factory=lambda: secrets.randbelow(2**31), ge=0, lt=2**64)
    method: Literal["auto", "pwas"] = "auto"
    options: Options = Options()

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise InputError(*_problems(error)) from None

    @classmethod
    def parse(cls, data: object) -> "Definition":
        """The definition that a dict states. A seed is drawn when it has none."""
        if isinstance(data, Definition):
            return data
        if not isinstance(data, Mapping):
            raise InputError(Problem("definition", "must be a JSON object with a name, variables and a budget"))
        return cls(**{str(key): value for key, value in data.items()})

    def to_dict(self) -> dict[str, Any]:
        """The definition as JSON data, seed included."""
        stated = self.model_dump(mode="json", exclude_defaults=True)
        stated |= {"constraints": list(self.constraints), "seed": self.seed, "method": self.method}
        return {key: stated[key] for key in Definition.model_fields if key in stated}

    @model_validator(mode="before")
    @classmethod
    def _drop_unstated(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        optional = ("description", "constraints", "seed", "method", "options")
        data = {key: value for key, value in data.items() if value is not None or key not in optional}
        if data.get("feedback") == "preference":
            data.pop("objective", None)
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = [variable.name for variable in self.variables]
        name, count = Counter(names).most_common(1)[0]
        if count > 1:
            second = names.index(name, names.index(name) + 1)
            raise FieldError(f"variables[{second}].name", f"{quoted(name)} names two variables")
        if self.feedback == "measurement" and self.objective is None:
            raise FieldError(
                "objective", 'a measurement study needs one, such as {"name": "yield", "goal": "maximize"}'
            )
        if self.objective is not None and self.objective.name in names:
            raise FieldError("objective.name", f"{quoted(self.objective.name)} also names a variable")
        labels = sum(len(variable.values) for variable in self.variables if isinstance(variable, Categorical | Ordinal))
        if labels > limits.MAX_TOTAL_LABELS:
            raise FieldError("variables", f"list {labels:,} values in all; the limit is {limits.MAX_TOTAL_LABELS:,}")
        parse_constraints(self.variables, self.constraints)
        return self


_KINDS: dict[str, type[Frozen]] = {
    "continuous": Continuous,
    "integer": Integer,
    "ordinal": Ordinal,
    "categorical": Categorical,
}
_PARTS: dict[str, type[Frozen]] = {**_KINDS, "objective": Objective, "options": Options}
_MESSAGES = {
    "missing": "is required",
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


def _problems(error: ValidationError) -> list[Problem]:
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
    return [_problem(detail) for detail in causes[:20]]


def _problem(detail: ErrorDetails) -> Problem:
    place, kind, context = list(detail["loc"]), detail["type"], detail.get("ctx", {})
    owner = _PARTS.get(str(place[-2]), Definition) if len(place) > 1 else Definition
    if len(place) > 2 and place[0] == "variables":
        del place[2]  # the variable's type, which pydantic puts in the path
    if kind == "extra_forbidden":
        known = list(owner.model_fields)
        message = "is not a known key." + (nearest(str(place[-1]), known) or f" Known here: {', '.join(known)}.")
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
    return Problem(field.removeprefix("."), message)
