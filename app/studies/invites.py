"""Invitations: a named token for one role in one study."""

import logging
from typing import get_args

from sqlmodel import col, select

from facetwise.app.access.tokens import new_token, token_hash
from facetwise.app.errors import NotFound, invalid
from facetwise.app.limits import MAX_NAME_LENGTH
from facetwise.app.service import InvitedRole, Seat
from facetwise.app.storage.tables import InvitationRow, is_id
from facetwise.app.studies.records import Record, clean_text, editing, reading
from facetwise.app.studies.views import InvitationView

logger = logging.getLogger(__name__)


def _view(row: InvitationRow, token: str | None = None) -> InvitationView:
    return InvitationView(row.id, row.name, row.role, row.created_at, row.last_used_at, row.revoked, token)


def _find(record: Record, invitation_id: str) -> InvitationRow:
    row = record.session.get(InvitationRow, invitation_id) if is_id(invitation_id) else None
    if row is None or row.study_id != record.study.id:
        raise NotFound("This study has no such invitation.")
    return row


def invite(seat: Seat, name: str, role: str) -> InvitationView:
    name = clean_text(name, "name", MAX_NAME_LENGTH)
    if not name:
        raise invalid("name", "is needed, because each answer is kept under it")
    if role not in get_args(InvitedRole):
        raise invalid("role", "must be judge, experimenter or viewer")
    token = new_token()
    row = InvitationRow(study_id=seat.study_id, name=name, role=role, token_hash=token_hash(token))
    with editing(seat) as record:
        record.session.add(row)
    logger.info("Study %s: invitation %s made for a %s", seat.study_id, row.id, role)
    return _view(row, token)


def invitations(seat: Seat) -> list[InvitationView]:
    with reading(seat) as record:
        query = select(InvitationRow).where(InvitationRow.study_id == seat.study_id)
        return [_view(row) for row in record.session.exec(query.order_by(col(InvitationRow.created_at)))]


def revoke(seat: Seat, invitation_id: str) -> InvitationView:
    """Shut the person out. Their answers stay."""
    with editing(seat) as record:
        row = _find(record, invitation_id)
        row.revoked = True
    logger.info("Study %s: invitation %s revoked", seat.study_id, row.id)
    return _view(row)


def rotate(seat: Seat, invitation_id: str) -> InvitationView:
    """Give the same person a new token, also after a revocation. The old one stops working."""
    token = new_token()
    with editing(seat) as record:
        row = _find(record, invitation_id)
        row.token_hash, row.revoked = token_hash(token), False
    logger.info("Study %s: invitation %s has a new token", seat.study_id, row.id)
    return _view(row, token)
