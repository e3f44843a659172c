"""Old Excel (.xls) and OpenDocument (.ods) workbooks, read by calamine."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any, Literal

from facetwise.app.files.errors import FileError
from facetwise.app.files.limits import MAX_CELLS, MAX_SHEETS
from facetwise.app.files.parsing.cells.grid import Cell, Dated, Percent, Row, WithUnit, filled_rows, too_many_cells
from facetwise.app.files.parsing.formats.opendocument import Formats, read_formats
from facetwise.app.files.parsing.formats.xlsx import repeat_merged
from facetwise.app.files.parsing.formats.zips import is_zip, open_zip

Kind = Literal["xls", "ods"]

_PROGRAM = Path(__file__).with_name("calamine_process.py")
_MOST_SECONDS = 60


def kind_of_workbook(data: bytes) -> Kind | None:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    return "ods" if is_zip(data) and "content.xml" in open_zip(data).namelist() else None


class OtherWorkbook:
    def __init__(self, data: bytes, kind: Kind) -> None:
        self._formats = read_formats(open_zip(data)) if kind == "ods" else {}
        # -P keeps this folder off the path, so that none of our modules can hide one of Python's.
        command = [sys.executable, "-P", str(_PROGRAM), str(MAX_CELLS)]
        try:
            done = subprocess.run(command, input=data, capture_output=True, check=True, timeout=_MOST_SECONDS)
        except subprocess.SubprocessError:
            raise FileError(
                "This file is damaged, has a password, or is not a workbook. Save it as .xlsx or CSV."
            ) from None
        self._sheets: dict[str, Any] = json.loads(done.stdout)
        self.sheets = list(self._sheets)
        if not 0 < len(self.sheets) <= MAX_SHEETS:
            raise FileError(f"This workbook has {len(self.sheets):,} sheets. From 1 to {MAX_SHEETS} can be read.")

    def rows(self, name: str, most: int | None = None) -> list[Row]:
        sheet, formats = self._sheets[name], self._formats.get(name, Formats())
        if sheet["lines"] is None:
            raise too_many_cells()
        lines = (
            [_read_cell(value, formats.units.get((line, column))) for column, value in enumerate(values)]
            for line, values in enumerate(sheet["lines"])
        )
        rows = filled_rows(lines, most)
        merged = [(left + 1, top + 1, right + 1, bottom + 1) for (top, left), (bottom, right) in sheet["merged"]]
        repeat_merged(rows, merged + formats.merged)
        return rows


def _read_cell(value: str | float | list[str], unit: str | None) -> Cell:
    if isinstance(value, str):
        return value.replace("\0", "")
    if isinstance(value, list):
        return Dated(value[0])
    if isinstance(value, bool):
        return str(value).upper()
    return Percent.of(value) if unit == "percentage" else WithUnit(value, unit) if unit else value
