"""Tokens, which are stored only as hashes."""

import hashlib
import hmac
import logging
import secrets
from dataclasses import dataclass
from typing import cast

from sqlalchemy.exc import IntegrityError
from sqlmodel import Session, select

from facetwise.app.errors import Conflict, NotSignedIn
from facetwise.app.service import ADMIN, Person, Role, Service
from facetwise.app.storage.tables import AdminRow, InvitationRow

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Holder:
    """Who holds a token, and the one study that it opens (None: the admin's opens all)."""

    person: Person
    study_id: str | None


ADMIN_HOLDER = Holder(ADMIN, None)


def new_token() -> str:
    # Letters and digits only, so that no chat program cuts a link short and no command takes one for a flag.
    return secrets.token_hex(24)


def token_hash(token: str) -> str:
    # A fast hash is enough: a stored token has 192 random bits.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _configured_hash(service: Service) -> str | None:
    configured = service.settings.admin_token
    return token_hash(configured.get_secret_value().strip()) if configured else None


def admin_token_hash(service: Service, session: Session) -> str | None:
    return _configured_hash(service) or session.exec(select(AdminRow.token_hash)).first()


def invited(row: InvitationRow) -> Holder:
    if row.revoked:
        raise NotSignedIn("This invitation has been revoked. Ask the study's admin for a new link.")
    return Holder(Person(row.id, row.name, cast(Role, row.role)), row.study_id)


def identify(service: Service, token: str) -> Holder | None:
    """None for a token that is not known. A revoked one raises."""
    given, configured = token_hash(token), _configured_hash(service)
    if configured and hmac.compare_digest(given, configured):
        return ADMIN_HOLDER
    with service.database.read() as session:
        if row := session.exec(select(InvitationRow).where(InvitationRow.token_hash == given)).first():
            return invited(row)
        return ADMIN_HOLDER if hmac.compare_digest(given, admin_token_hash(service, session) or "") else None


def first_admin_token(service: Service) -> str | None:
    """Make the admin's token if there is none yet. Of several processes that start at once, one gets it."""
    token = new_token()
    with service.database.read() as session:
        if service.settings.admin_token or session.exec(select(AdminRow)).first():
            return None
    try:
        with service.database.write() as session:
            session.add(AdminRow(token_hash=token_hash(token)))
    except IntegrityError:
        return None
    return token


def rotate_admin_token(service: Service) -> str:
    """Replace the admin's token, which signs out every browser that used the old one."""
    if service.settings.admin_token:
        raise Conflict("The admin token comes from FACETWISE_ADMIN_TOKEN. Change it there and restart.")
    token = new_token()
    with service.database.write() as session:
        session.merge(AdminRow(token_hash=token_hash(token)))
    logger.info("The admin has a new token")
    return token
