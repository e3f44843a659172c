"""A file's table: which sheet, which row is the header, and what stands below it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Self

from facetwise.app.files.errors import FileError, listed, quoted
from facetwise.app.files.parsing.cells.contents import is_censored, is_failure, is_nothing, is_numeric
from facetwise.app.files.parsing.cells.grid import (
    HEAD_ROWS,
    Row,
    column_letter,
    filled_cells,
    is_blank,
    text_of,
    too_many_rows,
)
from facetwise.app.files.parsing.formats.delimited import SEPARATORS, Delimited
from facetwise.app.files.parsing.formats.xls_and_ods import OtherWorkbook, kind_of_workbook
from facetwise.app.files.parsing.formats.xlsx import Workbook
from facetwise.app.files.parsing.formats.zips import is_zip
from facetwise.app.files.parsing.tables.other_tools import refuse_changes
from facetwise.app.files.parsing.text import decode, fold
from facetwise.app.files.parsing.units import is_unit
from facetwise.app.limits import MAX_IMPORT_BYTES, MAX_IMPORT_ROWS, MB

_FOREIGN_WORD = re.compile(r"\w{0,20}[^\x00-\x7f]+\w*")


@dataclass(frozen=True)
class Table:
    """`header_row` is 0 where the file has no header: the columns are then called "column A" and so on."""

    sheet: str | None
    header_row: int
    header: list[str]
    rows: list[Row]
    # Titles and the like.
    above: list[Row] = field(default_factory=list)

    def with_rows(self, rows: list[Row]) -> Self:
        return replace(self, rows=rows)


class Source:
    """An uploaded file or pasted cells. Its kind is told from its content, never from its name."""

    def __init__(self, data: bytes, expected: Iterable[str] = ()) -> None:
        if len(data) > MAX_IMPORT_BYTES:
            raise FileError(f"The file is larger than {MAX_IMPORT_BYTES // MB} MB, which is the limit. Split it.")
        self.warnings: list[str] = []
        self.sheets: list[str] = []
        self.separator: str | None = None
        # Without formats, a cell shown as 61% is a plain 0.61.
        self.has_formats = True
        self._content: Workbook | OtherWorkbook | Delimited
        if kind := kind_of_workbook(data):
            self._content = OtherWorkbook(data, kind)
            self.sheets, self.has_formats = self._content.sheets, kind == "ods"
            self.description = "OpenDocument workbook" if kind == "ods" else "Excel 97–2003 workbook"
            return
        if is_zip(data):
            self._content = Workbook(data)
            self.sheets = self._content.sheets
            self.description = "Excel workbook"
            return
        text, encoding, guessed = decode(data, expected)
        if text.lstrip()[:20].lower().startswith(("<!doctype", "<html", "<?xml", '{"', "{\n", "{\r")):
            raise FileError("This is a web page, XML or JSON, not a table. Use a CSV, TSV, XLSX, XLS or ODS file.")
        self._content = Delimited(text)
        self.separator = self._content.separator
        self.description = f"{encoding} text, separated by {SEPARATORS.get(self.separator, quoted(self.separator))}"
        if guessed:
            self.warnings.append(
                f"The file does not say what its encoding is, and was read as {encoding}"
                f"{f', which gives {quoted(word[0], 20)}' if (word := _FOREIGN_WORD.search(text)) else ''}. "
                "If its text looks wrong, save it as CSV UTF-8."
            )

    def sheet_named(self, name: str) -> str | None:
        if not self.sheets:
            return None
        for sheet in sorted(self.sheets, key=lambda sheet: sheet != name):
            if fold(sheet) == fold(name):
                return sheet
        raise FileError(f"There is no sheet {quoted(name)}. The sheets are {listed(list(map(quoted, self.sheets)))}.")

    def rows(self, sheet: str | None, most: int | None = None) -> list[Row]:
        if isinstance(self._content, Delimited):
            return self._content.rows(most)
        return self._content.rows(sheet or self.sheets[0], most)

    def table(self, sheet: str | None, header_row: int | None = None) -> Table:
        """`header_row` is found if it is None. 0 says that there is none."""
        head = self.rows(sheet, HEAD_ROWS)
        if not head:
            raise FileError(f"The sheet {quoted(sheet)} is empty." if sheet else "The file is empty.")
        if header_row is None:
            header_row = find_header(head).number if has_header(head) else 0
        # A workbook's rows are counted long before they are read.
        if isinstance(self._content, Workbook) and header_row <= head[-1].number:
            above = sum(row.number <= header_row for row in head)
            if self._content.count_rows(sheet or self.sheets[0]) - above > MAX_IMPORT_ROWS:
                raise too_many_rows()
        rows = self.rows(sheet)
        at = next((index for index, row in enumerate(rows) if row.number == header_row), -1)
        if header_row and at < 0:
            raise FileError(f"Row {header_row} is empty, so it cannot hold the columns' names.")
        if len(rows) - at - 1 > MAX_IMPORT_ROWS:
            raise too_many_rows()
        if not header_row:
            width = max(len(row.cells) for row in rows)
            return Table(sheet, 0, [f"column {column_letter(column)}" for column in range(width)], rows)
        table = Table(sheet, header_row, header_of(rows, at), rows[at + 1 :], rows[:at])
        refuse_changes(table.header, table.rows)
        return table

    def first_sheet_with_data(self) -> str | None:
        """The first sheet that looks like a table of results, and not like a page of notes."""
        for sheet in self.sheets:
            rows = self.rows(sheet, HEAD_ROWS)
            if any(filled_cells(row) > 1 and any(map(is_numeric, row.cells)) for row in rows[1:]):
                return sheet
        return self.sheets[0] if self.sheets else None


def too_wide(row: Row, table: Table) -> str:
    return (
        f"Row {row.number} has {len(row.cells)} cells under {len(table.header)} names. "
        "A cell that holds the separator, as 12,5 may, needs quotes around it."
    )


def header_of(rows: list[Row], at: int) -> list[str]:
    """The names in one row. A name merged over two rows is stored in the upper one."""
    row = rows[at]
    above = rows[at - 1] if at and rows[at - 1].number == row.number - 1 and filled_cells(rows[at - 1]) > 1 else row
    return [text_of(above.cell(column) if is_blank(cell) else cell) for column, cell in enumerate(row.cells)]


def _names(row: Row) -> int:
    texts = {cell.strip() for cell in row.cells if isinstance(cell, str) and not is_blank(cell)}
    return sum(2 - is_unit(text) for text in texts if not is_numeric(text))


def find_header(rows: list[Row]) -> Row:
    """Of the rows above the first that looks like data, the one with the most different words."""
    width = max(map(filled_cells, rows))
    best = rows[0]
    for row in rows[1:]:
        if (
            any(map(is_numeric, row.cells))
            and min(filled_cells(best), filled_cells(row)) > width / 2
            and _names(row) < _names(best)
        ):
            break
        if _names(row) > _names(best):
            best = row
    return best


def has_header(rows: list[Row]) -> bool:
    """False where the best row for a header is a title, or has numbers wherever the other rows have them."""
    best = find_header(rows)
    others = [row for row in rows if row is not best and filled_cells(row) > 1]
    numeric = [
        column
        for column in range(max(len(row.cells) for row in rows))
        if sum(is_numeric(row.cell(column)) for row in others) > len(others) / 2
    ]
    if not others:
        return sum(map(is_numeric, best.cells)) < filled_cells(best) / 2
    if filled_cells(best) == 1:
        return len(numeric) < 2 and min(map(filled_cells, others)) < 3
    cells = [best.cell(column) for column in numeric]
    valued = all(is_numeric(cell) or is_nothing(cell) or is_failure(cell) or is_censored(cell) for cell in cells)
    return not (valued and any(map(is_numeric, cells)))
