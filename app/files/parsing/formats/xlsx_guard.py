"""Stands between openpyxl and a workbook's zip, since openpyxl keeps whatever XML it is given in memory."""

import io
import re
import zipfile
from typing import IO, Self
from xml.parsers import expat

from openpyxl.utils import column_index_from_string

from facetwise.app.files.errors import FileError
from facetwise.app.files.limits import MAX_CELLS, MAX_LINES
from facetwise.app.files.parsing.cells.grid import HEAD_ROWS, too_many_cells, too_many_rows
from facetwise.app.files.parsing.formats.zips import unpack
from facetwise.app.limits import MAX_IMPORT_ROWS, MB

# Styles and the like, which openpyxl loads whole and slowly.
_MAX_PART_BYTES = 16 * MB
_MAX_PART_TAGS = 300_000
# Elements of a sheet that openpyxl holds at once. It lets go of a row's, or a shared text's, at their end.
_MAX_HELD = 150_000
_MAX_ELEMENTS = 4 * MAX_CELLS
_MAX_GAP = MB
_MAX_ROW_BYTES = 4 * MB
_ROW_END = re.compile(rb"</(?:\w{1,8}:)?row>")
_CELL_START = re.compile(rb"<(?:\w{1,8}:)?c[ >]")
_CELL_PLACE = re.compile(rb' r="([A-Z]{1,3})[0-9]')
_CALCULATE_ON_LOAD = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


def _too_complex() -> FileError:
    return FileError("This workbook is too large or too complex to read. Save the sheet with the results as CSV.")


class GuardedZip:
    """The part of ZipFile that openpyxl uses."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.filename = None
        self.namelist = archive.namelist
        self.close = archive.close
        self.elements = 0
        self.loading = True
        # Whether no spreadsheet program has worked out the formulas yet. XlsxWriter then stores 0 for each.
        self.is_uncalculated = False
        self._tags = 0
        self._counted: dict[str, int] = {}
        self.latest: GuardedPart | None = None

    def read(self, name: str) -> bytes:
        if self._archive.getinfo(name).file_size > _MAX_PART_BYTES:
            raise _too_complex()
        data = b"".join(unpack(self._archive, name))
        self._tags += data.count(b"<")
        if self._tags > _MAX_PART_TAGS:
            raise _too_complex()
        if name.endswith("workbook.xml"):
            if b"purl.oclc.org/ooxml" in data:
                raise FileError("This is a Strict Open XML workbook. Save it as a plain Excel workbook (.xlsx) or CSV.")
            self.is_uncalculated = _CALCULATE_ON_LOAD.search(data) is not None
        return data

    def open(self, name: str) -> "GuardedPart":
        if self.loading and "worksheets/" in name:
            # openpyxl would parse the whole of each sheet that does not declare its size, and no size is needed.
            return GuardedPart(io.BytesIO(b"<worksheet/>"), self)
        self.latest = GuardedPart(self._archive.open(name), self)
        return self.latest

    def count_rows(self, name: str) -> int:
        """A sheet's filled rows, counted in its raw bytes: one that is too large is refused before it is parsed."""
        if name not in self._counted:
            rows = cells = 0
            rest = b""
            for piece in unpack(self._archive, name):
                *lines, rest = _ROW_END.split(rest + piece)
                if len(rest) > _MAX_ROW_BYTES:
                    raise _too_complex()
                widths = [width for width in map(_filled_width, lines) if width]
                rows, cells = rows + len(widths), cells + sum(widths)
                if rows > MAX_IMPORT_ROWS + HEAD_ROWS:
                    raise too_many_rows()
                if cells > MAX_CELLS:
                    raise too_many_cells()
            self._counted[name] = rows
        return self._counted[name]


def _filled_width(row: bytes) -> int:
    """The number of the row's last column that holds a value."""
    end = len(row)
    while (end := max(row.rfind(b"v>", 0, end), row.rfind(b"t>", 0, end))) > 0:
        start = row.rfind(b"<", 0, end)
        if row[start + 1 : start + 2] == b"/" and row[start - 1 : start] != b">":
            place = _CELL_PLACE.match(row, max(0, row.rfind(b' r="', 0, start)))
            return column_index_from_string(place[1].decode()) if place else len(_CELL_START.findall(row, 0, start))
    return 0


class GuardedPart:
    """A stream of XML that is checked as it passes. It notes merged cells, and formulas with no saved value."""

    def __init__(self, stream: IO[bytes], owner: GuardedZip) -> None:
        self._stream = stream
        self._owner = owner
        self.close = stream.close
        self.unsaved: list[str] = []
        self.merged: list[str] = []
        self._held = self._held_before_item = self._items = self._gap = 0
        self._cell: dict[str, str] = {}
        self._awaits_value = False
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.StartDoctypeDeclHandler = self._refuse

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def read(self, size: int) -> bytes:
        piece = self._stream.read(size)
        before = self._owner.elements
        self._parser.Parse(piece, False)
        self._gap = 0 if self._owner.elements > before else self._gap + len(piece)
        if self._items > MAX_LINES or self._held > _MAX_HELD:
            raise _too_complex()
        if self._owner.elements > _MAX_ELEMENTS or self._gap > _MAX_GAP:
            raise _too_complex()
        return piece

    def _refuse(self, *_: object) -> None:
        raise FileError("This workbook declares XML entities, which no spreadsheet program does.")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        if name == "c":
            self._cell = attributes
        elif name == "f":
            self._awaits_value = True
        elif name == "v" and self._awaits_value:
            self._parser.CharacterDataHandler = self._value
        elif name == "mergeCell":
            self.merged.append(attributes.get("ref", ""))
        elif name in ("row", "si"):
            self._held_before_item = self._held
            self._items += 1
        self._held += 1 + len(attributes) // 4
        self._owner.elements += 1

    def _value(self, saved: str) -> None:
        self._awaits_value = saved == "0" and self._owner.is_uncalculated
        self._parser.CharacterDataHandler = None

    def _end(self, name: str) -> None:
        if name.endswith(("row", "si")) and name.rpartition(":")[2] in ("row", "si"):
            self._held = self._held_before_item
        elif self._awaits_value and name.rpartition(":")[2] == "c":
            # A formula of type "str" has been computed, and gave empty text.
            if self._cell.get("t") != "str" and "r" in self._cell:
                self.unsaved.append(self._cell["r"])
            self._value("")
