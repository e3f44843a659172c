"""Questions that people add themselves."""

import json
from collections.abc import Sequence
from dataclasses import replace

from sqlmodel import col, select

from facetwise.app.errors import Conflict, Forbidden
from facetwise.app.jobs import tasks
from facetwise.app.limits import MAX_OPEN_QUESTIONS
from facetwise.app.service import Seat
from facetwise.app.storage.tables import QuestionRow
from facetwise.app.studies.asking.questions import (
    add_question,
    answers_to,
    engine_question,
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
from facetwise.engine.history import Failed, Measured, Values
from facetwise.engine.space.validation import violations

OWN = ("idea", "repeat")


def is_waiting(row: QuestionRow) -> bool:
    """Whether it waits for the next batch. Until then it is kept as withdrawn, so that no step takes it for open."""
    return row.origin in OWN and row.status == "withdrawn" and not row.handed_out


def _waiting_rows(record: Record) -> list[QuestionRow]:
    if not any(variable.per_batch for variable in record.definition.variables):
        return []
    own = (QuestionRow.study_id == record.study.id, col(QuestionRow.origin).in_(OWN), ~col(QuestionRow.handed_out))
    return list(filter(is_waiting, record.session.exec(select(QuestionRow).where(*own).order_by(col(QuestionRow.id)))))


def _values(record: Record, row: QuestionRow) -> Values:
    return engine_question(record, row).candidates[0].values


def _batch_values(record: Record) -> Values:
    """What the open experiments share, as people have seen them."""
    shared = [variable.name for variable in record.definition.variables if variable.per_batch]
    if not shared or record.feedback.size > 1:
        return {}
    begun = [_values(record, row) for row in record.open_rows() if row.handed_out]
    return {name: values[name] for values in begun for name in shared if values.get(name) is not None}


def _fits_batch(record: Record, values: Values) -> bool:
    return all(values.get(name) in (None, held) for name, held in _batch_values(record).items())


def open_next_batch(record: Record) -> None:
    """Open the first experiment that waited, and the others that can be run with it, under today's context."""
    for row in _waiting_rows(record) if record.remaining > 0 else ():
        values = {**_values(record, row), **record.context}
        if not record.feedback.recommendable([values])[0]:
            row.handed_out = True  # which lists it as set aside
        elif _fits_batch(record, values):
            row.candidates = row.shown = json.dumps(store_candidates(record, [values]))
            row.handed_out = True
            set_status(record, row, "open")


def _view(record: Record, row: QuestionRow) -> QuestionView:
    (view,) = question_views(record, [row])
    return replace(view, status="waiting") if is_waiting(row) else view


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
        return _view(record, made)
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
        waits = not _fits_batch(record, candidates[0])
        row = add_question(record, candidates, origin=origin, repeat=repeat, handed_out=not waits)
        if waits:
            set_status(record, row, "withdrawn")
    row.handed_out = row.status == "open"
    record.settle()
    return _view(record, row)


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
        told = [said_in(entry) for entry in answers_to(record, question.id)]
        used = [said.actual for said in told if isinstance(said, Measured | Failed) and said.actual]
        candidates = used[:1] or [each.values for each in question.candidates]
        # A variable that was added since may have no value, which is then refused by name.
        unknown = dict.fromkeys(variable.name for variable in record.definition.variables)
        return _add_own(
            record, [{**unknown, **values, **record.context} for values in candidates], "repeat", True, after
        )


def last_question(seat: Seat) -> int:
    with reading(seat) as record:
        return record.study.last_question


def batch_values(seat: Seat) -> Values:
    """The `per_batch` values of the open experiments. An idea with others waits for the next batch."""
    with reading(seat) as record:
        return {} if record.blind else _batch_values(record)


def waiting_experiments(seat: Seat) -> list[QuestionView]:
    with reading(seat) as record:
        return [_view(record, row) for row in _waiting_rows(record)]
