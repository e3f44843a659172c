"""XLSX workbooks: read by openpyxl, written by XlsxWriter."""

import datetime
import io
import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import IO, Any

import xlsxwriter
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from facetwise.app.files.errors import FileError
from facetwise.app.files.limits import MAX_CELLS, MAX_SHEETS
from facetwise.app.files.parsing.cells.grid import (
    HEAD_ROWS,
    Cell,
    Dated,
    Percent,
    Row,
    Unsaved,
    WithUnit,
    filled_rows,
    is_blank,
    too_many_cells,
)
from facetwise.app.files.parsing.formats.xlsx_guard import GuardedZip
from facetwise.app.files.parsing.formats.zips import open_zip
from facetwise.app.files.parsing.units import is_any_unit

# openpyxl warns of each feature that it would lose on saving, and nothing is saved here.
warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")

_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|[\\_*].')
_AFTER_DIGITS = re.compile(r"(?:\[[^\]]*\])*(?:General|[0#?., ]+(?:E[-+]0+)?)(.*)")
_ESCAPED_CHARACTER = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff]|FFF[EF])_")


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # openpyxl meets a damaged workbook with any exception at all, and wraps some of ours in its own.
        for cause in (error, error.__cause__):
            if isinstance(cause, FileError):
                raise cause from None
        raise FileError("This file is damaged, or is not an Excel workbook. Save it as .xlsx or CSV.") from error


class Workbook:
    """A workbook's sheets, read on demand. Formulas give their saved values."""

    def __init__(self, data: bytes) -> None:
        archive = open_zip(data)
        if "[Content_Types].xml" not in archive.namelist():
            raise FileError("This is a zip, not an Excel workbook. Save it as .xlsx or CSV.")
        self._zip = GuardedZip(archive)
        with _refusing_damage():
            reader: Any = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            reader.archive = self._zip
            reader.read()
            self._zip.loading = False
            sheets = sorted(reader.wb.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        if not 0 < len(sheets) <= MAX_SHEETS:
            raise FileError(f"This workbook has {len(sheets):,} sheets. From 1 to {MAX_SHEETS} can be read.")
        self._sheets = {str(sheet.title): sheet for sheet in sheets}
        self.sheets = list(self._sheets)

    def count_rows(self, name: str) -> int:
        with _refusing_damage():
            return self._zip.count_rows(self._sheets[name]._worksheet_path)

    def rows(self, name: str, most: int | None = None) -> list[Row]:
        sheet = self._sheets[name]
        self.count_rows(name)
        with _refusing_damage():
            # Some programs declare a smaller size than they fill.
            sheet.reset_dimensions()
            rows = filled_rows(self._lines(sheet), most)
            repeat_merged(rows, map(range_boundaries, self._zip.latest.merged if self._zip.latest else []))
        # A workbook stores no empty cells, and the header has to be as wide as the table.
        width = max((len(row.cells) for row in rows[:HEAD_ROWS]), default=0)
        for row in rows[:HEAD_ROWS]:
            row.cells.extend([""] * (width - len(row.cells)))
        return rows

    def _lines(self, sheet: Any) -> Iterator[list[Cell]]:
        unsaved: dict[int, list[int]] = {}
        size = 0
        for number, row in enumerate(sheet.iter_rows(), 1):
            size += len(row)
            if size > 3 * MAX_CELLS:
                raise too_many_cells()
            cells = ["" if cell.value is None else _read_cell(cell) for cell in row]
            while self._zip.latest and self._zip.latest.unsaved:
                line, column = coordinate_to_tuple(self._zip.latest.unsaved.pop())
                unsaved.setdefault(line, []).append(column - 1)
            for column in unsaved.pop(number, ()):
                cells[column] = Unsaved()
            yield cells


def repeat_merged(rows: list[Row], ranges: Iterable[Sequence[int | None]]) -> None:
    """A cell merged down a column is stored in its first row, and holds for them all. Ranges count from 1."""
    numbers = [row.number for row in rows]
    size = 0
    for left, top, right, bottom in ranges:
        if not (left and top and bottom) or left != right:
            continue
        covered = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        if not covered or covered[0].number != top or is_blank(cell := covered[0].cell(left - 1)):
            continue
        for row in covered[1:]:
            missing = max(0, left - len(row.cells))
            row.cells.extend([""] * missing)
            row.cells[left - 1] = cell
            size += 1 + missing
        if size > MAX_CELLS:
            raise too_many_cells()


def _read_cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, str):
        if "_x" in value:
            return _ESCAPED_CHARACTER.sub(lambda match: chr(int(match[1], 16)), value).replace("\0", "")
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        number = value if abs(value) <= 2**63 else float(value)
        if _shows_percent(cell.number_format):
            return Percent.of(number)
        return WithUnit(number, unit) if (unit := _unit_shown(cell.number_format)) else number
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return Dated(str(value))


@lru_cache(maxsize=256)
def _shows_percent(number_format: str | None) -> bool:
    return "%" in _LITERAL_IN_FORMAT.sub("", number_format or "")


@lru_cache(maxsize=256)
def _unit_shown(number_format: str | None) -> str:
    """The °F of the format 0" °F". What stands before the digits, as a currency may, is left alone."""
    positive = (number_format or "").split(";")[0]
    match = _AFTER_DIGITS.fullmatch(positive) if len(positive) < 100 else None
    unit = re.sub(r'[_*].|["\\]', "", match[1]).strip() if match else ""
    return unit if unit and is_any_unit(unit) else ""


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, one fewer than a float may need."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


def write_workbook(output: IO[bytes], sheets: dict[str, Iterable[Sequence[str | float | None]]]) -> None:
    """Each sheet's first row is its header. Text is stored as text, so none of it can run as a formula."""
    with xlsxwriter.Workbook(output, {"constant_memory": True}) as book:
        heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#F1F3F5"})
        # The text format keeps a label such as 01 as it is when someone edits its cell.
        text = book.add_format({"num_format": "@"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            widths: dict[int, int] = {}
            for line, row in enumerate(rows):
                # XlsxWriter would drop the rest without a word.
                if line == sheet.xls_rowmax:
                    raise FileError(f"The sheet {name} needs more rows than a workbook has. Export CSV or JSON.")
                for column, cell in enumerate(row):
                    if isinstance(cell, str) and cell:
                        _write_text(sheet, line, column, cell, text if line else heading)
                        widths[column] = max(widths.get(column, 0), len(cell))
                    elif isinstance(cell, int | float):
                        sheet.write_number(line, column, _Exact(cell))
            for column, width in widths.items():
                sheet.set_column(column, column, min(max(width + 2, 10), 50))


def _write_text(sheet: Any, line: int, column: int, text: str, style: Any) -> None:
    # XlsxWriter takes text of this shape for its own markup, and would write it out unescaped.
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(line, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(line, column, text, style)
