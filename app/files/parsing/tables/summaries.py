"""Rows that sum up other rows: means, totals, extremes and spreads.

A centre point also has the mean of the settings. So arithmetic alone is not enough: the row must also be marked, by a
caption or a missing run number, or else end a table that has no run numbers.
"""

import math
import re
import statistics
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from facetwise.app.files.parsing.cells.contents import is_censored, is_failure, is_nothing, number_in
from facetwise.app.files.parsing.cells.grid import Cell, Row, text_of
from facetwise.app.files.parsing.numbers import decimals_of
from facetwise.app.files.parsing.text import fold

_WORD = re.compile(
    r"(?<![^\W_])(?:(?:sub)?totals?|sum|mean|averages?|avg|median|min(?:imum)?|max(?:imum)?|r?sd|sem|std|st\.? ?dev"
    r"|deviation|variance|mittel(?:wert)?|durchschnitt|summe|gesamt|stabw|moyenne|écart[- ]type|promedio|m[eé]dia"
    r"|gemiddelde?|среднее|итого|平均[值値]?|合[计計]|ø)(?![^\W_])"
)
_RUN_NAME = re.compile(
    r"(?:std|run) ?order|(?:run|exp|experiment|trial|entry|versuch|essai|ensayo|index|no|nr|number|id|#)"
    r"(?: ?(?:no|nr|id|#))?\.?"
)
# What a program gives each run, and no summary: JMP's pattern, and our own run code and time of the answer.
_STAMP_NAME = re.compile(r"pattern|(?:facetwise )*(?:run code|answered at \(utc\))")
_STAMP = re.compile(r"[-−+0-9aA]+|R\d+-\w{6}|[-0-9]{10} [0-9:]{8}")
# The most rows that a summary is tried against, besides its whole block and the whole table.
_LARGEST_GROUP = 12
# Of unmarked rows only so many at the table's end are tried, and of marked ones only the first so many.
_LAST_ROWS = 5
_MOST_TRIED = 1_000
_MOST_COLUMNS = 60


def _mean(values: Sequence[float]) -> float:
    return sum(values) / len(values)


def _variance(values: Sequence[float], lost: int = 1) -> float:
    mean = _mean(values)
    return sum((value - mean) * (value - mean) for value in values) / (len(values) - lost)


_STATISTICS: tuple[tuple[str, Callable[[Sequence[float]], float]], ...] = (
    ("mean", _mean),
    ("total", sum),
    ("maximum", max),
    ("minimum", min),
    ("median", statistics.median),
    ("standard deviation", lambda values: math.sqrt(_variance(values))),
    ("standard deviation", lambda values: math.sqrt(_variance(values, lost=0))),
    ("standard error", lambda values: math.sqrt(_variance(values) / len(values))),
    ("relative standard deviation", lambda values: 100 * math.sqrt(_variance(values)) / (_mean(values) or math.nan)),
    ("variance", _variance),
    ("range", lambda values: max(values) - min(values)),
    ("count", len),
)


def _agrees(shown: float, exact: float) -> bool:
    """Whether `shown` is `exact`, rounded to the digits that it has."""
    # Nobody rounds a mean of 0.3 to 0.
    return abs(shown - exact) <= min(0.5 * 10.0 ** -decimals_of(shown), abs(exact) / 3) + 1e-9 * max(1.0, abs(shown))


@dataclass(frozen=True)
class Summary:
    """A row that may be a summary. One that is not `likely` is taken as an experiment, but worth a question."""

    reason: str
    likely: bool = True
    is_marked: bool = True


def find_summaries(
    header: Sequence[str], rows: Sequence[Row], study_columns: Collection[int] = (), earlier: Sequence[Row] = ()
) -> dict[int, Summary]:
    """By row number. `earlier` are the experiments of the tables above, which a grand mean covers too."""
    return _Search(header, rows, study_columns, earlier).run() if len(rows) > 1 else {}


