"""The four kinds of variable, as a definition states them."""

from collections import Counter
from fractions import Fraction
from typing import Any, Literal, Self

from pydantic import Field, StrictBool, model_validator

from facetwise.engine import limits
from facetwise.engine.definition.descriptors import Descriptors
from facetwise.engine.definition.fields import ExactWhole, FieldError, Frozen, Label, Name, Number, ShortText, Text
from facetwise.engine.errors import nearest, quoted


def exact(number: float) -> Fraction:
    """The decimal that a person wrote, not the binary float nearest to it."""
    return Fraction(repr(number))


class _Range(Frozen):
    name: Name
    type: str
    low: Number
    high: Number
    step: Number | None = None
    log: StrictBool = False
    periodic: StrictBool = False
    unit: ShortText | None = None
    when: Text | None = None
    context: Number | None = None
    per_batch: StrictBool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        low, high, step = self.low, self.high, self.step
        if low > high:
            raise FieldError("high", f"must be at least low ({low}), not {high}")
        if step is not None and step <= 0:
            raise FieldError("step", f"must be above 0, not {step}")
        if step is not None and max(high - low, abs(low), abs(high)) / step > limits.MAX_INTEGER:
            raise FieldError("step", f"{step} is too fine for numbers of this size")
        if self.log and self.periodic:
            raise FieldError("periodic", "cannot go with log: a circle has no small end")
        if self.log and low <= 0:
            raise FieldError("low", f"must be above 0 on a log scale, not {low}")
        if self.periodic and low == high:
            raise FieldError("periodic", "needs high above low, one whole turn on. To fix the value, use a constraint")
        if self.context is not None and not low <= self.context <= high:
            raise FieldError("context", f"{self.context} is outside the range, {low} to {high}")
        _check_role(self)
        return self


class _List(Frozen):
    name: Name
    type: str
    values: tuple[Any, ...]
    unit: ShortText | None = None
    when: Text | None = None
    context: Any = None
    per_batch: StrictBool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        value, count = Counter(self.values).most_common(1)[0]
        if count > 1:
            raise FieldError("values", f"lists {quoted(value)} more than once")
        if self.context is not None and self.context not in self.values:
            advice = nearest(str(self.context), map(str, self.values))
            raise FieldError("context", f"{quoted(self.context)} is not one of the values.{advice}")
        _check_role(self)
        if isinstance(self, Categorical) and self.descriptors is not None:
            self.descriptors.check_labels(self.values)
        return self


def _check_role(variable: _Range | _List) -> None:
    if variable.context is not None and variable.per_batch:
        raise FieldError("per_batch", "cannot go with context: context is recorded, and a batch's value is chosen")
    if variable.context is not None and variable.when is not None:
        raise FieldError("when", "cannot go with context, which is recorded with every candidate")


class Continuous(_Range):
    type: Literal["continuous"]


class Integer(_Range):
    type: Literal["integer"]
    low: ExactWhole
    high: ExactWhole
    step: ExactWhole | None = None
    context: ExactWhole | None = None


class Ordinal(_List):
    type: Literal["ordinal"]
    values: tuple[Number, ...] = Field(min_length=1, max_length=limits.MAX_LABELS)
    context: Number | None = None


class Categorical(_List):
    type: Literal["categorical"]
    values: tuple[Label, ...] = Field(min_length=1, max_length=limits.MAX_LABELS)
    context: Label | None = None
    descriptors: Descriptors | None = None


Variable = Continuous | Integer | Ordinal | Categorical


def step_of(variable: Variable) -> Fraction | None:
    """The distance between neighbouring values of an integer or stepped variable. Context keeps to no step."""
    if isinstance(variable, Integer):
        return Fraction(variable.step if variable.step and variable.context is None else 1)
    if isinstance(variable, Continuous) and variable.step is not None and variable.context is None:
        return exact(variable.step)
    return None


def period_of(variable: Variable) -> Fraction | None:
    """The length of one turn of a periodic variable."""
    if isinstance(variable, Continuous | Integer) and variable.periodic:
        return exact(variable.high) - exact(variable.low)
    return None


def wrapped(variable: Variable, number: float) -> float:
    """The number within a periodic variable's first turn, where `high` is `low`."""
    if not isinstance(variable, Continuous | Integer) or (period := period_of(variable)) is None:
        return number
    turned = float((exact(number) - exact(variable.low)) % period + exact(variable.low))
    return turned if turned < variable.high else float(variable.low)
