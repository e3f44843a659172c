"""One column's cells, read as numbers or as labels. A cell that could mean two things is refused."""

import difflib
import math
import re
from collections.abc import Callable, Container, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from facetwise.app.files.errors import FileError, listed, quoted
from facetwise.app.files.parsing.cells.contents import DecimalMark, is_date, is_spreadsheet_error
from facetwise.app.files.parsing.cells.grid import Cell, Dated, Percent, Row, Unsaved, WithUnit, is_blank, text_of
from facetwise.app.files.parsing.numbers import Written, describe_doubt, parse_number, write_number
from facetwise.app.files.parsing.text import fold, tidy
from facetwise.app.files.parsing.units import conversion, is_any_unit, is_unit, same_unit
from facetwise.engine.definition import Categorical, Continuous, Integer, Ordinal
from facetwise.engine.limits import MAX_MAGNITUDE

# Accounts write a negative number so, but a lab's brackets may as well mark an estimate.
_LEDGER_NEGATIVE = re.compile(r"\([0-9.,]+\)|[0-9.,]+-")
_MOST_REMARKS = 5


@dataclass(frozen=True)
class Marks:
    """What the numbers that leave no doubt show about the use of points and commas."""

    decimal: frozenset[str]
    grouping: frozenset[str]

    @classmethod
    def of(cls, cells: Iterable[Cell]) -> Self:
        numbers = (parse_number(cell) for cell in set(cells) if isinstance(cell, str))
        uses = {
            (number.decimal_mark, number.group_mark)
            for number in numbers
            if number and number.as_thousands is None and (not number.unit or is_unit(number.unit))
        }
        return cls(frozenset(use[0] for use in uses), frozenset(use[1] for use in uses))

    def is_decimal(self, mark: str) -> bool | None:
        """None when these numbers do not settle it. Decimal points alone do not show that a comma groups thousands."""
        if (mark in self.decimal) == (mark in self.grouping):
            return None
        if mark in self.grouping:
            return False
        return None if mark == "," and "." in self.decimal else True


@dataclass(frozen=True)
class Habits:
    """How a whole file writes its numbers."""

    rows: Sequence[Row]
    chosen: DecimalMark | None
    separator: str | None
    text_columns: Container[int | None] = ()

    @cached_property
    def marks(self) -> Marks:
        return Marks.of(cell for row in self.rows for at, cell in enumerate(row.cells) if at not in self.text_columns)


class NumberColumn:
    """`unit` is what the numbers are wanted in, and `stated` what the header says that they are in."""

    def __init__(
        self,
        cells: Sequence[Cell],
        habits: Habits,
        unit: str | None,
        variable: Continuous | Integer | Ordinal | None = None,
        stated: str | None = None,
    ) -> None:
        self._remarks: set[str] = set()
        self._cells = cells
        self._habits = habits
        self._unit = unit
        self._stated = stated
        self._variable = variable
        self._marks: Marks | None = None
        self._units: set[str] | None = None
        self._examples: dict[str, tuple[float, float]] = {}

    @property
    def remarks(self) -> list[str]:
        """What the person should be told: every conversion with an example, and how doubtful numbers were taken."""
        return sorted(self._remarks) + [
            f"has numbers in {unit}, which were converted to {self._unit}: "
            f"{write_number(written)} {unit} is {converted:.6g} {self._unit}"
            for unit, (written, converted) in self._examples.items()
        ]

    def read(self, cell: Cell) -> float:
        written = _written(cell)
        value = written.value if written.as_thousands is None else self._settle(text_of(cell), written)
        if not math.isfinite(value) or (self._variable and abs(value) > MAX_MAGNITUDE):
            raise FileError(f"{quoted(text_of(cell))} is too large a number")
        if unit := written.unit or self._stated:
            value = self._in_unit(cell, value, unit)
        if isinstance(self._variable, Ordinal) and value not in self._variable.values:
            # A formula's 0.30000000000000004 is the list's 0.3.
            value = next((near for near in self._variable.values if math.isclose(near, value, rel_tol=1e-13)), value)
        return value

    def spread(self, text: str, reading: Cell) -> float:
        """A standard deviation or error, in its reading's unit unless it has its own. A share is of the reading."""
        written, unit = _written(text), _written(reading).unit
        if written.unit == "%" != (unit or self._stated or self._unit or "%"):
            return abs(self.read(reading)) * written.value / 100
        size = self.read(text if written.unit else f"{text} {unit}") - self.read(f"0 {written.unit or unit}")
        return float(f"{size:.15g}") if self._examples else size

    def _settle(self, text: str, written: Written) -> float:
        assert written.as_thousands is not None
        mark, habits = written.decimal_mark, self._habits
        if habits.chosen:
            return written.value if (mark == ".") == (habits.chosen == "point") else written.as_thousands
        self._marks = self._marks or Marks.of(self._cells)
        is_decimal = self._marks.is_decimal(mark)
        if is_decimal is None:
            is_decimal = habits.marks.is_decimal(mark)
        if is_decimal is not None:
            return written.value if is_decimal else written.as_thousands
        if isinstance(self._variable, Integer | Ordinal):
            fitting = [value for value in (written.value, written.as_thousands) if self._fits(value)]
            if len(fitting) == 1:
                return fitting[0]
        if mark == "." and "," not in habits.marks.decimal:
            if habits.separator == ";":
                self._remarks.add("has numbers such as 1.250, whose point was read as a decimal point")
            return written.value
        raise FileError(f"{describe_doubt(text, written)}. Retype it, or say which decimal mark the file uses")

    def _fits(self, value: float) -> bool:
        variable = self._variable
        if isinstance(variable, Ordinal):
            return value in variable.values
        if isinstance(variable, Integer) and not value.is_integer():
            return False
        return variable is not None and variable.low <= value <= variable.high

    def _in_unit(self, cell: Cell, value: float, unit: str) -> float:
        text = text_of(cell)
        if self._unit and (convert := conversion(unit, self._unit)):
            if not math.isfinite(converted := convert(value)):
                raise FileError(f"{quoted(text)} is too large a number")
            # "0 g is 0 kg" shows nothing, so a later number takes its place.
            if not same_unit(unit, self._unit) and not self._examples.get(unit, (0,))[0]:
                self._examples[unit] = value, converted
            return converted
        if not is_unit(unit) and not (isinstance(cell, WithUnit) or (self._unit and is_any_unit(unit))):
            raise FileError(f"{quoted(text)} is not a number")
        if self._unit:
            raise FileError(f"{quoted(text)} is not in {self._unit}, and cannot be converted to it")
        if self._units is None:
            self._units = units_in(self._cells)
        # A format is easily left off a cell, where a typed unit is meant.
        if not all(same_unit(other, unit) for other in self._units if other or not isinstance(cell, WithUnit)):
            raise FileError(f"{quoted(text)} has a unit that other cells of its column do not have")
        if unit == "%" and self.holds_fractions():
            self._remarks.add("has percentages, which were read as fractions (25% as 0.25) to fit the variable's range")
            return float(f"{value / 100:.15g}")
        self._remarks.add(f"is in {unit} and the study names no unit, so the numbers were taken as shown")
        return value

    def holds_fractions(self) -> bool:
        variable = self._variable
        if variable is None or isinstance(variable, Integer):
            return False
        return (max(variable.values) if isinstance(variable, Ordinal) else variable.high) <= 1


