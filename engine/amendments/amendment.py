"""An amendment, and how it restates settings and answers that were recorded before it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, cast

from facetwise.engine.definition import Definition, Outcome, Variable
from facetwise.engine.definition.constraints import parse_conditions, parse_formula
from facetwise.engine.definition.formula import Row, variables_in
from facetwise.engine.feedback.codec import decode, encode
from facetwise.engine.history import Failed, Measured, Ranked, Readings, Said, Value, Values
from facetwise.engine.space.validation import absent_in


@dataclass(frozen=True)
class Former:
    """What was recorded of variables and outcomes that have since been removed. It returns if they do."""

    settings: Values = field(default_factory=dict)
    readings: Mapping[str, float] = field(default_factory=dict)
    # Repeats and standard errors, as `feedback.codec` writes them.
    details: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.settings or self.readings or self.details)

    def beside(self, said: Said, planned: Values) -> "Former":
        """What still holds once the answer is `said`. `planned` are its candidate's values of removed variables."""
        if not isinstance(said, Measured | Failed):
            return Former()
        settings = self.settings if said.actual is None else {**planned, **self.settings}
        return replace(self, settings=settings) if isinstance(said, Measured) else Former(settings)

    def to_dict(self) -> dict[str, Any]:
        return {key: dict(part) for key, part in vars(self).items() if part}


@dataclass(frozen=True)
class Amendment:
    """The step from one definition to the next.

    `earlier` has each added variable's value so far, or None if nobody knows it. `renamed` maps old names to new
    ones. `relabelled` maps old labels to new ones, under each variable's new name.
    """

    before: Definition
    after: Definition
    earlier: Values = field(default_factory=dict)
    renamed: Mapping[str, str] = field(default_factory=dict)
    relabelled: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def new_name(self, name: str) -> str:
        return self.renamed.get(name, name)

    @cached_property
    def removed_variables(self) -> list[Variable]:
        kept = {variable.name for variable in self.after.variables}
        return [variable for variable in self.before.variables if self.new_name(variable.name) not in kept]

    @cached_property
    def removed_outcomes(self) -> list[Outcome]:
        kept = {outcome.name for outcome in self.after.outcomes}
        return [outcome for outcome in self.before.outcomes if self.new_name(outcome.name) not in kept]

    @cached_property
    def alters_variables(self) -> bool:
        is_renamed = any(variable.name in self.renamed for variable in self.before.variables)
        return is_renamed or bool(self.earlier or self.relabelled or self.removed_variables)

    @cached_property
    def alters_outcomes(self) -> bool:
        return [each.name for each in self.before.outcomes] != [each.name for each in self.after.outcomes]

    @property
    def alters_names(self) -> bool:
        """Whether the history has to be restated. Any other amendment need not be kept."""
        return self.alters_variables or self.alters_outcomes

    def settings(self, values: Values, former: Values) -> tuple[dict[str, Value], dict[str, Value]]:
        """The settings under the new definition, and those of removed variables. An unknown value is left out."""
        whole = dict(former)
        for old, value in values.items():
            name = self.new_name(old)
            whole[name] = self.relabelled.get(name, {}).get(value, value) if isinstance(value, str) else value
        added = self.earlier.keys() - whole.keys()
        whole |= {name: self.earlier[name] for name in added if self.earlier[name] is not None}
        for name, depends_on in self._added_conditions.items():
            if name in added and depends_on <= whole.keys() and name in absent_in(self.after, whole):
                whole[name] = None
        return {each.name: whole.pop(each.name) for each in self.after.variables if each.name in whole}, whole

    def readings(self, readings: Readings, former: Mapping[str, float]) -> tuple[Readings, dict[str, float]]:
        """The readings in the new order of the outcomes, and those of removed ones."""
        named = zip(self.before.outcomes, readings, strict=False)
        whole = {**former, **{self.new_name(each.name): reading for each, reading in named if reading is not None}}
        kept = [whole.pop(outcome.name, None) for outcome in self.after.outcomes]
        while kept and kept[-1] is None:
            kept.pop()
        return tuple(kept), whole

    def options(
        self, options: Sequence[Sequence[float | None]], former: Sequence[Mapping[str, float]] | None
    ) -> tuple[tuple[Readings, Readings], list[Mapping[str, float]]]:
        """A trade-off's two options, with a place for every outcome, and what each had of removed ones."""
        pairs = [self.readings(tuple(each), its) for each, its in zip(options, former or ({}, {}), strict=True)]
        a, b = ((*readings, *[None] * (len(self.after.outcomes) - len(readings))) for readings, _ in pairs)
        return (a, b), [removed for _, removed in pairs]

    def said(self, said: Said, former: Former) -> tuple[Said, Former]:
        if isinstance(said, Ranked) and said.hint:
            hint = {self.new_name(name): direction for name, direction in said.hint.items()}
            return replace(said, hint={v.name: hint[v.name] for v in self.after.variables if v.name in hint}), former
        if isinstance(said, Measured):
            readings, removed = self.readings(said.readings, former.readings)
            named = zip(self.before.outcomes, encode(said).get("details", ()), strict=False)
            details = {**former.details, **{self.new_name(each.name): its for each, its in named if its is not None}}
            kept = [details.pop(outcome.name, None) for outcome in self.after.outcomes]
            moved = cast(Measured, decode({"kind": "measured", "readings": readings, "details": kept}))
            said, former = Measured.of(moved.given, said.actual), Former(former.settings, removed, details)
        if isinstance(said, Measured | Failed) and said.actual is not None:
            actual, gone = self.settings(said.actual, former.settings)
            said, former = replace(said, actual=actual), replace(former, settings=gone)
        return said, former

    @cached_property
    def _added_conditions(self) -> dict[str, set[str]]:
        """What each added conditional variable depends on, and each after those."""
        variables = self.after.variables
        return {
            variables[index].name: {variables[other].name for other in variables_in(condition)}
            for index, condition in parse_conditions(variables).items()
            if variables[index].name in self.earlier
        }

    def to_dict(self) -> dict[str, Any]:
        relabelled = {name: dict(pairs) for name, pairs in self.relabelled.items()}
        stated = {"earlier": dict(self.earlier), "renamed": dict(self.renamed), "relabelled": relabelled}
        return {"before": _outline(self.before), "after": _outline(self.after), **stated}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """It trusts the contents: what comes from a user's file goes through `stored.checked_amendment`."""
        before, after = Definition.parse(data["before"]), Definition.parse(data["after"])
        return cls(before, after, data["earlier"], data["renamed"], data["relabelled"])


