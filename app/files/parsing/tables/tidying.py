"""Several tables in one sheet, and a table reduced to its experiments."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from openpyxl.utils import column_index_from_string

from facetwise.app.files.errors import FileError, quoted
from facetwise.app.files.limits import MAX_CORRECTIONS, MAX_TABLES
from facetwise.app.files.parsing.cells.contents import is_nothing, is_numeric
from facetwise.app.files.parsing.cells.grid import Cell, Row, Unsaved, filled_cells, text_of
from facetwise.app.files.parsing.tables.dittos import fill_dittos
from facetwise.app.files.parsing.tables.source import Table
from facetwise.app.files.parsing.tables.summaries import find_summaries
from facetwise.app.files.parsing.text import fold
from facetwise.app.files.parsing.units import split_unit

_PLACE = re.compile(r"([A-Z]{1,3})([0-9]{1,7})")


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


def corrected(table: Table, corrections: Mapping[str, str]) -> tuple[Table, dict[str, str]]:
    """With what the person says that cells such as "B4" mean, and what each held. Equal cells of the column follow."""
    rows, held = {row.number: row for row in table.rows}, {}
    alike: dict[tuple[int, Cell], str] = {}
    if len(corrections) > MAX_CORRECTIONS:
        raise FileError(f"corrections: there are more than {MAX_CORRECTIONS}, which is the limit. Mend the file.")
    for place, meant in corrections.items():
        match = _PLACE.fullmatch(place)
        column, number = (column_index_from_string(match[1]) - 1, int(match[2])) if match else (0, 0)
        if number not in rows or column >= len(table.header):
            raise FileError(f"corrections: {quoted(place)} is not a cell of the table, such as B4.")
        held[place] = text_of(cell := rows[number].cell(column))
        if not (is_nothing(cell) or isinstance(cell, Unsaved)):
            alike[column, cell] = meant
        rows[number] = Row(
            number, [meant if at == column else rows[number].cell(at) for at in range(len(table.header))]
        )
    for number, row in rows.items() if alike else ():
        rows[number] = Row(number, [alike.get(each, each[1]) for each in enumerate(row.cells)])
    return table.with_rows(list(rows.values())), held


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
