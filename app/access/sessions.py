"""Who is asking: a Bearer token, or a browser's cookies. The guard adds any change of cookies to the reply."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from fastapi import Request

from facetwise.app.access import cookies, sign_ins
from facetwise.app.access.cookies import MAX_COOKIES_READ, Cookie
from facetwise.app.access.previews import is_preview
from facetwise.app.access.tokens import Holder, identify
from facetwise.app.errors import NotSignedIn, TooManyAttempts, Unavailable
from facetwise.app.service import Service

NOT_VALID = "That token is not valid. It may have been replaced, or its study deleted."


@contextmanager
def sign_in_attempt(request: Request) -> Iterator[None]:
    """A token that the block refuses counts as a failed sign-in from the request's address."""
    try:
        yield
    except NotSignedIn:
        request.app.state.attempts.count_failure(request.client.host if request.client else "")
        raise


def holder_of(request: Request, token: str) -> Holder:
    service: Service = request.app.state.service
    if holder := identify(service, token.strip()):
        return holder
    with sign_in_attempt(request):
        raise NotSignedIn(NOT_VALID)


def _exchange(request: Request, old: Cookie) -> Holder:
    """Let in a browser that 0.1.0 signed in, and give it a sign-in for the token that its cookie holds."""
    holder = holder_of(request, old.value)
    if old.name not in cookies.changes(request):
        with suppress(Unavailable):
            secret = sign_ins.begin(request.app.state.service, holder, old.value)
            cookies.changes(request).update({old.name: None, cookies.own_name(request, holder.study_id): secret})
    return holder


def _holder(request: Request, cookie: Cookie) -> Holder | None:
    """None for another server's cookie."""
    if cookie.holds_token:
        return _exchange(request, cookie)
    service: Service = request.app.state.service
    found = sign_ins.find(service, cookie.value)
    if found is None and cookie.name == cookies.own_name(request, cookie.study_id):
        raise NotSignedIn(NOT_VALID)
    # A visit counts when the cookie comes back, not when the link is fetched.
    if found and found.unnoted and not is_preview(request):
        sign_ins.note_visit(service, found.holder)
    return found.holder if found else None


def _holders(request: Request, sent: list[Cookie]) -> tuple[list[Holder], dict[str | None, Exception]]:
    """The first holder that the cookies give for the admin and for each study, and why others gave none."""
    holders: dict[str | None, Holder] = {}
    refusals: dict[str | None, Exception] = {}
    for cookie in sent[:MAX_COOKIES_READ]:
        try:
            if cookie.study_id not in holders and (holder := _holder(request, cookie)):
                holders[cookie.study_id] = holder
        except (NotSignedIn, TooManyAttempts) as error:
            refusals.setdefault(cookie.study_id, error)
    return list(holders.values()), refusals


def signed_in(request: Request, study_id: str | None) -> list[Holder]:
    """Everyone that the request speaks for, the admin first. Raises if that is nobody."""
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        # Header values arrive as Latin-1, and a token from the environment can hold any character.
        with suppress(UnicodeError):
            token = token.encode("latin-1").decode()
        return [holder_of(request, token)]
    sent = cookies.received(request)
    holders, refusals = _holders(request, [each for each in sent if each.study_id in (None, study_id)])
    if not holders and study_id not in refusals:
        # Someone invited elsewhere is told that this is not theirs, not that they must sign in.
        holders, _ = _holders(request, [each for each in sent if each.study_id not in (None, study_id)])
    if not holders:
        stranger = NotSignedIn("Sign in with your link, or send the header Authorization: Bearer TOKEN.")
        raise refusals.get(study_id) or refusals.get(None) or stranger
    return holders


def visitors(request: Request) -> list[Holder]:
    """Everyone that this browser is signed in as."""
    return _holders(request, cookies.received(request))[0]


def _forget(request: Request, sent: list[Cookie]) -> None:
    """End these sign-ins, and drop those of the cookies that are this server's."""
    sent = sent[:MAX_COOKIES_READ]
    sign_ins.end(request.app.state.service, [each.value for each in sent if not each.holds_token])
    for cookie in sent:
        with suppress(NotSignedIn, TooManyAttempts):
            is_own = cookie.name == cookies.own_name(request, cookie.study_id)
            if is_own or (cookie.holds_token and holder_of(request, cookie.value)):
                cookies.changes(request)[cookie.name] = None


def sign_in(request: Request, token: str) -> Holder:
    """Sign the browser in, in place of whoever it was at the same study."""
    holder = holder_of(request, token)
    keep_secret(request, holder.study_id, sign_ins.begin(request.app.state.service, holder, token))
    return holder


def keep_secret(request: Request, study_id: str | None, secret: str) -> None:
    """Give the browser the cookie of a sign-in, and end the one that it had at the same study."""
    _forget(request, [each for each in cookies.received(request) if each.study_id == study_id])
    cookies.changes(request)[cookies.own_name(request, study_id)] = secret


def waiting_code(request: Request, study_id: str) -> str | None:
    """None unless this browser waits for the admin to let it into the study."""
    secret = request.cookies.get(cookies.own_name(request, study_id))
    return sign_ins.waiting_code(request.app.state.service, secret) if secret else None


def sign_out(request: Request, study_id: str | None = None) -> None:
    """End every sign-in, or only that of the invitation to one study."""
    _forget(request, [each for each in cookies.received(request) if study_id in (None, each.study_id)])
