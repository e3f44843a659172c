"""Questions that people add themselves."""

import json
from collections.abc import Sequence

from sqlmodel import col, select

from facetwise.app.errors import Conflict, Forbidden
from facetwise.app.jobs import tasks
from facetwise.app.limits import MAX_OPEN_QUESTIONS
from facetwise.app.service import Seat
from facetwise.app.storage.tables import QuestionRow
from facetwise.app.studies.asking.questions import (
    OWN,
    add_question,
    answers_to,
    engine_question,
    is_waiting,
    number_question,
    question_views,
    said_in,
    set_status,
    withdraw_unseen,
)
from facetwise.app.studies.records.candidates import store_candidates
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.records.snapshots import load_rows, solve_now
from facetwise.app.studies.views import QuestionView
from facetwise.engine.errors import InputError
from facetwise.engine.history import Candidate, Failed, Measured, Values
from facetwise.engine.space.validation import violations


def _waiting_rows(record: Record) -> list[QuestionRow]:
    if not any(variable.per_batch for variable in record.definition.variables):
        return []
    own = (QuestionRow.study_id == record.study.id, col(QuestionRow.origin).in_(OWN), ~col(QuestionRow.handed_out))
    return list(filter(is_waiting, record.session.exec(select(QuestionRow).where(*own).order_by(col(QuestionRow.id)))))


def _to_make(record: Record, candidates: Sequence[Candidate]) -> list[Values]:
    """A sample that has been judged exists already, and belongs to no batch. An experiment is always run anew."""
    judged: set[int] = set()
    if record.definition.compared:
        answered = (QuestionRow.study_id == record.study.id, QuestionRow.status == "answered")
        judged = judged.union(*map(json.loads, record.session.exec(select(QuestionRow.shown).where(*answered))))
    return [candidate.values for candidate in candidates if candidate.id not in judged]


def _batch_values(record: Record) -> Values:
    """What the samples that are being made share, as people have seen them."""
    if not (shared := [variable.name for variable in record.definition.variables if variable.per_batch]):
        return {}
    begun = [each for row in record.open_rows() if row.handed_out for each in engine_question(record, row).candidates]
    return {name: values[name] for values in _to_make(record, begun) for name in shared if values.get(name) is not None}


def _fits_batch(record: Record, row: QuestionRow) -> bool:
    batch = _batch_values(record)
    made = _to_make(record, engine_question(record, row).candidates) if batch else ()
    return all(values.get(name) in (None, held) for values in made for name, held in batch.items())


def open_next_batch(record: Record) -> None:
    """Open the first question that waited, and the others that can be made with it, under today's context."""
    for row in _waiting_rows(record) if record.remaining > 0 else ():
        asked = engine_question(record, row).candidates
        candidates = [{**each.values, **record.context} for each in asked]
        if not all(record.feedback.recommendable(candidates)):
            row.handed_out = True  # which ends its wait, and lists an experiment as set aside
        elif _fits_batch(record, row):
            today = dict(zip((each.id for each in asked), store_candidates(record, candidates), strict=True))
            row.candidates, row.shown = (
                json.dumps([today[id_] for id_ in json.loads(ids)]) for ids in (row.candidates, row.shown)
            )
            row.handed_out = True
            number_question(record, row)
            set_status(record, row, "open")


def _made_since(record: Record, candidates: Sequence[Values], after: int | None) -> QuestionRow | None:
    """The question that the same form made when it was first sent. Only an idea's rivals may have changed since."""
    if after is None:
        return None
    idea = store_candidates(record, candidates)[-1]
    own = (QuestionRow.study_id == record.study.id, col(QuestionRow.origin).in_(OWN), QuestionRow.id > after)
    rows = record.session.exec(select(QuestionRow).where(*own)).all()
    return next((row for row in rows if json.loads(row.candidates)[-1] == idea), None)


def _add_own(
    record: Record, candidates: Sequence[Values], origin: str, repeat: bool, after: int | None
) -> QuestionView:
    if made := _made_since(record, candidates, after):
        return question_views(record, [made])[0]
    record.require_running()
    # A run that is repeated may have been made between two steps.
    is_sound = origin == "repeat" and all(record.feedback.recommendable(candidates))
    if not is_sound and (problems := [each for values in candidates for each in violations(record.definition, values)]):
        raise InputError(*problems)
    ids, waiting = set(store_candidates(record, candidates)), _waiting_rows(record)
    row = next((each for each in (*record.open_rows(), *waiting) if set(json.loads(each.shown)) == ids), None)
    if row is None:
        withdraw_unseen(record)
        if record.study.open + len(waiting) >= MAX_OPEN_QUESTIONS:
            raise Conflict(f"{MAX_OPEN_QUESTIONS} questions are open, which is the limit. Answer or skip some first.")
        row = add_question(record, candidates, origin=origin, repeat=repeat, handed_out=False)
        if not _fits_batch(record, row):
            set_status(record, row, "withdrawn")
    row.handed_out = row.status == "open"
    record.settle()
    return question_views(record, [row])[0]


def propose(seat: Seat, values: Values, after: int | None = None) -> QuestionView:
    """Add a person's own idea. In a comparison it meets the best so far.

    `after` is `last_question` as it was when the form was drawn, so that sending the form twice makes one question.
    """
    with reading(seat) as record:
        if record.blind:
            raise Forbidden("The judges of a blind study cannot propose settings.")
        record.require_running()
        rows = load_rows(record)
    candidates, again = solve_now(seat.service, tasks.pair_idea, rows, dict(values))
    with editing(seat) as record:
        return _add_own(record, candidates, "idea", again, after)


def repeat(seat: Seat, question_id: int, after: int | None = None) -> QuestionView:
    """Ask an earlier question again, as a new one under today's context. An experiment is repeated as it was run."""
    with editing(seat) as record:
        question = engine_question(record, record.find(QuestionRow, question_id, "question"))
        if record.definition.compared and len(question.candidates) == 1:
            raise Conflict("That holds a candidate's readings. Only a comparison can be repeated in this study.")
        told = [said_in(entry) for entry in answers_to(record, question.id)]
        used = [said.actual for said in told if isinstance(said, Measured | Failed) and said.actual]
        candidates = used[:1] or [each.values for each in question.candidates]
        return _add_own(record, [{**values, **record.context} for values in candidates], "repeat", True, after)


def last_question(seat: Seat) -> int:
    with reading(seat) as record:
        return record.study.last_question


def batch_values(seat: Seat) -> Values:
    """The `per_batch` values of the open questions. An idea with others waits for the next batch."""
    with reading(seat) as record:
        return {} if record.blind else _batch_values(record)


def waiting_experiments(seat: Seat) -> list[QuestionView]:
    with reading(seat) as record:
        return question_views(record, _waiting_rows(record))
