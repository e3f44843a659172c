"""The four kinds of variable, as a definition states them."""

import math
from collections import Counter
from fractions import Fraction
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StrictBool, model_validator

from facetwise.engine import limits
from facetwise.engine.errors import quoted


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class FieldError(ValueError):
    """A fault found by comparing fields, and the field to blame."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


def as_number(value: Any) -> int | float:
    """A finite Python number from any real number, numpy's included. Text and booleans are refused."""
    if isinstance(value, bool | str | bytes) or not hasattr(value, "__float__") or type(value).__name__ == "bool":
        raise ValueError(f"must be a number, not {'nothing' if value is None else quoted(value)}")
    try:
        number = float(value)
    except (OverflowError, TypeError) as error:
        raise ValueError("must be one finite number") from error
    if not math.isfinite(number):
        raise ValueError(f"must be a finite number, not {number}")
    return int(value) if hasattr(value, "__index__") else number


def _bounded(value: Any) -> int | float:
    number = as_number(value)
    if number and not 1 / limits.MAX_MAGNITUDE <= abs(number) <= limits.MAX_MAGNITUDE:
        raise ValueError(f"must be 0, or between {1 / limits.MAX_MAGNITUDE:g} and {limits.MAX_MAGNITUDE:g} in size")
    return number if abs(number) <= limits.MAX_INTEGER else float(number)


def _whole(value: Any) -> int:
    number = as_number(value)
    if number != int(number):
        raise ValueError(f"must be a whole number, not {number}")
    return int(number)


def _storable(text: str) -> str:
    if "\0" in text or any("\ud800" <= character <= "\udfff" for character in text):
        raise ValueError("holds a character that cannot be stored")
    return text


def _filled(text: str) -> str:
    if not text.strip():
        raise ValueError("must not be empty")
    return text


def _label(value: Any) -> Any:
    # 1.10 would silently become "1.1", so only whole numbers are read as their text.
    return str(value) if type(value) is int else value


Number = Annotated[int | float, BeforeValidator(_bounded)]
Whole = Annotated[int, BeforeValidator(_whole)]
ExactWhole = Annotated[int, Field(ge=-limits.MAX_INTEGER, le=limits.MAX_INTEGER), BeforeValidator(_whole)]
Text = Annotated[str, Field(strict=True), AfterValidator(_storable)]
ShortText = Annotated[str, Field(strict=True, max_length=limits.MAX_NAME_LENGTH), AfterValidator(_storable)]
Name = Annotated[ShortText, AfterValidator(_filled)]
Label = Annotated[Name, BeforeValidator(_label)]


def exact(number: float) -> Fraction:
    """The decimal that a person wrote, not the binary float nearest to it."""
    return Fraction(repr(number))


def _check_range(low: float, high: float, step: float | None) -> None:
    if low > high:
        raise FieldError("high", f"must be at least low ({low}), not {high}")
    if step is not None and step <= 0:
        raise FieldError("step", f"must be above 0, not {step}")
    if step is not None and max(high - low, abs(low), abs(high)) / step > limits.MAX_INTEGER:
        raise FieldError("step", f"{step} is too fine for numbers of this size")


def _check_distinct(values: tuple[Any, ...]) -> None:
    value, count = Counter(values).most_common(1)[0]
    if count > 1:
        raise FieldError("values", f"lists {quoted(value)} more than once")


class Continuous(Frozen):
    name: Name
    type: Literal["continuous"]
    low: Number
    high: Number
    step: Number | None = None
    log: StrictBool = False
    unit: ShortText | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_range(self.low, self.high, self.step)
        if self.log and self.low <= 0:
            raise FieldError("low", f"must be above 0 on a log scale, not {self.low}")
        return self


class Integer(Frozen):
    name: Name
    type: Literal["integer"]
    low: ExactWhole
    high: ExactWhole
    step: ExactWhole | None = None
    unit: ShortText | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_range(self.low, self.high, self.step)
        return self


class Ordinal(Frozen):
    name: Name
    type: Literal["ordinal"]
    values: tuple[Number, ...] = Field(min_length=1, max_length=limits.MAX_LABELS)
    unit: ShortText | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_distinct(self.values)
        return self


class Categorical(Frozen):
    name: Name
    type: Literal["categorical"]
    values: tuple[Label, ...] = Field(min_length=1, max_length=limits.MAX_LABELS)
    unit: ShortText | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_distinct(self.values)
        return self


Variable = Continuous | Integer | Ordinal | Categorical


def step_of(variable: Variable) -> Fraction | None:
    """The distance between neighbouring values of an integer or stepped variable."""
    if isinstance(variable, Integer):
        return Fraction(variable.step or 1)
    if isinstance(variable, Continuous) and variable.step is not None:
        return exact(variable.step)
    return None
