"""A study as rows of cells, for CSV and XLSX alike."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

from facetwise.app.files.exporting.columns import (
    Column,
    Line,
    answer_columns,
    lines,
    moment,
    most_shown,
    outcome_cell,
    removed_headings,
)
from facetwise.app.files.importing.columns.matching import match_columns
from facetwise.app.files.layout import LETTERS, Field, Layout, run_code
from facetwise.app.files.parsing.units import split_unit
from facetwise.app.studies import CandidateView, Entry, Owed, QuestionView, TradeOffAnswer
from facetwise.engine.definition import Definition
from facetwise.engine.history import Values


def answer_lines(definition: Definition, entries: Sequence[Entry]) -> Iterator[Line]:
    """One row an answer, under its number in the history."""
    layout = Layout(definition)
    # Our own column comes first, so that the byte-order mark never sticks to a variable's name.
    return lines([(layout.number.name, lambda entry: entry.number), *answer_columns(layout, entries)], entries)


def log_lines(definition: Definition, entries: Sequence[Entry]) -> Iterator[Line]:
    """Every answer, correction and withdrawal, in the order in which they were made."""
    layout = Layout(definition)
    shown = [f"candidate shown as {letter}" for letter in LETTERS] if definition.compared else ["candidate"]
    ours: list[Column] = [
        *(("entry", lambda e: e.id), ("kind", lambda e: e.kind), ("supersedes entry", lambda e: e.supersedes)),
        *(("in force", lambda e: _yes_or_no(e.in_force)), ("question", lambda e: e.question)),
        *(("repeat", lambda e: _yes_or_no(e.repeat)), ("import", lambda e: e.import_id)),
        *((name, partial(_shown_at, at)) for at, name in enumerate(shown[: most_shown(layout, entries)])),
    ]
    ours += [("sides swapped", lambda e: _yes_or_no(e.swapped))] if definition.compared else []
    return lines([*((layout.free_name(name), cell) for name, cell in ours), *answer_columns(layout, entries)], entries)


def _shown_at(at: int, entry: Entry) -> int | None:
    return entry.candidates[at].id if entry.candidates[at:] else None


def _yes_or_no(fact: bool) -> str:
    return "yes" if fact else "no"


def _settings(definition: Definition, values: Values | None) -> Line:
    return [(values or {}).get(variable.name) for variable in definition.variables]


def candidate_lines(definition: Definition, candidates: Sequence[CandidateView]) -> Iterator[Line]:
    layout = Layout(definition)
    removed = removed_headings(layout, (each.former for each in candidates))
    names = [variable.name for variable in definition.variables]
    yield [*map(layout.free_name, ("candidate", "sample code")), *names, *removed.values()]
    for each in candidates:
        yield [each.id, each.code, *_settings(definition, each.values), *map(each.former.get, removed)]


def trade_off_lines(answers: Sequence[TradeOffAnswer]) -> Iterator[Line]:
    names = list(dict.fromkeys(name for answer in answers for name in answer.options[0]))
    options = [f"{side}: {name}" for side in "AB" for name in names]
    yield ["trade-off", *options, "choice", "answered by", "answered at (UTC)"]
    for answer in answers:
        offered = [option.get(name) for option in answer.options for name in names]
        yield [answer.trade_off, *offered, answer.choice, answer.who, moment(answer.at)]


def run_sheet_lines(
    definition: Definition,
    study_id: str,
    questions: Iterable[QuestionView],
    owed: Iterable[Owed] = (),
    tasters: Mapping[int, Sequence[str]] | None = None,
) -> Iterator[Line]:
    """The open experiments, once for each of the `tasters` who has yet to score it, and then the readings `owed`."""
    layout = Layout(definition, "samples")
    judge = [layout.judge] * any(each.is_judged for each in layout.typed)
    yield _header_with_units(layout, [layout.run_code, *layout.required, layout.note, layout.code, *judge])
    for question in questions:
        shown, empty = question.candidates[0], [None] * (len(layout.answers) + 1)
        line = [run_code(study_id, question.id), *_settings(definition, shown.values), *empty, shown.code]
        yield from ([*line, name] for name in (tasters or {}).get(question.id) or [""]) if judge else [line]
    for each in owed:
        code = run_code(study_id, each.question) if each.question and not definition.compared else None
        known = [outcome_cell(its, None if its.is_judged else each.outcomes[its.name]) for its in layout.typed]
        settings = _settings(definition, each.said.actual or each.candidate.values)
        yield [code, *settings, *known, None, each.candidate.code, *[None] * len(judge)]


def _header_with_units(layout: Layout, fields: list[Field]) -> list[str]:
    """Someone works from the sheet at the bench, and needs the units. Left out where they would not read back."""
    header = [
        titled if f.unit and split_unit(titled := f"{f.name} ({f.unit})") == (f.name, f.unit) else f.name
        for f in fields
    ]
    names = [field.name for field in fields]
    return header if match_columns(layout, header).found == {name: at for at, name in enumerate(names)} else names
