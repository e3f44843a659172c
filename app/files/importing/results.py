"""What reading a file as a study's results takes and gives."""

from dataclasses import dataclass, field
from typing import NamedTuple

from facetwise.app.files.errors import FileError, counted, quoted
from facetwise.app.files.importing.matching import ColumnChoices, Columns
from facetwise.app.files.layout import Layout
from facetwise.app.files.parsing.cells import DecimalMark
from facetwise.app.files.parsing.tables import Source, Table
from facetwise.engine.history import Choice, Values

NO_RESULT = "no result yet"


@dataclass(frozen=True)
class Options:
    """What the person settles, where the plain reading is not the one they want."""

    sheet: str | None = None
    header_row: int | None = None
    mapping: ColumnChoices | None = None
    decimal: DecimalMark | None = None
    skip_unreadable: bool = False


class Result(NamedTuple):
    row: int
    candidates: tuple[Values, ...]
    value: float | None
    failed: bool
    choice: Choice | None
    note: str
    who: str
    code: str


class Fault(NamedTuple):
    """Why a row cannot be read. `field` is empty when no one cell is to blame."""

    row: int
    field: str
    message: str


@dataclass
class Reading:
    source: Source
    table: Table
    layout: Layout
    columns: Columns
    results: list[Result] = field(default_factory=list)
    skipped: dict[int, str] = field(default_factory=dict)
    # Each row's first fault.
    faults: list[Fault] = field(default_factory=list)
    # What keeps any row from being read.
    obstacles: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Variables without a column, whose values follow from the others.
    implied: list[str] = field(default_factory=list)

    def problems(self, skip_unreadable: bool = False) -> list[str]:
        return self.obstacles or ([] if skip_unreadable else [fault.message for fault in self.faults])

    def require_readable(self, skip_unreadable: bool = False) -> None:
        if messages := self.problems(skip_unreadable):
            sheet = f"Sheet {quoted(self.table.sheet or '')}: " if len(self.source.sheets) > 1 else ""
            more = f" And {counted(len(messages) - 5, 'more problem')}." if len(messages) > 5 else ""
            raise FileError(sheet + " ".join(messages[:5]) + more)
