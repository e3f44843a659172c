"""What will become of each row of the file, told before the study is created."""

from collections import defaultdict
from dataclasses import dataclass, field

from facetwise.app.files.errors import FileError, name_rows
from facetwise.app.files.importing.results import Reading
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
    notes: list[str] = field(default_factory=list)
    # Why the unreadable rows are so.
    faults: list[str] = field(default_factory=list)
    # Whether the person has something to decide in the import's preview.
    needs_preview: bool = False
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
        return RowAccount(obstacles=reading.obstacles)
    by_reason = defaultdict(list)
    for row, reason in sorted(reading.skipped.items()):
        by_reason[reason].append(row)
    notes = [f"Skipped {name_rows(rows)}: {reason}." for reason, rows in by_reason.items()]
    if failed := sorted({result.row for result in reading.results if result.failed}):
        notes.append(f"Imported as failed: {name_rows(failed)}.")
    notes += [w for w in reading.warnings if w not in proposal.remarks and not w.startswith(_SAID_OTHERWISE)]
    return RowAccount(
        total=reading.filled_rows,
        imported=len({result.row for result in reading.results}),
        skipped=len(reading.skipped),
        unreadable=len(reading.faults),
        header=len(reading.header_rows),
        answers=len(reading.results),
        notes=notes,
        faults=[fault.message for fault in reading.faults[:_MOST_FAULTS]],
        needs_preview=bool(reading.faults or list(reading.doubts)),
    )
