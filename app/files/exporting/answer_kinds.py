"""What each kind of answer adds to exports. A new kind is a class here and a template in templates/report/."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from facetwise.app.files.layout import LETTERS, Layout
from facetwise.app.files.parsing.numbers import write_number
from facetwise.app.files.rankings import write_hint, write_ranking
from facetwise.app.studies import Entry
from facetwise.engine.definition import Definition
from facetwise.engine.history import Ranked, Value, Values

Line = Sequence[str | float | None]


class AnswerKind(ABC):
    # What one row is called.
    noun: ClassVar[str]
    report_template: ClassVar[str]
    has_run_sheet: ClassVar[bool]

    def __init__(self, definition: Definition, entries: Sequence[Entry] = ()) -> None:
        self.definition = definition
        self.layout = Layout(definition)
        # Imported or earlier comparisons may be larger than today's.
        self.size = max([definition.compare, *(len(entry.candidates) for entry in entries)])

    @abstractmethod
    def answer_header(self) -> list[str]:
        """The columns of the settings and of what was answered."""

    @abstractmethod
    def answer_cells(self, entry: Entry) -> Line: ...

    @abstractmethod
    def last_header(self) -> list[str]:
        """The columns at the table's end. New ones go here, so that programs find the others where they were."""

    @abstractmethod
    def last_cells(self, entry: Entry) -> Line: ...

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
        names = [each.name for each in (*self.definition.variables, *self.definition.outcomes)]
        return [*names, layout.status.name, layout.free_name("suggested")]

    def answer_cells(self, entry: Entry) -> Line:
        readings = [(entry.outcomes or {}).get(outcome.name) for outcome in self.definition.outcomes]
        return [*setting_cells(self.definition, entry.values), *readings, self._status(entry), suggested_instead(entry)]

    def _status(self, entry: Entry) -> str:
        if entry.outcomes:
            return "partial" if is_partial(self.layout, entry) else "done"
        return "failed" if entry.failed else "skipped" if entry.skipped else ""

    def last_header(self) -> list[str]:
        return [self.layout.code.name]

    def last_cells(self, entry: Entry) -> Line:
        return [entry.candidates[0].code]

    def shown_header(self) -> list[str]:
        return ["candidate"]

    def shown_cells(self, entry: Entry) -> Line:
        return [entry.candidates[0].id]


class Comparisons(AnswerKind):
    noun = "comparison"
    report_template = "report/comparisons.html"
    has_run_sheet = False

    def answer_header(self) -> list[str]:
        layout = self.layout
        sides = [*layout.sides, *layout.further][: self.size]
        verdict = [*layout.answers, layout.unusable] if self.size > 2 else layout.answers
        return [field.name for fields in (*sides, verdict) for field in fields]

    def answer_cells(self, entry: Entry) -> Line:
        settings = [cell for shown in entry.candidates for cell in setting_cells(self.definition, shown.values)]
        if self.size == 2:
            return [*settings, entry.body.get("choice")]
        codes = {shown.id: shown.code for shown in entry.candidates}
        said = entry.said if isinstance(entry.said, Ranked) else Ranked(())
        ranking = write_ranking([codes[id_] for id_ in tier] for tier in said.tiers)
        return [
            *_padded(settings, self.size * len(self.definition.variables)),
            "skip" if entry.skipped else ranking,
            "; ".join(codes[id_] for id_ in said.unusable),
        ]

    def last_header(self) -> list[str]:
        layout = self.layout
        names = [field.name for field in (*layout.codes[: self.size], layout.hint, layout.judge)]
        return [*names, layout.free_name("serving order"), layout.free_name("round")]

    def last_cells(self, entry: Entry) -> Line:
        codes, hint = [shown.code for shown in entry.candidates], write_hint(entry.body.get("hint", {}))
        return [*_padded(codes, self.size), hint, entry.judge, "; ".join(codes), entry.question]

    def shown_header(self) -> list[str]:
        return [*(f"candidate shown as {letter}" for letter in LETTERS[: self.size]), "sides swapped"]

    def shown_cells(self, entry: Entry) -> Line:
        return [*_padded([candidate.id for candidate in entry.candidates], self.size), yes_or_no(entry.swapped)]


def _padded(cells: Line, length: int) -> Line:
    return [*cells, *[None] * (length - len(cells))]


_KINDS: dict[str, type[AnswerKind]] = {"measurement": Measurements, "preference": Comparisons}


def kind_of(definition: Definition, entries: Sequence[Entry] = ()) -> AnswerKind:
    return _KINDS[definition.feedback](definition, entries)


def is_partial(layout: Layout, entry: Entry) -> bool:
    return entry.outcomes is not None and any(entry.outcomes[field.name] is None for field in layout.answers)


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
