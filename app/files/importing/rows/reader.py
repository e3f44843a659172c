"""One table's rows, once its columns are known: each is taken, skipped with a reason, or faulted at its cell."""

from collections import Counter
from contextlib import suppress

from facetwise.app.files.errors import FileError, listed, quoted
from facetwise.app.files.importing.columns.unused import warn_of_extra_columns
from facetwise.app.files.importing.doubts import gaps_key
from facetwise.app.files.importing.results import Fault, Reading, Result, Section
from facetwise.app.files.importing.rows.cells import CellReader, Unreadable
from facetwise.app.files.importing.rows.kind import RowKind
from facetwise.app.files.importing.rows.settings import SettingReader
from facetwise.app.files.layout import Layout
from facetwise.app.files.parsing.cells.column_values import Habits, LabelColumn
from facetwise.app.files.parsing.cells.contents import DecimalMark, is_nothing, is_numeric
from facetwise.app.files.parsing.cells.grid import Row, column_letter, filled_cells, is_blank, text_of
from facetwise.app.files.parsing.numbers import parse_number
from facetwise.app.files.parsing.tables.dittos import fill_dittos
from facetwise.app.files.parsing.tables.source import too_wide
from facetwise.app.files.parsing.tables.summaries import Summary, find_summaries, starts_with_caption
from facetwise.app.files.parsing.text import fold, tidy
from facetwise.app.files.parsing.units import is_unit, split_unit
from facetwise.app.limits import MAX_NOTE_LENGTH
from facetwise.engine.definition import Categorical

_MOST_ROWS_OF_UNITS = 3
_SUMMARY_CHOICES = {"skip": "A summary: skip it", "keep": "An experiment: import it"}


