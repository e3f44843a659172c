"""What a row means depends on the table's form. Each form has one class that says so."""

from facetwise.app.files.importing.columns.matching import ColumnChoices, Columns, match_columns
from facetwise.app.files.importing.results import Reading, Result
from facetwise.app.files.importing.rows.cells import CellReader
from facetwise.app.files.layout import Layout
from facetwise.app.files.parsing.cells.grid import Cell, Row
from facetwise.app.files.parsing.tables.source import Table
from facetwise.engine.history import Values


class RowKind:
    """Reads the answers in one table's rows. The settings are read the same way for every kind.

    As it stands, it reads rows that have no answer: a list of candidates.
    """

    def __init__(self, layout: Layout, cells: CellReader) -> None:
        self.layout = layout
        self.cells = cells

    @staticmethod
    def find_columns(layout: Layout, table: Table, choices: ColumnChoices | None = None) -> Columns:
        return match_columns(layout, table.header, choices)

    @staticmethod
    def is_answer(layout: Layout, cell: Cell) -> bool:
        """Whether a word in the answer's column shows its row to be data, and not a row of units."""
        return False

    def reason_to_skip(self, row: Row) -> str | None:
        """Asked before the settings are read, which a row without an answer need not have."""
        return None

    def reason_for_gaps(self, row: Row) -> str | None:
        """Why a row that lacks a setting is skipped, where that is no fault of the file."""
        return None

    def remarks(self) -> list[str]:
        """What the person should know, once all rows are read."""
        return []

    @staticmethod
    def finish(reading: Reading) -> None:
        """Joins rows that make one answer, once all tables are read."""

    def read(self, row: Row, candidates: tuple[Values, ...]) -> list[Result]:
        """At least one result, with a note where the answer's cell says more than is stored. Raises Unreadable."""
        return [Result(row.number, candidates)]
