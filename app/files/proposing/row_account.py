"""What will become of each row of the file, told before the study is created."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from facetwise.app.files.errors import FileError, name_rows
from facetwise.app.files.importing.doubts import Doubt
from facetwise.app.files.importing.results import Reading, Result
from facetwise.app.files.proposing.proposal import Proposal
from facetwise.engine.errors import InputError

_MOST_FAULTS = 20
# How those warnings of the import start which the proposal's own columns and controls replace.
_SAID_OTHERWISE = ("Not imported, though", "No row has a result")


@dataclass(frozen=True)
class RowAccount:
    """The counts are all 0 where there are obstacles. Otherwise the four after `total` add up to it."""

    total: int = 0
    imported: int = 0
    skipped: int = 0
    unreadable: int = 0
    header: int = 0
    # More than the imported rows, where those have replicates.
    answers: int = 0
    scores: list[Result] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Why the unreadable rows are so.
    faults: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    # The cells that the person may retype, and what each holds.
    to_correct: dict[str, str] = field(default_factory=dict)
    # Why there can be no study or no import.
    obstacles: list[str] = field(default_factory=list)


def account_for_rows(proposal: Proposal, reading: Reading | None = None) -> RowAccount:
    """By the import's own reader, so that the two cannot differ."""
    try:
        reading = reading or proposal.reading
    except InputError as error:
        return RowAccount(obstacles=list(map(str, error.problems)))
    except FileError as error:
        return RowAccount(obstacles=[str(error)])
    if proposal.is_only_a_design:
        runs = len(proposal.table.rows)
        return RowAccount(reading.filled_rows, skipped=runs, header=reading.filled_rows - runs)
    if reading.obstacles:
        return RowAccount(obstacles=reading.obstacles, doubts=list(reading.doubts), to_correct=reading.to_correct)
    by_reason = defaultdict(list)
    for row, reason in sorted(reading.skipped.items()):
        by_reason[reason].append(row)
    notes = [f"Skipped {name_rows(rows)}: {reason}." for reason, rows in by_reason.items()]
    if failed := sorted({result.row for result in reading.results if result.body.get("failed")}):
        notes.append(f"Imported as failed: {name_rows(failed)}.")
    notes += [w for w in reading.warnings if w not in proposal.remarks and not w.startswith(_SAID_OTHERWISE)]
    return RowAccount(
        total=reading.filled_rows,
        imported=len({result.row for result in reading.results}),
        skipped=len(reading.skipped),
        unreadable=len(reading.faults),
        header=len(reading.header_rows),
        answers=len(reading.answers),
        scores=reading.scores,
        notes=notes,
        faults=[fault.message for fault in reading.faults[:_MOST_FAULTS]],
        doubts=[_with_the_column(doubt) for doubt in reading.doubts],
        to_correct=reading.to_correct,
    )


def _with_the_column(doubt: Doubt) -> Doubt:
    """Until the study exists, a setting with gaps can itself be left out."""
    return replace(doubt, choices={**doubt.choices, "column": "The column"}) if doubt.key.startswith("gaps ") else doubt
