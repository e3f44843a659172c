"""Rows that are samples: readings or scores of some or all outcomes, replicates of them, or a failure."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from statistics import mean
from typing import Any, Literal

from facetwise.app.files.errors import FileError, listed, name_rows, quoted
from facetwise.app.files.importing.columns.matching import ColumnChoices, Columns, match_columns
from facetwise.app.files.importing.columns.outcomes import find_outcome_columns
from facetwise.app.files.importing.results import NO_RESULT, Result
from facetwise.app.files.importing.rows.cells import CellReader, Unreadable
from facetwise.app.files.importing.rows.kind import RowKind
from facetwise.app.files.importing.rows.outcome_cells import COLUMNS, Given, OutcomeColumn
from facetwise.app.files.importing.rows.samples import join_samples
from facetwise.app.files.layout import Field, Layout
from facetwise.app.files.parsing.cells.contents import (
    PASSES,
    censoring_limit,
    is_censored,
    is_failure,
    is_nothing,
    is_numeric,
    is_spreadsheet_error,
    number_in,
)
from facetwise.app.files.parsing.cells.grid import Cell, Row, column_letter, text_of
from facetwise.app.files.parsing.numbers import parse_number
from facetwise.app.files.parsing.tables.other_tools import TrialState, is_bookkeeping, state_column, trial_state
from facetwise.app.files.parsing.tables.source import Table
from facetwise.app.files.parsing.text import fold
from facetwise.engine.history import Values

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
_SPREAD_CHOICES = {"note": "Only keep it in the note", "sem": "A standard error", "sd": "A standard deviation"}
_SPREAD = re.compile(
    r"(?i)\(?(?:s\.?(?P<letter>[de]))?[^\d.,]*(?P<size>[.,]?\d[\d.,]*(?:e[-+]?\d+)?(?: ?%)?)(?:.*n ?= ?(?P<n>\d+))?"
)

_Content = Literal["value", "nothing", "error", "censored", "failed", "skip"]


class ExperimentRows(RowKind):
    def __init__(self, layout: Layout, cells: CellReader) -> None:
        super().__init__(layout, cells)
        self.readings = {column: wanted for wanted in layout.answers for column in cells.columns.all_of(wanted)}
        # The columns of each answer in a row: by taster, or else by replicate.
        self.answers: dict[tuple[str, int], list[int]] = defaultdict(list)
        for column, wanted in self.readings.items():
            cells.open(wanted, column)
            taster = cells.columns.tasters.get(column, "")
            self.answers[taster, 0 if taster else cells.columns.all_of(wanted).index(column)].append(column)
        self.listings = {column: at for column in self.readings if (at := self._detail(column, "readings")) is not None}
        self.warnings: dict[str, None] = {}
        self.left_out: list[str] = []
        self.perhaps_failed: set[int] = set()
        status = cells.columns.found.get(layout.status.name)
        self.status_name = "" if status is None else cells.table.header[status]

    @staticmethod
    def find_columns(layout: Layout, table: Table, choices: ColumnChoices | None = None) -> Columns:
        columns = match_columns(layout, table.header, choices)
        find_outcome_columns(layout, table, columns, choices or {})
        if layout.status.name not in (choices or {}) and not columns.mentions(layout.status):
            state = state_column(columns.unused(table.header), table.rows)
            columns.found |= {} if state is None else {layout.status.name: state}
        return columns

    @staticmethod
    def is_answer(layout: Layout, cell: Cell) -> bool:
        words = ("pending", *_SKIP, *(word for each in layout.typed for word in COLUMNS[each.kind].words(each)))
        return is_failure(cell) or is_censored(cell) or fold(text_of(cell)) in words

    finish = staticmethod(join_samples)

    def reason_to_skip(self, row: Row) -> str | None:
        state, contents = self._state(row), [self._content(row, column) for column in self.readings]
        if state == "failed":
            return None
        if set(contents) <= {"nothing"}:
            return None if self._failed_by_note(row) or self._notes_an_experiment(row) else NO_RESULT
        if state == "unfinished":
            marked = quoted(text_of(self.cells.cell(row, self.layout.status)))
            return f"it is marked {marked}, so its result is not final"
        if self._taken(row):
            return None
        if "error" in contents:
            error = text_of(row.cell(list(self.readings)[contents.index("error")])).strip()
            return f"the result is the spreadsheet error {error}"
        return "its result is a limit or a word, and those are left out"

    def _detail(self, column: int, detail: str) -> int | None:
        """The column that says more about this one's readings. Replicates need none."""
        name, columns = self.readings[column].name, self.cells.columns
        return None if name in columns.replicates else columns.found.get(self.layout.details[name, detail].name)

    def _cell(self, row: Row, column: int) -> Cell:
        """An export has the mean in the outcome's column, and the single readings or "missing" in another."""
        return row.cell(column) if is_nothing(listing := row.cell(self.listings.get(column))) else listing

    def _content(self, row: Row, column: int) -> _Content:
        if not isinstance(cell := self._cell(row, column), str) or cell[:1].isdigit():
            return "value"
        if self.cells.opened[column].knows(cell):
            return "value"
        tests: dict[_Content, Callable[[Cell], bool]] = {
            "nothing": is_nothing,
            "error": is_spreadsheet_error,
            "censored": is_censored,
            "failed": is_failure,
            "skip": lambda _: cell.strip().casefold() in _SKIP,
        }
        return next((content for content, holds in tests.items() if holds(cell)), "value")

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
        if tasters := dict.fromkeys(self.cells.columns.tasters.values()):
            remarks.append(f"Taken as tasters, each with a column of scores: {listed(list(map(quoted, tasters)))}.")
        return [*remarks, *self.warnings]

    def read(self, row: Row, candidates: tuple[Values, ...]) -> list[Result]:
        taken, blank = self._taken(row), Result(row.number, candidates)
        if self._state(row) == "failed":
            valued = [column for column in taken if not _is_verdict(row.cell(column))]
            # A tool's verdict stands, whatever it logged on the way. A person's may be a slip.
            if valued and not is_bookkeeping(self.status_name):
                raise self._contradiction("failed", valued[0])
            return [blank._replace(body={"failed": True}, note=self._as_written(row, valued))]
        if not taken:
            return [blank._replace(body={"failed": True} if self._failed_by_note(row) else {})]
        answers = ((who, [at for at in columns if at in taken]) for (who, _), columns in self.answers.items())
        results = [self._result(row, columns, blank._replace(who=who)) for who, columns in answers if columns]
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
        if is_failure(status) or (
            fold(self.status_name) == "failed" and PASSES.get(word := fold(text_of(status)), word == "x")
        ):
            return "failed"
        # Optuna counts a trial that diverged as complete.
        if is_bookkeeping(self.status_name) and any(row.cell(column) in ("inf", "-inf") for column in self.readings):
            return "failed"
        return trial_state(status)

    def _taken(self, row: Row) -> list[int]:
        """The columns in which this row has a result."""
        contents = ((column, self._content(row, column)) for column in self.readings)
        return [
            column
            for column, content in contents
            if content not in ("nothing", "error")
            and (content != "censored" or self._censored_as(row, column) != "skip")
        ]

    def _censored_as(self, row: Row, column: int) -> str | None:
        question = (
            f"Cell {column_letter(column)}{row.number} holds {quoted(text_of(row.cell(column)))}. "
            "What do such results count as?"
        )
        return self.cells.reading.doubts.ask("censored", question, _CENSORED_CHOICES)

    def _result(self, row: Row, columns: list[int], blank: Result) -> Result:
        contents = {column: self._content(row, column) for column in columns}
        if not {"failed", "skip"}.isdisjoint(contents.values()):
            failed = "failed" in contents.values()
            if valued := [column for column in columns if not _is_verdict(row.cell(column))]:
                raise self._contradiction("failed" if failed else "skipped", valued[0])
            remarks = [text.strip() for column in columns if len((text := text_of(row.cell(column))).split()) > 1]
            return blank._replace(body={"failed": True} if failed else {"choice": "skip"}, note="; ".join(remarks))
        censored = [column for column in columns if contents[column] == "censored"]
        if censored and self._censored_as(row, censored[0]) == "failed":
            return blank._replace(body={"failed": True}, note=self._as_written(row, columns))
        given = {self.readings[column].name: self._given(row, column, column in censored) for column in columns}
        body: dict[str, Any] = {"outcomes": {name: each for name, each in given.items() if each is not None}}
        body |= {"missing": missing} if (missing := [name for name, each in given.items() if each is None]) else {}
        noted = [column for column in columns if column in censored or _spread_in(row.cell(column))]
        return blank._replace(body=body, note=self._as_written(row, noted))

    def _given(self, row: Row, column: int, censored: bool) -> Given:
        wanted = self.readings[column]
        reader: OutcomeColumn = self.cells.opened[column]
        try:
            if censored:
                return reader.checked(self._at_limit(row, wanted, column))
            given: Given = self.cells.read(wanted, column, cell := self._cell(row, column))
            if cell != row.cell(column) and not is_nothing(row.cell(column)):
                stated = self.cells.read(wanted, column, row.cell(column))
                if not (isinstance(given, tuple) and type(stated) is float and math.isclose(stated, mean(given))):
                    raise FileError(f"it is not the mean of {quoted(text_of(cell))}. Clear one of the two")
            if type(given) is float and not reader.outcome.is_judged and (sem := self._standard_error(row, column)):
                return reader.checked({"mean": given, "sem": sem})
            return given
        except FileError as error:
            raise Unreadable(wanted, column, str(error)) from None

    def _standard_error(self, row: Row, column: int) -> float | None:
        """From the columns beside the reading, or from its ±. A deviation without a count is of one reading."""
        cell, (sem, sd, count) = row.cell(column), (self._detail(column, each) for each in ("sem", "sd", "count"))
        readings = number_in(row.cell(count))
        if stated := next(((at, row.cell(at)) for at in (sem, sd) if is_numeric(row.cell(at))), None):
            kind, size = "sem" if stated[0] == sem else "sd", text_of(stated[1])
            self.warnings[f"{self.cells.describe(stated[0] or 0)} says how far each reading can be trusted."] = None
        elif spread := _SPREAD.match(_spread_in(cell)):
            question = (
                f"Cell {column_letter(column)}{row.number} holds {quoted(text_of(cell))}. What is its second number?"
            )
            kind = {"d": "sd", "e": "sem"}.get((spread["letter"] or "").lower(), "")
            # On our own run sheet it means what it means at the bench.
            likelier = "sem" if self.cells.code(row, self.layout.run_code) else "note"
            kind = kind or str(self.cells.reading.doubts.ask("spread", question, _SPREAD_CHOICES, likelier))
            size, readings = spread["size"], float(spread["n"]) if spread["n"] else readings
        else:
            return None
        if kind == "note":
            self.warnings["A ± is only kept in the note. Say what it is, and it weighs its reading."] = None
            return None
        if kind == "sd" and not readings:
            self.warnings["A standard deviation with no count of readings (“n”) is taken as that of one reading."] = (
                None
            )
        spread_size: float = self.cells.opened[column].numbers.spread(size, cell)
        return spread_size / math.sqrt(max(readings or 1, 1)) if kind == "sd" else spread_size

    def _at_limit(self, row: Row, wanted: Field, column: int) -> float:
        text = quoted(text_of(cell := row.cell(column)))
        if (chosen := self._censored_as(row, column)) is None:
            raise Unreadable(wanted, column, f"{text} is not a number. Say what such results count as")
        limit, below = censoring_limit(cell)
        if limit is None and not below:
            raise Unreadable(wanted, column, f"{text} does not say what the limit is")
        value: float = self.cells.opened[column].numbers.read(limit) if limit else 0.0
        return value * _SHARE_OF_LIMIT[chosen] if below else value

    def _as_written(self, row: Row, columns: list[int]) -> str:
        return "; ".join(f"{self.readings[column].name}: {text_of(row.cell(column)).strip()}" for column in columns)


def _is_verdict(cell: Cell) -> bool:
    """Whether the cell is about the whole run, and not about one outcome."""
    return is_failure(cell) or (isinstance(cell, str) and cell.strip().casefold() in _SKIP)


def _spread_in(cell: Cell) -> str:
    written = parse_number(cell) if isinstance(cell, str) else None
    return written.spread if written else ""
