"""A browser's sign-in: a secret of its own, stored as a hash, that lasts no longer than the token it was given for."""

import hmac
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta

from sqlmodel import col, delete, update

from facetwise.app.access.tokens import ADMIN_HOLDER, Holder, admin_token_hash, invited, new_token, token_hash
from facetwise.app.errors import Unavailable
from facetwise.app.service import Service
from facetwise.app.storage.tables import InvitationRow, SignInRow, now

LIFETIME = timedelta(days=180)


@dataclass(frozen=True)
class SignIn:
    holder: Holder
    # The invitation does not yet say that this browser has been here.
    unnoted: bool = False


def _seal(secret: str, hash_of_token: str) -> str:
    # Not the token's hash itself: a token from the environment is stored nowhere, and may be short enough to guess.
    return token_hash(secret + hash_of_token)


def begin(service: Service, holder: Holder, token: str) -> str:
    """The secret of a new sign-in."""
    secret = new_token()
    invitation_id = holder.person.id if holder.study_id else None
    row = SignInRow(id=token_hash(secret), invitation_id=invitation_id, seal=_seal(secret, token_hash(token.strip())))
    with service.database.write() as session:
        session.exec(delete(SignInRow).where(col(SignInRow.created_at) < now() - LIFETIME))
        session.add(row)
    return secret


def pending_row(invitation: InvitationRow) -> tuple[str, SignInRow]:
    """The secret and the row of a sign-in that was asked for without the token. The admin has to let it in."""
    secret = new_token()
    seal = _seal(secret, invitation.token_hash)
    return secret, SignInRow(id=token_hash(secret), invitation_id=invitation.id, seal=seal, pending=True)


def pending_code(sign_in_id: str) -> str:
    """Four digits, by which the admin tells one waiting browser from another."""
    return f"{int(sign_in_id, 16) % 10_000:04d}"


def waiting_code(service: Service, secret: str) -> str | None:
    """None unless this sign-in is pending."""
    with service.database.read() as session:
        row = session.get(SignInRow, token_hash(secret))
        return pending_code(row.id) if row and row.pending else None


def find(service: Service, secret: str) -> SignIn | None:
    """None if it is unknown, pending or has ended. That of a revoked invitation raises."""
    with service.database.read() as session:
        row = session.get(SignInRow, token_hash(secret))
        if row is None or row.pending or row.created_at < now() - LIFETIME:
            return None
        invitation = session.get_one(InvitationRow, row.invitation_id) if row.invitation_id else None
        current = invitation.token_hash if invitation else admin_token_hash(service, session)
        if current is None or not hmac.compare_digest(row.seal, _seal(secret, current)):
            return None
        if invitation is None:
            return SignIn(ADMIN_HOLDER)
        return SignIn(invited(invitation), invitation.last_used_at is None or invitation.last_used_at < row.created_at)


def note_visit(service: Service, holder: Holder) -> None:
    with suppress(Unavailable), service.database.write() as session:
        session.exec(update(InvitationRow).where(col(InvitationRow.id) == holder.person.id).values(last_used_at=now()))


def end(service: Service, secrets: list[str]) -> None:
    if secrets:
        with suppress(Unavailable), service.database.write() as session:
            session.exec(delete(SignInRow).where(col(SignInRow.id).in_([token_hash(each) for each in secrets])))
