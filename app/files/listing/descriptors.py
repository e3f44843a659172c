"""A table of numbers that say which labels are alike: a row for each label, and a column for each descriptor.

It may also be the other way round, as it must be when there are more descriptors than a file may have columns.
"""

import io
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from facetwise.app.files.errors import FileError, counted, listed, quoted
from facetwise.app.files.limits import MAX_COLUMNS
from facetwise.app.files.parsing.cells.column_values import Habits, LabelColumn, NumberColumn
from facetwise.app.files.parsing.cells.contents import is_numeric
from facetwise.app.files.parsing.cells.grid import Cell, Row, column_letter, is_blank, text_of
from facetwise.app.files.parsing.formats.delimited import write_csv
from facetwise.app.files.parsing.tables.source import Source, Table, too_wide
from facetwise.app.files.parsing.tables.summaries import starts_with_caption
from facetwise.app.files.parsing.text import tidy
from facetwise.app.files.parsing.units import is_unit
from facetwise.engine.definition import Categorical
from facetwise.engine.limits import MAX_LABELS, MAX_TOTAL_DESCRIPTORS

# The first cell of a table that was written here says what runs down from it.
_LABELS_DOWN, _DESCRIPTORS_DOWN = "label", "descriptor"


@dataclass(frozen=True)
class Descriptors:
    by_label: dict[str, dict[str, float]]
    remarks: list[str]


def write_descriptors(by_label: Mapping[str, Mapping[str, float]]) -> str:
    if not by_label:
        return ""
    names = list(dict.fromkeys(name for numbers in by_label.values() for name in numbers))
    is_wide = len(names) >= MAX_COLUMNS
    rows: list[Sequence[str | float | None]] = [[_DESCRIPTORS_DOWN if is_wide else _LABELS_DOWN, *names]]
    rows += [[label, *map(numbers.get, names)] for label, numbers in by_label.items()]
    output = io.BytesIO()
    write_csv(output, zip(*rows, strict=True) if is_wide else rows)
    return output.getvalue().decode("utf-8-sig").replace("\r\n", "\n")


def read_descriptors(data: bytes, labels: Sequence[str] = ()) -> Descriptors:
    """The rows of these labels. Without any, the table's first column of text gives them."""
    if data.startswith((f"{_LABELS_DOWN},".encode(), f"{_DESCRIPTORS_DOWN},".encode())):
        data = b"sep=,\n" + data  # so that no label can pass for a separator
    source, wanted = Source(data, labels), _Labels(labels)
    table = _table(source, wanted)
    key, rows = _find_labels(table, wanted) if labels else _take_labels(table)
    columns = [at for at in range(len(table.header)) if at != key]
    numeric = [at for at in columns if any(is_numeric(row.cell(at)) for row in rows.values())]
    if len(rows) * len(numeric) > MAX_TOTAL_DESCRIPTORS:
        raise FileError(f"The table holds more than {MAX_TOTAL_DESCRIPTORS:,} numbers, which is the limit.")
    habits = Habits(table.rows, None, source.separator, set(range(len(table.header))) - set(numeric))
    remarks, read = list(source.warnings), {}
    for at in numeric:
        name = table.header[at]
        if not name.strip():
            remarks.append(f"Column {column_letter(at)} has no name, and is left out.")
        elif name in read:
            raise FileError(f"Two descriptors are called {quoted(name)}. Rename one.")
        else:
            numbers = NumberColumn([row.cell(at) for row in table.rows], habits, None)
            read[name] = {label: _number(numbers, row.cell(at), name, label) for label, row in rows.items()}
    if not read:
        raise FileError("The table has no column of numbers. It needs the labels, and a column for each descriptor.")
    if texts := [quoted(table.header[at]) for at in columns if at not in numeric and table.header[at].strip()]:
        remarks.append(f"Left out, since they hold no numbers: {listed(texts)}.")
    if (others := len(_without_units(table.rows, numeric)) - len(rows)) > 0:
        remarks.append(f"Left out: {counted(others, 'row')} of the table that the variable has no label for.")
    return Descriptors({label: {name: column[label] for name, column in read.items()} for label in rows}, remarks)


