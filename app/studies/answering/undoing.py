"""What is left of an answer that several people have worked on, when one of them takes back their part.

Each entry of an answer changes the one before it. An entry of the kind "undo" cancels those that its `added_by` made
from `added_to` on. The answer is what the other entries' changes add up to.
"""

from collections.abc import Collection, Sequence
from typing import Any

import sqlalchemy as sa
from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from facetwise.app.storage.tables import EntryRow
from facetwise.app.studies.answering.log import statement_in
from facetwise.app.studies.answering.statements import Statement
from facetwise.app.studies.records.record import Record
from facetwise.engine.feedback.codec import decode, encode
from facetwise.engine.history import Measured, Said

# An answer's stored keys, with each reading apart under its outcome's place.
Parts = dict[str | int, Any]


def _undoable() -> sa.ColumnElement[bool]:
    """Selects the entries that a person made and can still undo, which leaves out what their files brought."""
    study, person, later = (
        sa.bindparam("study", type_=sa.String),
        sa.bindparam("person", type_=sa.String),
        sa.orm.aliased(EntryRow),
    )
    own = (col(EntryRow.owner) == person) & col(EntryRow.added_by).is_(None) & col(EntryRow.import_id).is_(None)
    added = (col(EntryRow.added_by) == person) & col(EntryRow.added_in).is_(None)
    undone = (col(later.kind) == "undo") & (col(later.added_by) == person) & col(later.added_in).is_(None)
    is_gone = sa.exists().where(
        col(later.study_id) == study,
        col(later.question) == col(EntryRow.question),
        col(later.first) == col(EntryRow.first),
        col(later.id) > col(EntryRow.id),
        (col(later.kind) == "withdrawal") | (undone & (col(later.added_to) <= col(EntryRow.id))),
    )
    made = (col(EntryRow.kind) != "withdrawal") & (col(EntryRow.kind) != "undo")
    return sa.and_(col(EntryRow.study_id) == study, made, own | added, ~is_gone)


# Every click needs these, and building a statement takes longer than running it.
_UNDOABLE = select(EntryRow).where(_undoable()).order_by(col(EntryRow.id).desc())
_LATEST = _UNDOABLE.limit(1)


def _own(record: Record, query: SelectOfScalar[EntryRow]) -> Sequence[EntryRow]:
    return record.session.exec(query, params={"study": record.study.id, "person": record.seat.person.id}).all()


def own_latest(record: Record, question: int | None = None) -> EntryRow | None:
    """The entry that this person's Undo would take back, on one question or on any."""
    return next(iter(_own(record, _LATEST if question is None else _LATEST.where(EntryRow.question == question))), None)


def own_latest_save(record: Record) -> Sequence[EntryRow]:
    """`own_latest`, and the entries that were saved with it."""
    latest = own_latest(record)
    return _own(record, _UNDOABLE.where(EntryRow.at == latest.at)) if latest else []


def versions(record: Record, entry: EntryRow) -> Sequence[EntryRow]:
    """Every entry of the same answer, oldest first."""
    its = (EntryRow.study_id == record.study.id, EntryRow.question == entry.question, EntryRow.first == entry.first)
    return record.session.exec(select(EntryRow).where(*its).order_by(col(EntryRow.id))).all()


def _author(entry: EntryRow) -> tuple[str, int | None]:
    return entry.added_by or entry.owner, entry.added_in


def standing(entries: Sequence[EntryRow]) -> list[EntryRow]:
    """Those of an answer's entries that have not been undone."""
    kept: list[EntryRow] = []
    for entry in entries:
        if entry.kind == "undo":
            kept = [each for each in kept if _author(each) != _author(entry) or each.id < (entry.added_to or 0)]
        else:
            kept.append(entry)
    return kept


def undone_with(entries: Sequence[EntryRow], entry: EntryRow) -> list[EntryRow]:
    """What undoing `entry` takes back. An answer that its owner has replaced goes as a whole, with all their parts."""
    since = entry.id if entry.added_by else 0
    return [each for each in standing(entries) if _author(each) == _author(entry) and each.id >= since]


def sum_of(entries: Sequence[EntryRow], counted: Collection[int]) -> Statement | None:
    """What the changes of the `counted` entries add up to, or None where that is no answer.

    The settings first recorded stay, because the readings that others added were taken from that run.
    """
    stated = [statement_in(entry) for entry in entries]
    parts: Parts = {key: part for key, part in _parts(stated[0].said).items() if key == "actual"}
    note, before, noted = "", Parts(), ""
    for entry, each in zip(entries, stated, strict=True):
        after = _parts(each.said)
        if entry.id in counted:
            parts, note = _changed(parts, before, after, each.said), _renoted(note, noted, each.note)
        before, noted = after, each.note
    said = _said(parts)
    # A result has no readings from the start only where its outcomes have since been removed from the study.
    was_empty = entries[0].id in counted and _is_empty(stated[0].said)
    return Statement(said, note) if said and (was_empty or not _is_empty(said)) else None


def _is_empty(said: Said) -> bool:
    return isinstance(said, Measured) and not any(said.given)


def _parts(said: Said) -> Parts:
    given = enumerate(said.given) if isinstance(said, Measured) else ()
    rest = encode(Measured((), said.actual) if isinstance(said, Measured) else said)
    rest.pop("readings", None)
    return dict([*rest.items(), *((place, each) for place, each in given if each)])


def _said(parts: Parts) -> Said | None:
    if "kind" not in parts:
        return None
    said = decode({"readings": (), **{key: part for key, part in parts.items() if isinstance(key, str)}})
    count = max((key + 1 for key in parts if isinstance(key, int)), default=0)
    return (
        Measured.of([parts.get(place) for place in range(count)], said.actual) if isinstance(said, Measured) else said
    )


def _changed(parts: Parts, before: Parts, after: Parts, said: Said) -> Parts:
    changes = {key: after.get(key) for key in before.keys() | after.keys() if before.get(key) != after.get(key)}
    if changes.keys() - {"actual"}:
        # Readings stand each by itself. Any other answer is replaced as a whole.
        if not (isinstance(said, Measured) and parts.get("kind") == after["kind"]):
            parts = {"actual": parts.get("actual"), "kind": after["kind"]}
        if not isinstance(said, Measured):
            changes |= {key: part for key, part in after.items() if key != "actual"}
    return {key: part for key, part in (parts | changes).items() if part is not None}


def _renoted(note: str, before: str, after: str) -> str:
    if note == before:
        return after
    old, new = before.splitlines(), after.splitlines()
    kept = [line for line in note.splitlines() if line in new or line not in old]
    return "\n".join([*kept, *(line for line in new if line not in old and line not in kept)])
