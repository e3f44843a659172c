"""What a table's columns look like when there is no study yet to say what they should hold."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import takewhile
from typing import Any

from facetwise.app.files.errors import FileError, listed, quoted
from facetwise.app.files.parsing.cells import (
    DecimalMark,
    Habits,
    NumberColumn,
    is_date,
    is_failure,
    is_nothing,
    is_numeric,
    is_spreadsheet_error,
    units_in,
)
from facetwise.app.files.parsing.grid import Cell, Row, column_letter, is_blank, text_of
from facetwise.app.files.parsing.tables import Table
from facetwise.app.files.parsing.text import fold, tidy
from facetwise.app.files.parsing.tidying import tidy_table
from facetwise.app.files.parsing.units import is_unit, split_unit

_LEADING_ZERO = re.compile(r"0[0-9]+")
_MOST_DESCRIBING_ROWS = 7
_SIDE = re.compile(r"([ABab]) ?: ?(.+)")
_MOST_LEVELS = 6
_FINEST_STEP_DIGITS = 3


@dataclass
class Profile:
    """One column. `labels` has an entry a row, empty for an empty cell; `numbers` is by the row's index."""

    column: int
    header: str
    name: str
    unit: str | None
    labels: list[str]
    rows: list[Row]
    numeric: bool = False
    numbers: dict[int, float] = field(default_factory=dict)
    first_fault: str = ""

    @property
    def distinct(self) -> list[str]:
        return [label for label in dict.fromkeys(self.labels) if label]

    @property
    def is_dates(self) -> bool:
        return all(is_date(cell) for cell in self._cells() if not is_blank(cell))

    def _cells(self) -> Iterator[Cell]:
        return (row.cell(self.column) for row in self.rows)

    def place(self, index: int) -> str:
        return f"{column_letter(self.column)}{self.rows[index].number}"

    def gaps(self, result: "Profile | None", as_numbers: bool) -> list[int]:
        """The indices of the rows that have a result but no value in this column."""
        indices = result.numbers if result else range(len(self.rows))
        holds_none = _holds_no_value if as_numbers else is_blank
        return [index for index in indices if holds_none(self.rows[index].cell(self.column))]

    def as_labels(self) -> dict[str, Any]:
        return {"name": self.name, "type": "categorical", "values": sorted(self.distinct, key=_natural)}

    def as_numbers(self) -> dict[str, Any]:
        variable: dict[str, Any] = {"name": self.name}
        levels = sorted({int(number) if number.is_integer() else number for number in self.numbers.values()})
        digits = max(-int(Decimal(repr(level)).as_tuple().exponent) for level in levels)
        consecutive = digits == 0 and levels[-1] - levels[0] == len(levels) - 1
        # A few values, each used again and again, are a list that someone chose from.
        if len(levels) <= _MOST_LEVELS and len(self.numbers) >= 5 * len(levels) and not consecutive:
            variable |= {"type": "ordinal", "values": levels}
        elif digits == 0 and max(map(abs, levels)) < 1e15:
            variable |= {"type": "integer", "low": levels[0], "high": levels[-1]}
        else:
            variable |= {"type": "continuous", "low": levels[0], "high": levels[-1]}
            if levels[0] > 0 and levels[-1] >= 1000 * levels[0]:
                variable["log"] = True
            elif digits <= _FINEST_STEP_DIGITS and max(map(abs, levels)) < 1e9:
                variable["step"] = 10**-digits
        return variable | ({"unit": self.unit} if self.unit else {})

    def label_doubts(self) -> Iterator[str]:
        counts = Counter(map(fold, self.distinct))
        if alike := [label for label in self.distinct if counts[fold(label)] > 1]:
            places = listed([f"{quoted(label)} (cell {self.place(self.labels.index(label))})" for label in alike])
            yield (
                f"In {quoted(self.name)}, the labels {places} differ only in letter case. They are kept apart: "
                "if they mean the same, delete all but one."
            )
        for index, cell in enumerate(self._cells()):
            if is_date(cell) or is_spreadsheet_error(cell):
                cause = "a date" if is_date(cell) else "a spreadsheet error"
                yield (
                    f"Cell {self.place(index)}: {quoted(self.labels[index])} is {cause}, and is taken as a label. "
                    "If the spreadsheet changed what was typed, retype it in a text cell."
                )
                return


