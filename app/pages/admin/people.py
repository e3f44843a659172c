"""Invitations and a panel's one link, each with its QR code."""

import hashlib
from ipaddress import ip_address
from urllib.parse import urlsplit

import segno
from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Managing
from facetwise.app.errors import Conflict, NameTaken
from facetwise.app.links import join_link, sign_in_link
from facetwise.app.pages.forms import Fields, Typed
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.rendering import redirect
from facetwise.app.service import Seat
from facetwise.app.studies import InvitationView, PanelView
from facetwise.engine.errors import InputError

router = APIRouter()


FILLED_MEANWHILE = "The last seat was taken meanwhile. Send this again to add a seat to the panel."


@router.get("/studies/{study_id}/people")
def people(request: Request, seat: Managing, seen: str = "") -> Response:
    """With `seen`, an open page asks whether anyone has taken a seat, or asks for one."""
    if seen and seen == _situation(studies.panel(seat)):
        return Response(status_code=204)
    return _page(request, seat, Typed())


@router.post("/studies/{study_id}/people")
def invite(request: Request, seat: Managing, fields: Fields) -> Response:
    """The form has `grow` where it said that the panel is full."""
    typed = Typed(fields)
    try:
        invitation = studies.invite(seat, typed.text("name"), typed.text("role"), number=False, grow="grow" in fields)
    except InputError as error:
        typed.refuse(error)
    except NameTaken as error:
        typed.errors["name"] = f"{error} If this is the same person, give them a new link. If not, add an initial."
    except Conflict as error:
        typed.errors[""] = str(error) if "grow" in fields else FILLED_MEANWHILE
    else:
        return _page(request, seat, Typed({"role": invitation.role}), invitation)
    return _page(request, seat, typed)


@router.post("/studies/{study_id}/people/{invitation_id}/rotate")
def rotate(request: Request, seat: Managing, invitation_id: str, fields: Fields) -> Response:
    try:
        return _page(request, seat, Typed(), studies.rotate(seat, invitation_id, grow="grow" in fields))
    except Conflict as error:
        return _page(request, seat, Typed(errors={"": str(error) if "grow" in fields else FILLED_MEANWHILE}))


@router.post("/studies/{study_id}/people/{invitation_id}/return")
def decide_return(request: Request, seat: Managing, invitation_id: str, fields: Fields) -> Response:
    studies.decide_return(seat, invitation_id, fields.get("sign_in", ""), admit="admit" in fields)
    notice = "They are back in their seat." if "admit" in fields else "They were turned away."
    tab = "panel" if fields.get("back") == "panel" else "people"
    return redirect(request, "/studies", seat.study_id, tab, notice=notice)


@router.post("/studies/{study_id}/people/{invitation_id}/revoke")
def revoke(request: Request, seat: Managing, invitation_id: str) -> Response:
    name = studies.revoke(seat, invitation_id).name
    notice = f"The link for {name} no longer works. Their answers are kept."
    return redirect(request, "/studies", seat.study_id, "people", notice=notice)


@router.post("/studies/{study_id}/panel/link")
def new_panel_link(request: Request, seat: Managing) -> Response:
    return _page(request, seat, Typed(), link=join_link(request, studies.new_panel_link(seat)))


@router.post("/studies/{study_id}/panel/link/revoke")
def revoke_panel_link(request: Request, seat: Managing) -> Response:
    studies.revoke_panel_link(seat)
    notice = "The panel’s link no longer works. Those who have joined keep their seats."
    return redirect(request, "/studies", seat.study_id, "people", notice=notice)


def _situation(panel: PanelView | None) -> str:
    return hashlib.sha256(repr(panel and (panel.size, panel.judges, panel.returning)).encode()).hexdigest()[:16]


def _is_local(link: str) -> bool:
    host = urlsplit(link).hostname or ""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _page(request: Request, seat: Seat, typed: Typed, fresh: InvitationView | None = None, link: str = "") -> Response:
    """Shows the link of a `fresh` invitation, or else the panel's `link`."""
    link = sign_in_link(request, fresh.token) if fresh and fresh.token else link
    panel = studies.panel(seat)
    return render_study(
        request,
        seat,
        "admin/people.html",
        tab="people",
        status=422 if typed.errors else 200,
        invitations=studies.invitations(seat),
        panel=panel,
        situation=_situation(panel),
        typed=typed,
        fresh=fresh,
        link=link,
        qr=segno.make_qr(link).svg_data_uri(scale=4, light="#fff") if link else "",
        local=_is_local(link),
    )
