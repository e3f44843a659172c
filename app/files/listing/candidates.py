"""A list of candidates for variables that are already stated: a row for each, and a column for each variable."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import filterfalse

from facetwise.app.files.errors import FileError, counted, listed, quoted
from facetwise.app.files.listing.columns import check_widths, unit_in, without_units_row
from facetwise.app.files.parsing.cells.column_values import Habits, LabelColumn, NumberColumn
from facetwise.app.files.parsing.cells.contents import is_nothing
from facetwise.app.files.parsing.cells.grid import HEAD_ROWS, Cell, Row, column_letter, filled_cells, is_blank, text_of
from facetwise.app.files.parsing.tables.dittos import fill_dittos
from facetwise.app.files.parsing.tables.source import Source, Table, header_of
from facetwise.app.files.parsing.tables.summaries import starts_with_caption
from facetwise.app.files.parsing.text import fold
from facetwise.app.files.parsing.units import conversion, is_unit, split_unit
from facetwise.engine.definition import Categorical, Integer, Variable
from facetwise.engine.history import Value


@dataclass(frozen=True)
class Listing:
    rows: list[dict[str, Value]]
    remarks: list[str]


def read_candidates(data: bytes, variables: Sequence[Variable]) -> Listing:
    """Context is not chosen, so it needs no column. An empty cell is a conditional variable that is absent."""
    chosen = [variable for variable in variables if variable.context is None]
    labels = [label for variable in chosen if isinstance(variable, Categorical) for label in variable.values]
    source = Source(data, [*(variable.name for variable in chosen), *labels])
    table = _locate(source, chosen)
    columns = _columns(table.header, chosen)
    if missing := [quoted(variable.name) for variable in chosen if len(columns[variable.name]) != 1]:
        names = listed([quoted(name, 30) for name in table.header if name.strip()], 15)
        raise FileError(f"The file needs exactly one column for {listed(missing)}. Its columns are {names}.")
    check_widths(source, table)
    column_of = {name: found[0] for name, found in columns.items()}
    numeric = [column_of[variable.name] for variable in chosen if not isinstance(variable, Categorical)]
    units, rows = without_units_row(table.rows, numeric)
    remarks = list(source.warnings)
    rows = _rows_of_candidates(rows, set(column_of.values()), labels, remarks)
    rows = fill_dittos(rows, column_of.values(), set(labels))[0]
    habits = Habits(rows, None, source.separator, set(range(len(table.header))) - set(numeric))
    values = []
    for variable in chosen:
        at = column_of[variable.name]
        reader = _reader(variable, [row.cell(at) for row in rows], habits, _unit(variable, table, units, at, remarks))
        values.append(_values(variable, reader, rows, at))
        remarks += [f"The column {quoted(table.header[at])} {remark}." for remark in reader.remarks]
    distinct = dict.fromkeys(zip(*values, strict=True))
    if not distinct:
        raise FileError("The file has no rows below its names.")
    if repeats := len(rows) - len(distinct):
        remarks.append(f"Left out: {counted(repeats, 'row')} with the same settings as an earlier one.")
    if unused := [
        quoted(name) for at, name in enumerate(table.header) if name.strip() and at not in column_of.values()
    ]:
        remarks.append(f"Columns that are left out: {listed(unused)}.")
    return Listing([dict(zip(column_of, row, strict=True)) for row in distinct], remarks)


def _columns(header: Sequence[str], variables: Sequence[Variable]) -> dict[str, list[int]]:
    """For each variable, the columns that match its name most closely."""
    keys: tuple[Callable[[str], str], ...] = (str, fold, lambda name: fold(split_unit(name)[0].replace("_", " ")))
    found: dict[str, list[int]] = {variable.name: [] for variable in variables}
    for key in keys:
        taken = {at for columns in found.values() for at in columns}
        free = {at: key(name) for at, name in enumerate(header) if at not in taken}
        for name, columns in found.items():
            wanted = key(name)
            found[name] = columns or [at for at, text in free.items() if text == wanted]
            free = {at: text for at, text in free.items() if at not in found[name]}
    return found


def _locate(source: Source, variables: Sequence[Variable]) -> Table:
    """The first sheet and row that name every variable, or else the likeliest table."""
    sheets: list[str | None] = [*source.sheets] or [None]
    for sheet in sheets:
        head = source.rows(sheet, HEAD_ROWS)
        for at, row in enumerate(head):
            if all(_columns(header_of(head, at), variables).values()):
                return source.table(sheet, row.number)
    return source.table(source.first_sheet_with_data())


def _rows_of_candidates(rows: Sequence[Row], columns: set[int], labels: Sequence[str], remarks: list[str]) -> list[Row]:
    """Without footnotes, and rows such as "Mean", unless that is a label."""
    kept, others, known = [], [], set(map(fold, labels))
    for row in rows:
        is_empty = all(is_blank(row.cell(at)) for at in columns)
        is_summary = starts_with_caption(row) and fold(text_of(next(filterfalse(is_nothing, row.cells)))) not in known
        is_footnote = row is rows[-1] and len(columns) > 2 and filled_cells(row) == 1
        if is_empty or is_summary or is_footnote:
            others.append(str(row.number))
        else:
            kept.append(row)
    if others:
        remarks.append(f"Rows that are no candidates are left out: {listed(others)}.")
    return kept


def _unit(variable: Variable, table: Table, units: Row, column: int, remarks: list[str]) -> str | None:
    """The unit that the file states for a column, if the variable has one to convert to."""
    name = table.header[column]
    in_name = "" if fold(name) == fold(variable.name) else split_unit(name, variable.unit)[1] or ""
    stated = unit_in(units.cell(column)) or in_name
    if not (variable.unit and stated):
        return None
    if is_unit(stated) or conversion(stated, variable.unit):
        return stated
    remarks.append(f"The column {quoted(name)} was taken to be in {variable.unit}, though it says {quoted(stated)}.")
    return None


def _reader(variable: Variable, cells: list[Cell], habits: Habits, unit: str | None) -> LabelColumn | NumberColumn:
    if isinstance(variable, Categorical):
        return LabelColumn(variable)
    return NumberColumn(cells, habits, variable.unit, variable, unit)


def _values(variable: Variable, reader: LabelColumn | NumberColumn, rows: Sequence[Row], column: int) -> list[Value]:
    labels = variable.values if isinstance(variable, Categorical) else ()

    @cache
    def read(cell: Cell) -> Value:
        if variable.when and is_nothing(cell) and cell not in labels:
            return None
        value = reader.read(cell)
        return int(value) if isinstance(variable, Integer) and float(value).is_integer() else value

    values = []
    for row in rows:
        try:
            values.append(read(row.cell(column)))
        except FileError as error:
            raise FileError(f"Cell {column_letter(column)}{row.number} ({quoted(variable.name)}): {error}.") from None
    return values
