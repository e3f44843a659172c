"""A file's table: which sheet, which row is the header, and what stands below it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from facetwise.app.files.errors import FileError, listed, quoted
from facetwise.app.files.parsing.delimited import SEPARATORS, Delimited
from facetwise.app.files.parsing.grid import HEAD_ROWS, Cell, Dated, Row, is_blank, text_of, too_many_rows
from facetwise.app.files.parsing.numbers import parse_number
from facetwise.app.files.parsing.text import decode, fold
from facetwise.app.files.parsing.units import is_unit
from facetwise.app.files.parsing.workbooks import Workbook
from facetwise.app.files.parsing.zips import is_zip
from facetwise.app.limits import MAX_IMPORT_BYTES, MAX_IMPORT_ROWS, MB

_SUMMARIES = ("total", "sum", "mean", "average", "avg", "median", "min", "max", "sd", "std", "stdev")


@dataclass(frozen=True)
class Table:
    sheet: str | None
    header_row: int
    header: list[str]
    rows: list[Row]


class Source:
    """An uploaded file or pasted cells. Its kind is told from its content, never from its name."""

    def __init__(self, data: bytes, expected: Iterable[str] = ()) -> None:
        if len(data) > MAX_IMPORT_BYTES:
            raise FileError(f"The file is larger than {MAX_IMPORT_BYTES // MB} MB, which is the limit. Split it.")
        self.warnings: list[str] = []
        self.sheets: list[str] = []
        self.separator: str | None = None
        self._content: Workbook | Delimited
        if is_zip(data):
            self._content = Workbook(data)
            self.sheets = self._content.sheets
            self.description = "Excel workbook"
            return
        text, encoding, guessed = decode(data, expected)
        if text.lstrip()[:20].lower().startswith(("<!doctype", "<html", "<?xml", '{"', "{\n", "{\r")):
            raise FileError("This is a web page, XML or JSON, not a table. Use a CSV, TSV or XLSX file.")
        self._content = Delimited(text)
        self.separator = self._content.separator
        self.description = f"{encoding} text, separated by {SEPARATORS.get(self.separator, quoted(self.separator))}"
        if guessed:
            self.warnings.append(
                f"The file does not say what its encoding is, and was read as {encoding}. "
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
        rows = self.rows(sheet)
        if not rows:
            raise FileError(f"The sheet {quoted(sheet)} is empty." if sheet else "The file is empty.")
        if header_row is None:
            header_row = find_header(rows[:HEAD_ROWS]).number
        at = next((index for index, row in enumerate(rows) if row.number == header_row), None)
        if at is None:
            raise FileError(f"Row {header_row} is empty, so it cannot hold the columns' names.")
        if len(rows) - at - 1 > MAX_IMPORT_ROWS:
            raise too_many_rows()
        return Table(sheet, header_row, header_of(rows, at), rows[at + 1 :])

    def first_sheet_with_data(self) -> str | None:
        """The first sheet that looks like a table of results, and not like a page of notes."""
        for sheet in self.sheets:
            rows = self.rows(sheet, HEAD_ROWS)
            if any(_filled(row) > 1 and any(map(is_numeric, row.cells)) for row in rows[1:]):
                return sheet
        return self.sheets[0] if self.sheets else None


def header_of(rows: list[Row], at: int) -> list[str]:
    """The names in one row. A name merged over two rows is stored in the upper one."""
    row = rows[at]
    above = rows[at - 1] if at and rows[at - 1].number == row.number - 1 and _filled(rows[at - 1]) > 1 else row
    return [text_of(above.cell(column) if is_blank(cell) else cell) for column, cell in enumerate(row.cells)]


def is_numeric(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return not isinstance(cell, Dated)
    written = parse_number(cell)
    # "1/min" is a unit, and not a 1.
    return written is not None and (not written.unit or (is_unit(written.unit) and not is_unit(cell)))


def _first_column(row: Row) -> int:
    return next(column for column, cell in enumerate(row.cells) if not is_blank(cell))


def _caption(row: Row) -> str:
    return fold(text_of(row.cells[_first_column(row)])).rstrip(":.")


def is_summary(row: Row) -> bool:
    """Whether the row starts as a total or an average under a table does."""
    return _caption(row) in _SUMMARIES


def summary_rows(rows: list[Row], ignoring: Collection[int] = ()) -> list[int]:
    """The numbers of the totals and averages that end a table. Words that come again, as labels do, are neither."""
    end = len(rows)
    while end and is_summary(rows[end - 1]) and _first_column(rows[end - 1]) not in ignoring:
        end -= 1
    captions = {_caption(row) for row in rows[end:]}
    if not (end and captions) or len(captions) < len(rows) - end or captions & set(map(_caption, rows[:end])):
        return []
    return [row.number for row in rows[end:]]


def _filled(row: Row) -> int:
    return sum(not is_blank(cell) for cell in row.cells)


def _names(row: Row) -> int:
    texts = {cell.strip() for cell in row.cells if isinstance(cell, str) and not is_blank(cell)}
    return sum(2 - is_unit(text) for text in texts if not is_numeric(text))


def find_header(rows: list[Row]) -> Row:
    """Of the rows above the first that looks like data, the one with the most different words."""
    width = max(map(_filled, rows))
    best = rows[0]
    for row in rows[1:]:
        if (
            any(map(is_numeric, row.cells))
            and min(_filled(best), _filled(row)) > width / 2
            and _names(row) < _names(best)
        ):
            break
        if _names(row) > _names(best):
            best = row
    return best
