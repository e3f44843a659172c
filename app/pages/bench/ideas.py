"""Someone's own idea, which joins the open questions."""

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Answering
from facetwise.app.pages import wording
from facetwise.app.pages.forms import Fields, Typed, restated
from facetwise.app.pages.frame import full_definition, render_study
from facetwise.app.pages.rendering import redirect
from facetwise.app.service import Seat
from facetwise.app.studies import QuestionView
from facetwise.engine.errors import FacetwiseError

router = APIRouter()


@router.get("/studies/{study_id}/idea")
def start_idea(request: Request, seat: Answering) -> Response:
    return _idea_page(request, seat, Typed())


@router.post("/studies/{study_id}/idea")
def propose(request: Request, seat: Answering, fields: Fields) -> Response:
    definition, (sent, change) = full_definition(seat), restated(fields, studies.get_study(seat))
    typed = Typed(sent, {"": change} if change else {})
    values = typed.settings(definition)
    if not typed.errors:
        try:
            return show_added(request, seat, studies.propose(seat, values, typed.id_in("after")))
        except FacetwiseError as error:
            typed.refuse(error, definition)
    return _idea_page(request, seat, typed)


def show_added(request: Request, seat: Seat, question: QuestionView) -> Response:
    """Go to an idea or a repeat that has just been added."""
    notice = ""
    if question.status == "waiting":
        shared = ", ".join(f"{name} {wording.number(value)}" for name, value in studies.batch_values(seat).items())
        notice = f"It waits for the next batch, because the open one shares {shared}."
    opened = question.id if question.status == "open" else None
    return redirect(request, "/studies", seat.study_id, "answer", notice=notice, question=opened)


def _idea_page(request: Request, seat: Seat, typed: Typed) -> Response:
    definition, best, batch = full_definition(seat), studies.best(seat), studies.batch_values(seat)
    return render_study(
        request,
        seat,
        "bench/idea.html",
        status=422 if typed.errors else 200,
        definition=definition,
        best=best,
        batch=batch,
        start={**((best.values if best else None) or {}), **batch},
        typed=typed,
        after=studies.last_question(seat),
    )
