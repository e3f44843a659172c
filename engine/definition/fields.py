"""The kinds of value that a definition is written in."""

import math
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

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


def bounded(value: Any) -> int | float:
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


def check_name(value: Any) -> str:
    if not isinstance(value, str) or not value.strip() or len(value) > limits.MAX_NAME_LENGTH:
        raise ValueError(f"{quoted(value)} is not a name: that is text of up to {limits.MAX_NAME_LENGTH} characters")
    return _storable(value)


def _label(value: Any) -> Any:
    # 1.10 would silently become "1.1", so only whole numbers are read as their text.
    return str(value) if type(value) is int else value


Number = Annotated[int | float, BeforeValidator(bounded)]
Whole = Annotated[int, BeforeValidator(_whole)]
ExactWhole = Annotated[int, Field(ge=-limits.MAX_INTEGER, le=limits.MAX_INTEGER), BeforeValidator(_whole)]
Text = Annotated[str, Field(strict=True), AfterValidator(_storable)]
ShortText = Annotated[str, Field(strict=True, max_length=limits.MAX_NAME_LENGTH), AfterValidator(_storable)]
Name = Annotated[ShortText, AfterValidator(_filled)]
Label = Annotated[Name, BeforeValidator(_label)]
