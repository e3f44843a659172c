"""Handing questions out, and waiting for them."""

import asyncio
import contextlib
import time
from collections.abc import Sequence

from anyio import to_thread
from sqlalchemy import bindparam
from sqlmodel import col, select, update

from facetwise.app.errors import Forbidden, invalid
from facetwise.app.limits import MAX_WAIT_SECONDS
from facetwise.app.service import Seat
from facetwise.app.storage.tables import EntryRow, QuestionRow, StudyRow
from facetwise.app.studies.asking.questions import (
    answers_by_question,
    find_question,
    is_called_off,
    misfits,
    question_views,
    said_in,
    scorers,
    set_aside_rows,
)
from facetwise.app.studies.asking.sittings import in_own_order
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.views import Asked, QuestionView
from facetwise.engine.limits import MAX_BATCH

# A waiting request is woken by a notice. It looks for itself this often in case one is lost.
LOOK_SECONDS = 1.0

_LOCKED_REVISION = select(StudyRow.revision).where(StudyRow.id == bindparam("study")).with_for_update()
_HAND_OUT = (
    update(QuestionRow)
    .where(col(QuestionRow.study_id) == bindparam("study"), col(QuestionRow.id).in_(bindparam("ids", expanding=True)))
    .values(handed_out=True)
)


def _offered(record: Record) -> list[QuestionRow]:
    return [] if record.state in ("paused", "finished") or not record.study.open else record.open_rows()


def _taken_back(record: Record) -> list[QuestionRow]:
    """The closed rounds whose answer from this person was withdrawn. They stay open to that person alone."""
    study = record.study
    if not record.definition.seats or study.paused or study.finished_early:
        return []
    own = (EntryRow.study_id == study.id, EntryRow.owner == record.seat.person.id)
    withdrawn = select(EntryRow.question).where(*own, EntryRow.kind == "withdrawal")
    closed = (QuestionRow.study_id == study.id, QuestionRow.status == "answered", QuestionRow.origin != "import")
    query = select(QuestionRow).where(*closed, col(QuestionRow.id).in_(withdrawn)).order_by(col(QuestionRow.id))
    rows = record.session.exec(query).all()
    answers = answers_by_question(record, [row.id for row in rows]) if rows else {}
    return [
        row
        for row in rows
        if all(entry.owner != record.seat.person.id for entry in answers[row.id])
        # A round that nobody else has answered is yet to be paid for.
        and (row.spent or record.remaining > 0)
        and not misfits(record, row)
        and not is_called_off(record, answers[row.id])
    ]


def _has_done_their_part(record: Record, answers: Sequence[EntryRow]) -> bool:
    """A judge's part is their own answer. At the bench of a scored study it is the readings, whoever gave them."""
    person, feedback = record.seat.person, record.feedback
    if person.role == "judge" or record.definition.compared:
        return any(entry.owner == person.id for entry in answers)
    if not record.definition.panel:
        return False  # their own scores would close it
    if feedback.owed([]):
        return not feedback.owed([said_in(entry) for entry in answers])
    return person.id in scorers(record, answers)


def _asked(record: Record, rows: Sequence[QuestionRow]) -> Asked:
    is_judge, rows = record.seat.person.role == "judge", [*_taken_back(record), *rows]
    unanswered = rows = in_own_order(record, rows) if is_judge and record.definition.seats else rows
    if record.definition.seats:
        answers = answers_by_question(record, [row.id for row in rows])
        unanswered = [row for row in rows if not _has_done_their_part(record, answers[row.id])]
    given = [view for view in question_views(record, unanswered) if (view.ready and not view.stale) or not is_judge]
    return Asked(record.state, given, held=len(unanswered) - len(given), waiting=len(rows) - len(unanswered))


def _wants_more(record: Record, count: int) -> bool:
    study = record.study
    can_grow = record.state in ("asking", "thinking") and not study.exhausted
    return can_grow and min(count, record.remaining) > max(study.open, study.wanted)


def _hand_out(seat: Seat, ids: Sequence[int], revision: int, works_ahead: bool) -> bool:
    """Mark these questions, unless the study has moved since they were read. Every click ends here."""
    with seat.service.database.write() as session:
        connection, study = session.connection(), {"study": seat.study_id}
        if connection.execute(_LOCKED_REVISION, study).scalar() != revision:
            return False
        connection.execute(_HAND_OUT, study | {"ids": list(ids)})
        if works_ahead:
            seat.service.queue.suggest(session, seat.study_id)
        return True


def ask(seat: Seat, count: int = 1) -> Asked:
    """Hand out every open question, and order more if fewer than `count` are open. Never waits."""
    if not 1 <= count <= MAX_BATCH:
        raise invalid("count", f"must be from 1 to {MAX_BATCH}")
    with reading(seat) as record:
        if count > 1 and seat.person.role == "judge" and not record.settings.judge_batches:
            raise Forbidden("The judges of this study cannot ask for a batch. Ask with count=1.")
        rows = _offered(record)
        asked = None if _wants_more(record, count) else _asked(record, rows)
        unseen, revision = [row.id for row in rows if not row.handed_out], record.study.revision
        works_ahead = record.can_work_ahead and not record.study.owed
    if asked and (not unseen or _hand_out(seat, unseen, revision, works_ahead)):
        return asked
    with editing(seat) as record:
        if _wants_more(record, count):
            record.study.wanted = count
            record.settle()
        rows = _offered(record)
        for row in rows:
            row.handed_out = True
        record.look_ahead()
        return _asked(record, rows)


async def ask_and_wait(seat: Seat, count: int = 1, wait: float = 30.0) -> Asked:
    """`ask`, waiting up to `wait` seconds while the study thinks, or has questions but none for this person."""
    deadline = time.monotonic() + min(wait, MAX_WAIT_SECONDS)
    notices = seat.service.notices
    with notices.watch(seat.study_id) as changed:
        while True:
            changed.clear()
            asked = await to_thread.run_sync(ask, seat, count)
            thinking = asked.state == "thinking" and len(asked.questions) < count
            held = asked.held + asked.waiting > 0 and not asked.questions
            left = deadline - time.monotonic()
            if not (thinking or held) or left <= 0 or notices.closed:
                return asked
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(changed.wait(), min(left, LOOK_SECONDS))


def open_questions(seat: Seat) -> list[QuestionView]:
    """The open questions, in any state, without handing them out."""
    with reading(seat) as record:
        return question_views(record, record.open_rows())


def sample_sheet(seat: Seat) -> list[QuestionView]:
    """The open questions with their codes and settings, for the person who prepares the samples."""
    ask(seat)
    with reading(seat) as record:
        return question_views(record, [row for row in _offered(record) if row.handed_out])


def set_aside(seat: Seat) -> list[QuestionView]:
    """Experiments that a change withdrew after they had been handed out. Their results are still taken."""
    with reading(seat) as record:
        return question_views(record, set_aside_rows(record))


def get_question(seat: Seat, question_id: int) -> QuestionView:
    with reading(seat) as record:
        return question_views(record, [find_question(record, question_id)])[0]
