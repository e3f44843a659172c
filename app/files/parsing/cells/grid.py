"""A sheet's cells, whichever kind of file they came from."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, Self

from openpyxl.utils import get_column_letter

from facetwise.app.files.errors import FileError
from facetwise.app.files.limits import MAX_CELLS, MAX_COLUMNS, MAX_LINES
from facetwise.app.files.parsing.numbers import write_number
from facetwise.app.limits import MAX_IMPORT_ROWS

# Rows that may stand above the data: a title, the header, units.
HEAD_ROWS = 100


@dataclass(frozen=True, slots=True)
class Percent:
    """A number that the workbook shows as a percentage: 85.5 for a stored 0.855."""

    shown: float

    @classmethod
    def of(cls, stored: float) -> Self:
        return cls(float(Decimal(repr(stored)) * 100))


@dataclass(frozen=True, slots=True)
class WithUnit:
    """A number whose format in the workbook adds a unit: 104 shown as 104 °F."""

    value: float
    unit: str


@dataclass(frozen=True, slots=True)
class Dated:
    """A cell that the workbook holds as a date or a time."""

    text: str


@dataclass(frozen=True, slots=True)
class Unsaved:
    """A formula whose value was never saved."""


Cell = str | int | float | Percent | WithUnit | Dated | Unsaved


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def cell(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


def text_of(cell: Cell) -> str:
    """The cell as a person sees it."""
    match cell:
        case str():
            return cell
        case Percent(shown):
            return f"{write_number(shown)}%"
        case WithUnit(value, unit):
            return f"{write_number(value)} {unit}"
        case Dated(text):
            return text
        case Unsaved():
            return "=…"
    return write_number(cell)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def filled_cells(row: Row) -> int:
    return sum(not is_blank(cell) for cell in row.cells)


def column_letter(column: int) -> str:
    return get_column_letter(column + 1)


def too_many_rows() -> FileError:
    return FileError(
        f"The file has more than {MAX_IMPORT_ROWS:,} rows, which is the limit. Split it into several files."
    )


def too_many_cells() -> FileError:
    return FileError(f"The file has more than {MAX_CELLS:,} cells, which is the limit. Split it.")


def filled_rows(lines: Iterable[list[Cell]], most: int | None = None) -> list[Row]:
    """The rows that hold something, or the first `most` of them, numbered as a spreadsheet numbers them."""
    rows: list[Row] = []
    size = 0
    for number, cells in enumerate(lines, 1):
        if number > MAX_LINES or len(rows) > MAX_IMPORT_ROWS + HEAD_ROWS:
            raise too_many_rows()
        if cells.count("") == len(cells) or all(map(is_blank, cells)):
            continue
        if len(cells) > MAX_COLUMNS:
            if not all(map(is_blank, cells[MAX_COLUMNS:])):
                raise FileError(f"Row {number} has more than {MAX_COLUMNS:,} columns, which is the limit.")
            cells = cells[:MAX_COLUMNS]
        size += len(cells)
        if size > MAX_CELLS:
            raise too_many_cells()
        rows.append(Row(number, cells))
        if len(rows) == most:
            break
    return rows
