"""The page where answers are given: a pair to compare, or the open experiments.

Every form names its question, so a stale tab can only answer what it shows.
"""

from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from fastapi.concurrency import run_in_threadpool

from facetwise.app import studies
from facetwise.app.access.rules import Answering, Running
from facetwise.app.errors import AppError, Conflict, NotFound, Unavailable
from facetwise.app.pages.forms import Fields, Typed
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.kinds import kind_of, saving
from facetwise.app.pages.kinds.experiments import drafts_in
from facetwise.app.pages.kinds.kind import Turn
from facetwise.app.pages.kinds.preference import require_own_form
from facetwise.app.pages.kinds.scales import card_scores, record_scores
from facetwise.app.pages.rendering import by_htmx, redirect
from facetwise.app.pages.results.summary import Summary
from facetwise.app.service import Seat
from facetwise.app.studies import CHANGED_SINCE, Asked, QuestionView, StudyView
from facetwise.engine.errors import FacetwiseError
from facetwise.engine.limits import MAX_BATCH

router = APIRouter()

# A step this quick is worth waiting for, where a spinner would only flash.
MOMENT_SECONDS = 1.0
POLL_SECONDS = 20.0
PANEL_POLL_SECONDS = 3.0


@router.get("/studies/{study_id}/answer")
async def show(request: Request, seat: Answering, question: int | None = None, seen: str = "") -> Response:
    """With `seen`, a waiting page asks whether anything has changed."""
    if not seen:
        if await run_in_threadpool(_scores, seat):
            return redirect(request, "/studies", seat.study_id, "score")
        if question is None and await run_in_threadpool(_only_weighs, seat):
            return redirect(request, "/studies", seat.study_id, "trade-offs")
        return await stage(request, seat, Turn(question))
    asked = await studies.ask_and_wait(seat, wait=0)
    if seen == _situation(asked):
        # A wait ends only with a question, and a panel's judge should also hear that their round has closed.
        asked = await studies.ask_and_wait(seat, wait=PANEL_POLL_SECONDS if asked.waiting else POLL_SECONDS)
    if seen == _situation(asked):
        return Response(status_code=204)
    return await run_in_threadpool(_render, request, seat, asked, Turn())


@router.post("/studies/{study_id}/questions/{question_id}/answer")
async def answer(request: Request, seat: Answering, question_id: int, fields: Fields) -> Response:
    return await _after(request, seat, lambda: _store(seat, question_id, Typed(fields)))


@router.post("/studies/{study_id}/questions/{question_id}/undo")
async def undo(request: Request, seat: Answering, question_id: int, fields: Fields) -> Response:
    return await _after(request, seat, lambda: _take_back(seat, question_id, fields.get("entry")))


@router.post("/studies/{study_id}/batch")
async def batch(request: Request, seat: Running, count: Annotated[int, Form(ge=1, le=MAX_BATCH)]) -> Response:
    await studies.ask_and_wait(seat, count, wait=MOMENT_SECONDS)
    if by_htmx(request):
        return await stage(request, seat, Turn())
    study = await run_in_threadpool(studies.get_study, seat)
    return redirect(request, "/studies", seat.study_id, kind_of(study).bench)


def _scores(seat: Seat) -> bool:
    return seat.person.role == "judge" and studies.get_study(seat).is_scored


def _only_weighs(seat: Seat) -> bool:
    """With several measured goals, a judge is there to weigh them, unless they are blind or have entered results."""
    if seat.person.role != "judge":
        return False
    study = studies.get_study(seat)
    weighs = study.has_trade_offs and not study.settings.blind
    return weighs and studies.last_answer(seat) is None


def _store(seat: Seat, question_id: int, typed: Typed) -> Turn:
    study = studies.get_study(seat)
    if study.feedback == "measurement":
        return saving.save_card(seat, study, question_id, typed.fields)
    question = studies.get_question(seat, question_id)
    require_own_form(seat.person, question, typed)
    body = kind_of(study).body(typed, study, question.candidates[0].values)
    scores = card_scores(study, question, typed)
    try:
        if not typed.errors:
            record_scores(seat, scores)
            studies.answer(seat, question_id, body)
            return Turn()
    except Conflict:
        if studies.get_study(seat).state == "paused" and studies.get_question(seat, question_id).status != "withdrawn":
            return Turn(question_id, typed, status=409, paused=True)
        return Turn(warning=_not_counted(seat, question_id, typed), status=409)
    except FacetwiseError as error:
        if isinstance(error, AppError) and not isinstance(error, Unavailable):
            raise
        typed.refuse(error, study.definition)
        return Turn(question_id, typed, status=error.status if isinstance(error, Unavailable) else 422)
    return Turn(question_id, typed, status=422)


