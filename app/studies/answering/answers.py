"""Answering and correcting. Each call is one transaction that adds to the log."""

import json
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace as changed

from sqlmodel import select

from facetwise.app.errors import Conflict, Forbidden, NotFound, invalid, within
from facetwise.app.limits import MAX_OPEN_QUESTIONS
from facetwise.app.service import Person, Seat
from facetwise.app.storage.tables import EntryRow, QuestionRow
from facetwise.app.studies.answering.log import (
    holds_readings,
    log_addition,
    log_answer,
    log_correction,
    receipt,
    require_revisable,
    statement_in,
)
from facetwise.app.studies.answering.statements import Statement, read_body, refuse_if_blind
from facetwise.app.studies.answering.surprises import surprises_in
from facetwise.app.studies.answering.tasters import has_tasters, is_judge, open_to, require_own_outcomes, speaker
from facetwise.app.studies.asking.questions import (
    answers_to,
    engine_question,
    find_question,
    is_waiting,
    own_order,
    question_views,
    said_in,
    set_aside_rows,
    withdraw_unseen,
)
from facetwise.app.studies.asking.steps import follow_plan
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.records.snapshots import load_rows
from facetwise.app.studies.views import Receipt
from facetwise.engine.errors import InputError, Problem
from facetwise.engine.feedback import Body
from facetwise.engine.history import History, Said

# A reading is compared with this many before it, so that saving one stays quick in a study of any size.
RECENT_QUESTIONS = 500


def read_answer(
    record: Record, question: QuestionRow, order: Sequence[int], body: Body, old: Said | None = None
) -> Statement:
    refuse_if_blind(record, body)
    return read_body(record.definition, engine_question(record, question, order), body, old)


def surprises(seat: Seat, bodies: Mapping[int, Body]) -> dict[int, list[Problem]]:
    """The numbers that look like typing slips, by question. Nothing is stored or refused."""
    if all(body.get("choice") or body.get("ranking") for body in bodies.values()):
        return {}
    with reading(seat) as record:
        definition, given = record.definition, {}
        for id_, body in bodies.items() if definition.outcomes else ():
            with suppress(InputError, NotFound):
                given[id_] = read_answer(record, find_question(record, id_), (), body).said
        # A comparison with the stored results would quote them, and a judge sees none.
        rows = load_rows(record, RECENT_QUESTIONS) if given and seat.person.role != "judge" else None
    return surprises_in(definition, rows.history() if rows else History(), given)


def answer(seat: Seat, question_id: int, body: Body, replace: bool = False, judge: str | None = None) -> Receipt:
    """Store this person's answer, or the scores of `judge`. The same again changes nothing; another needs `replace`."""
    warnings = surprises(seat, {question_id: body}).get(question_id, ())
    with editing(seat) as record:
        entry, is_new = store_answer(record, answerable(record, question_id), body, replace, judge)
        return changed(receipt(record, entry, changed=is_new), warnings=tuple(warnings))


def answer_many(
    seat: Seat, bodies: Mapping[int, Body], replace: bool = False, judge: str | None = None
) -> list[Receipt]:
    """Store answers by question, all or none."""
    _require_few(bodies)
    warnings = surprises(seat, bodies)

    def store(id_: int) -> tuple[EntryRow, bool]:
        return store_answer(record, answerable(record, id_), bodies[id_], replace, judge)

    with editing(seat) as record:
        receipts = store_all(record, bodies, store)
    return [changed(each, warnings=tuple(warnings.get(id_, ()))) for id_, each in zip(bodies, receipts, strict=True)]


def _require_few(questions: Collection[int]) -> None:
    if len(questions) > MAX_OPEN_QUESTIONS:
        raise invalid("answers", f"at most {MAX_OPEN_QUESTIONS} at once, not {len(questions):,}")


def store_all(
    record: Record, questions: Collection[int], store: Callable[[int], tuple[EntryRow, bool] | None]
) -> list[Receipt]:
    """`store` gives a question's entry and whether it is new. An InputError names every bad `questions[7].value`."""
    _require_few(questions)
    stored: list[tuple[EntryRow, bool] | None] = []
    problems: list[Problem] = []
    for question_id in questions:
        try:
            stored.append(store(question_id))
        except InputError as error:
            problems += within(f"questions[{question_id}]", error).problems
        except (Conflict, NotFound) as error:
            raise type(error)(f"Question {question_id}: {error} Nothing was saved.") from None
        record.study.state = record.derived_state()
    if problems:
        raise InputError(*problems)
    record.settle()
    state, spent = record.state, record.study.spent
    return [Receipt(entry.id, entry.question, state, spent, is_new) for entry, is_new in filter(None, stored)]


def own_answer(record: Record, person: Person, answers: Sequence[EntryRow]) -> EntryRow | None:
    """Among a question's answers, the one that this person gave, or else one that they added outcomes to."""
    own = next((entry for entry in answers if entry.owner == person.id), None)
    if own or not answers or len(record.definition.outcomes) < 2:
        return own
    added = (
        EntryRow.study_id == record.study.id,
        EntryRow.question == answers[0].question,
        EntryRow.added_by == person.id,
        EntryRow.kind == "addition",
    )
    chains = set(record.session.exec(select(EntryRow.first).where(*added)))
    return next((entry for entry in answers if entry.first in chains), None)


