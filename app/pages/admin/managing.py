"""The admin's hold on a study: pause, resume, finish, extend, present, duplicate and delete."""

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Managing
from facetwise.app.pages import wording
from facetwise.app.pages.admin.presentation import read_presentation
from facetwise.app.pages.forms import Fields, Typed
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.rendering import redirect
from facetwise.app.service import Seat
from facetwise.engine.errors import InputError
from facetwise.engine.limits import MAX_BUDGET

router = APIRouter()


def _done(request: Request, seat: Seat, notice: str = "") -> Response:
    return redirect(request, "/studies", seat.study_id, notice=notice)


@router.get("/studies/{study_id}/settings")
def settings(request: Request, seat: Managing) -> Response:
    return _page(request, seat, Typed())


@router.post("/studies/{study_id}/settings")
def present(request: Request, seat: Managing, fields: Fields) -> Response:
    typed = Typed({"preview": ""} | fields)
    try:
        studies.change_settings(seat, read_presentation(fields))
    except InputError as error:
        typed.refuse(error)
        return _page(request, seat, typed)
    return redirect(
        request, "/studies", seat.study_id, "settings", notice="Saved. Judges see it from their next question."
    )


@router.post("/studies/{study_id}/budget")
def extend(request: Request, seat: Managing, fields: Fields) -> Response:
    typed = Typed(fields)
    if budget := typed.whole("budget", 1, MAX_BUDGET):
        try:
            studies.extend(seat, budget)
            return _done(request, seat, f"The study now runs to {wording.count(budget, 'answer')}.")
        except InputError as error:
            typed.refuse(error)
    return _page(request, seat, typed)


@router.post("/studies/{study_id}/pause")
def pause(request: Request, seat: Managing) -> Response:
    studies.pause(seat)
    return _done(request, seat)


@router.post("/studies/{study_id}/resume")
def resume(request: Request, seat: Managing) -> Response:
    studies.resume(seat)
    return _done(request, seat, "The study goes on.")


@router.post("/studies/{study_id}/finish")
def finish(request: Request, seat: Managing) -> Response:
    studies.finish(seat)
    return _done(request, seat)


@router.post("/studies/{study_id}/retry")
def retry(request: Request, seat: Managing) -> Response:
    studies.retry(seat)
    return _done(request, seat)


@router.post("/studies/{study_id}/duplicate")
def duplicate(request: Request, seat: Managing) -> Response:
    copy = studies.duplicate(seat)
    return redirect(request, "/studies", copy.id, notice="This is the copy. It has no answers or invitations yet.")


@router.get("/studies/{study_id}/delete")
def confirm_deletion(request: Request, seat: Managing) -> Response:
    return render_study(request, seat, "admin/delete.html", tab="settings")


@router.post("/studies/{study_id}/delete")
def delete(request: Request, seat: Managing) -> Response:
    name = studies.get_study(seat).name
    studies.delete_study(seat)
    return redirect(request, "/", notice=f"“{name[:200]}” was deleted.")


def _page(request: Request, seat: Seat, typed: Typed) -> Response:
    study = studies.get_study(seat)
    waiting = studies.open_questions(seat)
    return render_study(
        request,
        seat,
        "admin/settings.html",
        tab="settings",
        status=422 if typed.errors else 200,
        study=study,
        typed=typed,
        fields=typed.fields if "preview" in typed.fields else study.settings.model_dump(),
        candidate=waiting[0].candidates[0] if waiting else studies.best(seat),
        changes=studies.changes(seat),
    )
