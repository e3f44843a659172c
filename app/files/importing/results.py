"""What reading a file as a study's results takes and gives."""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

from facetwise.app.files.errors import FileError, counted, quoted
from facetwise.app.files.importing.columns.matching import ColumnChoices, Columns
from facetwise.app.files.importing.doubts import Doubts
from facetwise.app.files.layout import Field, Layout
from facetwise.app.files.parsing.cells.contents import DecimalMark
from facetwise.app.files.parsing.tables.source import Source, Table
from facetwise.engine.feedback import Body
from facetwise.engine.history import Value, Values

NO_RESULT = "no result yet"
FROM_CODE = "Known from the code"
AS_A_LIST = (
    "If its rows are the recipes to choose from, make them the study's list of candidates: choose the file when you "
    "edit the study, or send the rows as `candidates` in its definition."
)
_SHOWN_PROBLEMS = 5
_OFFERED_CELLS = 12


@dataclass(frozen=True)
class Options:
    """What the person settles, where the plain reading is not the one they want."""

    sheet: str | None = None
    # 0 where the file has no header.
    header_row: int | None = None
    mapping: ColumnChoices | None = None
    decimal: DecimalMark | None = None
    skip_unreadable: bool = False
    # The choice for each doubt, by its key.
    settle: Mapping[str, str] | None = None
    # What a cell means, by its place: {"B4": "22"}.
    corrections: Mapping[str, str] | None = None


class Result(NamedTuple):
    """One answer, or with an empty `body` only a note. A row with replicates or tasters gives several."""

    row: int
    candidates: tuple[Values, ...]
    # The answer as the API takes it, except that a ranking names candidates by their position, from 0.
    body: Body = MappingProxyType({})
    note: str = ""
    who: str = ""
    code: str = ""
    run_code: str = ""
    # Settings that have no column, and are those of the experiment with this code.
    from_code: tuple[str, ...] = ()
    # What the file calls the sample or the round, and a number that the scores and readings of one sample share.
    sample_name: str = ""
    sample: int | None = None
    further_rows: tuple[int, ...] = ()

    @property
    def outcomes(self) -> Mapping[str, Any]:
        return dict(self.body.get("outcomes", {}))


class Fault(NamedTuple):
    """Why a row cannot be read. `field` is empty when no one cell is to blame."""

    row: int
    field: str
    message: str
    # The place of the cell to blame, and what it holds.
    cell: str = ""
    text: str = ""


class Section(NamedTuple):
    """One of the tables that stand under one another in a sheet."""

    table: Table
    columns: Columns


@dataclass
class Reading:
    """Each filled row of the sheet is in just one of `header_rows`, `results`, `skipped` and `faults`."""

    source: Source
    # The whole sheet, under its first header.
    table: Table
    layout: Layout
    sections: list[Section]
    doubts: Doubts
    # Names, units and titles.
    header_rows: set[int] = field(default_factory=set)
    results: list[Result] = field(default_factory=list)
    skipped: dict[int, str] = field(default_factory=dict)
    # Each row's first fault.
    faults: list[Fault] = field(default_factory=list)
    # What keeps any row from being read.
    obstacles: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Variables without a column, whose values follow from the others.
    implied: list[str] = field(default_factory=list)
    # The value of each context variable that has no column.
    context: dict[str, Value] = field(default_factory=dict)
    # Set where the answers are not the results as they stand in the rows.
    joined: list[Result] | None = None
    # What each cell held that the person has corrected.
    corrected: dict[str, str] = field(default_factory=dict)
    # The settings of the study's experiment that has a code.
    settings_of: Callable[[str], Values | None] = field(default=lambda _: None)

    @property
    def answers(self) -> list[Result]:
        """What is to be stored."""
        return self.results if self.joined is None else self.joined

    @property
    def scores(self) -> list[Result]:
        """The answers that are somebody's scores."""
        scored = {each.name for each in self.layout.typed if each.is_judged}
        return [answer for answer in self.answers if not scored.isdisjoint(answer.outcomes)]

    @property
    def to_correct(self) -> dict[str, str]:
        """The text of each cell that is offered for retyping: one for each unreadable text, and those corrected."""
        first = {(f.field, f.text or f.cell): (f.cell, f.text) for f in reversed(self.faults) if f.cell}
        return dict(sorted(first.values())[:_OFFERED_CELLS]) | self.corrected

    @property
    def sides(self) -> list[list[Field]]:
        """Those that the file has."""
        return [*self.layout.sides, *(side for side in self.layout.further if any(map(self.columns.all_of, side)))]

    @property
    def fields(self) -> list[Field]:
        """The columns of the preview."""
        return [*(wanted for side in self.sides for wanted in side), *self.layout.answers]

    @property
    def is_export(self) -> bool:
        return self.layout.at.name in self.table.header

    @property
    def columns(self) -> Columns:
        return self.sections[0].columns

    @property
    def filled_rows(self) -> int:
        return len(self.table.above) + bool(self.table.header_row) + len(self.table.rows)

    def columns_at(self, row: int) -> Columns:
        at = bisect_left(self.sections, row, key=lambda section: section.table.header_row)
        return self.sections[max(0, at - 1)].columns

    def problems(self, skip_unreadable: bool = False) -> list[str]:
        messages = self.obstacles or ([] if skip_unreadable else [fault.message for fault in self.faults])
        return [*messages[:1], *self.doubts.advice(), *messages[1:]] if messages else []

    def require_readable(self, skip_unreadable: bool = False) -> None:
        if messages := self.problems(skip_unreadable):
            sheet = f"Sheet {quoted(self.table.sheet or '')}: " if len(self.source.sheets) > 1 else ""
            more = f" And {counted(rest, 'more problem')}." if (rest := len(messages) - _SHOWN_PROBLEMS) > 0 else ""
            raise FileError(sheet + " ".join(messages[:_SHOWN_PROBLEMS]) + more)
