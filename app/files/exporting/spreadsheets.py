"""A study as rows of cells, for CSV and XLSX alike."""

from collections.abc import Iterable, Iterator
from datetime import UTC

from facetwise.app.files.exporting.answer_kinds import AnswerKind, Line, kind_of, setting_cells, yes_or_no
from facetwise.app.files.importing.column_matching import match_columns
from facetwise.app.files.layout import Field, Layout, run_code
from facetwise.app.files.parsing.units import split_unit
from facetwise.app.studies import CandidateView, Entry, QuestionView
from facetwise.engine.definition import Definition


def without_skips(entries: Iterable[Entry]) -> list[Entry]:
    """The experiments that were run and the comparisons that were made."""
    return [entry for entry in entries if entry.choice != "skip"]


def answer_lines(definition: Definition, entries: Iterable[Entry]) -> Iterator[Line]:
    """One row an experiment or a comparison, in the form that imports read."""
    kind = kind_of(definition)
    # Our own column comes first, so that the byte-order mark never sticks to a variable's name.
    yield [kind.layout.free_name(kind.noun), *_answer_header(kind)]
    for number, entry in enumerate(without_skips(entries), 1):
        yield [number, *_answer_cells(kind, entry)]


def _answer_header(kind: AnswerKind) -> list[str]:
    layout = kind.layout
    return [*kind.answer_header(), layout.note.name, layout.who.name, layout.free_name("answered at (UTC)")]


def _answer_cells(kind: AnswerKind, entry: Entry) -> Line:
    return [*kind.answer_cells(entry), entry.note, entry.who, f"{entry.at.astimezone(UTC):%Y-%m-%d %H:%M:%S}"]


def log_lines(definition: Definition, entries: Iterable[Entry]) -> Iterator[Line]:
    """Every answer, correction and withdrawal, in the order in which they were made."""
    kind = kind_of(definition)
    ours = ["entry", "kind", "supersedes entry", "in force", "question", "repeat", "import", *kind.shown_header()]
    yield [*map(kind.layout.free_name, ours), *_answer_header(kind)]
    for entry in entries:
        yield [
            *(entry.id, entry.kind, entry.supersedes, yes_or_no(entry.in_force)),
            *(entry.question, yes_or_no(entry.repeat), entry.import_id),
            *kind.shown_cells(entry),
            *_answer_cells(kind, entry),
        ]


def candidate_lines(definition: Definition, candidates: Iterable[CandidateView]) -> Iterator[Line]:
    layout = Layout(definition)
    yield [*map(layout.free_name, ("candidate", "sample code")), *(variable.name for variable in definition.variables)]
    for candidate in candidates:
        yield [candidate.id, candidate.code, *setting_cells(definition, candidate.values)]


def definition_lines(definition: Definition) -> Iterator[Line]:
    stated = definition.to_dict()
    yield ["setting", "value"]
    for key, value in stated.items():
        if isinstance(value, dict):
            for part, detail in value.items():
                yield [f"{key}: {part}", *(detail if isinstance(detail, list) else [detail])]
        elif not isinstance(value, list):
            # A seed may have more digits than a spreadsheet's numbers keep.
            yield [key, str(value) if key == "seed" else value]
    yield []
    keys = ("type", "unit", "low", "high", "step")
    yield ["variable", *keys, "log scale", "values"]
    for variable in stated["variables"]:
        scale = "yes" if variable.get("log") else None
        yield [variable["name"], *map(variable.get, keys), scale, *variable.get("values", ())]
    yield []
    for constraint in definition.constraints:
        yield ["constraint", constraint]


def run_sheet_lines(definition: Definition, study_id: str, questions: Iterable[QuestionView]) -> Iterator[Line]:
    """The open experiments, with an empty cell for each result."""
    layout = Layout(definition)
    yield _header_with_units(layout, [layout.code, *layout.required, layout.note])
    for question in questions:
        yield [run_code(study_id, question.id), *setting_cells(definition, question.candidates[0].values), None, None]


def _header_with_units(layout: Layout, fields: list[Field]) -> list[str]:
    """Someone works from the sheet at the bench, and needs the units. Left out where they would not read back."""
    header = [
        titled if f.unit and split_unit(titled := f"{f.name} ({f.unit})") == (f.name, f.unit) else f.name
        for f in fields
    ]
    names = [field.name for field in fields]
    return header if match_columns(layout, header).found == {name: at for at, name in enumerate(names)} else names
