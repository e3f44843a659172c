"""Rows that are comparisons: two candidates and which was preferred, or up to six and their ranking."""

import re
from collections.abc import Callable
from typing import TypeVar, get_args

from facetwise.app.files.errors import FileError, quoted
from facetwise.app.files.importing.columns.matching import ColumnChoices, Columns, match_columns
from facetwise.app.files.importing.results import NO_RESULT, Result
from facetwise.app.files.importing.rows.cells import CellReader, Unreadable
from facetwise.app.files.importing.rows.kind import RowKind
from facetwise.app.files.layout import LETTERS, Field, Layout
from facetwise.app.files.parsing.cells.contents import PASSES, is_nothing, is_spreadsheet_error, number_in
from facetwise.app.files.parsing.cells.grid import Cell, Row, text_of
from facetwise.app.files.parsing.tables.column_names import Comparison, comparison_columns, side_asked_about
from facetwise.app.files.parsing.tables.source import Table
from facetwise.app.files.parsing.text import fold
from facetwise.app.files.rankings import read_hint, read_ranking, read_samples
from facetwise.engine.feedback import Body, Feedback
from facetwise.engine.history import Choice, Values

Read = TypeVar("Read")

_SPELLINGS: dict[Choice, tuple[str, ...]] = {
    "a": ("left", "first", "links", "gauche", "izquierda", "a>b", "a > b", "b<a", "b < a", "a wins", "a is better"),
    "b": ("right", "second", "rechts", "droite", "derecha", "b>a", "b > a", "a<b", "a < b", "b wins", "b is better"),
    "tie": (
        *("same", "about the same", "equal", "draw", "tied", "both", "no preference", "no difference", "=", "a=b"),
        *("a = b", "gleich", "unentschieden", "égalité", "empate", "pareggio"),
    ),
    "a_failed": ("a failed",),
    "b_failed": ("b failed",),
    "both_failed": ("both failed",),
    "skip": ("skipped", "can't judge"),
}
_CHOICES: dict[str, Choice] = {choice: choice for choice in get_args(Choice)}
_CHOICES |= {spelling: choice for choice, spellings in _SPELLINGS.items() for spelling in spellings}
_THING = re.compile(r"^(?:option|sample|candidate|recipe|variant|probe)[ _-]?")


def _word(cell: Cell) -> str:
    return _THING.sub("", fold(text_of(cell)))


