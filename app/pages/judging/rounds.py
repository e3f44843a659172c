"""A panel's rounds and sittings: what to make, who gets which sample first, and who has yet to answer."""

import hashlib
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Answering, Running
from facetwise.app.limits import MAX_OPEN_QUESTIONS
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.kinds import kind_of
from facetwise.app.pages.kinds.cards import media_digest
from facetwise.app.pages.rendering import redirect
from facetwise.app.service import Seat
from facetwise.engine.limits import MAX_BATCH

router = APIRouter()


@router.get("/studies/{study_id}/panel")
def rounds(request: Request, seat: Running, seen: str = "") -> Response:
    """With `seen`, an open page asks whether anything on it has changed."""
    study = studies.get_study(seat)
    if not (study.panel or study.is_scored):
        return _to_the_bench(request, seat)
    questions = studies.sample_sheet(seat)
    panel, sittings = studies.panel(seat), studies.sittings(seat)
    # Taking a seat, attaching media and marking a round ready all leave the study's revision as it is.
    situation = hashlib.sha256(
        repr((study.revision, study.state, study.settings, panel, sittings)).encode()
    ).hexdigest()[:16]
    if seen == situation:
        return Response(status_code=204)
    return render_study(
        request,
        seat,
        "judging/sittings.html" if study.is_scored else "judging/rounds.html",
        tab="panel",
        study=study,
        panel=panel,
        sittings=sittings,
        questions=questions,
        situation=situation,
        max_batch=MAX_BATCH,
    )


@router.post("/studies/{study_id}/questions/{question_id}/ready")
def mark_ready(request: Request, seat: Running, question_id: int, ready: Annotated[bool, Form()] = True) -> Response:
    studies.mark_ready(seat, question_id, ready)
    return _to_the_bench(request, seat)


@router.post("/studies/{study_id}/questions/{question_id}/close")
def close(request: Request, seat: Running, question_id: int) -> Response:
    studies.close_question(seat, question_id)
    return _to_the_bench(request, seat, "That round is closed. An answer that comes late still counts.")


@router.post("/studies/{study_id}/sitting")
def serve_sitting(
    request: Request,
    seat: Running,
    step: Annotated[Literal["ready", "hold", "close"], Form()],
    questions: Annotated[str, Form(pattern=rf"^[0-9]{{1,9}}( [0-9]{{1,9}}){{0,{MAX_OPEN_QUESTIONS - 1}}}$")],
) -> Response:
    """Acts on the `questions` that the page showed, and on none that has joined the sitting since."""
    ids = [int(id_) for id_ in questions.split()]
    if step != "close":
        studies.mark_all_ready(seat, ids, step == "ready")
        return _to_the_bench(request, seat)
    studies.close_questions(seat, ids)
    return _to_the_bench(request, seat, "That sitting is closed. Scores that come late still count.")


@router.post("/studies/{study_id}/sitting/batch")
def fill_sitting(request: Request, seat: Running, count: Annotated[int, Form(ge=1, le=MAX_BATCH)]) -> Response:
    studies.ask(seat, count)
    return _to_the_bench(request, seat)


@router.get("/studies/{study_id}/questions/{question_id}/round")
def news(request: Request, seat: Answering, question_id: int, media: str | None = None) -> Response:
    """A judge's page asks whether the panel has gone on, or the samples have other `media` than it shows."""
    question = studies.get_question(seat, question_id)
    if question.round and question.status != "open":
        # Only a notice, so that a half-made ranking stays.
        return render_study(request, seat, "judging/gone_on.html", question=question)
    if media not in (None, media_digest(question.candidates)):
        return render_study(request, seat, "judging/new_media.html", question=question)
    return Response(status_code=204)


def _to_the_bench(request: Request, seat: Seat, notice: str = "") -> Response:
    study = studies.get_study(seat)
    return redirect(request, "/studies", study.id, "panel" if study.is_scored else kind_of(study).bench, notice=notice)
