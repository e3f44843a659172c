"""Rows that are experiments: readings of some or all outcomes, replicates of them, or a failure."""

from itertools import zip_longest

from facetwise.app.files.errors import listed, name_rows, quoted
from facetwise.app.files.importing.columns.matching import ColumnChoices, Columns, match_columns
from facetwise.app.files.importing.columns.outcomes import find_outcome_columns
from facetwise.app.files.importing.results import NO_RESULT, Result
from facetwise.app.files.importing.rows.cells import CellReader, Unreadable
from facetwise.app.files.importing.rows.kind import RowKind
from facetwise.app.files.layout import Field, Layout
from facetwise.app.files.parsing.cells.contents import (
    censoring_limit,
    is_censored,
    is_failure,
    is_nothing,
    is_spreadsheet_error,
)
from facetwise.app.files.parsing.cells.grid import Cell, Row, column_letter, text_of
from facetwise.app.files.parsing.numbers import parse_number, write_number
from facetwise.app.files.parsing.tables.other_tools import (
    TrialState,
    is_bookkeeping,
    state_column,
    trial_state,
)
from facetwise.app.files.parsing.tables.source import Table
from facetwise.app.files.parsing.text import fold
from facetwise.engine.history import Values

_YES = ("true", "yes", "y", "x", "1")
_SKIP = ("skip", "skipped")
_CENSORED_CHOICES = {
    "skip": "Leave them out",
    "zero": "Zero: <5 is 0, and >99 is 99",
    "half": "Half the limit: <5 is 2.5, and a word is 0",
    "limit": "The limit: <5 is 5, and a word is 0",
    "failed": "Failed runs",
}
_NOTED_CHOICES = {"skip": "Not run yet", "failed": "Failed runs"}
_SHARE_OF_LIMIT = {"zero": 0.0, "half": 0.5, "limit": 1.0}