def _take_back(seat: Seat, question_id: int, entry: str | None) -> Turn:
    """Undo what the page showed as `entry`. Its form comes back as it was filled in."""
    last, study = studies.last_answer(seat), studies.get_study(seat)
    if entry and last and entry != str(last.id):
        return Turn(warning=CHANGED_SINCE, status=409)
    if last is None or last.question != question_id:
        studies.undo(seat, question_id)
        return Turn(question_id)
    if study.feedback == "measurement":
        return saving.take_back(seat, study, [last])
    (receipt,) = studies.undo_entries(seat, [last.id])
    if len(last.candidates) == 1:
        return Turn()  # one sample's scores or readings, which have no form on this page
    if studies.get_entry(seat, receipt.answer).in_force:
        corrected = "The admin has corrected that answer since, and the correction stays."
        return Turn(warning=corrected if last.kind == "answer" else "Your correction was taken back.")
    return Turn(question_id, kind_of(study).refill(study, last))


def _not_counted(seat: Seat, question_id: int, typed: Typed) -> str:
    study, question = studies.get_study(seat), studies.get_question(seat, question_id)
    if question.status == "withdrawn":
        reason = "its question has since been withdrawn"
    elif study.state == "finished":
        reason = "the study has finished"
    elif not question.ready:
        reason = "its samples are not ready yet"
    else:
        reason = "you had already answered that one, perhaps in another tab"
    note = typed.text("note").strip()
    return f"That answer was not counted: {reason}." + (f" You had typed “{note}”." if note else "")


async def _after(request: Request, seat: Seat, act: Callable[[], Turn]) -> Response:
    try:
        turn = await run_in_threadpool(act)
    except (Conflict, NotFound) as error:
        turn = Turn(warning=str(error), status=409)
    if turn.status == 200 and not by_htmx(request):
        return redirect(request, "/studies", seat.study_id, "answer", notice=turn.warning, question=turn.question)
    return await stage(request, seat, turn)


async def stage(request: Request, seat: Seat, turn: Turn) -> Response:
    asked = await studies.ask_and_wait(seat, wait=0)
    # The rest of a panel takes more than a moment.
    if not (asked.questions or asked.waiting):
        asked = await studies.ask_and_wait(seat, wait=MOMENT_SECONDS)
    return await run_in_threadpool(_render, request, seat, asked, turn)


def _situation(asked: Asked) -> str:
    return f"{asked.state}-{len(asked.questions)}-{min(asked.held, 1)}-{min(asked.waiting, 1)}"


def _questions(seat: Seat, asked: Asked, turn: Turn, study: StudyView) -> list[QuestionView]:
    kind = kind_of(study)
    questions = kind.questions(seat, asked)
    if (
        turn.question is not None
        and study.feedback != "measurement"
        and all(question.id != turn.question for question in questions)
    ):
        # Someone else has answered it, and this person still may.
        chosen = studies.get_question(seat, turn.question)
        # A panel's last round also takes a late answer.
        is_taken = asked.state in ("asking", "thinking") or (asked.state == "finished" and chosen.answers > 0)
        if turn.paused or (chosen.status == "answered" and (turn.typed.errors or is_taken)):
            questions.append(chosen)
    return kind.arrange(questions, turn.question)


def _render(request: Request, seat: Seat, asked: Asked, turn: Turn) -> Response:
    study = studies.get_study(seat)
    # A blind study's judge has no definition, and is told no best.
    summary = Summary(seat, study) if asked.state in ("finished", "exhausted") and study.definition else None
    kind = kind_of(study)
    questions = _questions(seat, asked, turn, study)
    turn.typed.drafts = drafts_in(request.cookies, turn.settled)
    return render_study(
        request,
        seat,
        kind.page,
        tab="answer",
        status=turn.status,
        study=study,
        asked=asked,
        situation=_situation(asked),
        questions=questions,
        turn=turn,
        blank=Typed(),
        last=studies.last_answer(seat),
        summary=summary,
        best=summary.best if summary else None,
        max_batch=MAX_BATCH,
        extras=kind.extras(seat, study, questions, turn.typed),
    )
