"""A candidate's own page, where pictures, recordings and notes are attached for the judges."""

from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response, UploadFile

from facetwise.app import limits, studies
from facetwise.app.access.rules import Reading, Running
from facetwise.app.errors import NotFound
from facetwise.app.pages.forms import Typed
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.rendering import redirect
from facetwise.app.service import Seat
from facetwise.engine.errors import FacetwiseError

router = APIRouter()


@router.get("/studies/{study_id}/candidates/{candidate_id}")
def show_candidate(request: Request, seat: Reading, candidate_id: int) -> Response:
    return _candidate_page(request, seat, candidate_id, Typed())


@router.post("/studies/{study_id}/candidates/{candidate_id}", max_body_size=limits.MAX_MEDIA_BODY_BYTES)
def attach(
    request: Request,
    seat: Running,
    candidate_id: int,
    file: UploadFile | None = None,
    text: Annotated[str, Form()] = "",
) -> Response:
    typed = Typed({"file": "", "text": text})
    try:
        if file and file.filename:
            studies.attach_file(seat, candidate_id, file.file.read(), file.filename, text, once=True)
        elif text.strip():
            studies.attach_note(seat, candidate_id, text, once=True)
        else:
            typed.errors["file"] = "Choose a file, or write a note."
    except FacetwiseError as error:
        typed.refuse(error)
    if typed.errors:
        return _candidate_page(request, seat, candidate_id, typed)
    return redirect(request, "/studies", seat.study_id, "candidates", candidate_id, notice="Attached.")


@router.post("/studies/{study_id}/candidates/{candidate_id}/media/{media_id}/remove")
def remove(request: Request, seat: Running, candidate_id: int, media_id: str) -> Response:
    # A second press finds it gone.
    with suppress(NotFound):
        studies.remove_media(seat, media_id)
    return redirect(request, "/studies", seat.study_id, "candidates", candidate_id, notice="Removed.")


def _candidate_page(request: Request, seat: Seat, candidate_id: int, typed: Typed) -> Response:
    return render_study(
        request,
        seat,
        "judging/candidate.html",
        status=422 if typed.errors else 200,
        candidate=studies.get_candidate(seat, candidate_id),
        typed=typed,
        megabytes=limits.MAX_MEDIA_BYTES // limits.MB,
    )
