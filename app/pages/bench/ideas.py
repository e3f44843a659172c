"""Someone's own idea, which joins the open questions."""

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Answering
from facetwise.app.pages.forms import Fields, Typed
from facetwise.app.pages.frame import full_definition, render_study
from facetwise.app.pages.rendering import redirect
from facetwise.app.service import Seat
from facetwise.engine.errors import FacetwiseError

router = APIRouter()


@router.get("/studies/{study_id}/idea")
def start_idea(request: Request, seat: Answering) -> Response:
    return _idea_page(request, seat, Typed())


@router.post("/studies/{study_id}/idea")
def propose(request: Request, seat: Answering, fields: Fields) -> Response:
    typed, definition = Typed(fields), full_definition(seat)
    values = typed.settings(definition)
    if not typed.errors:
        try:
            return redirect(request, "/studies", seat.study_id, "answer", question=studies.propose(seat, values).id)
        except FacetwiseError as error:
            typed.refuse(error, definition)
    return _idea_page(request, seat, typed)


def _idea_page(request: Request, seat: Seat, typed: Typed) -> Response:
    definition, best = full_definition(seat), studies.best(seat)
    status = 422 if typed.errors else 200
    return render_study(request, seat, "bench/idea.html", status=status, definition=definition, best=best, typed=typed)
