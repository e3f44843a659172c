"""Samples that are ready, and panels: their serving, their missing judges and their link."""

from types import SimpleNamespace

from fastapi import APIRouter, Request

from facetwise.app import studies
from facetwise.app.access.rules import Managing, Public, Reading, Running
from facetwise.app.access.sessions import sign_in_attempt
from facetwise.app.api.invitations import Key, NewInvitation, qr_code, with_key
from facetwise.app.api.replies.questions import Panel, QuestionView
from facetwise.app.api.shapes import Given
from facetwise.app.errors import NotFound
from facetwise.app.links import join_link

router = APIRouter(prefix="/api", tags=["Panels"])


class PanelLink(Key):
    """The token is shown only once: the server keeps a hash."""

    qr: str


class Joining(Given):
    token: str
    name: str


class Seated(NewInvitation):
    """The judge's own invitation."""

    study_id: str


@router.put("/studies/{study_id}/questions/{question_id}/ready")
def mark_ready(seat: Running, question_id: int) -> QuestionView:
    """Say that the samples have been made. Judges then get a question that was held."""
    return QuestionView.of(studies.mark_ready(seat, question_id))


@router.delete("/studies/{study_id}/questions/{question_id}/ready")
def unmark_ready(seat: Running, question_id: int) -> QuestionView:
    return QuestionView.of(studies.mark_ready(seat, question_id, ready=False))


@router.post("/studies/{study_id}/questions/{question_id}/close")
def close_question(seat: Running, question_id: int) -> QuestionView:
    """Go on without the judges who are missing. Safe to repeat."""
    return QuestionView.of(studies.close_question(seat, question_id))


@router.get("/studies/{study_id}/panel")
def read_panel(seat: Reading) -> Panel:
    """Who sits where, who gets which code in which order, and who is missing."""
    if (panel := studies.panel(seat)) is None:
        raise NotFound("This study has no panel.")
    return Panel.of(SimpleNamespace(**vars(panel), sittings=studies.sittings(seat)))


@router.post("/studies/{study_id}/panel/link", status_code=201)
def make_panel_link(request: Request, seat: Managing) -> PanelLink:
    """One link by which judges take the free seats. An earlier one stops working."""
    token = studies.new_panel_link(seat)
    url = join_link(request, token)
    return PanelLink(token=token, url=url, qr=qr_code(url))


@router.delete("/studies/{study_id}/panel/link", status_code=204)
def revoke_panel_link(seat: Managing) -> None:
    """Judges who have taken a seat keep it."""
    studies.revoke_panel_link(seat)


@router.post("/join", status_code=201)
def join_panel(request: Request, service: Public, joining: Joining) -> Seated:
    """Take a seat with the token of a panel's link. A 409 when the panel is full, or the name is taken."""
    with sign_in_attempt(request):
        invitation = studies.join_panel(service, joining.token, joining.name)
    return Seated(**with_key(request, invitation).model_dump(), study_id=invitation.study_id)
