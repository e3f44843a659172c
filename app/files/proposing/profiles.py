"""What a table's columns look like when there is no study yet to say what they should hold."""

import math
import re
from collections import Counter
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile

from facetwise.app.files.errors import FileError
from facetwise.app.files.parsing.cells.column_values import Habits, NumberColumn, units_in
from facetwise.app.files.parsing.cells.contents import (
    PASSES,
    DecimalMark,
    is_censored,
    is_date,
    is_failure,
    is_nothing,
    is_numeric,
    is_spreadsheet_error,
)
from facetwise.app.files.parsing.cells.grid import Cell, Row, column_letter, is_blank, text_of
from facetwise.app.files.parsing.numbers import decimals_of
from facetwise.app.files.parsing.tables import other_tools
from facetwise.app.files.parsing.tables.source import Table
from facetwise.app.files.parsing.text import fold, tidy
from facetwise.app.files.parsing.units import is_unit, split_unit
from facetwise.app.files.proposing.vocabulary import SCALES, outcome_rank

_LEADING_ZERO = re.compile(r"0[0-9]+")
_MOST_DESCRIBING_ROWS = 7
_SHARE_OF_NUMBERS, _SHARE_OF_WORDS = 0.6, 0.75
# What arithmetic leaves in the last digits of a number, in double and in single precision.
_DOUBLE_NOISE = 1e-14
_SINGLE_NOISE = 2e-7
_MOST_TYPED_DIGITS = 12


def denoised(number: float, scale: float = 0) -> float:
    """0.3 for 0.30000000000000004. In a column whose numbers are of size `scale`, 0 for 5.551115123125783e-17."""
    short = float(f"{number:.{_MOST_TYPED_DIGITS}g}")
    if short == number or number.is_integer():
        return number
    if abs(number) < _DOUBLE_NOISE * scale:
        return 0.0
    return short if math.isclose(short, number, rel_tol=_DOUBLE_NOISE) else number


@dataclass(eq=False)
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
    # Whether it says of each trial if it is done, failed or unfinished.
    holds_states: bool = False

    @cached_property
    def distinct(self) -> list[str]:
        return [label for label in dict.fromkeys(self.labels) if label]

    @cached_property
    def levels(self) -> list[float]:
        """The different numbers, ascending."""
        return sorted({int(number) if number.is_integer() else number for number in self.numbers.values()})

    @cached_property
    def decimals(self) -> int:
        return max(map(decimals_of, self.levels), default=0)

    @cached_property
    def is_constant(self) -> bool:
        if not (self.numeric and self.numbers) or self.first_fault:
            return len(self.distinct) == 1
        low, high = self.levels[0], self.levels[-1]
        # 0.30000001192092896 is 0.3 in single precision, but 10000001 was meant.
        computed = any(float(f"{end:.{_MOST_TYPED_DIGITS}g}") != end and end % 1 for end in (low, high))
        return low == high or (computed and math.isclose(low, high, rel_tol=_SINGLE_NOISE, abs_tol=_DOUBLE_NOISE))

    @property
    def counts_rows(self) -> bool:
        rows = len(self.labels)
        return not self.unit and list(self.numbers.values()) in (list(range(rows)), list(range(1, rows + 1)))

    @property
    def is_dates(self) -> bool:
        return all(is_date(cell) for cell in self.cells() if not is_blank(cell))

    @property
    def is_unfilled(self) -> bool:
        """Whether the values are all still to come: blank, "pending" and the like."""
        return all(map(_holds_no_value, self.distinct))

    @cached_property
    def words(self) -> list[str]:
        """Its labels, without those that stand for no result. "None" may be the first point of a scale."""
        return [label for label in self.distinct if label.casefold() == "none" or not is_nothing(label)]

    def mostly(self, words: Container[str]) -> bool:
        """Whether its filled cells hold these words. A stray one is left for the import to name."""
        counts = Counter(self.labels)
        known = sum(counts[word] for word in self.words if fold(word) in words)
        return not self.numeric and known > _SHARE_OF_WORDS * sum(counts[word] for word in self.words)

    @cached_property
    def is_pass_fail(self) -> bool:
        return self.mostly(PASSES) and any(PASSES.get(fold(word)) for word in self.words)

    @cached_property
    def grades(self) -> list[str]:
        """Its labels from the lowest up, if they are the points of a usual scale."""
        points = next((points for points in SCALES if self.mostly(points)), ())
        spelt = {fold(word): word for word in reversed(self.words)}
        return [spelt[point] for point in points if point in spelt]

    @property
    def could_be_result(self) -> bool:
        return self.numeric or self.is_unfilled

    def cells(self) -> Iterator[Cell]:
        return (row.cell(self.column) for row in self.rows)

    def place(self, index: int) -> str:
        return f"{column_letter(self.column)}{self.rows[index].number}"

    def gaps(self, among: list[int] | None, as_numbers: bool) -> list[int]:
        """The indices of the rows, of all or of those given, that have no value in this column."""
        holds_none = _holds_no_value if as_numbers else is_blank
        indices = range(len(self.rows)) if among is None else among
        return [index for index in indices if holds_none(self.rows[index].cell(self.column))]


