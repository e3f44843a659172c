"""A file read as a study's results."""

from facetwise.app.files.errors import listed, quoted
from facetwise.app.files.grid import HEAD_ROWS
from facetwise.app.files.layout import EXPORT_SHEETS, Layout
from facetwise.app.files.matching import describe_header, match_columns
from facetwise.app.files.results import Options, Reading
from facetwise.app.files.rows import RowReader
from facetwise.app.files.tables import Source, Table, find_header, header_of
from facetwise.app.files.text import fold
from facetwise.engine.definition import Categorical, Definition


def read_results(definition: Definition, data: bytes, options: Options | None = None) -> Reading:
    """Raises FileError only when the file holds no table at all. Lesser trouble is in the reading."""
    options = options or Options()
    layout = Layout(definition)
    labels = [label for v in definition.variables if isinstance(v, Categorical) for label in v.values]
    source = Source(data, [*(f.name for f in layout.required), *(f.unit or "" for f in layout.required), *labels])
    table = _locate(source, layout, options)
    reading = Reading(source, table, layout, match_columns(layout, table.header, options.mapping))
    reading.warnings += source.warnings
    reading.obstacles += dict.fromkeys(reading.columns.doubts.values())
    known = reading.columns.found.keys() | reading.columns.doubts.keys()
    if missing := [quoted(wanted.name) for wanted in layout.required if wanted.name not in known]:
        reading.obstacles.append(
            f"No column was found for {listed(missing)} in row {table.header_row}. {describe_header(table.header)}"
        )
    if not reading.obstacles:
        RowReader(reading, options).read_all()
    return reading


def _locate(source: Source, layout: Layout, options: Options) -> Table:
    """The sheet and the row whose names fit the study best."""
    sheets: list[str | None] = [source.sheet_named(options.sheet)] if options.sheet else [*source.sheets] or [None]
    mapped = {fold(name) for name in (options.mapping or {}).values() if isinstance(name, str)}
    fits: dict[str | None, tuple[int, int | None]] = {}
    for sheet in sheets:
        fits[sheet] = (0, None)
        rows = source.rows(sheet, HEAD_ROWS)
        for at, row in enumerate(rows):
            if options.header_row in (None, row.number):
                header = header_of(rows, at)
                columns = match_columns(layout, header)
                fit = sum(f.name in columns.found or f.name in columns.doubts for f in layout.required)
                fit += len(mapped.intersection(map(fold, header)))
                if fit > fits[sheet][0] or (fit == fits[sheet][0] > 0 and row is find_header(rows)):
                    fits[sheet] = (fit, row.number)
                if fit >= len(layout.required) + len(mapped):
                    break
    best = max(fits, key=lambda sheet: fits[sheet][0])
    if not fits[best][0] and not options.sheet:
        best = source.first_sheet_with_data()
    others = [quoted(s) for s in source.sheets if s != best and s in fits and fits[s][0] >= len(layout.required)]
    if best and others and source.sheets != EXPORT_SHEETS:
        source.warnings.append(f"Only the sheet {quoted(best)} was read. These fit the study too: {listed(others)}.")
    return source.table(best, options.header_row or fits[best][1])
