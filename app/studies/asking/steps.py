"""The jobs: compute what a study is owed, and work ahead on its likely answers.

Each reads a snapshot, solves outside any transaction, and stores the outcome only if it is still sound.
"""

import logging
import time
from contextlib import suppress
from functools import partial

from sqlalchemy import bindparam
from sqlmodel import col, select

from facetwise.app.errors import AppError, NotFound
from facetwise.app.jobs import tasks
from facetwise.app.jobs.queue import Jobs
from facetwise.app.jobs.solvers import SolverFailed
from facetwise.app.jobs.tasks import Outcome, Rows
from facetwise.app.service import Seat, Service
from facetwise.app.storage.tables import EntryRow, PlanRow, StudyRow
from facetwise.app.studies.asking.questions import add_question, engine_question, said_in
from facetwise.app.studies.records.candidates import digest
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.records.snapshots import load_rows
from facetwise.engine.errors import FacetwiseError
from facetwise.engine.feedback.codec import encode
from facetwise.engine.history import Answer, Ranked, Said

logger = logging.getLogger(__name__)

# A batch is made in parts, so that a large one neither meets the step's time limit nor keeps a solver to itself.
QUESTIONS_A_CALL = 10

_PLANNED = select(PlanRow.outcome).where(
    PlanRow.study_id == bindparam("study"),
    PlanRow.answer == bindparam("answer"),
    PlanRow.revision == bindparam("revision"),
)


def start_jobs(service: Service, work: bool = True) -> None:
    """Hear of other processes' changes and, with `work`, compute steps, until the service closes."""
    jobs = Jobs(partial(advance, service), partial(work_ahead, service), partial(owed, service))
    if work:
        service.solvers.warm_up()
    service.queue.start(jobs if work else None)


def owed(service: Service) -> list[str]:
    with service.database.read() as session:
        return list(session.exec(select(StudyRow.id).where(col(StudyRow.owed)).order_by(col(StudyRow.updated_at))))


def advance(service: Service, study_id: str) -> None:
    """Work until the study is owed nothing, or has been deleted."""
    with suppress(NotFound):
        while _advance_once(service.seat(study_id)):
            pass


def _advance_once(seat: Seat) -> bool:
    with reading(seat) as record:
        if not record.study.owed:
            return False
        study, rows = record.study, load_rows(record)
        revision, last_entry, with_best = study.revision, study.last_entry, study.best_evidence != study.evidence
        count = min(study.wanted, record.remaining, study.open + QUESTIONS_A_CALL) if record.state == "thinking" else 0
    began = time.monotonic()
    outcome = _solve(seat, rows, count, with_best)
    with editing(seat) as record:
        if record.study.revision == revision:
            if isinstance(outcome, str):
                record.study.error = outcome
            else:
                _store(record, outcome, count if record.state == "thinking" else 0)
                logger.debug("Study %s: a step took %.2f s", seat.study_id, time.monotonic() - began)
            record.settle()
        elif isinstance(outcome, Outcome) and _is_still_sound(record, revision, last_entry):
            # Handed out at once, or the next of those answers would withdraw it unseen.
            for candidates, repeat in outcome.proposals[: record.remaining - record.study.open]:
                add_question(record, candidates, origin="engine", repeat=repeat, handed_out=True)
            record.settle()
        return record.study.owed


def _is_still_sound(record: Record, revision: int, last_entry: int) -> bool:
    """Whether people wait for a step, and nothing but further answers has come since it began.

    Those only add to what it knew. Starting again for each would keep everyone waiting until the last had answered.
    """
    study = record.study
    if record.state != "thinking" or study.revision - revision != study.last_entry - last_entry:
        return False
    since = record.session.exec(select(EntryRow).where(EntryRow.study_id == study.id, EntryRow.id > last_entry))
    return all(entry.kind == "answer" and not entry.imported and not _rules_out(said_in(entry)) for entry in since)


def _rules_out(said: Said) -> bool:
    """The step may have chosen to serve the very sample that this answer calls unusable."""
    return isinstance(said, Ranked) and bool(said.unusable)


def _solve(seat: Seat, rows: Rows, count: int, with_best: bool) -> Outcome | str:
    """The step that leaves `count` questions open (0: only the best), or why there is none."""
    solvers, timeout = seat.service.solvers, seat.service.settings.step_timeout
    cause = ""
    for cautious in (False, True):
        try:
            if count == 0:
                return Outcome([], solvers.run(tasks.find_best, rows, timeout=timeout))
            return solvers.run(tasks.take_step, rows, count, (), cautious, with_best, timeout=timeout)
        except AppError:
            raise
        except (SolverFailed, FacetwiseError) as error:
            cause = str(error).rstrip(".")
            logger.warning("Study %s: the %s failed: %s", seat.study_id, "fall-back" if cautious else "step", cause)
    return f"The next question could not be worked out: {cause}. No answer was lost."


def _store(record: Record, outcome: Outcome, count: int) -> None:
    study = record.study
    if study.best_evidence != study.evidence:
        study.best, study.best_evidence = outcome.best, study.evidence
    if count:
        for candidates, repeat in outcome.proposals:
            add_question(record, candidates, origin="engine", repeat=repeat, handed_out=False)
        study.exhausted = study.open < count


def _plan_key(said: Said) -> str:
    # Without the question, which the revision fixes: a study keeps only as many plans as there are kinds of answer.
    return digest(encode(said))


def work_ahead(service: Service, study_id: str) -> bool:
    """Compute the step after one likely answer to the open question. Returns whether another answer is left."""
    seat = service.seat(study_id)
    try:
        with reading(seat) as record:
            unplanned = _unplanned(record)
            if not unplanned:
                return False
            revision, rows = record.study.revision, load_rows(record)
        timeout = service.settings.step_timeout
        outcome = service.solvers.run(tasks.take_step, rows, 1, unplanned[:1], timeout=timeout, ahead=True)
        with editing(seat) as record:
            if record.study.revision != revision:
                return False
            key = _plan_key(unplanned[0].said)
            record.session.merge(PlanRow(study_id=study_id, answer=key, revision=revision, outcome=outcome.to_json()))
    except (SolverFailed, FacetwiseError) as error:
        # Should that answer come, the step is computed then, with its fall-back.
        logger.debug("Study %s: stopped working ahead: %s", study_id, error)
        return False
    return len(unplanned) > 1


def _unplanned(record: Record) -> list[Answer]:
    if not record.can_work_ahead:
        return []
    current = (PlanRow.study_id == record.study.id, PlanRow.revision == record.study.revision)
    planned = set(record.session.exec(select(PlanRow.answer).where(*current)))
    question = engine_question(record, record.open_rows()[0])
    likely = (Answer(question.id, said) for said in record.feedback.likely_answers(question))
    return [answer for answer in likely if _plan_key(answer.said) not in planned]


def follow_plan(record: Record, said: Said, revision: int) -> None:
    """Take the step at once, if it was worked out for this answer to the question that was open at `revision`."""
    key = {"study": record.study.id, "answer": _plan_key(said), "revision": revision}
    if outcome := record.session.connection().execute(_PLANNED, key).scalar():
        _store(record, Outcome.from_json(outcome), 1)
