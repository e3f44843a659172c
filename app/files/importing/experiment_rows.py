"""Rows that are experiments: a reading, replicates of it, or a failure."""

import re
from dataclasses import replace

from facetwise.app.files.errors import quoted
from facetwise.app.files.importing.cell_reading import CellReader, Unreadable
from facetwise.app.files.importing.column_matching import ColumnChoices, Columns, loose, match_columns
from facetwise.app.files.importing.results import NO_RESULT, Result
from facetwise.app.files.importing.row_kind import RowKind
from facetwise.app.files.layout import Layout
from facetwise.app.files.parsing.cells import censoring_limit, is_censored, is_failure, is_nothing, is_spreadsheet_error
from facetwise.app.files.parsing.column_names import replicate_columns
from facetwise.app.files.parsing.grid import Cell, Row, column_letter, is_blank, text_of
from facetwise.app.files.parsing.numbers import parse_number
from facetwise.app.files.parsing.other_tools import (
    UNNAMED_RESULTS,
    TrialState,
    is_bookkeeping,
    state_column,
    trial_state,
)
from facetwise.app.files.parsing.tables import Table
from facetwise.app.files.parsing.text import fold
from facetwise.app.files.parsing.units import split_unit
from facetwise.engine.history import Values

_YES = ("true", "yes", "y", "x", "1")
_MEAN = re.compile(r"\b(?:mean|average|avg|median|mittel(?:wert)?|moyenne|media|promedio)\b")
_CENSORED_CHOICES = {
    "skip": "Leave them out",
    "zero": "Zero: <5 is 0, and >99 is 99",
    "half": "Half the limit: <5 is 2.5, and a word is 0",
    "limit": "The limit: <5 is 5, and a word is 0",
    "failed": "Failed runs",
}
_SHARE_OF_LIMIT = {"zero": 0.0, "half": 0.5, "limit": 1.0}


class ExperimentRows(RowKind):
    row_noun = "experiment"
    answer_noun = "result"
    advice = "Exports of Optuna, Ax, BayBE, Minitab and JMP are read as they are."
    has_run_sheet = True

    def __init__(self, layout: Layout, cells: CellReader) -> None:
        super().__init__(layout, cells)
        self.readings = cells.columns.all_of(layout.outcome)
        for column in self.readings:
            cells.open(layout.outcome, column)
        status = cells.columns.found.get(layout.status.name)
        self.status_name = "" if status is None else cells.table.header[status]

    @staticmethod
    def find_columns(layout: Layout, table: Table, choices: ColumnChoices | None = None) -> Columns:
        columns = match_columns(layout, table.header, choices)
        if layout.outcome.name not in (choices or {}):
            _find_outcome(layout, table.header, columns)
        if layout.status.name not in (choices or {}) and not columns.mentions(layout.status):
            state = state_column(columns.unused(table.header), table.rows)
            columns.found |= {} if state is None else {layout.status.name: state}
        return columns

    @staticmethod
    def is_answer(cell: Cell) -> bool:
        return is_failure(cell) or is_censored(cell) or fold(text_of(cell)) == "pending"

    def reason_to_skip(self, row: Row) -> str | None:
        state, cells = self._state(row), [row.cell(column) for column in self.readings]
        if state == "failed":
            unset = any(is_blank(cell) or fold(text_of(cell)) == "nan" for cell in self._settings(row))
            return "it failed before it had all its settings" if unset and is_bookkeeping(self.status_name) else None
        if all(map(is_nothing, cells)):
            return NO_RESULT
        if state == "unfinished":
            return (
                f"it is marked {quoted(text_of(self.cells.cell(row, self.layout.status)))}, so its result is not final"
            )
        if self._taken(row):
            return None
        if errors := [text_of(cell).strip() for cell in cells if is_spreadsheet_error(cell)]:
            return f"the result is the spreadsheet error {errors[0]}"
        return "its result is a limit or a word, and those are left out"

    def read(self, row: Row, candidates: tuple[Values, ...]) -> list[Result]:
        taken = self._taken(row)
        if self._state(row) != "failed":
            return [self._result(row, column, candidates) for column in taken]
        valued = [column for column in taken if not is_failure(row.cell(column))]
        # A tool's verdict stands, whatever it logged on the way. A person's may be a slip.
        if valued and not is_bookkeeping(self.status_name):
            cause = "the row is marked as failed, yet has a result. Clear one of the two"
            raise Unreadable(self.layout.outcome, valued[0], cause)
        return [
            Result(row.number, candidates, failed=True, note=self._as_written(row.cell(valued[0])) if valued else "")
        ]

    def _settings(self, row: Row) -> list[Cell]:
        return [self.cells.cell(row, wanted) for wanted in self.layout.settings]

    def _state(self, row: Row) -> TrialState | None:
        status = self.cells.cell(row, self.layout.status)
        if status == "":
            return None
        if is_failure(status) or (fold(self.status_name) == "failed" and fold(text_of(status)) in _YES):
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

    def _result(self, row: Row, column: int, candidates: tuple[Values, ...]) -> Result:
        cell, outcome = row.cell(column), self.layout.outcome
        if is_failure(cell):
            return Result(row.number, candidates, failed=True)
        if not is_censored(cell):
            written = parse_number(cell) if isinstance(cell, str) else None
            value = float(self.cells.read(outcome, column, cell))
            return Result(
                row.number, candidates, value, note=self._as_written(cell) if written and written.spread else ""
            )
        result = Result(row.number, candidates, note=self._as_written(cell))
        if (chosen := self._censored_as(row, column)) is None:
            raise Unreadable(
                outcome, column, f"{quoted(text_of(cell))} is not a number. Say what such results count as"
            )
        if chosen == "failed":
            return result._replace(failed=True)
        limit, below = censoring_limit(cell)
        if limit is None and not below:
            raise Unreadable(outcome, column, f"{quoted(text_of(cell))} does not say what the limit is")
        value = float(self.cells.read(outcome, column, limit)) if limit else 0.0
        return result._replace(value=value * _SHARE_OF_LIMIT[chosen] if below else value)

    def _as_written(self, cell: Cell) -> str:
        return f"{self.layout.outcome.name}: {text_of(cell).strip()}"


def _find_outcome(layout: Layout, header: list[str], columns: Columns) -> None:
    """Replicates stand in for the outcome or for its mean, and so does the column that a tool calls "value"."""
    name = layout.outcome.name
    found = columns.found.get(name)
    others = replace(columns, found={other: column for other, column in columns.found.items() if other != name})
    free = others.unused(header)
    groups = {loose(stem): group for stem, group in replicate_columns(free).items()}
    group = groups.get(loose(split_unit(name)[0])) or groups.get(loose(name)) or groups.get("")
    if group and (found is None or found in group or _MEAN.search(fold(header[found]))):
        columns.doubts.pop(name, None)
        columns.found[name], columns.replicates[name] = group[0], group
    elif not columns.mentions(layout.outcome):
        unnamed = [column for column, text in enumerate(free) if fold(split_unit(text)[0]) in UNNAMED_RESULTS]
        if len(unnamed) == 1:
            columns.found[name] = unnamed[0]
            columns.guessed.append(name)