def _holds_no_value(cell: Cell) -> bool:
    return is_nothing(cell) or is_failure(cell) or is_spreadsheet_error(cell) or is_censored(cell)


def _rows_describing_columns(rows: list[Row]) -> int:
    """How many rows of units or types come first. They have words where the data has numbers."""
    data = next((at for at, row in enumerate(rows[:_MOST_DESCRIBING_ROWS]) if any(map(is_numeric, row.cells))), 0)
    numeric = [column for column, cell in enumerate(rows[data].cells) if is_numeric(cell)]

    def describes(row: Row) -> bool:
        return all(map(_holds_no_value, row.cells)) or not all(_holds_no_value(row.cell(column)) for column in numeric)

    return len(list(takewhile(describes, rows[:data])))


def profile_table(
    table: Table, decimal: DecimalMark | None, separator: str | None, names: Mapping[int, str]
) -> list[Profile]:
    """`names` are the person's own for some columns, counted from 0. They may end in a unit, as a header may."""
    rows = table.rows
    if not rows:
        raise FileError(f"There are no rows below the names in row {table.header_row} to propose a study from.")
    start = _rows_describing_columns(rows)
    below_header, rows = rows[0] if start else Row(0, []), rows[start:]
    # A remark under the table fills one cell.
    rows = [row for row in rows if sum(not is_blank(cell) for cell in row.cells) > 1] or rows
    habits = Habits(rows, decimal, separator)
    states = other_tools.state_column(table.header, rows)
    profiles = [
        _profile_column(column, names.get(column, name), rows, below_header.cell(column), habits)
        for column, name in enumerate(table.header)
    ]
    if states is not None:
        profiles[states].holds_states = True
    profiles = [profile for profile in profiles if profile.header.strip() or any(profile.labels)]
    _tell_apart(profiles)
    return profiles


def _tell_apart(profiles: list[Profile]) -> None:
    repeated = Counter(profile.name for profile in profiles)
    headers = Counter(tidy(profile.header) for profile in profiles)
    for profile in profiles:
        if repeated[profile.name] > 1:
            twins = headers[tidy(profile.header)] > 1
            profile.name = f"{profile.name} {column_letter(profile.column)}" if twins else tidy(profile.header)
            if profile.unit and profile.unit in profile.name:
                profile.unit = None


def _profile_column(column: int, header: str, rows: list[Row], below_header: Cell, habits: Habits) -> Profile:
    cells = [row.cell(column) for row in rows]
    labels = {cell: tidy(text_of(cell)) for cell in set(cells)}
    name = tidy(header) or f"column {column_letter(column)}"
    # "values_0" is a better name than "0".
    name = name if (plain := other_tools.plain_name(name)).isdigit() else plain
    profile = Profile(column, header, name, None, [labels[cell] for cell in cells], rows)
    base, unit = split_unit(name)
    telling = {cell for cell in labels if not _holds_no_value(cell)}
    numeric = set(filter(is_numeric, telling))
    if numeric:
        padded = any(_LEADING_ZERO.fullmatch(labels[cell]) for cell in numeric)
        enough = sum(c in numeric for c in cells) >= _SHARE_OF_NUMBERS * sum(c in telling for c in cells)
        # Under "yield", a word such as "tar" is a result that needs a decision, however many there are.
        profile.numeric = (enough or outcome_rank(base) is not None) and not padded
    elif telling:
        return profile
    if profile.could_be_result and unit and is_unit(unit) and not is_unit(name):
        profile.name, profile.unit = base, unit
    elif is_unit(unit := text_of(below_header).strip(" ()[]")):
        profile.unit = unit
    elif len(units := units_in(numeric)) == 1:
        profile.unit = units.pop() or None
    _read_numbers(profile, cells, NumberColumn(cells, habits, profile.unit))
    return profile


def _read_numbers(profile: Profile, cells: list[Cell], reader: NumberColumn) -> None:
    numbers = {}
    for index, cell in enumerate(cells):
        if _holds_no_value(cell):
            continue
        try:
            numbers[index] = reader.read(cell)
        except FileError as error:
            profile.first_fault = profile.first_fault or f"Cell {profile.place(index)}: {error}."
    scale = max(map(abs, numbers.values()), default=0)
    profile.numbers = {index: denoised(number, scale) for index, number in numbers.items()}
