"""Signing in by link or token, signing out, and the admin's own token."""

from contextlib import suppress
from urllib.parse import parse_qs

from fastapi import APIRouter, Request, Response

from facetwise.app.access.rules import Admin, Public
from facetwise.app.access.sessions import sign_in, sign_out
from facetwise.app.access.tokens import rotate_admin_token
from facetwise.app.errors import NotSignedIn, TooManyAttempts, Unavailable
from facetwise.app.links import sign_in_link
from facetwise.app.pages.forms import Fields
from facetwise.app.pages.rendering import redirect, render

router = APIRouter()

UNKNOWN = "This link or token does not work. It may have been replaced or revoked: ask for a new one."


@router.get("/signin")
def follow_link(request: Request, service: Public, token: str = "") -> Response:
    return _enter(request, token) if token else render(request, "sign_in.html", error="")


@router.post("/signin")
def paste_link(request: Request, service: Public, fields: Fields) -> Response:
    typed = fields.get("token", "").strip()
    return _enter(request, parse_qs(typed.partition("?")[2]).get("token", [typed])[0])


def _enter(request: Request, token: str) -> Response:
    try:
        holder = sign_in(request, token)
    except (NotSignedIn, TooManyAttempts) as error:
        message = UNKNOWN if isinstance(error, NotSignedIn) else str(error)
        return render(request, "sign_in.html", status=error.status, error=message)
    # The redirect takes the token out of the address bar.
    if holder.study_id is None:
        return redirect(request, "/")
    return redirect(request, "/studies", holder.study_id, "answer" if holder.person.role == "judge" else "start")


@router.get("/signout")
def confirm_leaving(request: Request, service: Public, study: str | None = None) -> Response:
    return render(request, "sign_out.html", study_id=study or None)


@router.post("/signout")
def leave(request: Request, service: Public, study: str | None = None) -> Response:
    sign_out(request, study or None)
    return redirect(request, "/")


@router.get("/account")
def account(request: Request, service: Admin) -> Response:
    return render(request, "account.html", token="", link="")


@router.post("/account")
def replace_token(request: Request, service: Admin) -> Response:
    token = rotate_admin_token(service)
    # The new token is shown only here, so this page must not fail.
    with suppress(Unavailable):
        sign_in(request, token)
    return render(request, "account.html", token=token, link=sign_in_link(request, token))
