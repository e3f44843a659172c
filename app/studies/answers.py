"""Answering, correcting and withdrawing. Each is one transaction that adds a row to the log."""

import json
from dataclasses import replace as changed

from sqlmodel import col, select

from facetwise.app.errors import Conflict, Forbidden, NotFound
from facetwise.app.jobs.tasks import engine_choice
from facetwise.app.limits import MAX_NOTE_LENGTH
from facetwise.app.service import Seat
from facetwise.app.storage.tables import EntryRow, QuestionRow
from facetwise.app.studies.questions import (
    find_question,
    misfits,
    question_views,
    require_running,
    set_status,
    withdraw_open,
    withdraw_unseen,
)
from facetwise.app.studies.records import Record, clean_text, editing
from facetwise.app.studies.snapshots import in_force
from facetwise.app.studies.steps import engine_question, follow_plan
from facetwise.app.studies.views import Receipt, Reply
from facetwise.engine.definition import Definition
from facetwise.engine.feedback import feedback_of
from facetwise.engine.history import Answer, Question


def check_reply(definition: Definition, question: Question, reply: Reply, swapped: bool = False) -> Reply:
    """The reply as it is stored, or an InputError. `question` is in the engine's order."""
    checked = feedback_of(definition).write(question, _engine_answer(definition, question, reply, swapped).said)
    note = clean_text(reply.note, "note", MAX_NOTE_LENGTH)
    return changed(Reply(**checked), choice=engine_choice(checked.get("choice"), swapped), note=note)


def _engine_answer(definition: Definition, question: Question, reply: Reply, swapped: bool) -> Answer:
    body = vars(reply) | {"choice": engine_choice(reply.choice, swapped)}
    return Answer(question.id, feedback_of(definition).read(question, body))


def _checked(record: Record, question: QuestionRow, reply: Reply) -> Reply:
    if reply.actual and record.blind:
        # Even the refusal of a wrong name would tell something.
        raise Forbidden("The judges of a blind study cannot record settings.")
    return check_reply(record.definition, engine_question(record, question), reply, question.swapped)


def _reply(entry: EntryRow) -> Reply:
    return Reply(entry.value, entry.failed, entry.choice, json.loads(entry.actual or "null"), entry.note)


def _spends(entry: EntryRow) -> bool:
    return entry.kind != "withdrawal" and not entry.imported and entry.choice != "skip"


def append(record: Record, question: int, reply: Reply | None, old: EntryRow | None = None) -> EntryRow:
    """Log a new answer, a correction of `old`, or (with no reply) its withdrawal, and keep the counts."""
    study, person, said = record.study, record.seat.person, reply or Reply()
    study.last_entry += 1
    entry = EntryRow(
        study_id=study.id,
        id=study.last_entry,
        question=question,
        kind="withdrawal" if reply is None else "correction" if old else "answer",
        first=study.last_entry,
        owner=person.id,
        who=person.name,
        value=said.value,
        failed=said.failed,
        choice=said.choice,
        actual=json.dumps(dict(said.actual)) if said.actual else None,
        note=said.note,
    )
    if old:
        entry.supersedes, entry.first, entry.owner = old.id, old.first, old.owner
        entry.imported, entry.import_id = old.imported, old.import_id
        study.spent -= _spends(old)
        study.imported -= old.imported and reply is None
    study.spent += _spends(entry)
    record.session.add(entry)
    record.moved(evidence=True)
    return entry


def answers_to(record: Record, question: int) -> list[EntryRow]:
    """Those in force."""
    query = select(EntryRow).where(EntryRow.study_id == record.study.id, EntryRow.question == question)
    entries = record.session.exec(query).all()
    superseded = {entry.supersedes for entry in entries}
    return [entry for entry in entries if entry.kind != "withdrawal" and entry.id not in superseded]


def _own(record: Record, question: QuestionRow) -> EntryRow | None:
    entries = [] if question.status != "answered" else answers_to(record, question.id)
    return next((entry for entry in entries if entry.owner == record.seat.person.id), None)


def own_latest(record: Record) -> EntryRow | None:
    own = (in_force(record.study.id), EntryRow.owner == record.seat.person.id, col(EntryRow.import_id).is_(None))
    return record.session.exec(select(EntryRow).where(*own).order_by(col(EntryRow.id).desc()).limit(1)).first()


def _receipt(record: Record, entry: EntryRow, *, is_new: bool = True) -> Receipt:
    if is_new:
        record.settle()
    return Receipt(entry.id, entry.question, record.state, record.study.spent, is_new)


