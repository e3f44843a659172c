"""Signing in by link or token, signing out, and the admin's own token."""

from urllib.parse import parse_qs

from fastapi import APIRouter, Request, Response

from facetwise.app.access.rules import Admin, Public
from facetwise.app.access.sessions import remember, sign_in, sign_out
from facetwise.app.access.tokens import rotate_admin_token
from facetwise.app.errors import NotSignedIn, TooManyAttempts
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
        response = redirect(request, "/")
    elif holder.person.role == "judge":
        response = redirect(request, "/studies", holder.study_id, "answer")
    else:
        response = redirect(request, "/studies", holder.study_id, "start")
    remember(request, response, holder, token)
    return response


@router.post("/signout")
def leave(request: Request, service: Public, study: str | None = None) -> Response:
    response = redirect(request, "/")
    sign_out(request, response, study)
    return response


@router.get("/account")
def account(request: Request, service: Admin) -> Response:
    return render(request, "account.html", token="", link="")


@router.post("/account")
def replace_token(request: Request, service: Admin) -> Response:
    token = rotate_admin_token(service)
    response = render(request, "account.html", token=token, link=sign_in_link(request, token))
    remember(request, response, sign_in(request, token), token)
    return response