class ExperimentRows(RowKind):
    row_noun = "experiment"
    answer_noun = "result"
    advice = "Exports of Optuna, Ax, BayBE, Minitab and JMP are read as they are."
    has_run_sheet = True

    def __init__(self, layout: Layout, cells: CellReader) -> None:
        super().__init__(layout, cells)
        # The outcome in each column, and the columns of each replicate.
        self.readings = {column: wanted for wanted in layout.answers for column in cells.columns.all_of(wanted)}
        together = zip_longest(*map(cells.columns.all_of, layout.answers))
        self.replicates = [[column for column in columns if column is not None] for columns in together]
        for column, wanted in self.readings.items():
            cells.open(wanted, column)
        self.left_out: list[str] = []
        self.perhaps_failed: set[int] = set()
        status = cells.columns.found.get(layout.status.name)
        self.status_name = "" if status is None else cells.table.header[status]

    @staticmethod
    def find_columns(layout: Layout, table: Table, choices: ColumnChoices | None = None) -> Columns:
        columns = match_columns(layout, table.header, choices)
        find_outcome_columns(layout, table.header, columns, choices or {})
        if layout.status.name not in (choices or {}) and not columns.mentions(layout.status):
            state = state_column(columns.unused(table.header), table.rows)
            columns.found |= {} if state is None else {layout.status.name: state}
        return columns

    @staticmethod
    def is_answer(cell: Cell) -> bool:
        return is_failure(cell) or is_censored(cell) or fold(text_of(cell)) in ("pending", *_SKIP)

    def reason_to_skip(self, row: Row) -> str | None:
        state, cells = self._state(row), [row.cell(column) for column in self.readings]
        if state == "failed":
            return None
        if all(map(is_nothing, cells)):
            return None if self._failed_by_note(row) or self._notes_an_experiment(row) else NO_RESULT
        if state == "unfinished":
            return (
                f"it is marked {quoted(text_of(self.cells.cell(row, self.layout.status)))}, so its result is not final"
            )
        if self._taken(row):
            return None
        if errors := [text_of(cell).strip() for cell in cells if is_spreadsheet_error(cell)]:
            return f"the result is the spreadsheet error {errors[0]}"
        return "its result is a limit or a word, and those are left out"

    def _failed_by_note(self, row: Row) -> bool:
        if not is_failure(note := self.cells.cell(row, self.layout.note)):
            return False
        question = f"Row {row.number} has no result, and the note {quoted(text_of(note))}. What are such rows?"
        chosen = self.cells.reading.doubts.ask("failed notes", question, _NOTED_CHOICES, "skip")
        self.perhaps_failed |= {row.number} if chosen == "skip" else set()
        return chosen == "failed"

    def _notes_an_experiment(self, row: Row) -> bool:
        layout, cells = self.layout, self.cells
        has_code = cells.code(row, layout.run_code) or cells.reading.settings_of(cells.code(row, layout.code))
        return bool(has_code and not cells.reading.is_export and text_of(cells.cell(row, layout.note)).strip())

    def reason_for_gaps(self, row: Row) -> str | None:
        is_tools = self._state(row) == "failed" and is_bookkeeping(self.status_name)
        return "it failed before it had all its settings" if is_tools else None

    def remarks(self) -> list[str]:
        lacking = [quoted(wanted.name) for wanted in self.layout.answers if wanted not in self.readings.values()]
        remarks = [f"No column was found for {listed(lacking)}. A later file can add that."] if lacking else []
        if self.left_out:
            remarks.append(f"Left out as no reading, though the rest of the row is taken: {listed(self.left_out)}.")
        if self.perhaps_failed:
            rows = name_rows(sorted(self.perhaps_failed))
            remarks.append(f"Not taken as failed runs, though the note says so: {rows}.")
        return remarks

    def read(self, row: Row, candidates: tuple[Values, ...]) -> list[Result]:
        taken, blank = self._taken(row), Result(row.number, candidates)
        valued = [column for column in taken if not _is_verdict(row.cell(column))]
        if self._state(row) == "failed":
            # A tool's verdict stands, whatever it logged on the way. A person's may be a slip.
            if valued and not is_bookkeeping(self.status_name):
                raise self._contradiction("failed", valued[0])
            return [blank._replace(failed=True, note="; ".join(self._as_written(row, column) for column in valued))]
        if not taken:
            return [blank._replace(failed=self._failed_by_note(row))]
        runs = ([column for column in columns if column in taken] for columns in self.replicates)
        results = [self._result(row, columns, blank) for columns in runs if columns]
        self.left_out += [
            f"{column_letter(column)}{row.number}"
            for column in self.readings
            if column not in taken and not is_nothing(row.cell(column))
        ]
        return results

    def _contradiction(self, word: str, column: int) -> Unreadable:
        return Unreadable(
            self.readings[column], column, f"the row is marked as {word}, yet has a result. Clear one of the two"
        )

    def _state(self, row: Row) -> TrialState | None:
        status = self.cells.cell(row, self.layout.status)
        if status == "":
            return None
        if is_failure(status) or (fold(self.status_name) == "failed" and fold(text_of(status)) in _YES):
            return "failed"
        # Optuna counts a trial that diverged as complete.
        if is_bookkeeping(self.status_name) and any(row.cell(column) in ("inf", "-inf") for column in self.readings):
            return "failed"
        return trial_state(status)

    def _taken(self, row: Row) -> list[int]:
        """The columns in which this row has a result."""
        return [
            column
            for column in self.readings
            if not (is_nothing(cell := row.cell(column)) or is_spreadsheet_error(cell))
            and not (is_censored(cell) and self._censored_as(row, column) == "skip")
        ]

    def _censored_as(self, row: Row, column: int) -> str | None:
        question = (
            f"Cell {column_letter(column)}{row.number} holds {quoted(text_of(row.cell(column)))}. "
            "What do such results count as?"
        )
        return self.cells.reading.doubts.ask("censored", question, _CENSORED_CHOICES)

    def _result(self, row: Row, columns: list[int], blank: Result) -> Result:
        if words := [row.cell(column) for column in columns if _is_verdict(row.cell(column))]:
            failed = any(map(is_failure, words))
            if valued := [column for column in columns if not _is_verdict(row.cell(column))]:
                raise self._contradiction("failed" if failed else "skipped", valued[0])
            remarks = [text.strip() for text in map(text_of, words) if len(text.split()) > 1]
            return blank._replace(failed=failed, choice=None if failed else "skip", note="; ".join(remarks))
        censored = [column for column in columns if is_censored(row.cell(column))]
        if censored and self._censored_as(row, censored[0]) == "failed":
            return blank._replace(failed=True, note="; ".join(self._as_written(row, column) for column in columns))
        outcomes = {self.readings[column].name: self._reading(row, column, column in censored) for column in columns}
        notes = [
            self._as_written(row, column) for column in columns if column in censored or _has_spread(row.cell(column))
        ]
        objective = self.layout.definition.objective
        return blank._replace(
            value=outcomes.get(objective.name) if objective else None, outcomes=outcomes, note="; ".join(notes)
        )

    def _reading(self, row: Row, column: int, censored: bool) -> float:
        wanted = self.readings[column]
        value = (
            self._at_limit(row, wanted, column)
            if censored
            else float(self.cells.read(wanted, column, row.cell(column)))
        )
        assert wanted.outcome
        low, high = wanted.outcome.low, wanted.outcome.high
        if low is not None and value < low:
            raise Unreadable(wanted, column, f"it must be at least {write_number(low)}, not {write_number(value)}")
        if high is not None and value > high:
            raise Unreadable(wanted, column, f"it can be at most {write_number(high)}, not {write_number(value)}")
        return value

    def _at_limit(self, row: Row, wanted: Field, column: int) -> float:
        text = quoted(text_of(cell := row.cell(column)))
        if (chosen := self._censored_as(row, column)) is None:
            raise Unreadable(wanted, column, f"{text} is not a number. Say what such results count as")
        limit, below = censoring_limit(cell)
        if limit is None and not below:
            raise Unreadable(wanted, column, f"{text} does not say what the limit is")
        value = float(self.cells.read(wanted, column, limit)) if limit else 0.0
        return value * _SHARE_OF_LIMIT[chosen] if below else value

    def _as_written(self, row: Row, column: int) -> str:
        return f"{self.readings[column].name}: {text_of(row.cell(column)).strip()}"


def _is_verdict(cell: Cell) -> bool:
    """Whether the cell is about the whole run, and not about one outcome."""
    return is_failure(cell) or (isinstance(cell, str) and cell.strip().casefold() in _SKIP)


def _has_spread(cell: Cell) -> bool:
    written = parse_number(cell) if isinstance(cell, str) else None
    return bool(written and written.spread)
