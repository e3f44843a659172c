"""Questions: handing them out, waiting for them, and people's own."""

import asyncio
import contextlib
import time
from collections.abc import Callable, Sequence

from anyio import to_thread

from facetwise.app.errors import Conflict, Forbidden, NotFound, invalid
from facetwise.app.jobs import tasks
from facetwise.app.limits import MAX_OPEN_QUESTIONS, MAX_WAIT_SECONDS
from facetwise.app.service import Seat
from facetwise.app.storage.tables import QuestionRow
from facetwise.app.studies.records import Record, editing, reading
from facetwise.app.studies.samples import (
    candidate_views,
    candidates_of,
    digest,
    fingerprint,
    shown,
    store_candidates,
    stored_values,
)
from facetwise.app.studies.snapshots import load_rows, solve_now
from facetwise.app.studies.views import Asked, QuestionView
from facetwise.engine.errors import InputError, Problem
from facetwise.engine.history import Values
from facetwise.engine.limits import MAX_BATCH
from facetwise.engine.space.validation import violations

# A waiting request is woken by a notice. It looks for itself this often in case one is lost.
LOOK_SECONDS = 1.0


def question_views(record: Record, rows: Sequence[QuestionRow]) -> list[QuestionView]:
    known = candidate_views(record, candidates_of((row.a, row.b) for row in rows))
    views = []
    for row in rows:
        candidates = tuple(known[id_] for id_ in shown(row.a, row.b))
        ready = not record.settings.hold_for_media or all(candidate.media for candidate in candidates)
        views.append(QuestionView(row.id, candidates, row.repeat, row.origin, row.status, ready))
    return views


def find_question(record: Record, question_id: int) -> QuestionRow:
    """A judge is invited to what the study asks, not to the results that were imported into it."""
    row = record.find(QuestionRow, question_id, "question")
    if row.origin == "import" and record.seat.person.role == "judge":
        raise NotFound("This study has no such question.")
    return row


def add_question(
    record: Record, candidates: Sequence[Values], *, origin: str, repeat: bool, handed_out: bool
) -> QuestionRow:
    """Store an open question whose candidates are in the engine's order, and draw its sides."""
    study = record.study
    ids = store_candidates(record, candidates)
    # Drawn from the seed and the history, so that a restored study shows the same sides.
    draw = digest(record.definition.seed, study.spent, [fingerprint(values) for values in candidates])
    swapped = len(ids) == 2 and int(draw, 16) % 2 == 1
    if swapped:
        ids.reverse()
    study.last_question += 1
    study.open += 1
    row = QuestionRow(
        study_id=study.id,
        id=study.last_question,
        a=ids[0],
        b=ids[1] if len(ids) == 2 else None,
        swapped=swapped,
        repeat=repeat,
        origin=origin,
        handed_out=handed_out,
        after_entry=study.last_entry,
    )
    record.session.add(row)
    record.moved()
    return row


def set_status(record: Record, row: QuestionRow, status: str) -> None:
    record.study.open += (status == "open") - (row.status == "open")
    row.status = status


def withdraw_open(record: Record, unwanted: Callable[[QuestionRow], bool]) -> None:
    for row in record.open_rows():
        if unwanted(row):
            set_status(record, row, "withdrawn")
            record.moved()


def withdraw_unseen(record: Record) -> None:
    """Drop what was suggested from an older history, where nobody can be acting on it yet."""
    withdraw_open(record, lambda row: not row.handed_out)


def misfits(record: Record, row: QuestionRow) -> list[Problem]:
    """Why the question does not fit today's definition."""
    values = [stored_values(record, id_) for id_ in shown(row.a, row.b)]
    return [problem for each in values for problem in violations(record.definition, each)]


def _offered(record: Record) -> list[QuestionRow]:
    return [] if record.state in ("paused", "finished") or not record.study.open else record.open_rows()


def _asked(record: Record, rows: Sequence[QuestionRow]) -> Asked:
    views = question_views(record, rows)
    given = [view for view in views if view.ready or record.seat.person.role != "judge"]
    return Asked(record.state, given, held=len(views) - len(given))


def _wants_more(record: Record, count: int) -> bool:
    study = record.study
    can_grow = record.state in ("asking", "thinking") and not study.exhausted
    return can_grow and min(count, record.remaining) > max(study.open, study.wanted)


def ask(seat: Seat, count: int = 1) -> Asked:
    """Hand out every open question, and order more if fewer than `count` are open. Never waits."""
    if not 1 <= count <= MAX_BATCH:
        raise invalid("count", f"must be from 1 to {MAX_BATCH}")
    with reading(seat) as record:
        if count > 1 and seat.person.role == "judge" and not record.settings.judge_batches:
            raise Forbidden("The judges of this study cannot ask for a batch. Ask with count=1.")
        rows = _offered(record)
        if all(row.handed_out for row in rows) and not _wants_more(record, count):
            return _asked(record, rows)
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
    """`ask`, waiting up to `wait` seconds while the study thinks or the judge's question is held for its media."""
    deadline = time.monotonic() + min(wait, MAX_WAIT_SECONDS)
    notices = seat.service.notices
    with notices.watch(seat.study_id) as changed:
        while True:
            changed.clear()
            asked = await to_thread.run_sync(ask, seat, count)
            thinking = asked.state == "thinking" and len(asked.questions) < count
            held = asked.held > 0 and not asked.questions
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
    return ask(seat).questions


def get_question(seat: Seat, question_id: int) -> QuestionView:
    with reading(seat) as record:
        return question_views(record, [find_question(record, question_id)])[0]


def require_running(record: Record) -> None:
    if record.state == "paused":
        raise Conflict("The study is paused. It goes on when the admin resumes it.")
    if record.study.finished_early:
        raise Conflict("The admin has finished the study, so it takes no more answers.")
    if record.state == "finished":
        raise Conflict("The study has finished: its budget is spent. The admin can extend it.")


def _add_own(record: Record, candidates: Sequence[Values], origin: str, repeat: bool) -> QuestionView:
    require_running(record)
    if problems := [problem for values in candidates for problem in violations(record.definition, values)]:
        raise InputError(*problems)
    # A form that is sent twice makes one question.
    ids = set(store_candidates(record, candidates))
    row = next((each for each in record.open_rows() if set(shown(each.a, each.b)) == ids), None)
    if row is None:
        withdraw_unseen(record)
        if record.study.open >= MAX_OPEN_QUESTIONS:
            raise Conflict(f"{MAX_OPEN_QUESTIONS} questions are open, which is the limit. Answer or skip some first.")
        row = add_question(record, candidates, origin=origin, repeat=repeat, handed_out=True)
    row.handed_out = True
    record.settle()
    return question_views(record, [row])[0]


def propose(seat: Seat, values: Values) -> QuestionView:
    """Add a person's own idea. In a preference study it meets the best so far."""
    with reading(seat) as record:
        if record.blind:
            raise Forbidden("The judges of a blind study cannot propose settings.")
        require_running(record)
        rows = load_rows(record)
    candidates, again = solve_now(seat.service, tasks.pair_idea, rows, dict(values))
    with editing(seat) as record:
        return _add_own(record, candidates, "idea", again)


def repeat(seat: Seat, question_id: int) -> QuestionView:
    """Ask an earlier question again, as a new one."""
    with editing(seat) as record:
        row = record.find(QuestionRow, question_id, "question")
        candidates = [stored_values(record, id_) for id_ in shown(row.a, row.b)]
        return _add_own(record, candidates[::-1] if row.swapped else candidates, "repeat", True)
