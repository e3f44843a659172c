"""Rows that are comparisons: two candidates, and which of them was preferred."""

import re
from typing import get_args

from facetwise.app.files.errors import quoted
from facetwise.app.files.importing.cell_reading import CellReader, Unreadable
from facetwise.app.files.importing.column_matching import ColumnChoices, Columns, match_columns
from facetwise.app.files.importing.results import NO_RESULT, Result
from facetwise.app.files.importing.row_kind import RowKind
from facetwise.app.files.layout import Layout
from facetwise.app.files.parsing.cells import is_nothing, is_spreadsheet_error, number_in
from facetwise.app.files.parsing.column_names import Comparison, comparison_columns
from facetwise.app.files.parsing.grid import Cell, Row, text_of
from facetwise.app.files.parsing.tables import Table
from facetwise.app.files.parsing.text import fold
from facetwise.engine.history import Choice, Values

_SPELLINGS: dict[Choice, tuple[str, ...]] = {
    "a": ("left", "first", "links", "gauche", "izquierda", "a>b", "a > b", "b<a", "b < a", "a wins", "a is better"),
    "b": ("right", "second", "rechts", "droite", "derecha", "b>a", "b > a", "a<b", "a < b", "b wins", "b is better"),
    "tie": (
        *("same", "about the same", "equal", "draw", "tied", "both", "no preference", "no difference", "=", "a=b"),
        *("a = b", "gleich", "unentschieden", "égalité", "empate", "pareggio"),
    ),
    "a_failed": ("a failed",),
    "b_failed": ("b failed",),
    "skip": ("skipped", "can't judge"),
}
_CHOICES: dict[str, Choice] = {choice: choice for choice in get_args(Choice)}
_CHOICES |= {spelling: choice for choice, spellings in _SPELLINGS.items() for spelling in spellings}
_THING = re.compile(r"^(?:option|sample|candidate|recipe|variant|probe)[ _-]?")


def _word(cell: Cell) -> str:
    return _THING.sub("", fold(text_of(cell)))


class ComparisonRows(RowKind):
    row_noun = "comparison"
    answer_noun = "comparison"
    advice = "The choice is a, b or tie. Columns such as “winner sugar” and “loser sugar” need no choice."

    def __init__(self, layout: Layout, cells: CellReader) -> None:
        super().__init__(layout, cells)
        self.column = cells.columns.found.get(layout.outcome.name)
        numbers = {number_in(row.cell(self.column)) for row in cells.table.rows} - {None}
        # Beside a 0 there is no telling whether 1 means the first or the second.
        self.numbered: dict[str, Choice] = {"1": "a", "2": "b"} if numbers <= {1, 2} else {}

    @staticmethod
    def find_columns(layout: Layout, table: Table, choices: ColumnChoices | None = None) -> Columns:
        columns = match_columns(layout, table.header, choices)
        if comparison := comparison_columns(table.header):
            renamed = match_columns(layout, _as_exported(layout, table.header, comparison), choices)
            if comparison.ranked and not renamed.mentions(layout.outcome):
                renamed.needless[layout.outcome.name] = "None: A is the winner"
            return max(columns, renamed, key=lambda found: sum(map(found.mentions, layout.required)))
        return columns

    @staticmethod
    def is_answer(cell: Cell) -> bool:
        return _word(cell) in _CHOICES

    def reason_to_skip(self, row: Row) -> str | None:
        if self.column is None:
            return None
        if is_nothing(cell := row.cell(self.column)):
            return NO_RESULT
        if is_spreadsheet_error(cell):
            return f"the result is the spreadsheet error {text_of(cell).strip()}"
        return "the judge made no choice" if _CHOICES.get(_word(cell)) == "skip" else None

    def read(self, row: Row, candidates: tuple[Values, ...]) -> list[Result]:
        choice = "a" if self.column is None else self._choice(row, self.column)
        if candidates[0] == candidates[1]:
            blamed = self.layout.settings[-1] if self.column is None else self.layout.outcome
            raise Unreadable(blamed, self.cells.columns.found[blamed.name], "the row compares a candidate with itself")
        return [Result(row.number, candidates, choice=choice)]

    def _choice(self, row: Row, column: int) -> Choice:
        word = _word(cell := row.cell(column))
        # The cell may repeat the winner's value: "dark", where A is dark and B is light.
        first, second = ({_word(self.cells.cell(row, wanted)) for wanted in side} for side in self.layout.sides)
        by_value: Choice | None = None if (word in first) == (word in second) else "a" if word in first else "b"
        if choice := _CHOICES.get(word) or self.numbered.get(word) or by_value:
            return choice
        cause = f"{quoted(text_of(cell))} is not one of a, b, tie, a_failed and b_failed"
        raise Unreadable(self.layout.outcome, column, cause)


def _as_exported(layout: Layout, header: list[str], comparison: Comparison) -> list[str]:
    """The header in the words of our own export."""
    names = list(header)
    only = layout.sides[0][0].variable
    for letter, side in zip("AB", (comparison.first, comparison.second), strict=True):
        for name, column in side.items():
            # A bare "winner" and "loser" hold the study's one variable.
            names[column] = f"{letter}: {name or (only.name if only and len(layout.sides[0]) == 1 else '')}"
    if comparison.choice is not None:
        names[comparison.choice] = layout.outcome.name
    elif comparison.ranked:
        names = ["" if fold(name) in comparison.words else name for name in names]
    return names
