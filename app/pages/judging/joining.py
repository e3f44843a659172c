"""The one link by which a panel's judges take their seats, or ask for theirs again from another browser."""

from fastapi import APIRouter, Request, Response

from facetwise.app import limits, studies
from facetwise.app.access.rules import Public
from facetwise.app.access.sessions import keep_secret, sign_in, sign_in_attempt, visitors, waiting_code
from facetwise.app.errors import Conflict, NameTaken, NotSignedIn
from facetwise.app.pages.forms import Fields, Typed
from facetwise.app.pages.rendering import by_htmx, redirect, render
from facetwise.app.service import Service
from facetwise.app.studies import PanelInvitation
from facetwise.engine.errors import InputError

router = APIRouter()


@router.get("/join")
def invitation(request: Request, service: Public, token: str = "", asked: bool = False) -> Response:
    """With `asked`, this browser has asked the admin to let it in. Its page polls until the admin has decided."""
    typed, panel = Typed({"token": token}), _panel(request, service, token)
    code = waiting_code(request, panel.study_id) if panel else None
    if by_htmx(request):
        return Response(status_code=204, headers={} if code else {"HX-Refresh": "true"})
    if panel and _is_seated(request, panel):
        return redirect(request, "/studies", panel.study_id, "answer")
    if asked and not code:
        typed.errors[""] = "You were not let in. Ask the person who runs the panel."
    return _page(request, panel, typed, code=code)


@router.post("/join")
def join(request: Request, service: Public, fields: Fields) -> Response:
    typed = Typed(fields)
    token, name = typed.text("token"), typed.text("name")
    if (panel := _panel(request, service, token)) is None:
        return _page(request, None, typed)
    try:
        if _is_seated(request, panel):
            pass
        elif typed.text("returning"):
            keep_secret(request, panel.study_id, studies.ask_to_return(service, token, name))
            return redirect(request, "/join", token=token, asked=1)
        else:
            sign_in(request, studies.join_panel(service, token, name).token or "")
    except InputError as error:
        typed.refuse(error)
        return _page(request, panel, typed, 422)
    except NameTaken as error:
        return _page(request, panel, typed, error.status, is_taken=True)
    except Conflict as error:
        panel = _panel(request, service, token)
        typed.errors["name"] = str(error) if panel and panel.free_seats else "Nobody on the panel has that name."
        return _page(request, panel, typed, error.status)
    return redirect(request, "/studies", panel.study_id, "answer")


def _panel(request: Request, service: Service, token: str) -> PanelInvitation | None:
    try:
        with sign_in_attempt(request):
            return studies.panel_invitation(service, token)
    except NotSignedIn:
        return None


def _is_seated(request: Request, panel: PanelInvitation) -> bool:
    """Someone who scans the code a second time must not take a second seat."""
    return any(each.study_id == panel.study_id and each.person.role == "judge" for each in visitors(request))


def _page(
    request: Request,
    panel: PanelInvitation | None,
    typed: Typed,
    status: int = 200,
    *,
    is_taken: bool = False,
    code: str | None = None,
) -> Response:
    return render(
        request,
        "judging/join.html",
        status=status if panel else NotSignedIn.status,
        panel=panel,
        typed=typed,
        is_taken=is_taken,
        code=code,
        longest=limits.MAX_NAME_LENGTH,
    )
