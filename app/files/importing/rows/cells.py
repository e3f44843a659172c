"""The cells of one table, read as the study's values and in the study's units."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from facetwise.app.files.errors import FileError, listed, quoted
from facetwise.app.files.importing.results import Reading, Section
from facetwise.app.files.importing.rows.outcome_cells import COLUMNS, OutcomeColumn
from facetwise.app.files.layout import Field
from facetwise.app.files.parsing.cells.column_values import Habits, LabelColumn, NumberColumn
from facetwise.app.files.parsing.cells.contents import number_in
from facetwise.app.files.parsing.cells.grid import Cell, Percent, Row, WithUnit, column_letter, text_of
from facetwise.app.files.parsing.numbers import parse_number, write_number
from facetwise.app.files.parsing.text import fold
from facetwise.app.files.parsing.units import conversion, is_any_unit, is_unit, same_unit, split_unit
from facetwise.engine.definition import Categorical

# A bare number up to this, among percentages, may be a fraction that lost its format.
_LARGEST_FRACTION = 1.5

ColumnReader = LabelColumn | NumberColumn | OutcomeColumn


class Unreadable(Exception):
    def __init__(self, wanted: Field, column: int, cause: str) -> None:
        self.wanted = wanted
        self.column = column
        self.cause = cause


class CellReader:
    """Opening a column may add to the reading's obstacles, doubts and warnings."""

    def __init__(self, reading: Reading, section: Section, habits: Habits, units_row: Row | None) -> None:
        self.reading = reading
        self.table, self.columns = section
        self._habits = habits
        self._units_row = units_row
        self.opened: dict[int, Any] = {}
        self._readers: dict[int, Callable[[Cell], Any]] = {}
        # By column: what a cell in doubt is read as, or why it cannot be read yet.
        self._settled: dict[int, dict[Cell, Cell | FileError]] = {}

    def cell(self, row: Row, wanted: Field) -> Cell:
        return row.cell(self.columns.found.get(wanted.name))

    def code(self, row: Row, wanted: Field) -> str:
        """A spreadsheet may have made a number of it."""
        return fold(text_of(self.cell(row, wanted))).removesuffix(".0")

    def open(self, wanted: Field, column: int) -> None:
        self._settled[column] = {}
        self.opened[column] = reader = self._reader(wanted, column)
        self._readers[column] = lru_cache(maxsize=1024)(reader.read)

    def _reader(self, wanted: Field, column: int) -> ColumnReader:
        """The one place that says how each kind of variable or outcome is read from a cell."""
        if isinstance(wanted.variable, Categorical):
            return LabelColumn(wanted.variable)
        cells = [row.cell(column) for row in self.table.rows]
        unit, stated = self._units(wanted, column)
        reader = NumberColumn(cells, self._habits, unit, wanted.variable, stated)
        if not reader.holds_fractions() or unit:
            self._question_bare_numbers(column, cells, stated or unit)
        return COLUMNS[wanted.outcome.kind](wanted.outcome, reader) if wanted.outcome else reader

    def read(self, wanted: Field, column: int, cell: Cell) -> Any:
        try:
            if isinstance(meant := self._settled[column].get(cell, cell), FileError):
                raise FileError(str(meant))
            return self._readers[column](meant)
        except FileError as error:
            raise Unreadable(wanted, column, str(error)) from None

    def remarks(self) -> list[str]:
        return [
            f"{self.describe(column)} {remark}." for column, reader in self.opened.items() for remark in reader.remarks
        ]

    def describe(self, column: int) -> str:
        return f"Column {column_letter(column)}, {quoted(self.table.header[column])},"

    def _units(self, wanted: Field, column: int) -> tuple[str | None, str | None]:
        """The unit that the numbers are wanted in, and the one that they have to be converted from."""
        in_name = split_unit(wanted.name)[1]
        expected = wanted.unit or (in_name if in_name and is_unit(in_name) else None)
        name, stated = self.table.header[column], {}
        if fold(name) not in map(fold, (wanted.name, *wanted.other_names)) and column not in self.columns.tasters:
            stated[self.table.header_row] = split_unit(name, expected)[1] or ""
        if self._units_row:
            stated[self._units_row.number] = text_of(self._units_row.cell(column)).strip(" ()[]-–—")
        source = None
        for row, unit in stated.items():
            place, in_header = f"{column_letter(column)}{row}", row == self.table.header_row
            if not unit or (expected and same_unit(unit, expected)) or (in_header and self._is_numbering(unit)):
                continue
            # In a header, "(GC)" and "(UV)" name a method, though they could be read as units.
            method = in_header and unit.isalpha() and unit.isupper() and len(unit) > 1
            if expected and conversion(unit, expected):
                source = unit
            elif expected and not method and is_any_unit(unit):
                self._question_unit(wanted, place, unit, expected)
            elif is_unit(unit) and not method:
                expected = unit
            elif in_header:
                self.reading.warnings.append(f"{self.describe(column)} was taken for {quoted(wanted.name)}.")
            elif expected and any(is_unit(text_of(cell)) for cell in (self._units_row or Row(0, [])).cells):
                self.reading.warnings.append(
                    f"Cell {place}: {quoted(unit)} is not a known unit, so the numbers were taken to be in {expected}."
                )
        return expected, source

    @staticmethod
    def _is_numbering(bracketed: str) -> bool:
        return bracketed.isdigit() or bracketed in ("A", "B")

    def _question_unit(self, wanted: Field, place: str, unit: str, expected: str) -> None:
        conflict = f"Cell {place} gives {quoted(wanted.name)} in {unit}, and the study has it in {expected}."
        choices = {"ignore": f"The numbers are in {expected}"}
        if self.reading.doubts.ask(f"unit {place}", f"{conflict} Which holds?", choices):
            self.reading.warnings.append(f"{conflict} The numbers were taken to be in {expected}.")
        else:
            self.reading.obstacles.append(f"{conflict} It is not converted: say which holds, or convert it first.")

    def _question_bare_numbers(self, column: int, cells: Sequence[Cell], unit: str | None) -> None:
        """A number without the unit or format of those around it may have lost it, or may mean what it says."""
        units = {cell: _unit_of(cell) for cell in set(cells)}
        carried = [units[cell] for cell in cells if units[cell]]
        formats_lost = unit == "%" and not self.reading.source.has_formats
        if not (carried or formats_lost):
            return
        bare = {cell: number for cell in units if not units[cell] and (number := number_in(cell))}
        if "%" in carried or formats_lost:
            small = {cell: number for cell, number in bare.items() if abs(number) <= _LARGEST_FRACTION}
            self._question(column, {cell: Percent.of(number) for cell, number in small.items()}, "percent")
            huge = [cell for cell in units if isinstance(cell, Percent) and abs(cell.shown) > 100 * _LARGEST_FRACTION]
            if len(huge) < len(bare) - len(small):
                self._question(column, {cell: Percent(cell.shown / 100) for cell in huge}, "hundredth")
        elif unit and len(carried) > len(bare) and conversion(carried[0], unit) and not same_unit(carried[0], unit):
            self._question(column, {cell: WithUnit(number, carried[0]) for cell, number in bare.items()}, "like_others")

    def _question(self, column: int, instead: dict[Cell, Cell], word: str) -> None:
        """Asks once for a column whether these cells mean what they say, or what stands `instead`."""
        rows = [row for row in self.table.rows if row.cell(column) in instead]
        if not rows:
            return
        places = [f"{column_letter(column)}{row.number}" for row in rows]
        written, other = text_of(first := rows[0].cell(column)), instead[first]
        plain = write_number(number_in(first) or 0) + ("%" if isinstance(other, Percent) else ", in the study's unit")
        question = f"{'Cell' if len(places) == 1 else 'Cells'} {listed(places)}: what does {quoted(written)} mean?"
        chosen = self.reading.doubts.ask(places[0], question, {word: text_of(other), "as_written": plain})
        if chosen is None:
            cause = (
                "the rest of its column is written another way"
                if self.reading.source.has_formats
                else ".xls files hide their formats"
            )
            self._settled[column] |= {
                cell: FileError(f"{quoted(text_of(cell))} could mean {text_of(meant)}, since {cause}. Say which it is")
                for cell, meant in instead.items()
            }
        elif chosen == word:
            self._settled[column] |= instead


def _unit_of(cell: Cell) -> str:
    if not isinstance(cell, str):
        return "%" if isinstance(cell, Percent) else cell.unit if isinstance(cell, WithUnit) else ""
    written = None if cell[-1:].isdigit() and " " not in cell else parse_number(cell)
    return written.unit if written and is_unit(written.unit) else ""
