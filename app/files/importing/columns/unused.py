"""Columns that the study has no place for, and that may hold something which mattered to the result."""

import re
from collections.abc import Collection

from facetwise.app.files.errors import listed, quoted
from facetwise.app.files.importing.columns.matching import Columns
from facetwise.app.files.parsing.cells.contents import is_date, number_in
from facetwise.app.files.parsing.cells.grid import Cell, column_letter, is_blank, text_of
from facetwise.app.files.parsing.tables.other_tools import is_bookkeeping
from facetwise.app.files.parsing.tables.source import Table
from facetwise.app.files.parsing.tables.summaries import names_run_numbers
from facetwise.app.files.parsing.text import fold

_OURS = re.compile(r"(?:facetwise )*(?:experiment|comparison|suggested|round|serving order|answered at \(utc\))")
_MOST_NAMED = 20


def warn_of_extra_columns(table: Table, columns: Columns, formulas: Collection[str]) -> list[str]:
    """One warning that names the unused columns whose values differ from row to row, if there are any."""
    used = columns.used()
    names = [
        f"{quoted(name)} (column {column_letter(column)})" if name.strip() else f"column {column_letter(column)}"
        for column, name in enumerate(table.header)
        if column not in used
        and name not in formulas
        and not _is_record_keeping(name, table.header)
        and _varies(name, [row.cell(column) for row in table.rows])
    ]
    if not names:
        return []
    return [
        f"Not imported, though the values differ from row to row: {listed(names, _MOST_NAMED)}. "
        "If that affected the results, add it to the study first."
    ]


def _is_record_keeping(name: str, header: list[str]) -> bool:
    # In a lab's own file, these two are settings.
    if fold(name) in ("duration", "state") and "datetime_start" not in header:
        return False
    return is_bookkeeping(name) or names_run_numbers(name) or bool(_OURS.fullmatch(fold(name)))


def _varies(name: str, cells: list[Cell]) -> bool:
    distinct = set(cells)
    if len({fold(text_of(cell)) for cell in list(distinct)[:100]}) < 2:
        return False
    if all(is_date(cell) or is_blank(cell) for cell in distinct):
        return False
    # pandas writes its index under no name.
    return bool(name.strip()) or not (len(distinct) == len(cells) and all(number_in(c) is not None for c in distinct))
