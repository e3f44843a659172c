"""Saving results at the bench, where an experiment has one result.

The API takes a second person's result as a second run. Here the person is shown the first, and chooses.
"""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from sqlmodel import select

from facetwise.app.errors import Conflict
from facetwise.app.service import Person, Seat
from facetwise.app.storage.tables import EntryRow, QuestionRow
from facetwise.app.studies.answering.answers import (
    answerable,
    first_answer,
    read_answer,
    revisable_entry,
    store_all,
)
from facetwise.app.studies.answering.log import log_addition, log_correction, require_revisable, statement_in
from facetwise.app.studies.answering.statements import Statement, blinded
from facetwise.app.studies.answering.tasters import bench_answers, has_tasters, open_to, require_own_outcomes, speaker
from facetwise.app.studies.asking.questions import (
    add_question,
    answers_by_question,
    answers_to,
    engine_question,
    find_question,
    withdraw_unseen,
)
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.views import Receipt
from facetwise.engine.errors import InputError
from facetwise.engine.feedback import Body

Resolution = Literal["correct", "another"]


@dataclass(frozen=True)
class Result:
    """What was typed for one experiment. `seen` is the newest answer to it that the form showed, or 0.

    `resolution` says what to do if it differs from that answer. With `is_remark`, the body has no result of its own.
    """

    body: Body
    seen: int = 0
    resolution: Resolution | None = None
    is_remark: bool = False


class Disputed(Conflict):
    """These experiments' results are not those that the form showed. Nothing was saved."""

    def __init__(self, questions: Sequence[int]) -> None:
        super().__init__("The result has changed since the form was drawn.")
        self.questions = questions


def save_results(seat: Seat, results: Mapping[int, Result], judge: str | None = None) -> list[Receipt]:
    """Store results by question, or the scores of `judge`, all or none. Saving the same again changes nothing."""
    disputed: list[int] = []

    def store(question_id: int) -> tuple[EntryRow, bool] | None:
        if (stored := _save(record, answerable(record, question_id), results[question_id], person)) is None:
            disputed.append(question_id)
        return stored

    with editing(seat) as record:
        person = speaker(record, judge)
        receipts = store_all(record, results, store)
        if disputed:
            raise Disputed(disputed)
        return receipts


def already_saved(seat: Seat, results: Mapping[int, Result]) -> set[int]:
    """The questions whose answers hold all that these results say. Nothing is stored."""
    found = set()
    with reading(seat) as record:
        for id_, every in answers_by_question(record, results).items():
            if not (answers := bench_answers(record, every)):
                continue
            with suppress(InputError):
                question = find_question(record, id_)
                agreeing = _agreeing(record, question, answers, _stated(record, question, answers, results[id_]))
                if agreeing and agreeing[1] == statement_in(agreeing[0]) and not results[id_].resolution:
                    found.add(id_)
    return found


def _save(record: Record, question: QuestionRow, result: Result, person: Person) -> tuple[EntryRow, bool] | None:
    """The entry that holds the result and whether it is new, or None where the person has to choose."""
    require_own_outcomes(record, person, result.body)
    answers, order = open_to(record, person, result.body, answers_to(record, question.id)), json.loads(question.shown)
    if not answers and result.seen:
        return None
    if not answers:
        return first_answer(record, question, read_answer(record, question, order, result.body), order, person), True
    newest, stated = _newest(answers), _stated(record, question, answers, result)
    if result.resolution == "another":
        if has_tasters(record.definition):
            raise Conflict(
                "A sample that is judged has one set of readings. Use Repeat, under History, to make it again."
            )
        return _another_run(record, question, stated, result.seen)
    if agreeing := _agreeing(record, question, answers, stated):
        entry, whole = agreeing
        if whole == statement_in(entry):
            return entry, False
        require_revisable(record)
        return log_addition(record, entry, whole), True
    if result.resolution is None or result.seen != newest.id:
        return None
    require_revisable(record)
    old = statement_in(revisable_entry(record, newest.id))
    return log_correction(record, newest, old.noted(_laid_over(record, question, old, stated)), apart=True), True


def _newest(answers: Sequence[EntryRow]) -> EntryRow:
    return max(answers, key=lambda entry: entry.id)


def _stated(record: Record, question: QuestionRow, answers: Sequence[EntryRow], result: Result) -> Statement:
    body = result.body
    if result.is_remark:
        said = blinded(statement_in(_newest(answers)).said)
        body = {**record.feedback.write(engine_question(record, question), said), **body}
    return read_answer(record, question, (), body)


def _agreeing(
    record: Record, question: QuestionRow, answers: Sequence[EntryRow], stated: Statement
) -> tuple[EntryRow, Statement] | None:
    """The answer that `stated` repeats or adds to, and the two together."""
    for entry in answers:
        old = statement_in(entry)
        laid = _laid_over(record, question, old, stated)
        if whole := old.joined(laid if laid.said == old.said else stated, record.feedback):
            return entry, whole
    return None


def _laid_over(record: Record, question: QuestionRow, old: Statement, new: Statement) -> Statement:
    """`new`, with the readings and the settings of `old` that it does not state."""
    feedback, asked = record.feedback, engine_question(record, question)
    body = feedback.write(asked, new.said)
    body["actual"] = body.get("actual") or feedback.write(asked, old.said).get("actual")
    return replace(new, said=feedback.corrected(asked, old.said, body))


def _another_run(record: Record, question: QuestionRow, stated: Statement, seen: int) -> tuple[EntryRow, bool]:
    """A repeat with its own number. It has been run, so its result is taken in any state, except from a judge."""
    since = (QuestionRow.origin == "repeat", QuestionRow.id != question.id, QuestionRow.after_entry >= seen)
    same = (QuestionRow.study_id == record.study.id, QuestionRow.candidates == question.candidates)
    for repeat in record.session.exec(select(QuestionRow).where(*same, *since)).all():
        sent = select(EntryRow).where(EntryRow.study_id == record.study.id, EntryRow.question == repeat.id)
        for entry in record.session.exec(sent.where(EntryRow.kind == "answer")):
            is_repeated = entry.owner == record.seat.person.id and statement_in(entry) == stated
            if is_repeated and any(each.first == entry.id for each in answers_to(record, repeat.id)):
                return entry, False
    if record.seat.person.role == "judge":
        record.require_running()
    withdraw_unseen(record)
    values = [candidate.values for candidate in engine_question(record, question).candidates]
    repeat = add_question(record, values, origin="repeat", repeat=True, handed_out=True)
    repeat.prepared = question.prepared
    return first_answer(record, repeat, stated, json.loads(repeat.shown)), True
