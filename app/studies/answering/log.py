"""Writing to the answer log, whose rows are only ever added."""

import json
from collections.abc import Sequence
from typing import Any

from facetwise.app.service import Person
from facetwise.app.storage.tables import EntryRow, QuestionRow
from facetwise.app.studies.answering.statements import Statement
from facetwise.app.studies.asking.own_ideas import open_next_batch
from facetwise.app.studies.asking.questions import add_entry, said_in, tally, withdraw_unseen
from facetwise.app.studies.records.amendments import said_to_log
from facetwise.app.studies.records.record import Record
from facetwise.app.studies.views import Receipt
from facetwise.engine.amendments.amendment import Former


def statement_in(entry: EntryRow) -> Statement:
    return Statement(said_in(entry), entry.note)


def _append(
    record: Record, question: QuestionRow, stated: Statement | None, former: Former | None = None, **facts: Any
) -> EntryRow:
    entry = EntryRow(
        study_id=record.study.id,
        id=record.study.last_entry + 1,
        question=question.id,
        who=record.seat.person.name,
        at=record.at,
        said=said_to_log(record, question, stated.said, facts.get("supersedes"), former) if stated else None,
        note=stated.note if stated else "",
        **facts,
    )
    add_entry(record, entry)
    tally(record, question)
    record.moved(evidence=True)
    if not record.study.open:
        open_next_batch(record)
    return entry


def log_answer(
    record: Record, question: QuestionRow, stated: Statement, order: Sequence[int], taster: Person | None = None
) -> EntryRow:
    """With `taster`, the answer is theirs, and this person has typed it in."""
    person, number = taster or record.seat.person, record.study.last_entry + 1
    typist = None if person.id == record.seat.person.id else record.seat.person.id
    is_free = holds_readings(record, question)
    record.study.imported += is_free
    question.handed_out = True
    facts = {"first": number, "owner": person.id, "judge": person.name, "shown": json.dumps(order)}
    return _append(record, question, stated, None, kind="answer", added_by=typist, imported=is_free, **facts)


def holds_readings(record: Record, question: QuestionRow) -> bool:
    """Whether it is there for the readings of one compared candidate, which cost no budget."""
    return record.definition.compared is not None and len(json.loads(question.candidates)) == 1


def supersede(record: Record, old: EntryRow, kind: str, stated: Statement | None, **facts: Any) -> EntryRow:
    """Log a row in place of `old`. The answer stays its owner's, and keeps its place in the history."""
    kept = {name: getattr(old, name) for name in ("first", "owner", "judge", "shown", "imported", "import_id")}
    question = record.find(QuestionRow, old.question, "question")
    entry = _append(record, question, stated, kind=kind, supersedes=old.id, **kept | facts)
    # The next question must not depend on whether its step had finished before this came.
    withdraw_unseen(record)
    return entry


def log_addition(record: Record, old: EntryRow, whole: Statement) -> EntryRow:
    return supersede(record, old, "addition", whole, added_by=record.seat.person.id, added_to=old.id)


def log_correction(record: Record, old: EntryRow, stated: Statement, *, apart: bool = False) -> EntryRow:
    """An owner's correction replaces their answer, and is undone with it. One made `apart`, or by another, is not."""
    person = record.seat.person.id
    author = {"added_by": person, "added_to": old.id} if apart or person != old.owner else {}
    return supersede(record, old, "correction", stated, **author)


def receipt(record: Record, entry: EntryRow, *, changed: bool = True) -> Receipt:
    if changed:
        record.settle()
    return Receipt(entry.id, entry.question, record.state, record.study.spent, changed)


def require_revisable(record: Record) -> None:
    """A judge may take back the click that spent the budget, but changes nothing once the admin has stopped."""
    if record.seat.person.role == "judge" and (record.study.paused or record.study.finished_early):
        record.require_running()
