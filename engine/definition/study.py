"""A study's definition: what may vary, under which constraints, and how it is judged."""

import secrets
from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from facetwise.engine import limits
from facetwise.engine.definition.candidates import StatedCandidates, check_candidates
from facetwise.engine.definition.constraints import parse_conditions, parse_constraints, parse_formula
from facetwise.engine.definition.fields import FieldError, Frozen, Name, Text, Whole, as_number
from facetwise.engine.definition.formula import variables_in
from facetwise.engine.definition.outcomes import MAX_OUTCOMES, PREFERENCE, Outcome, check_outcomes, field_of, leading
from facetwise.engine.definition.problems import problems_of
from facetwise.engine.definition.variables import Categorical, Ordinal, Variable
from facetwise.engine.errors import InputError, Problem, quoted

Positive = Annotated[float, Field(gt=0, le=1e9), BeforeValidator(as_number)]


def _weights(value: Any) -> Any:
    listed = isinstance(value, list | tuple)
    if listed and len(value) != 3:
        raise ValueError("must be one number, or three: for continuous, integer and categorical variables")
    numbers = tuple(as_number(weight) for weight in (value if listed else [value]))
    if not all(0 <= weight <= 1e6 for weight in numbers):
        raise ValueError("must be between 0 and 1e6")
    return numbers if listed else numbers[0]


def _setting(value: Any) -> Any:
    return value if value is None or isinstance(value, str) else as_number(value)


