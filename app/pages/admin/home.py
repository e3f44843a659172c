"""The first page: the list of studies, and where each invitation leads."""

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Member, Public
from facetwise.app.access.sessions import visitors
from facetwise.app.pages.kinds import kind_of
from facetwise.app.pages.rendering import redirect, render
from facetwise.app.service import Seat

router = APIRouter()


@router.get("/")
def home(request: Request, service: Public) -> Response:
    holders = visitors(request)
    if any(holder.study_id is None for holder in holders):
        listed = studies.list_studies(service)
        return render(request, "admin/studies.html", studies=listed) if listed else redirect(request, "/new")
    if len(holders) == 1:
        return redirect(request, "/studies", holders[0].study_id, "start")
    if holders:
        seats = [Seat(service, holder.study_id, holder.person) for holder in holders if holder.study_id]
        return render(request, "admin/invitations.html", studies=[studies.get_study(seat) for seat in seats])
    return redirect(request, "/signin")


@router.get("/studies/{study_id}/start")
def start(request: Request, seat: Member) -> Response:
    """Where an invitation leads: to the page that its role works on."""
    role = seat.person.role
    if role == "experimenter":
        return redirect(request, "/studies", seat.study_id, kind_of(studies.get_study(seat)).bench)
    if role == "judge":
        return redirect(request, "/studies", seat.study_id, "answer")
    return redirect(request, "/studies", seat.study_id)
