"""Rows that sum up other rows: means, totals, extremes and spreads.

They are told by their arithmetic, together with a break in the table's pattern, such as a missing run number. A centre
point also has the mean of the settings, but it has a run number, or a result of its own.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from facetwise.app.files.parsing.cells.contents import is_censored, is_date, is_failure, is_nothing, number_in
from facetwise.app.files.parsing.cells.grid import Cell, Row, text_of
from facetwise.app.files.parsing.tables.summary_statistics import STATISTICS, agrees
from facetwise.app.files.parsing.text import fold

# A word is never needed. It settles the rows whose arithmetic is out of date, or leaves an outlier out.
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
# A longer table is a program's: only its last rows, and those with a word or a break in the first column, are tried.
_LONGEST_BY_HAND = 1_000
_MOST_SUMMARIES = 5
_MOST_TRIED = 1_000
_MOST_COLUMNS = 60


@dataclass(frozen=True)
class Summary:
    """A row that may be a summary. One that is not `likely` is taken as an experiment, but worth a question."""

    reason: str
    likely: bool = True


class _Break(IntEnum):
    """How far a row departs from the pattern of those before it."""

    NONE = 0
    # A remark where the others have none, or a gap where they have something.
    SLIGHT = 1
    # No run number, or a word in a column of numbers, dates or codes.
    CLEAR = 2


def find_summaries(
    header: Sequence[str], rows: Sequence[Row], study_columns: Collection[int] = (), earlier: Sequence[Row] = ()
) -> dict[int, Summary]:
    """By row number. The columns of a study's own values hold no run numbers, and their labels are no captions.

    `earlier` are the experiments of the tables above, in this one's columns: a grand mean covers them too.
    """
    return _Search(header, rows, study_columns).run(earlier) if len(rows) > 1 else {}


@lru_cache(maxsize=4096)
def _shape(cell: Cell) -> str:
    if is_nothing(cell):
        return "empty"
    if is_date(cell):
        return "date"
    if number_in(cell) is not None or is_censored(cell) or is_failure(cell):
        return "number"
    return "code" if isinstance(cell, str) and re.fullmatch(r"\S*\d\S*", cell.strip()) else "text"


@lru_cache(maxsize=4096)
def _is_caption(text: str) -> bool:
    words = fold(text[:60])
    return len(words.split()) <= 4 and _WORD.search(words) is not None and not re.search(r"\d ?min", words)


def starts_with_caption(row: Row) -> bool:
    first = next((cell for cell in row.cells if _shape(cell) != "empty"), "")
    return isinstance(first, str) and _WORD.fullmatch(fold(first).rstrip(":.")) is not None


def names_run_numbers(name: str) -> bool:
    return _RUN_NAME.fullmatch(fold(name).replace("_", " ")) is not None


class _Search:
    def __init__(self, header: Sequence[str], rows: Sequence[Row], study_columns: Collection[int]) -> None:
        self.rows = rows
        self.study_columns = study_columns
        width = max(len(row.cells) for row in rows)
        self.columns = sorted({*range(min(width, _MOST_COLUMNS)), *study_columns})
        self.counters = [at for at, name in enumerate(header[:_MOST_COLUMNS]) if self._counts_runs(at, name)]
        self.stamps = [at for at, name in enumerate(header) if _STAMP_NAME.fullmatch(fold(name))]
        self.earlier: Sequence[Row] = ()
        self.data: list[Row] = []
        # Where in `data` the latest block starts: after a summary, a title or an empty row.
        self.starts = [0]

    def _counts_runs(self, column: int, name: str) -> bool:
        numbers = [n for row in self.rows[:200] if (n := number_in(row.cell(column))) is not None and n.is_integer()]
        if column in self.study_columns or len(numbers) < 2:
            return False
        in_order = numbers[1] == numbers[0] + 1 and (column == 0 or numbers[0] <= 1)
        distinct = len(set(numbers)) >= len(numbers) - max(1, len(numbers) // 5)
        return names_run_numbers(name) or (in_order and distinct)

    def run(self, earlier: Sequence[Row]) -> dict[int, Summary]:
        self.earlier = earlier
        found: dict[int, Summary] = {}
        tried, by_hand = 0, len(self.rows) <= _LONGEST_BY_HAND
        for index, row in enumerate(self.rows):
            summary = None
            last = index >= len(self.rows) - _LARGEST_GROUP
            if by_hand or last or (tried < _MOST_TRIED and self._stands_out(row)):
                if not any(_shape(row.cell(column)) == "number" for column in self.columns):
                    self._end_block()
                    continue
                tried += 1
                summary = self._judge(
                    index, whole_table=by_hand or row is self.rows[-1] or (last and self._stands_out(row))
                )
            if summary:
                found[row.number] = summary
            if not (summary and summary.likely):
                before = self.rows[index - 1].number
                if index and (before in found or before < row.number - 1):
                    self._end_block()
                self.data.append(row)
        return found

    def _end_block(self) -> None:
        if self.starts[-1] < len(self.data):
            self.starts.append(len(self.data))

    def _stands_out(self, row: Row) -> bool:
        if self.counters and _shape(row.cell(self.counters[0])) != "number":
            return True
        return any(isinstance(cell, str) and cell[:1].isalpha() and _is_caption(cell) for cell in row.cells)

    def _judge(self, index: int, whole_table: bool) -> Summary | None:
        row = self.rows[index]
        if any(is_failure(cell) or is_censored(cell) for cell in row.cells):
            return None
        if any(_STAMP.fullmatch(text_of(row.cell(column)).strip()) for column in self.stamps):
            return None
        following = list(self.rows[index + 1 : index + 1 + _LONGEST_BY_HAND * (not self.data)])
        neighbours = self.data[-3:] or following[-1:] + following[:1]
        captioned, departure = self._has_caption(row, neighbours), self._departure(row, neighbours)
        if self.counters and departure < _Break.CLEAR and not captioned:
            return None
        after = self.rows[index + 1] if index + 1 < len(self.rows) else None
        at_end = after is None or after.number > row.number + 1 or self._departure(after, neighbours) > _Break.NONE
        set_apart = index > 0 and self.rows[index - 1].number < row.number - 1 and len(self.data) > 1
        near_end = index >= len(self.rows) - _MOST_SUMMARIES
        marked = captioned or departure == _Break.CLEAR
        doubtful = None
        for group in self._groups(marked or departure == _Break.SLIGHT, whole_table, following if marked else []):
            name, varying = self._statistic(row, group, only_mean=not (marked or near_end or at_end or departure))
            reason = f"it holds the {name} of rows {group[0].number}–{group[-1].number}"
            if name and marked and (varying or (captioned and not self.counters)):
                return Summary(reason)
            # With little else to go by, one column may agree by chance.
            if not name or varying < 2:
                continue
            # The last corner of a design has the largest settings, and may well repeat the best result.
            telling = (
                name == "mean" or (name == "total" and len(group) > 2) or self.rows[index - 1] is not self.data[-1]
            )
            if telling and (departure or at_end or (set_apart and near_end)) and not self._has_label(row, group):
                return Summary(reason)
            repeats = any(all(row.cell(at) == other.cell(at) for at in self.study_columns) for other in group)
            # Among the many parts of a block, some have this row's numbers as their extremes by chance.
            whole = len(self.data) - len(group) in self.starts
            if whole and (departure or (telling and at_end) or (varying > 2 and (telling or not repeats))):
                doubtful = doubtful or Summary(reason, likely=False)
        if captioned and (departure == _Break.CLEAR or self._only_captions_follow(index)):
            return Summary("it is headed as a total or an average")
        if self.data and any(_shape(row.cell(column)) == "text" for column in self.counters[:1]):
            return Summary("it has a word in place of a run number", likely=False)
        return doubtful

    def _has_label(self, row: Row, group: Sequence[Row]) -> bool:
        """Whether the row has one of the labels that vary in the group, as no summary of them all would."""
        for column in self.columns:
            if _shape(cell := row.cell(column)) in ("text", "code"):
                labels = {other.cell(column) for other in group}
                if cell in labels and len(labels) > 1:
                    return True
        return False

    def _has_caption(self, row: Row, neighbours: Sequence[Row]) -> bool:
        """In a column of labels, "max" may be one of them."""
        for column, cell in enumerate(row.cells):
            if isinstance(cell, str) and _is_caption(cell) and _shape(cell) != "number":
                if not any(_shape(other.cell(column)) in ("text", "code") for other in neighbours):
                    return True
                above = [text_of(other.cell(column)) for other in self.data[-_LARGEST_GROUP:]]
                if above and column not in self.study_columns and not any(map(_is_caption, above)):
                    return True
        return False

    def _only_captions_follow(self, index: int) -> bool:
        """Whether the table ends in rows that each start with a caption, under rows that do not."""
        rest = self.rows[index : index + _LARGEST_GROUP + 1]
        above = self.data[-_LARGEST_GROUP:]
        return bool(above) and all(map(starts_with_caption, rest)) and not any(map(starts_with_caption, above))

    def _departure(self, row: Row, neighbours: Sequence[Row]) -> _Break:
        departure = _Break.NONE
        for column in self.columns:
            shape, usual = _shape(row.cell(column)), {_shape(other.cell(column)) for other in neighbours}
            if column in self.counters and "number" in usual and not self._is_run_number(row, column):
                return _Break.CLEAR
            if len(usual) == 1 and shape not in usual and (usual, shape) != ({"empty"}, "number"):
                own = column in self.study_columns
                if usual == {"number"} and shape == "text" and not own:
                    return _Break.CLEAR
                if column == 0 and usual <= {"code", "date"} and shape != "number" and not own:
                    return _Break.CLEAR
                departure = _Break.SLIGHT
            elif usual == {"text"} and self._extends_label(row.cell(column), neighbours[-1].cell(column)):
                departure = _Break.SLIGHT
        return departure

    @staticmethod
    def _extends_label(cell: Cell, above: Cell) -> bool:
        """As "Monday overall" does "Monday"."""
        return cell != above and text_of(above).strip() in text_of(cell).split()

    def _is_run_number(self, row: Row, column: int) -> bool:
        number = number_in(cell := row.cell(column))
        if number is None or not number.is_integer():
            return False
        # A formula dragged across the run numbers gives one again. Replicates may share theirs, and those stay.
        earlier = [other.cell(column) for other in self.data[-_LARGEST_GROUP:]]
        return cell not in earlier[:-1] or len(set(earlier)) < len(earlier)

    def _groups(self, parts_too: bool, whole_table: bool, following: Sequence[Row]) -> Iterator[Sequence[Row]]:
        """The runs of rows that a row might sum up, the likeliest first."""
        count = len(self.data)
        starts = [
            *reversed(self.starts[-2:]),
            0,
            *(range(count - 2, count - _LARGEST_GROUP - 1, -1) if parts_too else ()),
        ]
        for start in dict.fromkeys(starts):
            if 0 <= start < count - 1 and (whole_table or count - start <= _LONGEST_BY_HAND):
                yield self.data[start:]
        if self.earlier and parts_too and whole_table:
            yield [*self.earlier, *self.data]
        if len(following) > 1:
            yield following

    def _statistic(self, row: Row, group: Sequence[Row], only_mean: bool) -> tuple[str, int]:
        """The statistic that gives all of the row's numbers, if any, and in how many columns the group varies."""
        possible, varying, compared = STATISTICS[:1] if only_mean else STATISTICS, 0, 0
        for column in self.columns:
            shown = number_in(row.cell(column))
            if shown is None or column in self.counters or (self.study_columns and column not in self.study_columns):
                continue
            values = [number for other in group if (number := number_in(other.cell(column))) is not None]
            if len(values) < 2:
                continue
            compared += 1
            varies = min(values) < max(values)
            varying += varies
            # The settings of replicates are often copied down beside their mean or spread.
            if varies or shown != values[0]:
                possible = tuple((name, formula) for name, formula in possible if agrees(shown, formula(values)))
            if not possible:
                break
        return (possible[0][0], varying) if possible and compared else ("", 0)
