"""Where in a file a study's table is: the sheet and the header row that fit it best."""

from typing import NamedTuple

from facetwise.app.files.errors import listed, quoted
from facetwise.app.files.importing.columns.matching import Columns, name_filter
from facetwise.app.files.importing.results import Options
from facetwise.app.files.importing.rows.kind import RowKind
from facetwise.app.files.layout import Layout, is_export
from facetwise.app.files.parsing.cells.grid import HEAD_ROWS, Row, text_of
from facetwise.app.files.parsing.tables.source import Source, Table, find_header, header_of
from facetwise.app.files.parsing.text import fold
from facetwise.engine.definition import Categorical


class _Fit(NamedTuple):
    """How well a row serves as the header. Sheets with the same names are told apart by their labels."""

    names: int = 0
    knows_labels: bool = False
    row: int | None = None


def locate_table(source: Source, layout: Layout, kind: type[RowKind], options: Options) -> Table:
    sheets: list[str | None] = [source.sheet_named(options.sheet)] if options.sheet else [*source.sheets] or [None]
    fits = {sheet: _best_header(source.rows(sheet, HEAD_ROWS), layout, kind, options) for sheet in sheets}
    best = max(fits, key=lambda sheet: (fits[sheet].names, fits[sheet].knows_labels))
    if not fits[best].names and not options.sheet:
        best = source.first_sheet_with_data()
    others = [quoted(s) for s, fit in fits.items() if s and s != best and fit.names >= len(layout.required)]
    if best and others and not is_export(source.sheets):
        source.warnings.append(f"Only the sheet {quoted(best)} was read. These fit the study too: {listed(others)}.")
    return source.table(best, fits[best].row if options.header_row is None else options.header_row)


def _best_header(rows: list[Row], layout: Layout, kind: type[RowKind], options: Options) -> _Fit:
    mapped = {fold(name) for name in (options.mapping or {}).values() if isinstance(name, str)}
    best, could_be_name = _Fit(), name_filter(layout)
    for at, row in enumerate(rows):
        if options.header_row not in (None, row.number):
            continue
        header = header_of(rows, at)
        plausible = any(map(could_be_name, header))
        columns = kind.find_columns(layout, Table(None, row.number, header, [])) if plausible else Columns()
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
