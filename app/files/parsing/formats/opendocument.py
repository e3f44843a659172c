"""What calamine leaves out of an OpenDocument workbook: percentages, units in formats and merged cells."""

import zipfile
from dataclasses import dataclass, field
from xml.parsers import expat

from facetwise.app.files.errors import FileError
from facetwise.app.files.limits import MAX_CELLS
from facetwise.app.files.parsing.cells.grid import HEAD_ROWS, too_many_cells, too_many_rows
from facetwise.app.files.parsing.formats.zips import unpack
from facetwise.app.files.parsing.numbers import parse_number
from facetwise.app.files.parsing.units import is_any_unit
from facetwise.app.limits import MAX_IMPORT_ROWS

_CELLS = ("table:table-cell", "table:covered-table-cell")


@dataclass
class Formats:
    # By line and column, counted from 0: "percentage", or the unit that is shown.
    units: dict[tuple[int, int], str] = field(default_factory=dict)
    # Left, top, right and bottom, counted from 1.
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)


def read_formats(archive: zipfile.ZipFile) -> dict[str, Formats]:
    """By sheet. Refuses a workbook that is too large as soon as that shows."""
    scan = _Scan()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = scan.start, scan.end, scan.text
    parser.StartDoctypeDeclHandler = _refuse_entities
    try:
        for piece in unpack(archive, "content.xml"):
            parser.Parse(piece, False)
    except (expat.ExpatError, ValueError, LookupError):
        raise FileError("This file is damaged, or has a password. Save it as .xlsx or CSV.") from None
    return scan.sheets


def _refuse_entities(*_: object) -> None:
    raise FileError("This workbook declares XML entities, which no spreadsheet program does.")


class _Scan:
    def __init__(self) -> None:
        self.sheets: dict[str, Formats] = {}
        self.formats = Formats()
        self.line = self.column = self.rows = self.cells = 0
        # One element stands for a run of equal rows, or of equal cells.
        self.height = self.width = 1
        self.kind = self.shown = ""
        self.filled = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name in _CELLS:
            self.width = max(1, int(attributes.get("table:number-columns-repeated", 1)))
            self.kind, self.shown = attributes.get("office:value-type", ""), ""
            if (down := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                across = int(attributes.get("table:number-columns-spanned", 1))
                self.formats.merged.append((self.column + 1, self.line + 1, self.column + across, self.line + down))
        elif name == "text:p":
            # A comment's paragraphs come before the cell's own.
            self.shown = ""
        elif name == "text:s":
            self.shown += " "
        elif name == "table:table-row":
            self.height = max(1, int(attributes.get("table:number-rows-repeated", 1)))
            self.column, self.filled = 0, False
        elif name == "table:table":
            self.formats = self.sheets[attributes.get("table:name", "")] = Formats()
            self.line = self.rows = 0

    def text(self, text: str) -> None:
        self.shown = (self.shown + text)[:100]

    def end(self, name: str) -> None:
        if name in _CELLS:
            if self.kind:
                self._note_cell()
            self.column += self.width
        elif name == "table:table-row":
            self.line += self.height
            self.rows += self.height * self.filled
            if self.rows > MAX_IMPORT_ROWS + HEAD_ROWS:
                raise too_many_rows()

    def _note_cell(self) -> None:
        self.filled = True
        self.cells += self.height * self.width
        if self.cells > MAX_CELLS:
            raise too_many_cells()
        unit = "percentage" if self.kind == "percentage" else ""
        if self.kind == "float" and not self.shown[-1:].isdigit() and (written := parse_number(self.shown)):
            unit = written.unit if is_any_unit(written.unit) else ""
        if unit:
            for line in range(self.line, self.line + self.height):
                self.formats.units |= {(line, at): unit for at in range(self.column, self.column + self.width)}
