"""The rows of an import's preview: each cell as it was read, beside what the file says."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from facetwise.app.files.errors import counted
from facetwise.app.files.importing.results import Fault, Result
from facetwise.app.files.importing.storing.imports import Import
from facetwise.app.files.layout import LETTERS, Field
from facetwise.app.files.parsing.cells.grid import Row, text_of
from facetwise.app.files.parsing.numbers import write_number
from facetwise.app.files.rankings import write_hint, write_ranking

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
        "notes": outcome.noted - outcome.outside,
        "new": outcome.added - outcome.outside,
    }


def row_sum(outcome: Import) -> str:
    """Where each filled row of the file went: "5 rows in the file = 3 to import + 1 skipped + 1 header row"."""
    reading, kinds = outcome.reading, rows_by_kind(outcome)
    parts = [f"{outcome.imported:,} to import", f"{len(kinds['skipped']):,} skipped"]
    parts += [f"{len(kinds['unreadable']):,} unreadable"] if kinds["unreadable"] else []
    parts.append(counted(len(reading.header_rows), "header row"))
    return f"{counted(reading.filled_rows, 'row')} in the file = {' + '.join(parts)}"


def shown_rows(outcome: Import, only: str, page: int) -> tuple[list[ShownRow], int]:
    """One page of the rows, or of those of one kind, and how many there are in all."""
    reading = outcome.reading
    kinds = {row: kind for kind, rows in rows_by_kind(outcome).items() if only in ("", kind) for row in rows}
    results = defaultdict(list)
    for result in reading.results:
        results[result.row].append(result)
    faults = {fault.row: fault for fault in reading.faults}
    start = (page - 1) * ROWS_A_PAGE
    rows = islice(
        (row for row in (*reading.table.above, *reading.table.rows) if row.number in kinds), start, start + ROWS_A_PAGE
    )
    shown = [
        ShownRow(
            row.number,
            kinds[row.number],
            outcome.skipped.get(row.number, ""),
            _cells(outcome, row, results[row.number], faults.get(row.number)),
        )
        for row in rows
    ]
    return shown, len(kinds)


def _written(value: str | float | None) -> str:
    return write_number(value) if isinstance(value, int | float) else value or ""


def _given(given: Any) -> str:
    if isinstance(given, bool):
        return "pass" if given else "fail"
    if isinstance(given, Mapping):
        return f"{_written(given['mean'])} ± {given['sem']:.3g} (standard error)"
    return "; ".join(map(_written, given)) if isinstance(given, tuple) else _written(given)


def _answer(result: Result, field: Field) -> str:
    body = result.body
    if "outcomes" in body:
        parts = {name: _given(each) for name, each in result.outcomes.items()}
        parts |= dict.fromkeys(body.get("missing", ()), "missing")
        if not field.outcome:
            return ", ".join(f"{name} {text}" for name, text in parts.items())
        text = parts.get(field.name, "")
        return f"{result.who}: {text}" if text and result.who and field.outcome.is_judged else text
    ranking = write_ranking([LETTERS[place] for place in tier] for tier in body.get("ranking", ()))
    unusable = [f"{LETTERS[place]} unusable" for place in body.get("unusable", ())]
    verdict = "failed" if body.get("failed") else body.get("choice") or ranking or _written(body.get("rank"))
    return "; ".join(filter(None, (verdict, *unusable, write_hint(body.get("hint", {})))))


def _cells(outcome: Import, row: Row, results: list[Result], fault: Fault | None) -> list[ShownCell]:
    fields, columns = outcome.reading.fields, outcome.reading.columns_at(row.number)
    originals = [
        ", ".join(filter(None, (text_of(row.cell(column)).strip() for column in columns.all_of(field))))[:200]
        for field in fields
    ]
    if not results:
        faulty = fault.field if fault else None
        return [ShownCell(text, faulty=field.name == faulty) for field, text in zip(fields, originals, strict=True)]
    texts = [_written(value) for candidate in results[0].candidates for value in candidate.values()][: len(fields) - 1]
    answers = outcome.reading.layout.answers
    texts += [""] * (len(fields) - len(answers) - len(texts))
    texts += [", ".join(filter(None, (_answer(result, field) for result in results))) for field in answers]
    return [
        ShownCell(text, "" if original.removesuffix(".0") == text[:200] else original)
        for text, original in zip(texts, originals, strict=True)
    ]
