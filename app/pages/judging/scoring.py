"""A taster's page: one coded sample at a time, with the scales that are theirs to fill in."""

import hashlib

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Answering
from facetwise.app.errors import Conflict
from facetwise.app.pages import wording
from facetwise.app.pages.forms import Fields, Typed
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.kinds.preference import drawn_for, require_own_form
from facetwise.app.pages.kinds.scales import read_scores, scales
from facetwise.app.pages.rendering import by_htmx, redirect
from facetwise.app.service import Seat
from facetwise.app.studies import Asked, Entry, OwnSitting, Sample, StudyView
from facetwise.engine.errors import InputError
from facetwise.engine.feedback import Body

router = APIRouter()

SCORED_MEANWHILE = (
    "Your scores for this sample were changed meanwhile, perhaps in another tab. Save to use these instead."
)


@router.get("/studies/{study_id}/score")
def show(request: Request, seat: Answering, question: int | None = None, seen: str = "") -> Response:
    """With `seen`, an open page asks whether anything on it has changed."""
    if not studies.get_study(seat).is_scored:
        return redirect(request, "/studies", seat.study_id, "answer")
    return _page(request, seat, question, seen=seen)


@router.post("/studies/{study_id}/questions/{question_id}/score")
def score(request: Request, seat: Answering, question_id: int, fields: Fields) -> Response:
    """The form's `entry` is the scores that it was drawn with. Only those are replaced."""
    typed, study = Typed(fields), studies.get_study(seat)
    sample = _find(studies.own_sitting(seat, question_id), question_id)
    if sample is None:
        return _page(request, seat, status=409, warning="That sample has been taken off, so it needs no scores.")
    require_own_form(seat.person, sample.question, typed)
    body = _body(study, typed)
    try:
        if not typed.errors:
            studies.answer(seat, question_id, body, replace=typed.text("entry") == str(sample.entry))
            return _page(request, seat) if by_htmx(request) else redirect(request, "/studies", study.id, "score")
    except InputError as error:
        typed.places = {f"outcomes.{each.outcome.name}": each.field for each in scales(study)}
        typed.refuse(error)
    except Conflict as error:
        state = studies.get_study(seat).state
        was_changed = sample.entry is not None and typed.text("entry") != str(sample.entry)
        warning = "" if state == "paused" else SCORED_MEANWHILE if was_changed else str(error)
        return _page(request, seat, question_id, typed, status=409, warning=warning)
    return _page(request, seat, question_id, typed, status=422)


def _body(study: StudyView, typed: Typed) -> Body:
    if typed.choice() == "skip":
        return {"choice": "skip", "note": typed.text("note")}
    for scale in scales(study):
        if not typed.text(scale.field).strip():
            typed.errors[scale.field] = "Choose one." if scale.points else "Give a number."
    return {"outcomes": read_scores(scales(study), typed), "note": typed.text("note")}


def _refill(study: StudyView, entry: Entry) -> Typed:
    fields = {"note": entry.note}
    for scale in scales(study):
        given, labels = (entry.outcomes or {}).get(scale.outcome.name), dict(enumerate(scale.outcome.labels or (), 1))
        if given is not None:
            fields[scale.field] = wording.number(labels.get(round(given), given))
    return Typed(fields)


def _find(sitting: OwnSitting, question_id: int) -> Sample | None:
    return next((each for each in sitting.samples if each.question.id == question_id), None)


def _wanted(seat: Seat, question_id: int, is_begun: bool) -> tuple[OwnSitting, Sample] | None:
    """A sample that this person has scored or begun to, or may still score."""
    sitting = studies.own_sitting(seat, question_id)
    if (sample := _find(sitting, question_id)) is None:
        return None
    is_served = (sample.question.ready and not sample.question.stale) or seat.person.role != "judge"
    return (sitting, sample) if sample.entry or is_begun or is_served else None


def _next(seat: Seat, asked: Asked) -> tuple[OwnSitting, Sample] | None:
    """Whoever works at the bench is asked for readings, so their samples to score are picked from all open ones."""
    runs_it = seat.person.role != "judge" and asked.state in ("asking", "thinking")
    questions = studies.open_questions(seat) if runs_it else asked.questions
    offered = {question.id for question in questions}
    for question_id in {question.sitting: question.id for question in questions if question.sitting}.values():
        sitting = studies.own_sitting(seat, question_id)
        for sample in sitting.samples:
            if sample.entry is None and sample.question.id in offered:
                return sitting, sample
    return None


def _page(
    request: Request,
    seat: Seat,
    wanted: int | None = None,
    typed: Typed | None = None,
    *,
    status: int = 200,
    warning: str = "",
    seen: str = "",
) -> Response:
    asked = studies.ask(seat)
    sitting, sample = (wanted and _wanted(seat, wanted, typed is not None)) or _next(seat, asked) or (None, None)
    # Without the count of answers, or each colleague's score would redraw the page under a thumb.
    shown = sample and (sample.entry, sample.question.id, sample.question.candidates)
    facts = (asked.state == "paused", shown) if sample else (asked.state, asked.held > 0, asked.waiting > 0)
    situation = hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
    if seen == situation:
        return Response(status_code=204)
    study, last = studies.get_study(seat), studies.last_answer(seat)
    was_scored = last is not None and studies.get_question(seat, last.question).sitting is not None
    if typed is None:
        typed = _refill(study, studies.get_entry(seat, sample.entry)) if sample and sample.entry else Typed()
    return render_study(
        request,
        seat,
        "judging/scoring.html",
        tab="panel",
        status=status,
        study=study,
        asked=asked,
        situation=situation,
        warning=warning,
        sitting=sitting,
        sample=sample,
        drawn_for=drawn_for(seat.person, sample.question) if sample else "",
        scales=scales(study),
        typed=typed,
        last=last if was_scored else None,
    )