MAX_COMPARED, MAX_PANEL = 6, 200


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
    """A valid definition. Whether its constraints can all be met takes a solver: see `require_feasible`.

    Whichever of `objective` and `outcomes` was stated, both are filled: `objective` is the first outcome with a goal.
    `feedback` follows from them, and `"preference"` alone is the short form of one compared outcome.
    """

    name: Name
    description: Text = Field(default="", max_length=limits.MAX_DESCRIPTION_LENGTH)
    feedback: Literal["preference", "measurement"] = "measurement"
    objective: Outcome | None = None
    outcomes: tuple[Outcome, ...] = Field(default=(), max_length=MAX_OUTCOMES)
    variables: tuple[Annotated[Variable, Field(discriminator="type")], ...] = Field(
        min_length=1, max_length=limits.MAX_VARIABLES
    )
    constraints: tuple[Text, ...] = Field(default=(), max_length=limits.MAX_CONSTRAINTS)
    candidates: StatedCandidates | None = None
    baseline: dict[Name, Annotated[Text | int | float | None, BeforeValidator(_setting)]] | None = None
    compare: Whole = Field(default=2, ge=2, le=MAX_COMPARED)
    panel: Annotated[Whole, Field(ge=1, le=MAX_PANEL)] | None = None
    budget: Whole = Field(ge=1, le=limits.MAX_BUDGET)
    initial: Annotated[Whole, Field(ge=1, le=limits.MAX_INITIAL)] | None = None
    seed: Whole = Field(default_factory=lambda: secrets.randbelow(2**31), ge=0, lt=2**64)
    method: Literal["auto", "pwas"] = "auto"
    options: Options = Options()

    def __hash__(self) -> int:
        return hash((self.name, self.seed, self.budget, self.constraints))

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            parts: dict[str, type[Frozen]] = {
                "": Definition,
                "objective": Outcome,
                "outcomes": Outcome,
                "options": Options,
            }
            raise InputError(*problems_of(error, parts)) from None

    @classmethod
    def parse(cls, data: object) -> "Definition":
        """The definition that a dict states. A seed is drawn when it has none."""
        if isinstance(data, Definition):
            return data
        if not isinstance(data, Mapping):
            raise InputError(Problem("definition", "must be a JSON object with a name, variables and a budget"))
        return cls(**{str(key): value for key, value in data.items()})

    @property
    def modelled(self) -> tuple[Outcome, ...]:
        """The outcomes, with the one that a plain study of preferences leaves unsaid."""
        return self.outcomes or (PREFERENCE,)

    @property
    def compared(self) -> Outcome | None:
        """The outcome that judges compare candidates on. With one, a question shows several candidates."""
        return next((outcome for outcome in self.modelled if outcome.kind == "compared"), None)

    @property
    def question_size(self) -> int:
        """How many candidates a question shows."""
        return self.compare if self.compared else 1

    @property
    def seats(self) -> int | None:
        """How many judges a question waits for. None where its first answer closes it."""
        is_scored = self.compared is None and any(outcome.is_judged for outcome in self.outcomes)
        return self.panel or (1 if is_scored else None)

    def to_dict(self) -> dict[str, Any]:
        """The definition as JSON data, seed included."""
        stated = self.model_dump(mode="json", exclude_defaults=True)
        stated |= {"constraints": list(self.constraints), "seed": self.seed, "method": self.method}
        stated["feedback"] = self.feedback
        for outcome, written in zip(self.outcomes, stated.get("outcomes", ()), strict=True):
            for key in outcome.implied.keys() - {"goal"}:
                del written[key]
        if len(self.outcomes) == 1 and not self.compared:
            stated["objective"] = stated.pop("outcomes")[0]
        else:
            stated.pop("objective", None)
        return {key: stated[key] for key in Definition.model_fields if key in stated}

    @model_validator(mode="before")
    @classmethod
    def _drop_unstated(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        optional = ("description", "feedback", "outcomes", "constraints", "compare", "seed", "method", "options")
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
        if self.feedback == "measurement" or self.outcomes:
            self._check_outcomes(names)
        if self.method == "pwas" and (key := self._beyond_the_paper()):
            raise FieldError(key, 'has no meaning in the paper\'s method, "pwas": use the method "auto"')
        self._check_space()
        return self

    def _check_space(self) -> None:
        labels = sum(len(variable.values) for variable in self.variables if isinstance(variable, Categorical | Ordinal))
        if labels > limits.MAX_TOTAL_LABELS:
            raise FieldError("variables", f"list {labels:,} values in all; the limit is {limits.MAX_TOTAL_LABELS:,}")
        tables = [each.descriptors for each in self.variables if isinstance(each, Categorical) and each.descriptors]
        if sum(len(table) * len(table.names) for table in tables) > limits.MAX_TOTAL_DESCRIPTORS:
            raise FieldError("variables", f"hold more descriptors than the limit of {limits.MAX_TOTAL_DESCRIPTORS:,}")
        context = {index for index, variable in enumerate(self.variables) if variable.context is not None}
        if len(context) == len(self.variables):
            raise FieldError("variables", "are all context, which leaves nothing to choose")
        if all(variable.per_batch or variable.context is not None for variable in self.variables):
            raise FieldError("variables", "are all per_batch or context, so a batch would be one candidate over again")
        conditions = parse_conditions(self.variables)
        parse_constraints(self.variables, self.constraints)
        for index, outcome in enumerate(self.outcomes):
            if outcome.formula is not None:
                parse_formula(self.variables, outcome.formula, f"outcomes[{index}].formula")
        if self.candidates is not None:
            check_candidates(self.variables, self.candidates)
            for index, condition in conditions.items():
                if context & variables_in(condition):
                    raise FieldError(f"variables[{index}].when", "cannot depend on context when candidates are listed")

    def _check_outcomes(self, variables: list[str]) -> None:
        is_stated = "feedback" in self.model_fields_set
        if self.objective is None and not self.outcomes:
            if not is_stated:
                raise FieldError(
                    "feedback", 'is required without outcomes: "preference", or "measurement" with an objective'
                )
            raise FieldError(
                "objective", 'a measurement study needs one, such as {"name": "yield", "goal": "maximize"}'
            )
        outcomes = self.outcomes or tuple(filter(None, [self.objective]))
        if self.objective not in (None, leading(outcomes)):
            raise FieldError("objective", "is the short form of outcomes: give only one of the two")
        check_outcomes(outcomes, variables)
        # The model is frozen for everyone else.
        vars(self).update(outcomes=outcomes, objective=leading(outcomes))
        if is_stated and self.feedback == "preference" and not self.compared:
            raise FieldError("outcomes", 'belong to a measurement study, unless one of them has the kind "compared"')
        if is_stated and self.feedback == "measurement" and self.compared:
            raise FieldError("feedback", 'is "preference" when an outcome is compared: leave it out')
        vars(self).update(feedback="preference" if self.compared else "measurement")
        if self.compare != 2 and not self.compared:
            raise FieldError("compare", "belongs to a preference study: an experiment has one candidate")
        if self.panel is not None and not any(outcome.is_judged for outcome in outcomes):
            raise FieldError("panel", "belongs to a preference study or a scored outcome: an experiment has one result")

    def _beyond_the_paper(self) -> str | None:
        """The first key that `pwas` has no use for."""
        used = {"outcomes": len(self.outcomes) > 1, "compare": self.compare != 2, "panel": self.panel is not None}
        for key in ("target", "at_least", "at_most") if len(self.outcomes) == 1 else ():
            used[f"{field_of(self.outcomes, 0)}.{key}"] = getattr(self.objective, key) is not None
        if any(outcome.kind in ("scored", "pass_fail") for outcome in self.outcomes):
            used[f"{field_of(self.outcomes, 0)}.kind"] = True
        used["candidates"] = self.candidates is not None
        for index, variable in enumerate(self.variables):
            for key in ("when", "context", "per_batch", "periodic", "descriptors"):
                stated = getattr(variable, key, None)
                used[f"variables[{index}].{key}"] = stated is not None and stated is not False
        return next((key for key, is_used in used.items() if is_used), None)