class RowReader:
    def __init__(
        self, reading: Reading, section: Section, layout: Layout, kind: type[RowKind], decimal: DecimalMark | None
    ) -> None:
        self.reading, self.layout, self.kind = reading, layout, kind
        self.table, self.columns = section
        self.settings = [wanted for wanted in layout.settings if wanted.name in self.columns.found]
        self.own_columns = [column for wanted in layout.required for column in self.columns.all_of(wanted)]
        units_row, rows = self._below_header()
        self.rows = self._without_dittos(rows)
        self.usual_width = next((width for width, _ in Counter(len(r.cells) for r in self.rows).most_common(1)), 0)
        fields = [*self.settings, *layout.optional]
        texts = [f for f in fields if f.variable is None or isinstance(f.variable, Categorical)]
        text_columns = {self.columns.found.get(wanted.name) for wanted in texts}
        habits = Habits(reading.table.rows, decimal, reading.source.separator, text_columns)
        self.cells = CellReader(reading, Section(self.table.with_rows(self.rows), self.columns), habits, units_row)
        self.candidates = SettingReader(layout, self.cells)
        self.reads_codes = layout.code.name in self.columns.found and not reading.is_export
        is_numbered = reading.is_export and layout.number.name in self.table.header
        self.numbers = self.table.header.index(layout.number.name) if is_numbered else None
        self._people: dict[str, str] = {}
        self.answers = kind(layout, self.cells)

    def read_all(self) -> None:
        summaries = find_summaries(self.table.header, self.rows, self.own_columns, self._earlier_rows())
        if not self.layout.answers:
            # Without results, nothing tells a mean from the centre point of a list.
            summaries = {number: summary for number, summary in summaries.items() if summary.is_marked}
        taken = []
        for row in self.rows:
            if self._overflows(row):
                self.reading.faults.append(Fault(row.number, "", too_wide(row, self.table)))
            elif reason := self._reason_to_skip(row, summaries.get(row.number)):
                self.reading.skipped[row.number] = reason
            elif self._take(row):
                taken.append(row)
        self.reading.warnings += [
            f"{self.cells.describe(self.columns.found[name])} was taken for {quoted(name)}."
            for name in self.columns.guessed
        ]
        self.reading.warnings += [*self.cells.remarks(), *self.answers.remarks()]
        if ignored := self.candidates.ignored:
            self.reading.warnings.append(f"Left out, as the variable does not apply in that row: {listed(ignored)}.")
        formulas = self._formula_columns()
        if formulas and not self.reading.is_export:
            names = listed(list(map(quoted, formulas)))
            self.reading.warnings.append(f"Not read, as the study works it out from the settings: {names}.")
        if self.layout.answers:
            self.reading.warnings += warn_of_extra_columns(self.table.with_rows(taken), self.columns, formulas)

    def _formula_columns(self) -> list[str]:
        formulas = {fold(outcome.name) for outcome in self.layout.definition.outcomes if outcome.formula}
        unused = self.columns.unused(self.table.header)
        return [name for name in unused if formulas & {fold(name), fold(split_unit(name)[0])}]

    def _earlier_rows(self) -> list[Row]:
        """The results of the tables above, laid out as in this one, if it is the last."""
        if self.table is not self.reading.sections[-1].table:
            return []
        columns = [self.columns.found.get(wanted.name) for wanted in self.layout.required]
        rows = []
        for result in self.reading.results:
            values = [value for candidate in result.candidates[:2] for value in candidate.values()]
            values += [(result.outcomes).get(wanted.name) for wanted in self.layout.answers]
            cells = {
                column: value
                for column, value in zip(columns, values, strict=False)
                if isinstance(value, str | int | float)
            }
            rows.append(Row(result.row, [cells.get(column, "") for column in range(len(self.table.header))]))
        return rows

    def _below_header(self) -> tuple[Row | None, list[Row]]:
        """The row of units, if any, and the rows of data."""
        rows = self.table.rows
        count = next((at for at, row in enumerate(rows) if not self._describes_columns(row)), len(rows))
        with_units = [row for row in rows[:count] if any(is_unit(text_of(cell)) for cell in row.cells)]
        for row in rows[:count]:
            self.reading.header_rows.add(row.number)
            if row not in with_units and self.table.header_row:
                self.reading.warnings.append(f"Row {row.number} holds no values, and was taken as part of the header.")
        return next(iter(with_units or rows[:count]), None), rows[count:]

    def _describes_columns(self, row: Row) -> bool:
        """Whether this is a row of units, types or dashes: none of its cells could be a value."""
        if row.number > self.table.header_row + _MOST_ROWS_OF_UNITS:
            return False
        answers = (row.cell(column) for wanted in self.layout.answers for column in self.columns.all_of(wanted))
        if any(self.kind.is_answer(self.layout, cell) for cell in answers):
            return False
        if is_numeric(row.cell(self.columns.found.get(self.layout.code.name))):
            return False
        for wanted in self.layout.required:
            for cell in map(row.cell, self.columns.all_of(wanted)):
                if isinstance(wanted.variable, Categorical):
                    with suppress(FileError):
                        LabelColumn(wanted.variable).read(cell)
                        return False
                elif not isinstance(cell, str) or is_numeric(cell):
                    return False
        return True

    def _without_dittos(self, rows: list[Row]) -> list[Row]:
        labels = {label for f in self.settings if isinstance(f.variable, Categorical) for label in f.variable.values}
        rows, places = fill_dittos(rows, self.own_columns, labels)
        if places:
            cells = listed([f"{column_letter(column)}{row}" for row, column in places])
            self.reading.warnings.append(f"A ditto mark was read as the cell above it, in {cells}.")
        return rows

    def _overflows(self, row: Row) -> bool:
        """Whether a separator inside a cell has pushed the row's later cells along."""
        separator, width = self.reading.source.separator, len(self.table.header)
        if separator is None or len(row.cells) <= width:
            return False
        spilled = [cell for cell in row.cells[width:] if not is_blank(cell)]
        # A word beyond the last column, with numbers in all of the study's, is a remark in the margin.
        if spilled and not any(map(is_numeric, spilled)) and width - 1 in self.own_columns:
            return not is_numeric(row.cells[width - 1])
        return bool(spilled) or (separator == "," and len(row.cells) > self.usual_width)

    def _reason_to_skip(self, row: Row, summary: Summary | None) -> str | None:
        if reason := self.answers.reason_to_skip(row):
            return reason
        telling = [*self.settings, self.layout.code] if self.candidates.from_code else self.settings
        if all(is_blank(self.cells.cell(row, wanted)) for wanted in telling):
            return summary.reason if summary and summary.likely else "no settings"
        if filled_cells(row) == 1 and not any(map(is_numeric, row.cells)):
            return "it is a title or a remark"
        if summary is None:
            return None
        key, default = f"row {row.number}", "skip" if summary.likely else "keep"
        question = f"Row {row.number}: {summary.reason}. What is it?"
        if self.reading.doubts.ask(key, question, _SUMMARY_CHOICES, default) == "skip":
            return summary.reason
        if not summary.likely:
            self.reading.warnings.append(f"Row {row.number} is taken as an experiment, though {summary.reason}.")
        return None

    def _take(self, row: Row) -> bool:
        try:
            self.reading.results += self._results(row)
        except Unreadable as error:
            if (error.wanted.variable or error.wanted is self.layout.code) and starts_with_caption(row):
                self.reading.skipped[row.number] = "it is headed as a total or an average"
            elif error.wanted.variable and is_nothing(row.cell(error.column)) and (why := self._gap(row, error)):
                self.reading.skipped[row.number] = why
            else:
                cell = f"{column_letter(error.column)}{row.number}"
                message = f"Cell {cell} (row {row.number}, {quoted(error.wanted.name)}): {error.cause}."
                self.reading.faults.append(
                    Fault(row.number, error.wanted.name, message, cell, text_of(row.cell(error.column)).strip())
                )
            return False
        return True

    def _gap(self, row: Row, error: Unreadable) -> str | None:
        """Why a row that lacks a setting is skipped, if it is."""
        if why := self.answers.reason_for_gaps(row):
            return why
        name = quoted(error.wanted.name)
        question = f"{name} has no value in some rows, such as row {row.number}. What should be left out?"
        chosen = self.reading.doubts.ask(gaps_key(error.column), question, {"rows": "Those rows"})
        return f"it has no value for {name}" if chosen else None

    def _results(self, row: Row) -> list[Result]:
        results = self.answers.read(row, self.candidates.read(row))
        layout = self.layout
        who, judge, run_code = (text_of(self.cells.cell(row, f)) for f in (layout.who, layout.judge, layout.run_code))
        written = [text_of(row.cell(column)) for column in self.columns.all_of(layout.note)]
        names = [(self.table.header[at], text_of(row.cell(at)).strip()) for at in self.columns.all_of(layout.sample)]
        written += [f"{header.strip()}: {name}" for header, name in names if name]
        # An export's codes are those of the study that it came from.
        code = self.cells.code(row, layout.code) if self.reads_codes else ""
        notes = ["; ".join(filter(None, (*written, *self._spreads(row), result.note))) for result in results]
        # Replicates share a code of ours, so only a lab's own names a sample.
        own_code = code if code and not self.reading.settings_of(code) else ""
        sample = " ".join(filter(None, (text_of(row.cell(self.numbers)), run_code, own_code, *(n for _, n in names))))
        if max(map(len, notes)) > MAX_NOTE_LENGTH:
            column = self.columns.found.get(layout.note.name, self.own_columns[0])
            raise Unreadable(layout.note, column, f"a note may have up to {MAX_NOTE_LENGTH:,} characters")
        return [
            result._replace(
                note=text,
                who=self._spelling(result.who or judge or who),
                sample_name=result.sample_name or (fold(sample) if layout.form == "samples" else ""),
                code=code,
                run_code=run_code,
                from_code=self.candidates.from_code,
            )
            for result, text in zip(results, notes, strict=True)
        ]

    def _spelling(self, who: str) -> str:
        """One person keeps the spelling of their first row, whatever its spacing and letter case later."""
        return self._people.setdefault(fold(who), tidy(who))

    def _spreads(self, row: Row) -> list[str]:
        """The settings that were written with a ±, for the note."""
        return [
            f"{wanted.name}: {cell.strip()}"
            for wanted in self.candidates.fields
            if isinstance(cell := self.cells.cell(row, wanted), str)
            and ("±" in cell or "+" in cell or "(" in cell)
            and not isinstance(wanted.variable, Categorical)
            and (written := parse_number(cell))
            and written.spread
        ]
