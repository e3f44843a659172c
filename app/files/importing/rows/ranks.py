"""Rows that each hold one sample and the place that a judge gave it. A judge's rows together are a ranking."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from facetwise.app.files.errors import name_rows, quoted
from facetwise.app.files.importing.results import NO_RESULT, Fault, Reading, Result
from facetwise.app.files.importing.rows.cells import Unreadable
from facetwise.app.files.importing.rows.kind import RowKind
from facetwise.app.files.layout import LETTERS
from facetwise.app.files.parsing.cells.contents import is_nothing, number_in
from facetwise.app.files.parsing.cells.grid import Row, text_of
from facetwise.engine.history import Values


class RankRows(RowKind):
    def reason_to_skip(self, row: Row) -> str | None:
        return NO_RESULT if is_nothing(self.cells.cell(row, self.layout.answers[0])) else None

    def read(self, row: Row, candidates: tuple[Values, ...]) -> list[Result]:
        (rank,) = self.layout.answers
        if (place := number_in(cell := self.cells.cell(row, rank))) is None:
            cause = f"{quoted(text_of(cell))} is not a place in a ranking, such as 1 for the best"
            raise Unreadable(rank, self.cells.columns.found[rank.name], cause)
        return [Result(row.number, candidates, {"rank": place}, sample_name=self.cells.code(row, self.layout.round))]

    @staticmethod
    def finish(reading: Reading) -> None:
        by_judge = defaultdict(list)
        who = ""
        for result in reading.results:
            # A judge's name may stand beside their first row only.
            who = result.who or who
            by_judge[who, result.sample_name].append(result._replace(who=who))
        reading.results, reading.joined = [], []
        for rows in (each for its in by_judge.values() for each in _apart(its)):
            numbers = [row.row for row in rows]
            if len(rows) == 1:
                reading.skipped[numbers[0]] = "it is ranked against no other sample"
            elif len({tuple(row.candidates[0].values()) for row in rows}) < len(rows):
                cause = f"The ranking in {name_rows(numbers)} has the same settings twice. Add a column “round”."
                reading.faults += [Fault(number, "", f"Row {number}: {cause}") for number in numbers]
            else:
                reading.results += rows
                reading.joined += _rankings(rows)
                if len(rows) > len(LETTERS):
                    reading.warnings.append(f"A ranking of more than {len(LETTERS)} is stored in overlapping parts.")


def _apart(rows: list[Result]) -> list[list[Result]]:
    """Places that run from 1 to n again and again are several rankings. Otherwise equal places are ties."""
    size = len({row.body["rank"] for row in rows})
    parts = [rows[start : start + size] for start in range(0, len(rows), size)]
    return parts if size > 1 and all(len({row.body["rank"] for row in part}) == size for part in parts) else [rows]


def _rankings(rows: list[Result]) -> Iterator[Result]:
    """Each part of a long ranking starts with the last sample of the one before, so that the whole order follows."""
    ordered = sorted(rows, key=lambda row: row.body["rank"])
    for start in range(0, len(rows) - 1, len(LETTERS) - 1):
        part = ordered[start : start + len(LETTERS)]
        served = sorted(part, key=lambda row: row.row)
        yield served[0]._replace(
            candidates=tuple(row.candidates[0] for row in served),
            body={
                "ranking": [list(map(served.index, tied)) for _, tied in groupby(part, lambda row: row.body["rank"])]
            },
            note="; ".join(dict.fromkeys(row.note for row in served if row.note)),
            further_rows=tuple(row.row for row in served[1:]),
        )
