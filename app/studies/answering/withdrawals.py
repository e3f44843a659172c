"""Taking answers back."""

from collections.abc import Sequence

from facetwise.app.errors import Conflict, NotFound, invalid
from facetwise.app.limits import MAX_OPEN_QUESTIONS
from facetwise.app.service import Seat
from facetwise.app.storage.tables import EntryRow, QuestionRow
from facetwise.app.studies.answering import trade_offs
from facetwise.app.studies.answering.answers import revisable_entry
from facetwise.app.studies.answering.log import receipt, require_revisable, supersede
from facetwise.app.studies.answering.undoing import own_latest, standing, sum_of, undone_with, versions
from facetwise.app.studies.asking.questions import answers_to, misfits, set_status, withdraw_open
from facetwise.app.studies.records.amendments import former_after_undo
from facetwise.app.studies.records.record import Record, editing
from facetwise.app.studies.views import Receipt

NOTHING_TO_WITHDRAW = "You have no answer here to withdraw. It may have been withdrawn already."
CHANGED_SINCE = "Nothing was undone: your last answer has changed, perhaps in another tab."


def take_back(record: Record, old: EntryRow) -> EntryRow:
    """Withdraw an answer. If that leaves its question open, it is asked again where it still fits."""
    entry = supersede(record, old, "withdrawal", None)
    record.study.imported -= old.imported
    question = record.find(QuestionRow, old.question, "question")
    if question.origin == "import":
        if not answers_to(record, question.id):
            set_status(record, question, "withdrawn")
    elif question.status == "open" and misfits(record, question):
        withdraw_open(record, lambda row: row.id == question.id)
    elif question.status == "open" and record.definition.compared and not record.definition.panel:
        # The question that followed from this answer goes with it, unless its samples are being made for others.
        withdraw_open(
            record, lambda row: row.origin == "engine" and row.after_entry >= old.first and row is not question
        )
    return entry


def undo_entry(record: Record, entry: EntryRow) -> EntryRow:
    """Take back what one entry did to its answer. What others have added or corrected, before or since, stays."""
    entries = versions(record, entry)
    undone = [each.id for each in undone_with(entries, entry)]
    if entries[-1].kind == "withdrawal" or entry.id not in undone:
        return entries[-1]
    counted = {each.id for each in standing(entries)} - set(undone)
    left = sum_of(entries, counted)
    if left is None:
        return take_back(record, entries[-1])
    author = {"added_by": entry.added_by or entry.owner, "added_in": entry.added_in}
    return supersede(
        record, entries[-1], "undo", left, former=former_after_undo(entries, counted), added_to=undone[0], **author
    )


def _undo(record: Record, entry: EntryRow | None) -> Receipt:
    if entry is None:
        raise NotFound(NOTHING_TO_WITHDRAW)
    require_revisable(record)
    return receipt(record, undo_entry(record, entry))


def undo(seat: Seat, question_id: int | None = None) -> Receipt:
    """Take back what this person did last, on one question or on any: an answer, an addition or a correction."""
    with editing(seat) as record:
        if question_id is not None:
            return _undo(record, own_latest(record, record.find(QuestionRow, question_id, "question").id))
        entry, weighing = own_latest(record), trade_offs.own_latest(record)
        if weighing and (entry is None or weighing.after_entry >= entry.id):
            return trade_offs.take_back(record, weighing)
        return _undo(record, entry)


def undo_entries(seat: Seat, entry_ids: Sequence[int]) -> list[Receipt]:
    """Undo the entries that a page showed as this person's last, all or none. A second time is refused."""
    if len(entry_ids) > MAX_OPEN_QUESTIONS:
        raise invalid("answers", f"at most {MAX_OPEN_QUESTIONS} at once, not {len(entry_ids):,}")
    with editing(seat) as record:
        entries = [record.find(EntryRow, id_, "answer") for id_ in sorted(set(entry_ids))]
        if any(own_latest(record, entry.question) is not entry for entry in entries):
            raise Conflict(CHANGED_SINCE)
        return [_undo(record, entry) for entry in entries]


def withdraw(seat: Seat, question_id: int) -> Receipt:
    """Withdraw this person's answer to a question, with all its parts, or else what they last did to another's."""
    with editing(seat) as record:
        question = record.find(QuestionRow, question_id, "question")
        # The admin's scores of a sample and their readings of it are two answers.
        if own := [entry for entry in answers_to(record, question.id) if entry.owner == seat.person.id]:
            require_revisable(record)
            return receipt(record, [take_back(record, entry) for entry in own][-1])
        return _undo(record, own_latest(record, question.id))


def withdraw_entry(seat: Seat, entry_id: int) -> Receipt:
    with editing(seat) as record:
        return receipt(record, take_back(record, revisable_entry(record, entry_id)))
