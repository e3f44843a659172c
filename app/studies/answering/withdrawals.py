"""Taking answers back."""

from collections.abc import Sequence

from facetwise.app.errors import NotFound, invalid
from facetwise.app.limits import MAX_OPEN_QUESTIONS
from facetwise.app.service import Seat
from facetwise.app.storage.tables import EntryRow, QuestionRow
from facetwise.app.studies.answering import trade_offs
from facetwise.app.studies.answering.answers import revisable_entry
from facetwise.app.studies.answering.log import own_latest, receipt, require_revisable, statement_in, supersede
from facetwise.app.studies.asking.questions import answers_to, misfits, set_status, withdraw_open
from facetwise.app.studies.records.record import Record, editing
from facetwise.app.studies.views import Receipt

NOTHING_TO_WITHDRAW = "You have no answer here to withdraw. It may have been withdrawn already."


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


def take_back_addition(record: Record, addition: EntryRow) -> EntryRow:
    """Return to the result as it was before these outcomes were added."""
    before = record.find(EntryRow, addition.added_to or 0, "answer")
    its_own = {name: getattr(before, name) for name in ("added_by", "added_to", "added_in")}
    return supersede(record, addition, "correction", statement_in(before), **its_own)


def _own_step(record: Record, question_id: int) -> EntryRow | None:
    question, person = record.find(QuestionRow, question_id, "question"), record.seat.person.id
    answers = answers_to(record, question.id)
    return next((entry for entry in answers if person in (entry.owner, entry.added_by)), None)


def _step_back(record: Record, entry: EntryRow | None, *, whole: bool) -> Receipt:
    if entry is None:
        raise NotFound(NOTHING_TO_WITHDRAW)
    require_revisable(record)
    person = record.seat.person.id
    only_added = entry.owner != person or (entry.added_by == person and not whole)
    return receipt(record, take_back_addition(record, entry) if only_added else take_back(record, entry))


def undo(seat: Seat, question_id: int | None = None) -> Receipt:
    """Take back this person's last step on a question, or on any: outcomes that they added, or else their answer."""
    with editing(seat) as record:
        if question_id is not None:
            return _step_back(record, _own_step(record, question_id), whole=False)
        entry, weighing = own_latest(record), trade_offs.own_latest(record)
        if weighing and (entry is None or weighing.after_entry >= entry.id):
            return trade_offs.take_back(record, weighing)
        return _step_back(record, entry, whole=False)


def undo_many(seat: Seat, question_ids: Sequence[int]) -> list[Receipt]:
    """`undo` for each question, all or none."""
    if len(question_ids) > MAX_OPEN_QUESTIONS:
        raise invalid("questions", f"at most {MAX_OPEN_QUESTIONS} at once, not {len(question_ids):,}")
    with editing(seat) as record:
        return [_step_back(record, _own_step(record, id_), whole=False) for id_ in dict.fromkeys(question_ids)]


def withdraw(seat: Seat, question_id: int) -> Receipt:
    """Withdraw this person's answer to a question, with all its parts."""
    with editing(seat) as record:
        return _step_back(record, _own_step(record, question_id), whole=True)


def withdraw_entry(seat: Seat, entry_id: int) -> Receipt:
    with editing(seat) as record:
        return receipt(record, take_back(record, revisable_entry(record, entry_id)))
