"""Who is asking: a Bearer token, or a browser's cookies. A cookie holds the token itself, so it ends with it.

A browser has one cookie for the admin and one for each study that it is invited to.
"""

from contextlib import suppress
from typing import Any
from urllib.parse import quote, unquote

from fastapi import Request, Response
from sqlmodel import col, update

from facetwise.app.access.tokens import Holder, identify
from facetwise.app.errors import NotSignedIn, TooManyAttempts, Unavailable
from facetwise.app.links import path
from facetwise.app.service import Service
from facetwise.app.storage.tables import InvitationRow, is_id, now

COOKIE_PREFIX = "facetwise_"
ADMIN_COOKIE = COOKIE_PREFIX + "admin"
COOKIE_SECONDS = 180 * 24 * 3600
MAX_COOKIES_READ = 50


def cookie_name(study_id: str | None) -> str:
    return ADMIN_COOKIE if study_id is None else COOKIE_PREFIX + study_id


def _cookie_names(request: Request) -> list[str]:
    invited = [name for name in request.cookies if name.startswith(COOKIE_PREFIX) and is_id(name[len(COOKIE_PREFIX) :])]
    return [ADMIN_COOKIE] * (ADMIN_COOKIE in request.cookies) + invited[:MAX_COOKIES_READ]


def holder_of(request: Request, token: str) -> Holder:
    service: Service = request.app.state.service
    if holder := identify(service, token.strip()):
        return holder
    request.app.state.attempts.count_failure(request.client.host if request.client else "")
    raise NotSignedIn("That token is not valid. It may have been replaced, or its study deleted.")


def _holders(request: Request, names: list[str]) -> tuple[list[Holder], Exception]:
    """The holders of the named cookies, and the refusal to give if there is none."""
    holders: list[Holder] = []
    refusal: Exception = NotSignedIn("Sign in with your link, or send the header Authorization: Bearer TOKEN.")
    for name in names:
        try:
            if token := request.cookies.get(name):
                holders.append(holder_of(request, unquote(token)))
        except (NotSignedIn, TooManyAttempts) as error:
            refusal = error
    return holders, refusal


def signed_in(request: Request, study_id: str | None) -> list[Holder]:
    """Everyone that the request speaks for, the admin first. Raises if that is nobody."""
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        # Header values arrive as Latin-1, and a token from the environment can hold any character.
        with suppress(UnicodeError):
            token = token.encode("latin-1").decode()
        return [holder_of(request, token)]
    holders, refusal = _holders(request, [ADMIN_COOKIE] + ([cookie_name(study_id)] if study_id else []))
    if not holders and cookie_name(study_id) not in request.cookies:
        # Someone invited elsewhere is told that this is not theirs, not that they must sign in.
        holders = visitors(request)
    if not holders:
        raise refusal
    return holders


def visitors(request: Request) -> list[Holder]:
    """Everyone that this browser is signed in as."""
    return _holders(request, _cookie_names(request))[0]


def sign_in(request: Request, token: str) -> Holder:
    holder = holder_of(request, token)
    if holder.study_id:
        service: Service = request.app.state.service
        with suppress(Unavailable), service.database.write() as session:
            session.exec(
                update(InvitationRow).where(col(InvitationRow.id) == holder.person.id).values(last_used_at=now())
            )
    return holder


def _cookie_options(request: Request) -> dict[str, Any]:
    # Lax, not Strict: a link that is clicked in an email must arrive signed in.
    secure = request.url.scheme == "https"
    return {"path": path(request, "") or "/", "httponly": True, "samesite": "lax", "secure": secure}


def remember(request: Request, response: Response, holder: Holder, token: str) -> None:
    value = quote(token.strip(), safe="")
    response.set_cookie(cookie_name(holder.study_id), value, max_age=COOKIE_SECONDS, **_cookie_options(request))


def sign_out(request: Request, response: Response, study_id: str | None = None) -> None:
    """Drop every cookie, or only that of the invitation to one study."""
    for name in _cookie_names(request):
        if study_id is None or name == cookie_name(study_id):
            response.delete_cookie(name, **_cookie_options(request))
