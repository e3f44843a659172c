"""A study as rows of cells, for CSV and XLSX alike."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime

from facetwise.app.files.importing.matching import match_columns
from facetwise.app.files.layout import Field, Layout, run_code
from facetwise.app.files.parsing.numbers import write_number
from facetwise.app.files.parsing.units import split_unit
from facetwise.app.studies import CandidateView, Entry, QuestionView
from facetwise.engine.definition import Definition
from facetwise.engine.history import Values

Line = Sequence[str | float | None]


def outcomes(entries: Iterable[Entry]) -> list[Entry]:
    """The experiments that were run and the comparisons that were made. A skip is neither."""
    return [entry for entry in entries if entry.choice != "skip"]


def answer_lines(definition: Definition, entries: Iterable[Entry]) -> Iterator[Line]:
    """One row an experiment or a comparison, in the form that imports read."""
    layout = Layout(definition)
    # Our own column comes first, so that the byte-order mark never sticks to a variable's name.
    yield [layout.free_name("comparison" if layout.compares else "experiment"), *_answer_header(layout)]
    for number, entry in enumerate(outcomes(entries), 1):
        yield [number, *_answer_cells(definition, entry)]


def _answer_header(layout: Layout) -> list[str]:
    measured = [] if layout.compares else [layout.status.name, layout.free_name("suggested")]
    about = [layout.note.name, layout.who.name, layout.free_name("answered at (UTC)")]
    return [*(field.name for field in layout.required), *measured, *about]


def _answer_cells(definition: Definition, entry: Entry) -> Line:
    about = [entry.note, entry.who, _moment(entry.at)]
    if definition.feedback == "preference":
        settings = [cell for candidate in entry.candidates for cell in _settings(definition, candidate.values)]
        return [*settings, entry.choice, *about]
    status = "failed" if entry.failed else "skipped" if entry.choice else "" if entry.value is None else "done"
    return [*_settings(definition, entry.values), entry.value, status, suggested_instead(entry), *about]


def suggested_instead(entry: Entry) -> str:
    """The suggested settings from which the experiment departed."""
    if entry.actual is None:
        return ""
    suggested, used = entry.candidates[0].values or {}, entry.values or {}
    return "; ".join(
        f"{name} = {value if isinstance(value, str) else write_number(value)}"
        for name, value in suggested.items()
        if used[name] != value
    )


def log_lines(definition: Definition, entries: Iterable[Entry]) -> Iterator[Line]:
    """Every answer, correction and withdrawal, in the order in which they were made."""
    layout = Layout(definition)
    sides = ["candidate shown as A", "candidate shown as B", "sides swapped"] if layout.compares else ["candidate"]
    ours = ["entry", "kind", "supersedes entry", "in force", "question", "repeat", "import", *sides]
    yield [*map(layout.free_name, ours), *_answer_header(layout)]
    for entry in entries:
        yield [
            *(entry.id, entry.kind, entry.supersedes, _yes(entry.in_force), entry.question, _yes(entry.repeat)),
            entry.import_id,
            *(candidate.id for candidate in entry.candidates),
            *([_yes(entry.swapped)] if layout.compares else []),
            *_answer_cells(definition, entry),
        ]


def candidate_lines(definition: Definition, candidates: Iterable[CandidateView]) -> Iterator[Line]:
    layout = Layout(definition)
    yield [*map(layout.free_name, ("candidate", "sample code")), *(variable.name for variable in definition.variables)]
    for candidate in candidates:
        yield [candidate.id, candidate.code, *_settings(definition, candidate.values)]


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
        yield [run_code(study_id, question.id), *_settings(definition, question.candidates[0].values), None, None]


def _header_with_units(layout: Layout, fields: list[Field]) -> list[str]:
    """Someone works from the sheet at the bench, and needs the units. Left out where they would not read back."""
    header = [
        titled if f.unit and split_unit(titled := f"{f.name} ({f.unit})") == (f.name, f.unit) else f.name
        for f in fields
    ]
    names = [field.name for field in fields]
    return header if match_columns(layout, header).found == {name: at for at, name in enumerate(names)} else names


def _settings(definition: Definition, values: Values | None) -> Line:
    assert values is not None, "only a blind judge gets no values, and no route lets a judge export"
    return [values[variable.name] for variable in definition.variables]


def _moment(at: datetime) -> str:
    return f"{at.astimezone(UTC):%Y-%m-%d %H:%M:%S}"


def _yes(fact: bool) -> str:
    return "yes" if fact else "no"
