"""A study as rows of cells, for CSV and XLSX alike."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime

from facetwise.app.files.exporting.answer_kinds import AnswerKind, Line, kind_of, setting_cells, yes_or_no
from facetwise.app.files.importing.columns.matching import match_columns
from facetwise.app.files.layout import Field, Layout, run_code
from facetwise.app.files.parsing.units import split_unit
from facetwise.app.studies import CandidateView, Entry, QuestionView, TradeOffAnswer
from facetwise.engine.definition import Definition
from facetwise.engine.history import Values


def answer_lines(definition: Definition, entries: Iterable[Entry]) -> Iterator[Line]:
    """One row an experiment or a comparison, under its number in the history, in the form that imports read."""
    kind = kind_of(definition, entries := list(entries))
    # Our own column comes first, so that the byte-order mark never sticks to a variable's name.
    removed = _removed(kind.layout, (entry.removed for entry in entries))
    yield [kind.layout.free_name(kind.noun), *_answer_header(kind), *removed.values()]
    for entry in entries:
        yield [entry.question, *_answer_cells(kind, entry), *map(entry.removed.get, removed)]


def _removed(layout: Layout, rows: Iterable[Values]) -> dict[str, str]:
    """The heading of each variable and outcome that the study no longer has. Their columns come last."""
    return {name: layout.free_name(f"{name} (removed)") for row in rows for name in row}


def _answer_header(kind: AnswerKind) -> list[str]:
    layout = kind.layout
    return [*kind.answer_header(), layout.note.name, layout.who.name, layout.at.name, *kind.last_header()]


def _answer_cells(kind: AnswerKind, entry: Entry) -> Line:
    return [*kind.answer_cells(entry), entry.note, entry.who, _moment(entry.at), *kind.last_cells(entry)]


def _moment(at: datetime) -> str:
    return f"{at.astimezone(UTC):%Y-%m-%d %H:%M:%S}"


def log_lines(definition: Definition, entries: Sequence[Entry]) -> Iterator[Line]:
    """Every answer, correction and withdrawal, in the order in which they were made."""
    kind = kind_of(definition, entries)
    ours = ["entry", "kind", "supersedes entry", "in force", "question", "repeat", "import", *kind.shown_header()]
    removed = _removed(kind.layout, (entry.removed for entry in entries))
    yield [*map(kind.layout.free_name, ours), *_answer_header(kind), *removed.values()]
    for entry in entries:
        yield [
            *(entry.id, entry.kind, entry.supersedes, yes_or_no(entry.in_force)),
            *(entry.question, yes_or_no(entry.repeat), entry.import_id),
            *kind.shown_cells(entry),
            *_answer_cells(kind, entry),
            *map(entry.removed.get, removed),
        ]


def candidate_lines(definition: Definition, candidates: Sequence[CandidateView]) -> Iterator[Line]:
    layout = Layout(definition)
    ours, removed = (
        map(layout.free_name, ("candidate", "sample code")),
        _removed(layout, (c.former for c in candidates)),
    )
    yield [*ours, *(variable.name for variable in definition.variables), *removed.values()]
    for candidate in candidates:
        yield [
            candidate.id,
            candidate.code,
            *setting_cells(definition, candidate.values),
            *map(candidate.former.get, removed),
        ]


def trade_off_lines(answers: Sequence[TradeOffAnswer]) -> Iterator[Line]:
    names = list(dict.fromkeys(name for answer in answers for name in answer.options[0]))
    yield [
        "trade-off",
        *(f"{side}: {name}" for side in "AB" for name in names),
        "choice",
        "answered by",
        "answered at (UTC)",
    ]
    for answer in answers:
        offered = [option.get(name) for option in answer.options for name in names]
        yield [answer.trade_off, *offered, answer.choice, answer.who, _moment(answer.at)]


def run_sheet_lines(
    definition: Definition, study_id: str, questions: Iterable[QuestionView], partial: Iterable[Entry] = ()
) -> Iterator[Line]:
    """The open experiments and then the `partial` results, with an empty cell for each reading that is owed."""
    layout = Layout(definition)
    yield _header_with_units(layout, [layout.run_code, *layout.required, layout.note, layout.code])
    for question in questions:
        shown, empty = question.candidates[0], [None] * len(layout.answers)
        yield [run_code(study_id, question.id), *setting_cells(definition, shown.values), *empty, None, shown.code]
    for entry in partial:
        settings, known = setting_cells(definition, entry.values), entry.outcomes or {}
        readings = [known[field.name] for field in layout.answers]
        yield [run_code(study_id, entry.question), *settings, *readings, None, entry.candidates[0].code]


def _header_with_units(layout: Layout, fields: list[Field]) -> list[str]:
    """Someone works from the sheet at the bench, and needs the units. Left out where they would not read back."""
    header = [
        titled if f.unit and split_unit(titled := f"{f.name} ({f.unit})") == (f.name, f.unit) else f.name
        for f in fields
    ]
    names = [field.name for field in fields]
    return header if match_columns(layout, header).found == {name: at for at, name in enumerate(names)} else names
