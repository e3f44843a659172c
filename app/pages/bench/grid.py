"""Many results in one form, and the undoing of a save."""

from collections.abc import Callable

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from facetwise.app import studies
from facetwise.app.access.rules import Answering, Running
from facetwise.app.errors import Forbidden, NotFound
from facetwise.app.pages.answering import stage
from facetwise.app.pages.forms import Fields
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.kinds import readings, saving
from facetwise.app.pages.kinds.experiments import bench_of, drafts_in
from facetwise.app.pages.kinds.kind import Turn
from facetwise.app.pages.rendering import by_htmx, redirect
from facetwise.app.service import Seat
from facetwise.app.studies import CHANGED_SINCE, Entry, StudyView

router = APIRouter()


@router.post("/studies/{study_id}/grid")
async def save(request: Request, seat: Answering, fields: Fields) -> Response:
    return await _after(request, seat, lambda study: saving.save_grid(seat, study, fields))


@router.post("/studies/{study_id}/grid/undo")
async def undo(request: Request, seat: Answering, fields: Fields, after: int = 0) -> Response:
    """The form names the `entry` to take back, or while a save is on its way, the one that it comes `after`."""
    return await _after(request, seat, lambda study: _take_back(seat, study, fields.get("entry"), after))


@router.get("/studies/{study_id}/readings")
def show_owed(request: Request, seat: Running) -> Response:
    """Beside a compared outcome, the readings of the samples that judges get."""
    if _measured_study(seat).feedback == "measurement":
        return redirect(request, "/studies", seat.study_id, "answer")
    return _owed_page(request, seat, Turn())


async def _after(request: Request, seat: Seat, act: Callable[[StudyView], Turn]) -> Response:
    study = await run_in_threadpool(_measured_study, seat)
    turn, compares = await run_in_threadpool(act, study), study.feedback == "preference"
    if turn.status == 200 and not turn.typed.fields and not by_htmx(request):
        return redirect(request, "/studies", seat.study_id, "readings" if compares else "answer")
    return await (run_in_threadpool(_owed_page, request, seat, turn) if compares else stage(request, seat, turn))


def _measured_study(seat: Seat) -> StudyView:
    study = studies.get_study(seat)
    if study.feedback == "preference" and not readings.measured(study):
        raise NotFound("This study compares samples, and has no results to enter.")
    if seat.person.role == "judge" and any(outcome.is_judged for outcome in study.outcomes):
        raise Forbidden("This study's readings are entered at the bench, and not by a judge.")
    return study


def _last_save(seat: Seat) -> list[Entry]:
    """The admin may have compared samples since, which is not undone from here."""
    return [each for each in studies.last_answers(seat) if len(each.candidates) == 1]


def _take_back(seat: Seat, study: StudyView, entry: str | None, after: int) -> Turn:
    saved = _last_save(seat)
    if not saved or saved[-1].id <= after or (entry and entry != str(saved[-1].id)):
        return Turn(warning=CHANGED_SINCE, status=409)
    return saving.take_back(seat, study, saved)


def _owed_page(request: Request, seat: Seat, turn: Turn) -> Response:
    study, turn.typed.drafts = studies.get_study(seat), drafts_in(request.cookies, turn.settled)
    bench = bench_of(seat, study, [], turn.typed)
    return render_study(
        request,
        seat,
        "bench/owed.html",
        tab="readings",
        status=turn.status,
        study=study,
        turn=turn,
        rows=[*bench.open, *bench.owed[-bench.most :]],
        saved=_last_save(seat),
        last=studies.last_answer(seat),
    )
