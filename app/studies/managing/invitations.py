"""Invitations: a named token for one role in one study, and the one link that hands them to a whole panel."""

import itertools
import logging
from typing import get_args

from sqlmodel import Session, col, select

from facetwise.app.access.tokens import new_token, token_hash
from facetwise.app.errors import Conflict, NotFound, NotSignedIn, invalid
from facetwise.app.limits import MAX_NAME_LENGTH
from facetwise.app.service import InvitedRole, Seat, Service
from facetwise.app.storage.tables import InvitationRow, PanelLinkRow, is_id
from facetwise.app.studies.asking.panels import panel_size, panelists
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.records.text import clean_text
from facetwise.app.studies.views import InvitationView, PanelInvitation

logger = logging.getLogger(__name__)


def _view(row: InvitationRow, token: str | None = None) -> InvitationView:
    return InvitationView(
        row.id, row.name, row.role, row.created_at, row.last_used_at, row.revoked, token, row.study_id
    )


def _find(record: Record, invitation_id: str) -> InvitationRow:
    row = record.session.get(InvitationRow, invitation_id) if is_id(invitation_id) else None
    if row is None or row.study_id != record.study.id:
        raise NotFound("This study has no such invitation.")
    return row


def _free_seat(record: Record) -> int:
    taken = {judge.seat for judge in panelists(record)}
    return next(seat for seat in itertools.count() if seat not in taken)


def _checked_name(name: str) -> str:
    if not (name := clean_text(name, "name", MAX_NAME_LENGTH)):
        raise invalid("name", "is needed, because each answer is kept under it")
    return name


def _add(record: Record, name: str, role: str) -> InvitationView:
    token, seat = new_token(), _free_seat(record) if role == "judge" else None
    row = InvitationRow(study_id=record.study.id, name=name, role=role, token_hash=token_hash(token), seat=seat)
    record.session.add(row)
    record.announce()
    logger.info("Study %s: invitation %s made for a %s", row.study_id, row.id, role)
    return _view(row, token)


def invite(seat: Seat, name: str, role: str) -> InvitationView:
    name = _checked_name(name)
    if role not in get_args(InvitedRole):
        raise invalid("role", "must be judge, experimenter or viewer")
    with editing(seat) as record:
        return _add(record, name, role)


def invitations(seat: Seat) -> list[InvitationView]:
    with reading(seat) as record:
        query = select(InvitationRow).where(InvitationRow.study_id == seat.study_id)
        return [_view(row) for row in record.session.exec(query.order_by(col(InvitationRow.created_at)))]


def revoke(seat: Seat, invitation_id: str) -> InvitationView:
    """Shut the person out. Their answers stay, and their seat is free for another."""
    with editing(seat) as record:
        row = _find(record, invitation_id)
        row.revoked, row.seat = True, None
    logger.info("Study %s: invitation %s revoked", seat.study_id, row.id)
    return _view(row)


def rotate(seat: Seat, invitation_id: str) -> InvitationView:
    """Give the same person a new token, also after a revocation. The old one stops working."""
    token = new_token()
    with editing(seat) as record:
        row = _find(record, invitation_id)
        if row.role == "judge" and row.seat is None:
            row.seat = _free_seat(record)
        row.token_hash, row.revoked = token_hash(token), False
    logger.info("Study %s: invitation %s has a new token", seat.study_id, row.id)
    return _view(row, token)


def new_panel_link(seat: Seat) -> str:
    """The token of a link by which judges take the panel's free seats. An earlier one stops working."""
    token = new_token()
    with editing(seat) as record:
        panel_size(record)
        record.session.merge(PanelLinkRow(study_id=seat.study_id, token_hash=token_hash(token)))
    logger.info("Study %s: the panel has a new link", seat.study_id)
    return token


def revoke_panel_link(seat: Seat) -> None:
    """Those who have taken a seat keep it."""
    with editing(seat) as record:
        if link := record.session.get(PanelLinkRow, seat.study_id):
            record.session.delete(link)


def _linked_study(session: Session, token: str) -> str:
    study_id = session.exec(
        select(PanelLinkRow.study_id).where(PanelLinkRow.token_hash == token_hash(token.strip()))
    ).first()
    if study_id is None:
        raise NotSignedIn("That link is not valid. It may have been revoked or replaced. Ask for the current one.")
    return study_id


def _seat_of_link(service: Service, token: str) -> Seat:
    with service.database.read() as session:
        return service.seat(_linked_study(session, token))


def panel_invitation(service: Service, token: str) -> PanelInvitation:
    with reading(_seat_of_link(service, token)) as record:
        definition = record.definition
        free_seats = max((definition.panel or 0) - len(panelists(record)), 0)
        return PanelInvitation(record.study.id, definition.name, definition.description, free_seats)


def join_panel(service: Service, token: str, name: str) -> InvitationView:
    """Seat the holder of a panel's link as a judge, with a token of their own."""
    with editing(_seat_of_link(service, token)) as record:
        # It may have been revoked while this waited for the lock.
        _linked_study(record.session, token)
        name, judges, size = _checked_name(name), panelists(record), panel_size(record)
        if len(judges) >= size:
            raise Conflict(f"The panel is full: all {size} seats are taken. Ask the study's admin.")
        if any(judge.name.casefold() == name.casefold() for judge in judges):
            raise Conflict("Someone on the panel has that name already. Add an initial or a surname.")
        return _add(record, name, "judge")
