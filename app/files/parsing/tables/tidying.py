"""Several tables in one sheet, and a table reduced to its experiments."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from facetwise.app.files.errors import FileError
from facetwise.app.files.limits import MAX_TABLES
from facetwise.app.files.parsing.cells.contents import is_numeric
from facetwise.app.files.parsing.cells.grid import Row, filled_cells, text_of
from facetwise.app.files.parsing.tables.dittos import fill_dittos
from facetwise.app.files.parsing.tables.source import Table
from facetwise.app.files.parsing.tables.summaries import find_summaries
from facetwise.app.files.parsing.text import fold
from facetwise.app.files.parsing.units import split_unit


def name_key(name: str) -> str:
    """What two tables' names for one column have in common."""
    return fold(split_unit(name)[0])


def split_tables(table: Table, is_header: Callable[[list[str]], bool | None] = lambda _: None) -> list[Table]:
    """The table, cut at each row that has its names again in any order. `is_header` overrules that, or gives None.

    A later table's title goes with it, as the rows `above` it.
    """
    names = set(map(name_key, table.header)) - {""}
    tables = [replace(table, rows=[])]
    for row in table.rows:
        texts = [] if any(map(is_numeric, row.cells)) else list(map(text_of, row.cells))
        verdict = bool(texts) and is_header(texts)
        if verdict is None:
            verdict = len(names.intersection(map(name_key, texts))) >= max(2, min(len(names), filled_cells(row)) / 2)
        if not verdict:
            tables[-1].rows.append(row)
            continue
        if len(tables) == MAX_TABLES:
            raise FileError(f"The sheet holds more than {MAX_TABLES:,} tables, which is the limit. Split it.")
        titles: list[Row] = []
        while (earlier := tables[-1].rows) and filled_cells(earlier[-1]) == 1 and not _has_number(earlier[-1]):
            titles.append(earlier.pop())
        tables.append(Table(table.sheet, row.number, texts, [], titles[::-1]))
    return tables


def _has_number(row: Row) -> bool:
    return any(map(is_numeric, row.cells))


def tidy_table(table: Table) -> Table:
    """All of the sheet's tables under the first one's columns, with ditto marks filled in and no summary rows."""
    header, rows = list(table.header), []
    for part in split_tables(table):
        filled = fill_dittos(part.rows, range(len(part.header)))[0]
        summaries = find_summaries(part.header, filled)
        kept = [row for row in filled if not (row.number in summaries and summaries[row.number].likely)]
        if part.header != table.header:
            known = set(map(name_key, header))
            header += [name for name in part.header if name.strip() and name_key(name) not in known]
            sources = _columns_in(part.header, header)
            kept = [Row(row.number, [row.cell(column) for column in sources]) for row in kept]
        rows += kept
    return replace(table, header=header, rows=rows)


def _columns_in(names: Sequence[str], wanted: Sequence[str]) -> list[int | None]:
    exact = {name: column for column, name in enumerate(names)}
    loose = {name_key(name): column for column, name in enumerate(names)}
    return [exact.get(name, loose.get(name_key(name))) for name in wanted]
