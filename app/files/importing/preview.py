"""The rows of an import's preview: each cell as it was read, beside what the file says."""

from dataclasses import dataclass
from itertools import islice

from facetwise.app.files.importing.imports import Import
from facetwise.app.files.importing.results import Fault, Result
from facetwise.app.files.parsing.grid import Row, text_of
from facetwise.app.files.parsing.numbers import write_number

ROWS_A_PAGE = 25


@dataclass(frozen=True)
class ShownCell:
    text: str
    # What the file says, where that is not the same.
    original: str = ""
    faulty: bool = False


@dataclass(frozen=True)
class ShownRow:
    number: int
    kind: str
    remark: str
    cells: list[ShownCell]


def rows_by_kind(outcome: Import) -> dict[str, set[int]]:
    """A row that fits several kinds counts as the first."""
    unreadable = {fault.row for fault in outcome.reading.faults}
    return {
        "unreadable": unreadable,
        "skipped": outcome.skipped.keys() - unreadable,
        "outside": outcome.outside,
        "answers": outcome.answered - outcome.outside,
        "new": outcome.added - outcome.outside,
    }


def shown_rows(outcome: Import, only: str, page: int) -> tuple[list[ShownRow], int]:
    """One page of the rows, or of those of one kind, and how many there are in all."""
    reading = outcome.reading
    kinds = {row: kind for kind, rows in rows_by_kind(outcome).items() if only in ("", kind) for row in rows}
    results = {result.row: result for result in reading.results}
    faults = {fault.row: fault for fault in reading.faults}
    start = (page - 1) * ROWS_A_PAGE
    rows = islice((row for row in reading.table.rows if row.number in kinds), start, start + ROWS_A_PAGE)
    shown = [
        ShownRow(
            row.number,
            kinds[row.number],
            outcome.skipped.get(row.number, ""),
            _cells(outcome, row, results.get(row.number), faults.get(row.number)),
        )
        for row in rows
    ]
    return shown, len(kinds)


def _cells(outcome: Import, row: Row, result: Result | None, fault: Fault | None) -> list[ShownCell]:
    fields, found = outcome.reading.layout.required, outcome.reading.columns.found
    originals = [text_of(row.cell(found.get(field.name))).strip()[:200] for field in fields]
    if result is None:
        faulty = fault.field if fault else None
        return [ShownCell(text, faulty=field.name == faulty) for field, text in zip(fields, originals, strict=True)]
    values = [value for candidate in result.candidates for value in candidate.values()]
    values.append(result.choice or ("failed" if result.value is None else result.value))
    texts = [value if isinstance(value, str) else write_number(value) for value in values]
    return [
        ShownCell(text, "" if original.removesuffix(".0") == text[:200] else original)
        for text, original in zip(texts, originals, strict=True)
    ]
