"""What is measured or judged, and what is wanted of it."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from facetwise.engine import limits
from facetwise.engine.definition.fields import FieldError, Frozen, Name, Number, ShortText, Text
from facetwise.engine.errors import quoted

MAX_OUTCOMES, MAX_SCALE_LABELS = 10, 21

# The keys that only some kinds have.
_KINDS_WITH = {
    "formula": ("measured",),
    "labels": ("scored",),
    **dict.fromkeys(("target", "low", "high", "at_least", "at_most"), ("measured", "scored", "pass_fail")),
}


class Outcome(Frozen):
    """`low` and `high` say what a reading can be. `at_least` and `at_most` are limits that a recommendation meets."""

    name: Name
    kind: Literal["measured", "scored", "pass_fail", "compared"] = "measured"
    goal: Literal["minimize", "maximize", "target"] | None = None
    unit: ShortText | None = None
    target: Number | None = None
    low: Number | None = None
    high: Number | None = None
    at_least: Number | None = None
    at_most: Number | None = None
    formula: Annotated[Text, Field(max_length=limits.MAX_CONSTRAINT_LENGTH)] | None = None
    labels: Annotated[tuple[Name, ...], Field(min_length=2, max_length=MAX_SCALE_LABELS)] | None = None
    weight: Annotated[Number, Field(gt=0, le=1e6)] | None = None

    @property
    def is_judged(self) -> bool:
        """Whether each judge gives it, and not an experimenter."""
        return self.kind in ("scored", "compared")

    @property
    def implied(self) -> dict[str, Any]:
        """The keys that follow from its kind, and so need not be stated."""
        if self.kind == "compared":
            return {"goal": "maximize"}
        return (
            {"low": 0, "high": 1}
            if self.kind == "pass_fail"
            else {"low": 1, "high": len(self.labels)}
            if self.labels
            else {}
        )

    @property
    def has_limit(self) -> bool:
        return self.at_least is not None or self.at_most is not None

    @property
    def matters(self) -> bool:
        """Whether the search looks at it. Any other outcome is only recorded and predicted."""
        return self.goal is not None or self.has_limit

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_kind()
        if self.goal == "target" and self.target is None:
            raise FieldError("target", 'is required with the goal "target": give the value to aim at')
        if self.goal != "target" and self.target is not None:
            raise FieldError("target", 'needs the goal "target"')
        if self.low is not None and self.low == self.high:
            raise FieldError("high", f"must be above low ({self.low})")
        for lower, upper in (
            ("low", "high"),
            ("at_least", "at_most"),
            ("low", "at_most"),
            ("at_least", "high"),
            ("low", "target"),
            ("target", "high"),
            ("at_least", "target"),
            ("target", "at_most"),
        ):
            least, most = getattr(self, lower), getattr(self, upper)
            if least is not None and most is not None and least > most:
                raise FieldError(upper, f"must be at least {lower} ({least}), not {most}")
        if self.weight is not None and self.goal is None:
            raise FieldError("weight", "says how much a goal matters, and this outcome has none")
        return self

    def _check_kind(self) -> None:
        for key in (key for key, kinds in _KINDS_WITH.items() if self.kind not in kinds):
            if getattr(self, key) is not None:
                raise FieldError(key, f"has no meaning for an outcome of the kind {quoted(self.kind)}")
        for key, value in self.implied.items():
            if getattr(self, key) not in (None, value):
                raise FieldError(key, f"is always {value} for this outcome: leave it out")
        # The model is frozen for everyone else.
        vars(self).update(self.implied)
        if self.kind == "scored" and None in (self.low, self.high):
            raise FieldError(
                "high" if self.low is not None else "low", 'is required: a scale needs "low" and "high", or "labels"'
            )
        if self.labels and len(set(self.labels)) < len(self.labels):
            raise FieldError("labels", "must all differ")


# What `"feedback": "preference"` is the short form of. A prediction of it has this name.
PREFERENCE = Outcome(name="chance", kind="compared", goal="maximize")


def leading(outcomes: Sequence[Outcome]) -> Outcome:
    """The outcome that stands for the study where there is room for only one."""
    return next((outcome for outcome in outcomes if outcome.goal), outcomes[0])


def field_of(outcomes: Sequence[Outcome], index: int) -> str:
    """Where an outcome stands in a written definition."""
    return "objective" if len(outcomes) == 1 else f"outcomes[{index}]"


def check_outcomes(outcomes: Sequence[Outcome], variables: Sequence[str]) -> None:
    names = [outcome.name for outcome in outcomes]
    for index, name in enumerate(names):
        if name in variables:
            raise FieldError(f"{field_of(outcomes, index)}.name", f"{quoted(name)} also names a variable")
        if name in names[:index]:
            raise FieldError(f"outcomes[{index}].name", f"{quoted(name)} names two outcomes")
    compared = [index for index, outcome in enumerate(outcomes) if outcome.kind == "compared"]
    if len(compared) > 1:
        raise FieldError(f"outcomes[{compared[1]}].kind", "only one outcome can be compared: have the others scored")
    if not any(outcome.matters for outcome in outcomes):
        raise FieldError(f"{field_of(outcomes, 0)}.goal", "is required: with no goal or limit there is nothing to seek")
    if all(outcome.formula is not None for outcome in outcomes if outcome.matters):
        raise FieldError(
            f"{field_of(outcomes, outcomes.index(leading(outcomes)))}.formula",
            "leaves nothing to find by experiment: give a measured outcome a goal or a limit",
        )