def _outline(definition: Definition) -> dict[str, Any]:
    """Without the parts that can be long, and that restating has no use for."""
    stated = definition.model_copy(update={"candidates": None, "baseline": None, "constraints": ()}).to_dict()
    for variable in stated["variables"]:
        variable.pop("descriptors", None)
    return stated


@dataclass(frozen=True)
class Removed:
    """The variables and outcomes that a study once had, as they last were."""

    variables: tuple[Variable, ...] = ()
    outcomes: tuple[Outcome, ...] = ()


def removed_by(amendments: Iterable[Amendment]) -> Removed:
    removed = Removed()
    for each in amendments:
        outcomes = {outcome.name for outcome in each.after.outcomes}
        removed = Removed(
            (*(gone for gone in removed.variables if gone.name not in each.earlier), *each.removed_variables),
            (*(gone for gone in removed.outcomes if gone.name not in outcomes), *each.removed_outcomes),
        )
    return removed


def unknown_in(definition: Definition, values: Values) -> list[str]:
    """The variables that were added after these settings, and whose value nobody knows."""
    return [variable.name for variable in definition.variables if variable.name not in values]


def needed_by(definition: Definition, formula: str) -> set[str]:
    """The variables without which a formula has no value."""
    row = Row(parse_formula(definition.variables, formula), "<=")
    return {definition.variables[index].name for index in variables_in(row)}


def still_weighs(former: Iterable[Mapping[str, float]]) -> bool:
    """Whether a trade-off still teaches something: its options may not have differed in a removed outcome."""
    first, second = former
    return first == second
