"""The admin's hold on a study: pause, resume, finish, extend, present, duplicate and delete."""

import json
from collections.abc import Mapping
from typing import Any

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Managing
from facetwise.app.errors import Conflict
from facetwise.app.pages import wording
from facetwise.app.pages.admin.presentation import controls_for, typed_settings
from facetwise.app.pages.forms import Fields, Typed
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.rendering import redirect
from facetwise.app.pages.submissions import form_key, submission_of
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
    """Only what this person has changed is saved, so that a colleague's other changes stay."""
    seen, hours = _seen(fields), fields.get("sample_hours", "")
    # The hours are read last, so that a slip in them keeps the rest of the typing.
    changes = _changed(typed_settings(fields | {"sample_hours": ""}), seen) | {"sample_hours": hours}
    try:
        changes = _changed(typed_settings(fields), seen)
        studies.change_settings(seat, changes, seen)
    except Conflict:
        now = studies.get_study(seat).settings.model_dump()
        theirs = {name: now[name] for name, own in changes.items() if seen and now[name] not in (seen[name], own)}
        return _page(request, seat, Typed(), changes, status=409, theirs=theirs)
    except InputError as error:
        errors = {each.field or "preview": wording.sentence(each.message) for each in error.problems}
        return _page(request, seat, Typed(errors=errors), changes)
    return redirect(request, "/studies", seat.study_id, "settings", notice="Saved. It applies from the next question.")


def _seen(fields: Mapping[str, str]) -> dict[str, Any] | None:
    """The settings that the form showed, as they were then."""
    try:
        seen = json.loads(fields.get("seen", ""))
        return {name: seen[name] for name in studies.StudySettings.model_fields if name in seen}
    except (ValueError, TypeError, RecursionError):
        return None


def _changed(stated: dict[str, object], seen: Mapping[str, object] | None) -> dict[str, object]:
    return stated if seen is None else {name: stated[name] for name in seen if stated[name] != _as_typed(seen[name])}


def _as_typed(value: object) -> object:
    return value.replace("\r\n", "\n").strip() if isinstance(value, str) else value


@router.post("/studies/{study_id}/budget")
def extend(request: Request, seat: Managing, fields: Fields) -> Response:
    typed, seen = Typed(fields), Typed(fields).whole("seen", 1, MAX_BUDGET)
    if budget := typed.whole("budget", 1, MAX_BUDGET):
        try:
            if budget == seen:
                return _done(request, seat, "Nothing was changed.")
            study = studies.extend(seat, budget, seen)
            counted = "round" if study.panel and study.feedback == "preference" else "answer"
            return _done(request, seat, f"The study now runs to {wording.count(budget, counted)}.")
        except studies.ChangedMeanwhile:
            now = studies.get_study(seat).budget
            typed.errors["budget"] = f"Someone else has set it to {now:,} meanwhile. Press Set again to replace that."
            return _page(request, seat, typed, status=409)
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
def duplicate(request: Request, seat: Managing, fields: Fields) -> Response:
    submission = submission_of(fields, seat.study_id)
    if fields.get("with_results"):
        edit = studies.Edit(studies.as_copy(studies.get_study(seat).document))
        copy = studies.start_from_results(seat, edit, submission=submission)
        notice = "This is the copy. It starts from the results, and has no invitations yet."
    else:
        copy = studies.duplicate(seat, submission=submission)
        notice = "This is the copy. It has no answers or invitations yet."
    remarks = [wording.sentence(each.message) for each in copy.warnings if each.field == "baseline"]
    return redirect(request, "/studies", copy.id, notice=" ".join([notice, *remarks]))


@router.get("/studies/{study_id}/delete")
def confirm_deletion(request: Request, seat: Managing) -> Response:
    return render_study(request, seat, "admin/delete.html", tab="settings")


@router.post("/studies/{study_id}/delete")
def delete(request: Request, seat: Managing) -> Response:
    name = studies.get_study(seat).name
    studies.delete_study(seat)
    return redirect(request, "/", notice=f"“{name[:200]}” was deleted.")


def _page(
    request: Request,
    seat: Seat,
    typed: Typed,
    unsaved: Mapping[str, object] | None = None,
    status: int = 422,
    theirs: Mapping[str, object] | None = None,
) -> Response:
    study, waiting = studies.get_study(seat), studies.open_questions(seat)
    has_judges = any(each.role == "judge" and not each.revoked for each in studies.invitations(seat))
    controls, saved = controls_for(study, has_judges), study.settings.model_dump()
    return render_study(
        request,
        seat,
        "admin/settings.html",
        tab="settings",
        status=status if typed.errors or theirs else 200,
        study=study,
        typed=typed,
        controls=controls,
        seen=json.dumps({name: saved[name] for name in controls}),
        fields=saved | dict(unsaved or {}),
        theirs=theirs or {},
        form_key=form_key(),
        candidate=waiting[0].candidates[0] if waiting else studies.best(seat),
        changes=studies.changes(seat),
    )
