"""A row's candidates. A setting comes from its cell, is absent, or has no column and is known otherwise."""

from functools import lru_cache

from facetwise.app.files.errors import quoted
from facetwise.app.files.importing.results import FROM_CODE
from facetwise.app.files.importing.rows.cells import CellReader, Unreadable
from facetwise.app.files.layout import Field, Layout
from facetwise.app.files.parsing.cells.contents import is_nothing
from facetwise.app.files.parsing.cells.grid import Cell, Row, column_letter, is_blank, text_of
from facetwise.app.files.parsing.tables.other_tools import NO_CHOICE, is_parameter
from facetwise.app.files.parsing.text import fold
from facetwise.engine.definition import Categorical
from facetwise.engine.history import Value, Values
from facetwise.engine.space.validation import absent_in


class SettingReader:
    def __init__(self, layout: Layout, cells: CellReader) -> None:
        self.layout, self.cells, self.found = layout, cells, cells.columns.found
        self.further = [side for side in layout.further if any(wanted.name in self.found for wanted in side)]
        self.fields = [
            wanted for side in (*layout.sides, *self.further) for wanted in side if wanted.name in self.found
        ]
        for wanted in self.fields:
            cells.open(wanted, self.found[wanted.name])
        self.from_code = tuple(f.name for f in layout.settings if cells.columns.needless.get(f.name) == FROM_CODE)
        # A list of candidates holds for every context, so its conditions cannot be worked out here.
        self._has_conditions = bool(layout.answers) and any(variable.when for variable in layout.definition.variables)
        self._absent = lru_cache(maxsize=1024)(lambda items: absent_in(layout.definition, dict(items)))
        # Cells that hold a value for a variable that does not apply.
        self.ignored: list[str] = []

    def sides(self, row: Row) -> list[list[Field]]:
        """A ranking of three leaves the columns of a fourth sample empty."""
        filled = [
            at for at, side in enumerate(self.further, 1) if not all(is_blank(self.cells.cell(row, f)) for f in side)
        ]
        return [*self.layout.sides, *self.further[: max(filled, default=0)]]

    def read(self, row: Row) -> tuple[Values, ...]:
        return tuple(self._candidate(row, side) for side in self.sides(row))

    def _candidate(self, row: Row, side: list[Field]) -> Values:
        values = {wanted.variable.name: self._value(row, wanted) for wanted in side if wanted.variable}
        absent = self._absent(tuple(values.items())) if self._has_conditions else ()
        for wanted in side if self._has_conditions else ():
            if not (wanted.variable and wanted.variable.when):
                continue
            name, column = wanted.variable.name, self.found.get(wanted.name)
            if name in absent:
                # A dose of 0 is the usual way to write that there was none.
                if values[name] and column is not None:
                    self.ignored.append(f"{column_letter(column)}{row.number}")
                values[name] = None
            elif values[name] is None:
                cause = f"it needs a value when {quoted(wanted.variable.when, 200)[1:-1]}"
                raise Unreadable(wanted, min(self.found.values()) if column is None else column, cause)
        return values

    def _value(self, row: Row, wanted: Field) -> Value:
        if (column := self.found.get(wanted.name)) is None:
            return self._without_column(row, wanted)
        cell = row.cell(column)
        if is_blank(cell) and is_parameter(self.cells.table.header[column]) and _has_label(wanted, NO_CHOICE):
            return NO_CHOICE
        return None if _is_absent(wanted, cell) else self.cells.read(wanted, column, cell)

    def _without_column(self, row: Row, wanted: Field) -> Value:
        assert wanted.variable
        reading, code = self.cells.reading, self.layout.code
        if wanted.name not in self.from_code:
            return reading.context.get(wanted.variable.name)
        if (planned := reading.settings_of(text := self.cells.code(row, code))) is None:
            raise Unreadable(code, self.found[code.name], f"no experiment of this study has the code {quoted(text)}")
        return planned[wanted.name]


def _is_absent(wanted: Field, cell: Cell) -> bool:
    variable = wanted.variable
    if not (variable and variable.when and is_nothing(cell)):
        return False
    return not _has_label(wanted, text_of(cell))


def _has_label(wanted: Field, text: str) -> bool:
    return isinstance(wanted.variable, Categorical) and fold(text) in map(fold, wanted.variable.values)
