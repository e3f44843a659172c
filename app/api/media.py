"""Candidates, their media and their live previews."""

import re
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response, UploadFile
from fastapi.responses import HTMLResponse, StreamingResponse
from starlette.exceptions import HTTPException

from facetwise.app import studies
from facetwise.app.access.rules import Member, Reading, Running
from facetwise.app.api.replies.questions import CandidateView, MediaView
from facetwise.app.limits import MAX_MEDIA_BODY_BYTES

router = APIRouter(prefix="/api/studies/{study_id}", tags=["Candidates and media"])

MEDIA_HEADERS = {
    # An SVG that is opened on its own is a document, which must run nothing.
    "Content-Security-Policy": (
        "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
    ),
    "Cache-Control": "private, max-age=3600",
    "Accept-Ranges": "bytes",
}


@router.get("/candidates")
def list_candidates(seat: Reading) -> list[CandidateView]:
    return [CandidateView.of(each) for each in studies.candidates(seat)]


@router.get("/candidates/{candidate_id}")
def read_candidate(seat: Member, candidate_id: int) -> CandidateView:
    return CandidateView.of(studies.get_candidate(seat, candidate_id))


@router.get(
    "/candidates/{candidate_id}/preview", response_class=Response, responses={200: {"content": {"text/html": {}}}}
)
def preview_candidate(seat: Member, candidate_id: int) -> Response:
    """The study's preview template, filled with the candidate's values, for a sandboxed frame."""
    headers = {"Content-Security-Policy": studies.PREVIEW_POLICY}
    return HTMLResponse(studies.candidate_preview(seat, candidate_id), headers=headers)


@router.post("/candidates/{candidate_id}/media", status_code=201, max_body_size=MAX_MEDIA_BODY_BYTES)
def attach_media(
    seat: Running, candidate_id: int, file: UploadFile | None = None, text: Annotated[str, Form()] = ""
) -> MediaView:
    """Attach an image, sound or video with `text` as its caption, or `text` alone as a note. Judges see both."""
    if file is None:
        return MediaView.of(studies.attach_note(seat, candidate_id, text))
    return MediaView.of(studies.attach_file(seat, candidate_id, file.file.read(), file.filename or "", text))


def _asked_range(header: str, size: int) -> range | None:
    """One range of bytes. Any other form of the header gets the whole file, as HTTP allows."""
    match = re.fullmatch(r"bytes=([0-9]{0,15})-([0-9]{0,15})", header)
    if not match or not any(match.groups()):
        return None
    first, last = match.groups()
    if not first:
        return range(max(size - int(last), 0), size)
    return range(int(first), min(int(last) + 1, size) if last else size)


@router.get("/media/{media_id}", response_class=Response, responses={200: {"content": {"*/*": {}}}})
def read_media(request: Request, seat: Member, media_id: str) -> Response:
    """The file, or the part that a `Range` header asks for."""
    media = studies.get_media(seat, media_id)
    if media.kind == "note":
        return Response(media.text, media_type=media.content_type)
    if (picture := studies.blinded_picture(seat, media)) is not None:
        return Response(picture, headers=MEDIA_HEADERS | {"Accept-Ranges": "none"}, media_type=media.content_type)
    part, status, headers = range(media.size), 200, dict(MEDIA_HEADERS)
    if (asked := _asked_range(request.headers.get("range", ""), media.size)) is not None:
        if not asked:
            raise HTTPException(416, "Range: lies outside the file", {"Content-Range": f"bytes */{media.size}"})
        part, status = asked, 206
        headers["Content-Range"] = f"bytes {part.start}-{part.stop - 1}/{media.size}"
    headers["Content-Length"] = str(len(part))
    return StreamingResponse(
        studies.media_bytes(seat, media, part.start, part.stop), status, headers, media.content_type
    )


@router.delete("/media/{media_id}", status_code=204)
def remove_media(seat: Running, media_id: str) -> None:
    studies.remove_media(seat, media_id)