def _natural(label: str) -> list[str]:
    """Sorts L2 before L10."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", label.casefold())]


def one_candidate_a_row(table: Table) -> Table | None:
    """Both candidates of each comparison under the columns of the first. None for a table of measurements."""
    matches = {column: match for column, name in enumerate(table.header) if (match := _SIDE.fullmatch(tidy(name)))}
    first, second = ({fold(m[2]): column for column, m in matches.items() if m[1] in side} for side in ("Aa", "Bb"))
    if not first or first.keys() != second.keys():
        return None
    header = [matches[column][2] if column in first.values() else "" for column in range(len(table.header))]
    sides = [[side.get(fold(name)) for name in header] for side in (first, second)]
    rows = [Row(row.number, [row.cell(column) for column in side]) for row in table.rows for side in sides]
    return Table(table.sheet, table.header_row, header, [row for row in rows if not all(map(is_blank, row.cells))])


def _rows_describing_columns(rows: list[Row]) -> int:
    """How many rows of units or types come first. They have words where the data has numbers."""
    data = next((at for at, row in enumerate(rows[:_MOST_DESCRIBING_ROWS]) if any(map(is_numeric, row.cells))), 0)
    numeric = [column for column, cell in enumerate(rows[data].cells) if is_numeric(cell)]

    def describes(row: Row) -> bool:
        return all(map(_holds_no_value, row.cells)) or not all(_holds_no_value(row.cell(column)) for column in numeric)

    return len(list(takewhile(describes, rows[:data])))


def profile_table(table: Table, decimal: DecimalMark | None, separator: str | None) -> list[Profile]:
    table = tidy_table(table)
    rows = table.rows
    if not rows:
        raise FileError(f"There are no rows below the names in row {table.header_row} to propose a study from.")
    start = _rows_describing_columns(rows)
    below_header, rows = rows[0] if start else Row(0, []), rows[start:]
    # A remark under the table fills one cell.
    rows = [row for row in rows if sum(not is_blank(cell) for cell in row.cells) > 1] or rows
    habits = Habits(rows, decimal, separator)
    profiles = [
        _profile_column(column, name, rows, below_header.cell(column), habits)
        for column, name in enumerate(table.header)
    ]
    profiles = [profile for profile in profiles if profile.header.strip() or any(profile.labels)]
    repeated = Counter(profile.name for profile in profiles)
    for profile in profiles:
        if repeated[profile.name] > 1:
            twins = sum(tidy(other.header) == tidy(profile.header) for other in profiles) > 1
            profile.name = f"{profile.name} {column_letter(profile.column)}" if twins else tidy(profile.header)
            if profile.unit and profile.unit in profile.name:
                profile.unit = None
    return profiles


def _profile_column(column: int, header: str, rows: list[Row], below_header: Cell, habits: Habits) -> Profile:
    cells = [row.cell(column) for row in rows]
    labels = {cell: tidy(text_of(cell)) for cell in set(cells)}
    name = tidy(header) or f"column {column_letter(column)}"
    profile = Profile(column, header, name, None, [labels[cell] for cell in cells], rows)
    telling = {cell for cell in labels if not _holds_no_value(cell)}
    numeric = set(filter(is_numeric, telling))
    if not numeric:
        return profile
    padded = any(_LEADING_ZERO.fullmatch(labels[cell]) for cell in numeric)
    profile.numeric = not padded and sum(c in numeric for c in cells) >= 0.75 * sum(c in telling for c in cells)
    base, unit = split_unit(name)
    if profile.numeric and unit and is_unit(unit) and not is_unit(name):
        profile.name, profile.unit = base, unit
    elif is_unit(unit := text_of(below_header).strip(" ()[]")):
        profile.unit = unit
    elif len(units := units_in(numeric)) == 1:
        profile.unit = units.pop() or None
    _read_numbers(profile, cells, NumberColumn(cells, habits, profile.unit))
    return profile


def _holds_no_value(cell: Cell) -> bool:
    return is_nothing(cell) or is_failure(cell) or is_spreadsheet_error(cell)


def _read_numbers(profile: Profile, cells: list[Cell], reader: NumberColumn) -> None:
    for index, cell in enumerate(cells):
        if _holds_no_value(cell):
            continue
        try:
            profile.numbers[index] = reader.read(cell)
        except FileError as error:
            profile.first_fault = profile.first_fault or f"Cell {profile.place(index)}: {error}."
