"""Invitations and tokens."""

from datetime import datetime

import segno
from fastapi import APIRouter, Request
from pydantic import BaseModel, Field

from facetwise.app import studies
from facetwise.app.access.rules import Admin, Managing
from facetwise.app.access.tokens import rotate_admin_token
from facetwise.app.api.shapes import Given
from facetwise.app.links import sign_in_link
from facetwise.app.service import InvitedRole

router = APIRouter(prefix="/api", tags=["Invitations"])


class Guest(Given):
    name: str
    role: InvitedRole


class Invitation(BaseModel):
    id: str
    name: str
    role: InvitedRole
    created_at: datetime
    last_used_at: datetime | None = Field(description="When the link was last opened.")
    revoked: bool


class Key(BaseModel):
    """Shown only once: the server keeps a hash."""

    token: str
    url: str


class NewInvitation(Key, Invitation):
    """The token is shown only once: the server keeps a hash."""

    qr: str = Field(description="The link as a QR code: a data URI of an SVG.")


def qr_code(url: str) -> str:
    return segno.make_qr(url).svg_data_uri(scale=4, light="#fff")


def with_key(request: Request, invitation: studies.InvitationView) -> NewInvitation:
    url = sign_in_link(request, invitation.token or "")
    return NewInvitation(**vars(invitation), url=url, qr=qr_code(url))


@router.post("/studies/{study_id}/invitations", status_code=201)
def invite(request: Request, seat: Managing, guest: Guest) -> NewInvitation:
    """A name that is taken gets a number, as in "Ann (2)". A judge for a full panel adds a seat to it."""
    return with_key(request, studies.invite(seat, guest.name, guest.role))


@router.get("/studies/{study_id}/invitations")
def list_invitations(seat: Managing) -> list[Invitation]:
    return [Invitation(**vars(invitation)) for invitation in studies.invitations(seat)]


@router.delete("/studies/{study_id}/invitations/{invitation_id}")
def revoke_invitation(seat: Managing, invitation_id: str) -> Invitation:
    """Shut the person out. Their answers stay."""
    return Invitation(**vars(studies.revoke(seat, invitation_id)))


@router.post("/studies/{study_id}/invitations/{invitation_id}/rotate")
def rotate_invitation(request: Request, seat: Managing, invitation_id: str) -> NewInvitation:
    """Give the same person a new token. The old one stops working."""
    return with_key(request, studies.rotate(seat, invitation_id))


@router.post("/admin/token")
def rotate_admin(request: Request, service: Admin) -> Key:
    """Replace the admin's token. The old one stops working. A 409 when it comes from the environment."""
    token = rotate_admin_token(service)
    return Key(token=token, url=sign_in_link(request, token))
