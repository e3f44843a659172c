"""What the two tables share: rows that are too wide, and units under the names."""

from collections.abc import Sequence

from facetwise.app.files.errors import FileError
from facetwise.app.files.parsing.cells.contents import is_numeric
from facetwise.app.files.parsing.cells.grid import Cell, Row, is_blank, text_of
from facetwise.app.files.parsing.tables.source import Source, Table
from facetwise.app.files.parsing.units import is_unit


def check_widths(source: Source, table: Table) -> None:
    """A separator inside a cell pushes the row's later cells under the wrong names."""
    width = len(table.header)
    for row in table.rows if source.separator else ():
        if len(row.cells) > width and not all(map(is_blank, row.cells[width:])):
            raise FileError(
                f"Row {row.number} has {len(row.cells)} cells under {width} names. "
                "A cell that holds the separator, as 12,5 may, needs quotes around it."
            )


def without_units_row(rows: Sequence[Row], numeric: Sequence[int]) -> tuple[Row, Sequence[Row]]:
    """The row of units, which is empty if there is none, and the rows below it."""
    if not rows:
        return Row(0, []), rows
    cells = [rows[0].cell(column) for column in numeric]
    has_units = any(is_unit(unit_in(cell)) for cell in cells) and not any(map(is_numeric, cells))
    if has_units or not any(map(unit_in, rows[0].cells)):
        return rows[0], rows[1:]
    return Row(0, []), rows


def unit_in(cell: Cell) -> str:
    return text_of(cell).strip(" ()[]-–—")