class ComparisonRows(RowKind):
    def __init__(self, layout: Layout, cells: CellReader) -> None:
        super().__init__(layout, cells)
        (self.verdict,) = layout.answers
        self.column = cells.columns.found.get(self.verdict.name)
        self.hintable = Feedback(layout.definition).hintable
        numbers = {number_in(row.cell(self.column)) for row in cells.table.rows} - {None}
        # Beside a 0 there is no telling whether 1 means the first or the second.
        self.numbered: dict[str, Choice] = {"1": "a", "2": "b"} if numbers <= {1, 2} else {}
        if self.column is not None and (side := side_asked_about(cells.table.header[self.column])):
            other: Choice = "a" if side == "b" else "b"
            self.numbered = {word: side if is_yes else other for word, is_yes in PASSES.items()}

    @staticmethod
    def find_columns(layout: Layout, table: Table, choices: ColumnChoices | None = None) -> Columns:
        columns = match_columns(layout, table.header, choices)
        if comparison := comparison_columns(table.header):
            renamed = match_columns(layout, _as_exported(layout, table.header, comparison), choices)
            if comparison.ranked and not renamed.mentions(layout.answers[0]):
                renamed.needless[layout.answers[0].name] = "None: A is the winner"
            either = (renamed, columns) if comparison.ranked else (columns, renamed)
            columns = max(either, key=lambda found: sum(map(found.mentions, layout.required)))
        _drop_partial_sides(layout, columns)
        return columns

    @staticmethod
    def is_answer(layout: Layout, cell: Cell) -> bool:
        return _word(cell) in _CHOICES or ">" in text_of(cell)

    def reason_to_skip(self, row: Row) -> str | None:
        if self.column is None:
            return None
        if is_nothing(cell := row.cell(self.column)):
            return NO_RESULT if is_nothing(self.cells.cell(row, self.layout.unusable)) else None
        if is_spreadsheet_error(cell):
            return f"the result is the spreadsheet error {text_of(cell).strip()}"
        return "the judge made no choice" if _CHOICES.get(_word(cell)) == "skip" else None

    def read(self, row: Row, candidates: tuple[Values, ...]) -> list[Result]:
        body = self._verdict(row, len(candidates))
        if any(values in candidates[:place] for place, values in enumerate(candidates)):
            blamed = self.layout.settings[-1] if self.column is None else self.verdict
            raise Unreadable(
                blamed, self.cells.columns.found.get(blamed.name, 0), "the row compares a candidate with itself"
            )
        hint = self._cell(row, self.layout.hint, lambda text: read_hint(text, self.hintable))
        if hint and (body.get("choice") == "both_failed" or not (body.get("choice") or body.get("ranking"))):
            column = self.cells.columns.found[self.layout.hint.name]
            raise Unreadable(self.layout.hint, column, "a hint is about the favourite, and this row has none")
        return [Result(row.number, candidates, {key: part for key, part in {**body, "hint": hint}.items() if part})]

    def _verdict(self, row: Row, size: int) -> Body:
        if self.column is None:
            return {"choice": "a"} if size == 2 else {"ranking": [[0]]}
        places = {letter.lower(): place for place, letter in enumerate(LETTERS[:size])}
        codes = (self.cells.code(row, wanted) for wanted in self.layout.codes[:size])
        places |= {code: place for place, code in enumerate(codes) if code}
        unusable = self._cell(row, self.layout.unusable, lambda text: read_samples(text, places))
        if size == 2 and not unusable:
            if choice := self._choice(row, self.column):
                return {"choice": choice}
            if not (set(word := self.cells.code(row, self.verdict)) & set(">=,;") or word in places):
                cause = f"{quoted(text_of(row.cell(self.column)))} is not one of a, b, tie, a_failed and b_failed"
                raise Unreadable(self.verdict, self.column, cause)
        ranking = self._cell(row, self.verdict, lambda text: read_ranking(text, places))
        if {place for tier in ranking or () for place in tier}.intersection(unusable or ()):
            raise Unreadable(self.verdict, self.column, "a sample is both ranked and unusable")
        return {"ranking": ranking, "unusable": unusable}

    def _cell(self, row: Row, wanted: Field, read: Callable[[str], Read]) -> Read | None:
        if is_nothing(cell := self.cells.cell(row, wanted)):
            return None
        try:
            return read(cell if isinstance(cell, str) else self.cells.code(row, wanted))
        except FileError as error:
            raise Unreadable(wanted, self.cells.columns.found[wanted.name], str(error)) from None

    def _choice(self, row: Row, column: int) -> Choice | None:
        word = _word(row.cell(column))
        # The cell may repeat the winner's value: "dark", where A is dark and B is light.
        first, second = ({_word(self.cells.cell(row, wanted)) for wanted in side} for side in self.layout.sides)
        by_value: Choice | None = None if (word in first) == (word in second) else "a" if word in first else "b"
        return _CHOICES.get(word) or self.numbered.get(word) or by_value


def _drop_partial_sides(layout: Layout, columns: Columns) -> None:
    """A lone "temp (C)" is no third sample. A sample has the columns that the first has."""
    is_whole = True
    for side in layout.further:
        pairs = zip(layout.sides[0], side, strict=True)
        is_whole = is_whole and all(its.name in columns.found for first, its in pairs if first.name in columns.found)
        for wanted in () if is_whole else side:
            columns.found.pop(wanted.name, None)


def _as_exported(layout: Layout, header: list[str], comparison: Comparison) -> list[str]:
    """The header in the words of our own export."""
    names = list(header)
    only = layout.sides[0][0].variable
    for letter, side in zip(LETTERS, comparison.sides, strict=False):
        for name, column in side.items():
            # A bare "winner" and "loser" hold the study's one variable.
            names[column] = f"{letter}: {name or (only.name if only and len(layout.sides[0]) == 1 else '')}"
    if comparison.choice is not None:
        names[comparison.choice] = layout.answers[0].name
    elif comparison.ranked:
        names = ["" if fold(name) in comparison.words else name for name in names]
    return names
