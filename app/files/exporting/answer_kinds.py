"""What each kind of answer adds to exports. A new kind is a class here and a template in templates/report/."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from facetwise.app.files.layout import Layout
from facetwise.app.files.parsing.numbers import write_number
from facetwise.app.studies import Entry
from facetwise.engine.definition import Definition
from facetwise.engine.history import Value, Values

Line = Sequence[str | float | None]


class AnswerKind(ABC):
    # What one row is called.
    noun: ClassVar[str]
    report_template: ClassVar[str]
    has_run_sheet: ClassVar[bool]

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.layout = Layout(definition)

    @abstractmethod
    def answer_header(self) -> list[str]:
        """The columns of the settings and of what was answered."""

    @abstractmethod
    def answer_cells(self, entry: Entry) -> Line: ...

    @abstractmethod
    def shown_header(self) -> list[str]:
        """The log's columns for which candidates were shown, and how."""

    @abstractmethod
    def shown_cells(self, entry: Entry) -> Line: ...


class Measurements(AnswerKind):
    noun = "experiment"
    report_template = "report/measurements.html"
    has_run_sheet = True

    def answer_header(self) -> list[str]:
        layout = self.layout
        return [*(field.name for field in layout.required), layout.status.name, layout.free_name("suggested")]

    def answer_cells(self, entry: Entry) -> Line:
        status = "failed" if entry.failed else "skipped" if entry.choice else "" if entry.value is None else "done"
        return [*setting_cells(self.definition, entry.values), entry.value, status, suggested_instead(entry)]

    def shown_header(self) -> list[str]:
        return ["candidate"]

    def shown_cells(self, entry: Entry) -> Line:
        return [entry.candidates[0].id]


class Comparisons(AnswerKind):
    noun = "comparison"
    report_template = "report/comparisons.html"
    has_run_sheet = False

    def answer_header(self) -> list[str]:
        return [field.name for field in self.layout.required]

    def answer_cells(self, entry: Entry) -> Line:
        settings = [cell for shown in entry.candidates for cell in setting_cells(self.definition, shown.values)]
        return [*settings, entry.choice]

    def shown_header(self) -> list[str]:
        return ["candidate shown as A", "candidate shown as B", "sides swapped"]

    def shown_cells(self, entry: Entry) -> Line:
        return [*(candidate.id for candidate in entry.candidates), yes_or_no(entry.swapped)]


_KINDS: dict[str, type[AnswerKind]] = {"measurement": Measurements, "preference": Comparisons}


def kind_of(definition: Definition) -> AnswerKind:
    return _KINDS[definition.feedback](definition)


def setting_cells(definition: Definition, values: Values | None) -> Line:
    assert values is not None, "only a blind judge gets no values, and no route lets a judge export"
    return [values[variable.name] for variable in definition.variables]


def suggested_instead(entry: Entry) -> str:
    """The suggested settings from which the experiment departed."""
    if entry.actual is None:
        return ""
    suggested, used = entry.candidates[0].values or {}, entry.values or {}
    return "; ".join(f"{name} = {_written(value)}" for name, value in suggested.items() if used[name] != value)


def _written(value: Value) -> str:
    if value is None:
        return "(absent)"
    return value if isinstance(value, str) else write_number(value)


def yes_or_no(fact: bool) -> str:
    return "yes" if fact else "no"
