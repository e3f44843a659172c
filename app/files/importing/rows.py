"""A table's rows, once its columns are known: each is taken, skipped with a reason, or faulted at its cell."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import get_args

from facetwise.app.files.errors import FileError, quoted
from facetwise.app.files.importing.results import NO_RESULT, Fault, Options, Reading, Result
from facetwise.app.files.layout import Field, Layout
from facetwise.app.files.parsing.cells import (
    Habits,
    LabelColumn,
    NumberColumn,
    is_failure,
    is_nothing,
    is_numeric,
    is_spreadsheet_error,
)
from facetwise.app.files.parsing.grid import Cell, Row, column_letter, is_blank, text_of
from facetwise.app.files.parsing.summaries import find_summaries, starts_with_caption
from facetwise.app.files.parsing.text import fold
from facetwise.app.files.parsing.units import is_unit, same_unit, split_unit
from facetwise.app.limits import MAX_NOTE_LENGTH
from facetwise.engine.definition import Categorical
from facetwise.engine.history import Choice

_CHOICES: dict[str, Choice] = {choice: choice for choice in get_args(Choice)}
_CHOICES |= {"a failed": "a_failed", "b failed": "b_failed", "skipped": "skip", "can't judge": "skip"}
_CHOICES |= {"same": "tie", "about the same": "tie", "equal": "tie", "draw": "tie"}
_SUMMARY = "a total or an average"
_YES = ("true", "yes", "y", "x", "1")


class _Unreadable(Exception):
    def __init__(self, wanted: Field, cause: str) -> None:
        self.wanted = wanted
        self.cause = cause


class RowReader:
    def __init__(self, reading: Reading, layout: Layout, options: Options) -> None:
        self.reading = reading
        self.layout = layout
        self.required, self.settings = layout.required, layout.settings
        self.found = reading.columns.found
        self.header = reading.table.header
        self.rows = reading.table.rows
        self.decimal = options.decimal
        self.readers: dict[str, Callable[[Cell], float | str]] = {}
        self.usual_width = next((width for width, _ in Counter(len(r.cells) for r in self.rows).most_common(1)), 0)

    def read_all(self) -> None:
        units_row = None
        while self.rows and self._describes_columns(self.rows[0]):
            row, self.rows = self.rows[0], self.rows[1:]
            units_row = units_row or row
            if not any(is_unit(text_of(cell)) for cell in row.cells):
                self.reading.warnings.append(f"Row {row.number} holds no values, and was taken as part of the header.")
        if not self.rows:
            self.reading.warnings.append(f"There are no rows below the names in row {self.reading.table.header_row}.")
        columns = self._open_columns(units_row)
        if self.reading.obstacles:
            return
        # Under a column of the study's own, "max" may be a label: there, only a row that cannot be read is a summary.
        summaries = [
            n
            for n, s in find_summaries(self.header, self.rows, [self.found[f.name] for f in self.required]).items()
            if s.likely
        ]
        self.reading.skipped |= dict.fromkeys(summaries, _SUMMARY)
        for row in (row for row in self.rows if row.number not in summaries):
            try:
                self._read_row(row)
            except _Unreadable as error:
                cell = f"{column_letter(self.found[error.wanted.name])}{row.number}"
                message = f"Cell {cell} (row {row.number}, {quoted(error.wanted.name)}): {error.cause}."
                self.reading.faults.append(Fault(row.number, error.wanted.name, message))
        for name, column in columns.items():
            self.reading.warnings += [f"{self._column_name(name)} {remark}." for remark in sorted(column.remarks)[:5]]

    def _cell(self, row: Row, wanted: Field) -> Cell:
        return row.cell(self.found.get(wanted.name))

    def _column_name(self, name: str) -> str:
        return f"Column {column_letter(self.found[name])}, {quoted(self.header[self.found[name]])},"

    def _describes_columns(self, row: Row) -> bool:
        """Whether this is a row of units, types or dashes: none of its cells could be a value."""
        outcome = self._cell(row, self.layout.outcome)
        if row.number > self.reading.table.header_row + 3 or is_failure(outcome) or fold(text_of(outcome)) in _CHOICES:
            return False
        if fold(text_of(outcome)) == "pending":
            return False
        for wanted in self.required:
            cell = self._cell(row, wanted)
            if isinstance(wanted.variable, Categorical):
                with suppress(FileError):
                    LabelColumn(wanted.variable).read(cell)
                    return False
            elif not isinstance(cell, str) or is_numeric(cell):
                return False
        return True

    def _open_columns(self, units_row: Row | None) -> dict[str, LabelColumn | NumberColumn]:
        texts = [*self.layout.optional, *(f for f in self.settings if isinstance(f.variable, Categorical))]
        habits = Habits(self.rows, self.decimal, self.reading.source.separator, {self.found.get(f.name) for f in texts})
        columns: dict[str, LabelColumn | NumberColumn] = {}
        for wanted in self.settings if self.layout.compares else self.required:
            if isinstance(wanted.variable, Categorical):
                columns[wanted.name] = LabelColumn(wanted.variable)
            else:
                cells = [self._cell(row, wanted) for row in self.rows]
                columns[wanted.name] = NumberColumn(cells, habits, self._unit(wanted, units_row), wanted.variable)
            read: Callable[[Cell], float | str] = columns[wanted.name].read
            self.readers[wanted.name] = lru_cache(maxsize=1024)(read)
        return columns

    def _unit(self, wanted: Field, units_row: Row | None) -> str | None:
        """The unit of a column's numbers. One that contradicts the study's is an obstacle."""
        column = self.found[wanted.name]
        in_name = split_unit(wanted.name)[1]
        expected = wanted.unit or (in_name if in_name and is_unit(in_name) else None)
        stated = {}
        if fold(self.header[column]) not in map(fold, (wanted.name, *wanted.other_names)):
            stated[self.reading.table.header_row] = split_unit(self.header[column], expected)[1] or ""
        if units_row and is_unit(below := text_of(units_row.cell(column)).strip(" ()[]")):
            stated[units_row.number] = below
        for row, unit in stated.items():
            if not unit or (expected and same_unit(unit, expected)):
                continue
            if not is_unit(unit):
                self.reading.warnings.append(f"{self._column_name(wanted.name)} was taken for {quoted(wanted.name)}.")
            elif expected:
                self.reading.obstacles.append(
                    f"Cell {column_letter(column)}{row} gives {quoted(wanted.name)} in {unit}, and the study has it "
                    f"in {expected}. Units are not converted: correct the column or its unit."
                )
            else:
                expected = unit
        return expected

    def _read_row(self, row: Row) -> None:
        if self._overflows(row):
            message = (
                f"Row {row.number} has {len(row.cells)} cells under {len(self.header)} names. "
                "A cell that holds the separator, as 12,5 may, needs quotes around it."
            )
            self.reading.faults.append(Fault(row.number, "", message))
            return
        outcome = self._cell(row, self.layout.outcome)
        if self._repeats_header(row) and not is_numeric(outcome):
            return
        marked_failed = self._marked_failed(row)
        failed = not self.layout.compares and (is_failure(outcome) or (marked_failed and is_nothing(outcome)))
        if not failed and (reason := self._reason_to_skip(row, outcome)):
            self.reading.skipped[row.number] = reason
            return
        try:
            candidates = tuple(
                {wanted.variable.name: self._read(row, wanted) for wanted in side if wanted.variable}
                for side in self.layout.sides
            )
        except _Unreadable:
            if not starts_with_caption(row):
                raise
            self.reading.skipped[row.number] = _SUMMARY
            return
        value = None if failed or self.layout.compares else float(self._read(row, self.layout.outcome))
        if marked_failed and not failed:
            raise _Unreadable(
                self.layout.outcome, "the row is marked as failed, yet has a result. Clear one of the two"
            )
        choice = self._choice(outcome) if self.layout.compares else None
        note, who, code = (text_of(self._cell(row, f)) for f in (self.layout.note, self.layout.who, self.layout.code))
        if len(note) > MAX_NOTE_LENGTH:
            raise _Unreadable(self.layout.note, f"a note may have up to {MAX_NOTE_LENGTH:,} characters")
        if self.layout.compares and candidates[0] == candidates[1]:
            raise _Unreadable(self.layout.outcome, "the row compares a candidate with itself")
        self.reading.results.append(Result(row.number, candidates, value, failed, choice, note, who, code))

    def _repeats_header(self, row: Row) -> bool:
        """As in two files joined."""
        return all(self._cell(row, wanted) == self.header[self.found[wanted.name]] for wanted in self.required)

    def _overflows(self, row: Row) -> bool:
        """Whether a separator inside a cell has pushed the row's later cells along."""
        if self.reading.source.separator is None or len(row.cells) <= len(self.header):
            return False
        spilled = not all(map(is_blank, row.cells[len(self.header) :]))
        return spilled or (self.reading.source.separator == "," and len(row.cells) > self.usual_width)

    def _marked_failed(self, row: Row) -> bool:
        status = self._cell(row, self.layout.status)
        if status == "":
            return False
        asks_whether = fold(self.header[self.found[self.layout.status.name]]) == "failed"
        return is_failure(status) or (asks_whether and fold(text_of(status)) in _YES)

    def _reason_to_skip(self, row: Row, outcome: Cell) -> str | None:
        if is_nothing(outcome):
            return NO_RESULT
        if is_spreadsheet_error(outcome):
            return f"the result is the spreadsheet error {text_of(outcome).strip()}"
        if self.layout.compares and _CHOICES.get(fold(text_of(outcome))) == "skip":
            return "the judge made no choice"
        if all(is_blank(self._cell(row, wanted)) for wanted in self.settings):
            return "no settings"
        return None

    def _read(self, row: Row, wanted: Field) -> float | str:
        try:
            return self.readers[wanted.name](row.cell(self.found[wanted.name]))
        except FileError as error:
            raise _Unreadable(wanted, str(error)) from None

    def _choice(self, cell: Cell) -> Choice:
        if choice := _CHOICES.get(fold(text_of(cell))):
            return choice
        raise _Unreadable(
            self.layout.outcome, f"{quoted(text_of(cell))} is not one of a, b, tie, a_failed and b_failed"
        )
