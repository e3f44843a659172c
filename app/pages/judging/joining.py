"""The one link by which a panel's judges take their seats."""

from fastapi import APIRouter, Request, Response

from facetwise.app import limits, studies
from facetwise.app.access.rules import Public
from facetwise.app.access.sessions import sign_in, sign_in_attempt, visitors
from facetwise.app.errors import Conflict, NotSignedIn
from facetwise.app.pages.forms import Fields, Typed
from facetwise.app.pages.rendering import redirect, render
from facetwise.app.service import Service
from facetwise.app.studies import PanelInvitation
from facetwise.engine.errors import InputError

router = APIRouter()


@router.get("/join")
def invitation(request: Request, service: Public, token: str = "") -> Response:
    return _join(request, service, Typed({"token": token}), take_seat=False)


@router.post("/join")
def join(request: Request, service: Public, fields: Fields) -> Response:
    return _join(request, service, Typed(fields), take_seat=True)


def _join(request: Request, service: Service, typed: Typed, *, take_seat: bool) -> Response:
    token = typed.text("token")
    try:
        with sign_in_attempt(request):
            panel = studies.panel_invitation(service, token)
        # Someone who scans the code a second time must not take a second seat.
        if not any(each.study_id == panel.study_id and each.person.role == "judge" for each in visitors(request)):
            if not take_seat:
                return _page(request, panel, typed, 200)
            sign_in(request, studies.join_panel(service, token, typed.text("name")).token or "")
    except NotSignedIn as error:
        return _page(request, None, typed, error.status)
    except InputError as error:
        typed.refuse(error)
        return _page(request, panel, typed, 422)
    except Conflict as error:
        typed.errors["name"] = str(error)
        return _page(request, studies.panel_invitation(service, token), typed, error.status)
    return redirect(request, "/studies", panel.study_id, "answer")


def _page(request: Request, panel: PanelInvitation | None, typed: Typed, status: int) -> Response:
    return render(request, "judging/join.html", status=status, panel=panel, typed=typed, longest=limits.MAX_NAME_LENGTH)
