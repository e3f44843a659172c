"""Ditto marks, which stand for the cell above."""

from collections.abc import Collection, Container, Sequence

from facetwise.app.files.parsing.cells.grid import Cell, Row, is_blank

_MARKS = frozenset(
    (
        *('"', '""', "''", "〃", "“", "”", "„", "″", "’’", "»", '-"-', '- " -', "-''-", "-||-", "-//-", "-„-", "↑"),
        *("ditto", "dito", "dto", "dto.", "do.", "idem", "id.", "s.o.", "as above", "same as above", "同上", "то же"),
    )
)


def is_ditto(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in _MARKS


def fill_dittos(
    rows: Sequence[Row], columns: Collection[int], labels: Container[str] = ()
) -> tuple[list[Row], list[tuple[int, int]]]:
    """The rows with these columns' marks replaced, and the row and column of each. One of `labels` is no mark."""
    filled, places = list(rows), []
    for column in columns:
        above: Cell = ""
        for index, row in enumerate(filled):
            cell = row.cell(column)
            if is_ditto(cell) and cell not in labels and not is_blank(above):
                filled[index] = Row(row.number, [*row.cells[:column], above, *row.cells[column + 1 :]])
                places.append((row.number, column))
            else:
                above = cell
    return filled, sorted(places)