def units_in(cells: Iterable[Cell]) -> set[str]:
    """The units that a column's numbers carry, with "" for none."""
    numbers = (parse_number(text_of(cell)) for cell in set(cells) if not isinstance(cell, Dated))
    return {number.unit for number in numbers if number and (not number.unit or is_unit(number.unit))}


def _written(cell: Cell) -> Written:
    if isinstance(cell, int | float):
        return Written(float(cell))
    if isinstance(cell, Percent):
        return Written(cell.shown, "%")
    if isinstance(cell, WithUnit):
        return Written(float(cell.value), cell.unit)
    if isinstance(cell, str) and not is_date(cell) and (written := parse_number(cell)):
        return written
    raise FileError(_obvious_cause(cell) or f"{quoted(text_of(cell))} is not a number")


def _obvious_cause(cell: Cell) -> str | None:
    if is_blank(cell):
        return "the cell is empty"
    if isinstance(cell, Unsaved):
        return "its formula has no saved value. Open the workbook in a spreadsheet program and save it again"
    text = text_of(cell)
    if is_spreadsheet_error(cell):
        return f"it holds the spreadsheet error {text.strip()}"
    if _LEDGER_NEGATIVE.fullmatch(text.strip()):
        return f"{quoted(text)} is not read. If it is a negative number, write a minus sign in front"
    if is_date(cell):
        return f"{quoted(text)} is a date or a time. If the spreadsheet turned it into one, retype it in a text cell"
    return None


def _as_number(text: str) -> Hashable:
    written = parse_number(text)
    return (written.value, written.unit) if written and written.unit in ("", "%") and not written.spread else None


class LabelColumn:
    def __init__(self, variable: Categorical) -> None:
        self.remarks: list[str] = []
        self._labels = list(variable.values)
        self._hints = 0
        self._indexes: dict[Callable[[str], Hashable], dict[Hashable, list[str]]] = {}
        for key in (str, tidy, fold, _as_number):
            self._indexes[key] = {}
            for label in self._labels:
                self._indexes[key].setdefault(key(label), []).append(label)
        self._indexes[_as_number].pop(None, None)

    def read(self, cell: Cell) -> str:
        if isinstance(cell, WithUnit) and fold(text_of(cell)) not in self._indexes[fold]:
            cell = cell.value
        text = text_of(cell)
        # A workbook stores 01 and 1.0 alike as the number 1, so a number cannot be matched by its spelling.
        keys = [_as_number] if isinstance(cell, int | float | Percent) else list(self._indexes)
        for key in () if isinstance(cell, Unsaved) else keys:
            matches = self._indexes[key].get(key(text), [])
            if len(matches) > 1:
                cause = "is stored as a number and " if len(keys) == 1 else ""
                either = " or ".join(map(quoted, matches[:6]))
                raise FileError(f"{quoted(text)} {cause}could be the label {either}. Retype it exactly, as text")
            if matches:
                if key is _as_number and matches[0] != text.strip() and len(self.remarks) < _MOST_REMARKS:
                    label = quoted(matches[0])
                    self.remarks.append(f"has the number {text.strip()}, which was read as the label {label}")
                return matches[0]
        raise FileError(_obvious_cause(cell) or f"{quoted(text)} is not one of the labels. {self._hint(text)}")

    def _hint(self, text: str) -> str:
        # Only the first few problems are shown, and the search is slow.
        self._hints += 1
        if self._hints <= 20 and (near := difflib.get_close_matches(text[:100], self._labels, 1)):
            return f"Is it {quoted(near[0])}? If not, add it to the study first"
        return f"They are {listed([quoted(label, 30) for label in self._labels[:200]])}; or add it to the study first"