def answer(seat: Seat, question_id: int, reply: Reply, replace: bool = False) -> Receipt:
    """Store this person's answer. The same one again changes nothing; a different one needs `replace`."""
    with editing(seat) as record:
        question = find_question(record, question_id)
        if question.status == "withdrawn":
            raise Conflict("That question was withdrawn, so this answer was not counted. Ask for the current one.")
        reply = _checked(record, question, reply)
        own = _own(record, question)
        if own is None:
            return _first_answer(record, question, reply)
        if replace:
            return _correct(record, own, reply)
        if changed(reply, note=reply.note or own.note) != _reply(own):
            raise Conflict('You have already given a different answer to this question. "replace": true changes it.')
        return _receipt(record, own, is_new=False)


def _first_answer(record: Record, question: QuestionRow, reply: Reply) -> Receipt:
    was_open = question.status == "open"
    # An experiment that was handed out may have cost a day, so its result is taken in any state.
    if not (record.measures and was_open and question.handed_out):
        require_running(record)
    held = record.settings.hold_for_media and record.seat.person.role == "judge"
    if held and not question_views(record, [question])[0].ready:
        raise Conflict("That question is waiting for its media.")
    revision, planned = record.study.revision, was_open and record.can_work_ahead
    entry = append(record, question.id, reply)
    set_status(record, question, "answered")
    question.handed_out = True
    if not was_open:
        # The next question must not depend on whether its step had finished before this answer came.
        withdraw_unseen(record)
    if planned:
        follow_plan(
            record,
            _engine_answer(record.definition, engine_question(record, question), reply, question.swapped),
            revision,
        )
    return _receipt(record, entry)


def _require_revisable(record: Record) -> None:
    """A judge may take back the click that spent the budget, but changes nothing once the admin has stopped."""
    if record.seat.person.role == "judge" and (record.study.paused or record.study.finished_early):
        require_running(record)


def _correct(record: Record, old: EntryRow, reply: Reply) -> Receipt:
    if reply == _reply(old):
        return _receipt(record, old, is_new=False)
    _require_revisable(record)
    entry = append(record, old.question, reply, old)
    if _spends(entry) > _spends(old) and not record.measures:
        # The state is still that from before: a skip cannot become an answer that the budget has no room for.
        require_running(record)
    withdraw_unseen(record)
    return _receipt(record, entry)


def take_back(record: Record, old: EntryRow) -> EntryRow:
    """Withdraw an answer. Its question is asked again if nobody else has answered it and it still fits."""
    entry = append(record, old.question, None, old)
    withdraw_unseen(record)
    if not answers_to(record, old.question):
        question = record.find(QuestionRow, old.question, "question")
        if question.origin == "import" or misfits(record, question):
            set_status(record, question, "withdrawn")
            return entry
        if not record.measures:
            # The pair that followed from this answer goes with it. An experiment may already be running, and stays.
            withdraw_open(record, lambda row: row.origin == "engine" and row.after_entry >= old.first)
        set_status(record, question, "open")
    return entry


def undo(seat: Seat, question_id: int | None = None) -> Receipt:
    """Withdraw this person's answer to a question, or else their latest."""
    with editing(seat) as record:
        if question_id is None:
            own = own_latest(record)
        else:
            own = _own(record, record.find(QuestionRow, question_id, "question"))
        if own is None:
            raise NotFound("You have no answer here to withdraw. It may have been withdrawn already.")
        _require_revisable(record)
        return _receipt(record, take_back(record, own))


def withdraw(seat: Seat, question_id: int) -> Receipt:
    return undo(seat, question_id)


def _revisable_entry(record: Record, entry_id: int) -> EntryRow:
    entry, person = record.find(EntryRow, entry_id, "answer"), record.seat.person
    runs_the_lab = person.role == "experimenter" and record.measures
    if not (person.role == "admin" or runs_the_lab or entry.owner == person.id):
        raise Forbidden("Only the admin can change another person's choice.")
    if entry.id not in {each.id for each in answers_to(record, entry.question)}:
        raise Conflict("That answer has been corrected or withdrawn since. Look at the history again.")
    return entry


def correct_entry(seat: Seat, entry_id: int, reply: Reply) -> Receipt:
    """Correct anyone's answer. It stays theirs, and the log names who corrected it."""
    with editing(seat) as record:
        old = _revisable_entry(record, entry_id)
        return _correct(record, old, _checked(record, record.find(QuestionRow, old.question, "question"), reply))


def withdraw_entry(seat: Seat, entry_id: int) -> Receipt:
    with editing(seat) as record:
        return _receipt(record, take_back(record, _revisable_entry(record, entry_id)))