def answerable(record: Record, question_id: int) -> QuestionRow:
    question = find_question(record, question_id)
    if question.status != "withdrawn" or holds_readings(record, question):
        return question
    is_taster = record.seat.person.role == "judge" and has_tasters(record.definition)
    if is_taster or not (is_waiting(question) or question.id in {row.id for row in set_aside_rows(record)}):
        raise Conflict("That question was withdrawn, so this answer was not counted. Ask for the current one.")
    return question


def store_answer(
    record: Record, question: QuestionRow, body: Body, replace: bool, judge: str | None = None
) -> tuple[EntryRow, bool]:
    """The entry that holds the answer, and whether it is new."""
    person = speaker(record, judge)
    require_own_outcomes(record, person, body)
    answers = open_to(record, person, body, answers_to(record, question.id))
    own = own_answer(record, person, answers)
    if own and replace:
        return _correct(record, own, body)
    order = own_order(record, question, answers)
    stated = read_answer(record, question, order, body)
    for entry in [own] if own else answers:
        if whole := statement_in(entry).completed(stated, record.feedback):
            require_revisable(record)
            return log_addition(record, entry, whole), True
    if own is None:
        return first_answer(record, question, stated, order, person), True
    if statement_in(own).joined(stated, record.feedback) != statement_in(own):
        raise Conflict('You have already given a different answer to this question. "replace": true changes it.')
    return own, False


def first_answer(
    record: Record, question: QuestionRow, stated: Statement, order: Sequence[int], person: Person | None = None
) -> EntryRow:
    definition, was_open, spent = record.definition, question.status == "open", record.study.spent
    is_taster = record.seat.person.role == "judge" and has_tasters(definition)
    # An experiment that was handed out may have cost a day, so its result is taken in any state.
    awaited = not (definition.compared or is_taster) and question.handed_out and question.status != "answered"
    late = bool(definition.seats) and question.status == "answered" and question.spent > 0
    if holds_readings(record, question):
        require_revisable(record)
        withdraw_unseen(record)
        return log_answer(record, question, stated, order, person)
    if late:
        require_revisable(record)
    elif not awaited:
        record.require_running()
    if record.seat.person.role == "judge" and not question_views(record, [question])[0].ready:
        lacking = "samples" if record.settings.holds_samples else "media"
        raise Conflict(f"That question is waiting for its {lacking}.")
    revision, planned = record.study.revision, was_open and record.can_work_ahead
    entry = log_answer(record, question, stated, order, person)
    if not was_open:
        # The next question must not depend on whether its step had finished before this answer came.
        withdraw_unseen(record)
    if planned and record.study.spent > spent and not record.study.open:
        follow_plan(record, stated.said, revision)
    return entry


def _corrected(record: Record, old: EntryRow, body: Body) -> Statement:
    question = record.find(QuestionRow, old.question, "question")
    return read_answer(record, question, json.loads(old.shown), body, said_in(old))


def _correct(record: Record, old: EntryRow, body: Body) -> tuple[EntryRow, bool]:
    stated = _corrected(record, old, body)
    if stated == statement_in(old):
        return old, False
    require_revisable(record)
    spent = record.study.spent
    entry = log_correction(record, old, stated)
    if record.study.spent > spent and record.definition.compared:
        # The state is still that from before: a skip cannot become an answer that the budget has no room for.
        record.require_running()
    return entry, True


def revisable_entry(record: Record, entry_id: int) -> EntryRow:
    entry, person = record.find(EntryRow, entry_id, "answer"), record.seat.person
    runs_the_lab = person.role == "experimenter" and len(json.loads(entry.shown)) == 1
    if not (person.role == "admin" or runs_the_lab or entry.owner == person.id):
        raise Forbidden("Only the admin can change another person's choice.")
    if entry.id not in {each.id for each in answers_to(record, entry.question)}:
        raise Conflict("That answer has been corrected or withdrawn since. Look at the history again.")
    return entry


def correct_entry(seat: Seat, entry_id: int, body: Body) -> Receipt:
    """Correct anyone's answer. It stays theirs, and the log names who corrected it."""
    with reading(seat) as record:
        question_id = record.find(EntryRow, entry_id, "answer").question
    warnings = surprises(seat, {question_id: body}).get(question_id, ())
    with editing(seat) as record:
        old = revisable_entry(record, entry_id)
        if is_judge(record, old.owner):
            require_own_outcomes(record, Person(old.owner, old.judge, "judge"), body)
        elif not record.feedback.fills_seat(said_in(old)):
            require_own_outcomes(record, seat.person, body)
        entry, is_new = _correct(record, old, body)
        return changed(receipt(record, entry, changed=is_new), warnings=tuple(warnings))


def would_change(seat: Seat, entry_id: int, body: Body) -> bool:
    """Whether this correction differs from the answer. Nothing is stored."""
    with reading(seat) as record:
        old = record.find(EntryRow, entry_id, "answer")
        return _corrected(record, old, body) != statement_in(old)