@lru_cache(maxsize=4096)
def _is_caption(cell: Cell) -> bool:
    words = fold(cell[:60]) if isinstance(cell, str) and not cell[:1].isdigit() else ""
    return len(words.split()) <= 4 and _WORD.search(words) is not None and not re.search(r"\d ?min", words)


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_nothing(cell) and number_in(cell) is None


def starts_with_caption(row: Row) -> bool:
    first = next((cell for cell in row.cells if not is_nothing(cell)), "")
    return isinstance(first, str) and _WORD.fullmatch(fold(first).rstrip(":.")) is not None


def names_run_numbers(name: str) -> bool:
    return _RUN_NAME.fullmatch(fold(name).replace("_", " ")) is not None


class _Search:
    def __init__(
        self, header: Sequence[str], rows: Sequence[Row], study_columns: Collection[int], earlier: Sequence[Row]
    ) -> None:
        self.rows, self.study_columns, self.earlier = rows, study_columns, earlier
        self.counter = next((at for at, name in enumerate(header[:_MOST_COLUMNS]) if self._counts(at, name)), None)
        self.columns = study_columns or [at for at in range(min(len(header), _MOST_COLUMNS)) if at != self.counter]
        self.stamps = [at for at, name in enumerate(header) if _STAMP_NAME.fullmatch(fold(name))]
        # A table that keeps its means in a column, as "intensity_mean", has no unmarked rows of them.
        self.may_be_unmarked = self.counter is None and not any(
            _is_caption(name) and not re.search("min|max|total", fold(name)) for name in header
        )
        self.data: list[Row] = []
        # Where in `data` each block starts: after a summary, a title or an empty row.
        self.starts = [0]

    def _counts(self, column: int, name: str) -> bool:
        numbers = [n for row in self.rows[:200] if (n := number_in(row.cell(column))) is not None and n.is_integer()]
        if column in self.study_columns or len(numbers) < 2:
            return False
        in_order = numbers[1] == numbers[0] + 1 and (column == 0 or numbers[0] <= 1)
        distinct = len(set(numbers)) >= len(numbers) - max(1, len(numbers) // 5)
        return names_run_numbers(name) or (in_order and distinct)

    def run(self) -> dict[int, Summary]:
        found: dict[int, Summary] = {}
        tried = 0
        for index, row in enumerate(self.rows):
            if all(number_in(row.cell(column)) is None for column in self.columns):
                continue
            unnumbered = self._lacks_run_number(row)
            captioned = self._has_caption(row, is_numbered=self.counter is not None and not unnumbered)
            follows_data = bool(self.data) and self.data[-1].number == row.number - 1
            summary = None
            if (captioned or unnumbered) and tried < _MOST_TRIED:
                tried += 1
                summary = self._marked(index, captioned, unnumbered)
            elif self.may_be_unmarked and len(self.rows) - index <= (1 if follows_data else _LAST_ROWS):
                summary = self._unmarked(row, after_summary=self.rows[index - 1].number in found)
            if summary and not self._is_a_run(row):
                found[row.number] = summary
                if summary.likely:
                    continue
            if self.data and not follows_data:
                self.starts.append(len(self.data))
            self.data.append(row)
        return found

    def _is_a_run(self, row: Row) -> bool:
        is_stamped = any(_STAMP.fullmatch(text_of(row.cell(column)).strip()) for column in self.stamps)
        return is_stamped or any(is_failure(cell) or is_censored(cell) for cell in row.cells)

    def _has_caption(self, row: Row, is_numbered: bool) -> bool:
        """A word such as "Mean", or "Monday overall" under "Monday". In a column of labels, "max" may be one."""
        for column, cell in enumerate(row.cells[:_MOST_COLUMNS]):
            if not _is_word(cell):
                continue
            above = self.data[-1].cell(column) if self.data else ""
            extends_label = cell != above and _is_word(above) and text_of(above).strip() in text_of(cell).split()
            if extends_label and column not in self.study_columns:
                return True
            is_label = _is_word(above) and (column in self.study_columns or is_numbered)
            if _is_caption(cell) and not is_label:
                others = self.data[-_LARGEST_GROUP:] or self.rows[1:_LARGEST_GROUP]
                if all(other.cell(column) != cell for other in others):
                    return True
        return False

    def _lacks_run_number(self, row: Row) -> bool:
        if self.counter is None:
            return False
        # A formula dragged across the run numbers gives one again. Replicates may share theirs, and those stay.
        number, before = number_in(cell := row.cell(self.counter)), self.data[-_LARGEST_GROUP:]
        earlier = [other.cell(self.counter) for other in before]
        return number is None or not number.is_integer() or (cell in earlier[:-1] and len(set(earlier)) == len(earlier))

    def _marked(self, index: int, captioned: bool, unnumbered: bool) -> Summary | None:
        row = self.rows[index]
        for group in self._groups(index):
            name, varying = self._statistic(row, group)
            if name and (varying or (captioned and self.counter is None)):
                return Summary(f"it holds the {name} of rows {group[0].number}–{group[-1].number}")
        # The arithmetic may be out of date, or leave an outlier out.
        rest, above = self.rows[index : index + _LARGEST_GROUP], self.data[-_LARGEST_GROUP:]
        ends_table = above and all(map(starts_with_caption, rest)) and not any(map(starts_with_caption, above))
        if captioned and (unnumbered or ends_table):
            return Summary("it is headed as a total or an average")
        if self.data and _is_word(row.cell(self.counter)):
            return Summary("it has a word in place of a run number", likely=False)
        return None

    def _unmarked(self, row: Row, after_summary: bool) -> Summary | None:
        """One column may agree by chance, and a design's last corner may well have the largest of everything."""
        for group in (self.data[self.starts[-1] :], self.data):
            name, varying = self._statistic(row, group)
            if varying > 1 and (name == "mean" or (name == "total" and len(group) > 2) or (name and after_summary)):
                labels = ({other.cell(at) for other in group} for at in range(len(row.cells)))
                is_labelled = any(_is_word(c) and {c} < its for c, its in zip(row.cells, labels, strict=True))
                reason = f"it holds the {name} of rows {group[0].number}–{group[-1].number}"
                return None if is_labelled else Summary(reason, is_marked=False)
        return None

    def _groups(self, index: int) -> Iterator[Sequence[Row]]:
        """The runs of rows that a marked row might sum up, the likeliest first."""
        count, is_last = len(self.data), len(self.rows) - index <= _LARGEST_GROUP
        for start in dict.fromkeys([self.starts[-1], 0, *range(count - 2, count - _LARGEST_GROUP - 1, -1)]):
            if start >= 0 and (is_last or count - start <= _MOST_TRIED):
                yield self.data[start:]
        if self.earlier and is_last:
            yield [*self.earlier, *self.data]
        if not self.data:
            yield self.rows[index + 1 : index + 1 + _MOST_TRIED]

    def _statistic(self, row: Row, group: Sequence[Row]) -> tuple[str, int]:
        """The statistic that gives all of the row's numbers, if any, and in how many columns the group varies."""
        possible, varying, compared = _STATISTICS, 0, 0
        for column in self.columns:
            if (shown := number_in(row.cell(column))) is None:
                continue
            values = [number for other in group if (number := number_in(other.cell(column))) is not None]
            if len(values) < 2:
                continue
            compared += 1
            varies = min(values) < max(values)
            varying += varies
            # The settings of replicates are often copied down beside their mean or spread.
            if varies or shown != values[0]:
                possible = tuple((name, formula) for name, formula in possible if _agrees(shown, formula(values)))
            if not possible:
                break
        return (possible[0][0], varying) if possible and compared else ("", 0)
