"""How each kind of outcome is read from a cell and written to one. `COLUMNS` is the only place that lists the kinds."""

from collections.abc import Mapping

from facetwise.app.files.errors import FileError, listed, quoted
from facetwise.app.files.parsing.cells.column_values import NumberColumn
from facetwise.app.files.parsing.cells.contents import PASSES, is_numeric
from facetwise.app.files.parsing.cells.grid import Cell, text_of
from facetwise.app.files.parsing.text import fold
from facetwise.engine.definition import Outcome
from facetwise.engine.errors import InputError
from facetwise.engine.outcomes import kind_of

# A reading that will never come.
MISSING = "missing"

# An outcome's part of an answer. None is a missing one.
Given = float | bool | str | tuple[float, ...] | Mapping[str, float] | None


class OutcomeColumn:
    """A measurement is a number, or several readings of one sample: "4.1; 4.3"."""

    def __init__(self, outcome: Outcome, numbers: NumberColumn) -> None:
        self.outcome, self.numbers, self._words = outcome, numbers, self.words(outcome)

    @staticmethod
    def words(outcome: Outcome) -> Mapping[str, Given]:
        """The texts that are answers. Such a "none" or "fail" is no empty cell, and no failed run."""
        return {MISSING: None}

    @staticmethod
    def written(outcome: Outcome, value: float) -> str | float:
        return value

    @property
    def remarks(self) -> list[str]:
        return self.numbers.remarks

    def knows(self, cell: Cell) -> bool:
        return not self._words.keys().isdisjoint(_spellings(cell))

    def read(self, cell: Cell) -> Given:
        for spelling in _spellings(cell):
            if spelling in self._words:
                return self._words[spelling]
        return self.checked(self._other(cell))

    def checked(self, given: Given) -> Given:
        try:
            kind_of(self.outcome).read(self.outcome, "", given)
        except InputError as error:
            raise FileError(error.problems[0].message.replace(f'"{self.outcome.name}"', "it", 1)) from None
        return given

    def _other(self, cell: Cell) -> Given:
        if isinstance(cell, str) and ";" in cell and all(map(is_numeric, parts := cell.split(";"))):
            return tuple(map(self.numbers.read, parts))
        return self.numbers.read(cell)


class ScoreColumn(OutcomeColumn):
    @staticmethod
    def words(outcome: Outcome) -> Mapping[str, Given]:
        labels = outcome.labels or ()
        return {MISSING: None} | {fold(label): label for label in labels} | {label: label for label in labels}

    @staticmethod
    def written(outcome: Outcome, value: float) -> str | float:
        return dict[float, str](enumerate(outcome.labels or (), 1)).get(value, value)

    def _other(self, cell: Cell) -> Given:
        if (labels := self.outcome.labels) and not is_numeric(cell):
            raise FileError(f"{quoted(text_of(cell))} is not on the scale: {listed(list(map(quoted, labels)), 21)}")
        return self.numbers.read(cell)


class PassFailColumn(OutcomeColumn):
    @staticmethod
    def words(outcome: Outcome) -> Mapping[str, Given]:
        return {MISSING: None, **PASSES}

    @staticmethod
    def written(outcome: Outcome, value: float) -> str | float:
        return "pass" if value else "fail"

    def _other(self, cell: Cell) -> Given:
        raise FileError(f"{quoted(text_of(cell))} is not one of pass, fail, yes, no, true, false, 1 and 0")


COLUMNS = {"measured": OutcomeColumn, "scored": ScoreColumn, "pass_fail": PassFailColumn}


def _spellings(cell: Cell) -> tuple[str, ...]:
    return (text := text_of(cell)), text.strip().casefold() if text.isascii() and "  " not in text else fold(text)
