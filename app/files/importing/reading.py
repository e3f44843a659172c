"""A file read as a study's results."""

from dataclasses import replace
from typing import NamedTuple

from facetwise.app.files.errors import listed, quoted
from facetwise.app.files.importing.implied import complete, could_be_implied
from facetwise.app.files.importing.matching import Columns, describe_header, match_columns, name_filter
from facetwise.app.files.importing.results import Options, Reading
from facetwise.app.files.importing.rows import RowReader
from facetwise.app.files.layout import EXPORT_SHEETS, Field, Layout
from facetwise.app.files.parsing.grid import HEAD_ROWS, Row, text_of
from facetwise.app.files.parsing.tables import Source, Table, find_header, header_of
from facetwise.app.files.parsing.text import fold
from facetwise.engine.definition import Categorical, Definition


def read_results(definition: Definition, data: bytes, options: Options | None = None) -> Reading:
    """Raises FileError only when the file holds no table at all. Lesser trouble is in the reading."""
    options = options or Options()
    layout = Layout(definition)
    labels = [label for v in definition.variables if isinstance(v, Categorical) for label in v.values]
    source = Source(data, [*(f.name for f in layout.required), *(f.unit or "" for f in layout.required), *labels])
    table = _locate(source, layout, options)
    columns = match_columns(layout, table.header, options.mapping)
    doubts = list(dict.fromkeys(columns.doubts.values()))
    reading = Reading(source, table, layout, columns, obstacles=doubts, warnings=list(source.warnings))
    missing = [wanted for wanted in layout.required if not columns.mentions(wanted)]
    if missing and not doubts and (completed := _read_without(missing, definition, reading, options)):
        return completed
    if missing:
        names = listed([quoted(wanted.name) for wanted in missing])
        reading.obstacles.append(
            f"No column was found for {names} in row {table.header_row}. {describe_header(table.header)}"
        )
    if not reading.obstacles:
        RowReader(reading, layout, options).read_all()
    return reading


def _read_without(missing: list[Field], definition: Definition, unread: Reading, options: Options) -> Reading | None:
    """The reading, if the missing columns all follow from the others."""
    names = list(dict.fromkeys(wanted.variable.name for wanted in missing if wanted.variable))
    layout = unread.layout.without(names)
    if len(layout.required) + len(missing) != len(unread.layout.required) or unread.layout.outcome in missing:
        return None
    if not could_be_implied(definition, names):
        return None
    reading = replace(unread, results=[], skipped={}, faults=[], obstacles=[], warnings=list(unread.warnings))
    RowReader(reading, layout, options).read_all()
    partial = [values for result in reading.results for values in result.candidates]
    if not partial or not (whole := complete(definition, names, partial)):
        return None
    candidates = iter(whole)
    reading.results = [r._replace(candidates=tuple(next(candidates) for _ in r.candidates)) for r in reading.results]
    reading.implied = names
    reading.warnings.append(
        f"No column was found for {listed(list(map(quoted, names)))}, so the values were worked out from the "
        "study's ranges and constraints."
    )
    return reading


class _Fit(NamedTuple):
    """How well a row serves as the header. Sheets with the same names are told apart by their labels."""

    names: int = 0
    knows_labels: bool = False
    row: int | None = None


def _locate(source: Source, layout: Layout, options: Options) -> Table:
    """The sheet and the row that fit the study best."""
    sheets: list[str | None] = [source.sheet_named(options.sheet)] if options.sheet else [*source.sheets] or [None]
    fits = {sheet: _best_header(source.rows(sheet, HEAD_ROWS), layout, options) for sheet in sheets}
    best = max(fits, key=lambda sheet: (fits[sheet].names, fits[sheet].knows_labels))
    if not fits[best].names and not options.sheet:
        best = source.first_sheet_with_data()
    others = [quoted(s) for s, fit in fits.items() if s and s != best and fit.names >= len(layout.required)]
    if best and others and source.sheets != EXPORT_SHEETS:
        source.warnings.append(f"Only the sheet {quoted(best)} was read. These fit the study too: {listed(others)}.")
    return source.table(best, fits[best].row if options.header_row is None else options.header_row)


def _best_header(rows: list[Row], layout: Layout, options: Options) -> _Fit:
    mapped = {fold(name) for name in (options.mapping or {}).values() if isinstance(name, str)}
    best, could_be_name = _Fit(), name_filter(layout)
    for at, row in enumerate(rows):
        if options.header_row not in (None, row.number):
            continue
        header = header_of(rows, at)
        plausible = [name if could_be_name(name) else "" for name in header]
        columns = match_columns(layout, plausible) if any(plausible) else Columns()
        names = sum(map(columns.mentions, layout.required)) + len(mapped.intersection(map(fold, header)))
        if names > best.names or (names == best.names > 0 and row is find_header(rows)):
            best = _Fit(names, _knows_labels(rows[at + 1 :], layout, columns), row.number)
        if names >= len(layout.required) + len(mapped):
            break
    return best


def _knows_labels(rows: list[Row], layout: Layout, columns: Columns) -> bool:
    """Whether the study has most of the labels in these rows. A typing error must not send us to another sheet."""
    known: list[bool] = []
    for wanted in layout.settings:
        if isinstance(wanted.variable, Categorical):
            labels = set(map(fold, wanted.variable.values))
            texts = (fold(text_of(row.cell(columns.found.get(wanted.name)))) for row in rows)
            known += [text in labels for text in texts if text]
    return sum(known) > len(known) / 2
