"""Today's conditions, which are recorded with every candidate but not chosen."""

from collections.abc import Mapping

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Running
from facetwise.app.pages import wording
from facetwise.app.pages.forms import Fields, Typed, restated, setting_fields
from facetwise.app.pages.frame import full_definition, render_study
from facetwise.app.pages.kinds import kind_of
from facetwise.app.pages.rendering import redirect
from facetwise.engine.errors import FacetwiseError
from facetwise.engine.limits import MAX_BATCH

router = APIRouter()


@router.post("/studies/{study_id}/context")
def set_context(request: Request, seat: Running, fields: Fields) -> Response:
    """Sets only the conditions that were retyped, so that one which a colleague has set meanwhile stays."""
    definition = full_definition(seat)
    sent, change = restated(fields, studies.get_study(seat))
    before = {each.name: each.context for each in definition.variables if each.context is not None}
    typed = Typed(_retyped(sent), {"": change} if change else {})
    new = {name: now for name, now in typed.settings(definition, before).items() if now != before.get(name, now)}
    shown = setting_fields(definition, before)
    stale = {name for name, text in shown.items() if sent.get(f"{name}-was", text) != text}
    for name, variable in zip(shown, definition.variables, strict=True):
        if name in stale and variable.name in new:
            theirs = wording.number(variable.context)
            typed.errors[name] = f"Someone has set this to {theirs} meanwhile. Set it again to replace that."
    if not typed.errors:
        try:
            size, remake = len(studies.open_questions(seat)), bool(typed.text("remake") and (new or not stale))
            study = studies.set_context(seat, new, remake=remake)
            if remake and size > 1:
                studies.ask(seat, min(size, MAX_BATCH))
            notice = "Today\u2019s conditions are set." if new or stale else "Nothing was changed."
            return redirect(request, "/studies", seat.study_id, kind_of(study).bench, notice=notice)
        except FacetwiseError as error:
            typed.refuse(error, definition)
    return render_study(request, seat, "bench/context.html", status=409 if stale or change else 422, typed=typed)


def _retyped(fields: Mapping[str, str]) -> dict[str, str]:
    return {name: text for name, text in fields.items() if text != fields.get(f"{name}-was")}
