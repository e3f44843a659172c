"""Invitations: a named token for one role in one study, and the one link that hands them to a whole panel."""

import itertools
import json
import logging
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import get_args

from sqlmodel import Session, col, select

from facetwise.app.access.sign_ins import pending_row
from facetwise.app.access.tokens import new_token, token_hash
from facetwise.app.errors import Conflict, NameTaken, NotFound, NotSignedIn, invalid
from facetwise.app.limits import MAX_NAME_LENGTH, MAX_PENDING_SIGN_INS
from facetwise.app.service import ADMIN, InvitedRole, Seat, Service
from facetwise.app.storage.tables import InvitationRow, PanelLinkRow, SignInRow, is_id
from facetwise.app.studies.asking.panels import panel_size, recount
from facetwise.app.studies.asking.seats import seats_of
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.records.text import clean_text
from facetwise.app.studies.views import InvitationView, PanelInvitation, Panelist
from facetwise.engine.definition.study import MAX_PANEL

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


def _take_seat(record: Record, row: InvitationRow, grow: bool) -> None:
    """Give a judge the first free seat. A full panel gets one more if it may `grow`, so that it drops nobody."""
    seats = seats_of(record)
    if seats.size and not seats.free:
        if not grow:
            raise Conflict(f"The panel is full: all {seats.size} seats are taken.")
        if len(seats.judges) >= MAX_PANEL:
            raise Conflict(f"A panel has at most {MAX_PANEL} seats. Revoke a judge first.")
        text = json.dumps(json.loads(record.stored.text) | {"panel": len(seats.judges) + 1})
        record.define(replace(record.stored, text=text))
        record.note("definition", text)
        record.moved()
    taken = {judge.seat for judge in seats.judges}
    row.seat = next(seat for seat in itertools.count() if seat not in taken)


def _reseated(record: Record) -> None:
    if record.definition.panel:
        recount(record)
        record.settle()


def _checked_name(name: str) -> str:
    if not (name := clean_text(name, "name", MAX_NAME_LENGTH)):
        raise invalid("name", "is needed, because each answer is kept under it")
    return name


def _name_key(name: str) -> str:
    """The same for names that read alike."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _unused_name(record: Record, name: str) -> str:
    """The name, or else "Ann (2)". A revoked person keeps theirs, since their answers stay under it."""
    names = record.session.exec(select(InvitationRow.name).where(InvitationRow.study_id == record.study.id))
    taken = {_name_key(each) for each in (ADMIN.name, *names)}
    numbered = (f"{name[: MAX_NAME_LENGTH - 10]} ({number})" for number in itertools.count(2))
    return next(each for each in itertools.chain([name], numbered) if _name_key(each) not in taken)


def _add(record: Record, name: str, role: str, grow: bool) -> InvitationView:
    token = new_token()
    row = InvitationRow(study_id=record.study.id, name=name, role=role, token_hash=token_hash(token))
    record.session.add(row)
    if role == "judge":
        _take_seat(record, row, grow)
        _reseated(record)
    logger.info("Study %s: invitation %s made for a %s", row.study_id, row.id, role)
    return _view(row, token)


def invite(seat: Seat, name: str, role: str, *, number: bool = True, grow: bool = True) -> InvitationView:
    """A name that is taken gets a `number`, and a full panel may `grow` by a seat. Without those, each is refused."""
    name = _checked_name(name)
    if role not in get_args(InvitedRole):
        raise invalid("role", "must be judge, experimenter or viewer")
    with editing(seat) as record:
        unused = _unused_name(record, name)
        if unused != name and not number:
            raise NameTaken("Someone in this study has that name already.")
        return _add(record, unused, role, grow)


def invitations(seat: Seat) -> list[InvitationView]:
    with reading(seat) as record:
        query = select(InvitationRow).where(InvitationRow.study_id == seat.study_id)
        return [_view(row) for row in record.session.exec(query.order_by(col(InvitationRow.created_at)))]


def _pending(record: Record, invitation_id: str) -> list[SignInRow]:
    """The newest first."""
    its = select(SignInRow).where(SignInRow.invitation_id == invitation_id, col(SignInRow.pending))
    return list(record.session.exec(its.order_by(col(SignInRow.created_at).desc())))


def revoke(seat: Seat, invitation_id: str) -> InvitationView:
    """Shut the person out. Their answers stay, and their seat is free for another."""
    with editing(seat) as record:
        row = _find(record, invitation_id)
        had_seat, row.revoked, row.seat = row.seat is not None, True, None
        for each in _pending(record, row.id):
            record.session.delete(each)
        if had_seat:
            _reseated(record)
    logger.info("Study %s: invitation %s revoked", seat.study_id, row.id)
    return _view(row)


def rotate(seat: Seat, invitation_id: str, *, grow: bool = True) -> InvitationView:
    """Give the same person a new token, also after a revocation. The old one stops working."""
    token = new_token()
    with editing(seat) as record:
        row = _find(record, invitation_id)
        row.token_hash, row.revoked = token_hash(token), False
        for each in _pending(record, row.id):
            record.session.delete(each)
        if row.role == "judge" and row.seat is None:
            _take_seat(record, row, grow)
            _reseated(record)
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
        return PanelInvitation(record.study.id, definition.name, definition.description, seats_of(record).free)


@contextmanager
def _editing_by_link(service: Service, token: str) -> Iterator[Record]:
    with editing(_seat_of_link(service, token)) as record:
        # It may have been revoked while this waited for the lock.
        _linked_study(record.session, token)
        yield record


def _judge_named(record: Record, name: str) -> Panelist | None:
    return next((judge for judge in seats_of(record).judges if _name_key(judge.name) == _name_key(name)), None)


def join_panel(service: Service, token: str, name: str) -> InvitationView:
    """Seat the holder of a panel's link as a judge, with a token of their own."""
    with _editing_by_link(service, token) as record:
        if _judge_named(record, name := _checked_name(name)):
            raise NameTaken(
                "Someone on the panel has that name already. If that is you, ask the study's admin to let you back in."
                " If not, add an initial or a surname."
            )
        return _add(record, _unused_name(record, name), "judge", grow=False)


def ask_to_return(service: Service, token: str, name: str) -> str:
    """Ask for a seated judge's seat from another browser. Gives the secret of a sign-in that the admin can let in."""
    with _editing_by_link(service, token) as record:
        if (judge := _judge_named(record, _checked_name(name))) is None:
            raise Conflict("Nobody on the panel has that name any more.")
        for oldest in _pending(record, judge.id)[MAX_PENDING_SIGN_INS - 1 :]:
            record.session.delete(oldest)
        secret, row = pending_row(_find(record, judge.id))
        record.session.add(row)
        return secret


def decide_return(seat: Seat, invitation_id: str, sign_in_id: str, admit: bool) -> None:
    """Let a browser that has asked for a judge's seat in, or turn it away. The judge's other browsers stay in."""
    with editing(seat) as record:
        its = select(SignInRow).where(SignInRow.invitation_id == _find(record, invitation_id).id)
        row = next((each for each in record.session.exec(its).all() if each.id == sign_in_id), None)
        if not admit:
            if row:
                record.session.delete(row)
        elif row:
            row.pending = False
        else:
            raise Conflict("That browser no longer waits. Ask them to open the panel's link again.")
    logger.info("Study %s: a browser asked for invitation %s. Let in: %s", seat.study_id, invitation_id, admit)
