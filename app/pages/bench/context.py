"""Today's conditions, which are recorded with every candidate but not chosen."""

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Running
from facetwise.app.pages.forms import Fields, Typed
from facetwise.app.pages.frame import full_definition, render_study
from facetwise.app.pages.kinds import kind_of
from facetwise.app.pages.rendering import redirect
from facetwise.engine.errors import FacetwiseError
from facetwise.engine.limits import MAX_BATCH

router = APIRouter()


@router.post("/studies/{study_id}/context")
def set_context(request: Request, seat: Running, fields: Fields) -> Response:
    typed, definition = Typed(fields), full_definition(seat)
    before = {each.name: each.context for each in definition.variables if each.context is not None}
    now = {name: value for name, value in typed.settings(definition, before).items() if name in before}
    if not typed.errors:
        try:
            size, remake = len(studies.open_questions(seat)), bool(typed.text("remake"))
            study = studies.set_context(seat, now, remake=remake)
            if remake and size > 1:
                studies.ask(seat, min(size, MAX_BATCH))
            notice = "Today\u2019s conditions are set." if now != before else "Nothing was changed."
            return redirect(request, "/studies", seat.study_id, kind_of(study).bench, notice=notice)
        except FacetwiseError as error:
            typed.refuse(error, definition)
    return render_study(request, seat, "bench/context.html", status=422, typed=typed)