class _Labels:
    def __init__(self, labels: Sequence[str]) -> None:
        self.all = labels
        # Unchecked, since the labels are still being typed.
        self._column = LabelColumn(Categorical.model_construct(values=tuple(dict.fromkeys(labels))))

    def of(self, cell: Cell) -> str | None:
        with suppress(FileError):
            return self._column.read(cell)
        return None

    def count(self, cells: Sequence[Cell]) -> int:
        return len(set(map(self.of, set(cells))) - {None})


def _number(numbers: NumberColumn, cell: Cell, name: str, label: str) -> float:
    try:
        return numbers.read(cell)
    except FileError as error:
        raise FileError(f"{quoted(name)} of {quoted(label)}: {error}.") from None


def _table(source: Source, labels: _Labels) -> Table:
    """With the labels running down."""
    sheet = source.first_sheet_with_data()
    first = next(iter(source.rows(sheet, 1)), Row(0, []))
    if is_ours := first.cell(0) in (_LABELS_DOWN, _DESCRIPTORS_DOWN) and len(first.cells) > 1:
        # Descriptors may be numbered, so that their names look like a row of data.
        table = source.table(sheet, first.number)
    elif not (table := source.table(sheet)).header_row:
        raise FileError("The first row must name the descriptors, such as: label, polarity, boiling point.")
    for row in table.rows if source.separator else ():
        if not all(map(is_blank, row.cells[len(table.header) :])):
            raise FileError(too_wide(row, table))
    down = labels.count([row.cell(0) for row in table.rows])
    if first.cell(0) == _DESCRIPTORS_DOWN or (first.cell(0) != _LABELS_DOWN and labels.count(table.header[1:]) > down):
        turned = [Row(at, [name, *(row.cell(at) for row in table.rows)]) for at, name in enumerate(table.header)]
        table = replace(table, header=list(map(text_of, turned[0].cells)), rows=turned[1:])
    return table if is_ours else replace(table, header=list(map(tidy, table.header)))


def _without_units(rows: Sequence[Row], numeric: Sequence[int]) -> Sequence[Row]:
    """A row of units, or of dashes, may stand under the names."""
    texts = [text_of(cell).strip(" ()[]-–—") for cell in rows[0].cells] if rows else []
    has_units = any(map(is_unit, texts)) and not any(is_numeric(rows[0].cell(column)) for column in numeric)
    return rows[1:] if has_units or not any(texts) else rows


def _find_labels(table: Table, labels: _Labels) -> tuple[int, dict[str, Row]]:
    """The column that holds the labels, and the row of each."""
    key, most = 0, 0
    for at in range(len(table.header)):
        if (count := labels.count([row.cell(at) for row in table.rows])) > most:
            key, most = at, count
        if most > len(labels.all) / 2:
            break
    rows: dict[str, Row] = {}
    for row in table.rows:
        if (label := labels.of(row.cell(key))) and rows.setdefault(label, row) is not row:
            raise FileError(f"The table describes {quoted(label)} twice. Delete one of the two.")
    if missing := [quoted(label) for label in labels.all if label not in rows]:
        raise FileError(f"The table has no row for {listed(missing)}. Every label needs one.")
    return key, rows


def _take_labels(table: Table) -> tuple[int, dict[str, Row]]:
    columns = [at for at in range(len(table.header)) if not all(is_blank(row.cell(at)) for row in table.rows)]
    numeric = [at for at in columns if 2 * sum(is_numeric(row.cell(at)) for row in table.rows) >= len(table.rows)]
    key = next((at for at in columns if at not in numeric), None)
    if key is None:
        raise FileError("The table has no column of labels. If yours are numbers, list them above first.")
    rows = _without_units(table.rows, numeric)
    while rows and starts_with_caption(rows[-1]):
        rows = rows[:-1]  # a total or a mean
    if len(rows) > MAX_LABELS:
        raise FileError(f"The table has more than {MAX_LABELS} labels, which is the limit. List those that you want.")
    if unnamed := next((row for row in rows if is_blank(row.cell(key))), None):
        raise FileError(f"Cell {column_letter(key)}{unnamed.number} is empty, and should hold that row's label.")
    labels = [tidy(text_of(row.cell(key))) for row in rows]
    if twice := [label for label, count in Counter(labels).items() if count > 1]:
        raise FileError(f"The table describes {quoted(twice[0])} twice. Delete one of the two.")
    return key, dict(zip(labels, rows, strict=True))
