"""Many results in one form, and the undoing of a save."""

from collections.abc import Callable

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from facetwise.app import studies
from facetwise.app.access.rules import Answering
from facetwise.app.errors import NotFound
from facetwise.app.pages.answering import stage
from facetwise.app.pages.forms import Fields
from facetwise.app.pages.kinds import saving
from facetwise.app.pages.kinds.kind import Turn
from facetwise.app.pages.rendering import by_htmx, redirect
from facetwise.app.service import Seat
from facetwise.app.studies import CHANGED_SINCE, StudyView

router = APIRouter()


@router.post("/studies/{study_id}/grid")
async def save(request: Request, seat: Answering, fields: Fields) -> Response:
    return await _after(request, seat, lambda: saving.save_grid(seat, _measured_study(seat), fields))


@router.post("/studies/{study_id}/grid/undo")
async def undo(request: Request, seat: Answering, fields: Fields, after: int = 0) -> Response:
    """The form names the `entry` to take back, or while a save is on its way, the one that it comes `after`."""
    return await _after(request, seat, lambda: _take_back(seat, fields.get("entry"), after))


async def _after(request: Request, seat: Seat, act: Callable[[], Turn]) -> Response:
    turn = await run_in_threadpool(act)
    if turn.status == 200 and not turn.typed.fields and not by_htmx(request):
        return redirect(request, "/studies", seat.study_id, "answer")
    return await stage(request, seat, turn)


def _measured_study(seat: Seat) -> StudyView:
    study = studies.get_study(seat)
    if not study.outcomes:
        raise NotFound("This study compares samples, and has no results to enter.")
    return study


def _take_back(seat: Seat, entry: str | None, after: int) -> Turn:
    study, saved = _measured_study(seat), studies.last_answers(seat)
    if not saved or saved[-1].id <= after or (entry and entry != str(saved[-1].id)):
        return Turn(warning=CHANGED_SINCE, status=409)
    return saving.take_back(seat, study, saved)
