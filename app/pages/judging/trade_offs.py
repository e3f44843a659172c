"""Which of two sets of outcomes a person would rather have, and what their answers have shown."""

from collections.abc import Callable
from dataclasses import dataclass

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Answering
from facetwise.app.errors import Conflict, NotFound
from facetwise.app.pages import wording
from facetwise.app.pages.forms import Fields
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.rendering import by_htmx, redirect
from facetwise.app.pages.results.statements import worth
from facetwise.app.service import Seat
from facetwise.app.studies import StudyView, TradeOffView
from facetwise.engine.definition import Outcome

router = APIRouter()


@dataclass(frozen=True)
class Bars:
    """One outcome on both cards. `lengths` are from 0 to 1, and `better` is the card that wins on it, if one does."""

    outcome: Outcome
    readings: tuple[str, ...]
    lengths: tuple[float, ...]
    better: int | None


def bars(outcome: Outcome, a: float, b: float) -> Bars:
    """From zero where the readings allow it, so that a bar twice as long is twice as much."""
    low, high = min(a, b, 0), max(a, b, 0, outcome.high or 0)
    low -= (high - low) / 10 if low < 0 else 0
    lengths = tuple((reading - low) / (high - low) if high > low else 0 for reading in (a, b))
    sign = -1 if outcome.goal == "minimize" else 1
    merits = [sign * reading if outcome.target is None else -abs(reading - outcome.target) for reading in (a, b)]
    better = None if outcome.goal is None or merits[0] == merits[1] else merits.index(max(merits))
    # Three digits, or as many more as the whole numbers have or it takes to tell the two apart.
    least = max(3, len(f"{max(abs(a), abs(b)):.0f}"))
    digits = next((count for count in range(least, 17) if f"{a:.{count}g}" != f"{b:.{count}g}"), least)
    readings = tuple(wording.number(float(f"{reading:.{digits}g}")) for reading in (a, b))
    return Bars(outcome, readings, lengths, better)


@router.get("/studies/{study_id}/trade-offs")
def show(request: Request, seat: Answering, seen: str = "") -> Response:
    """With `seen`, a waiting page asks whether anything has changed."""
    study = studies.get_study(seat)
    if not study.has_trade_offs:
        return redirect(request, "/studies", seat.study_id, "answer")
    return Response(status_code=204) if seen == _situation(study) else _page(request, seat)


@router.post("/studies/{study_id}/trade-offs/{trade_off_id}/answer")
def answer(request: Request, seat: Answering, trade_off_id: int, fields: Fields) -> Response:
    def store() -> str:
        try:
            studies.answer_trade_off(seat, trade_off_id, fields.get("choice", ""))
        except Conflict:
            if studies.get_study(seat).state == "paused":
                return "The study was paused before that answer came."
            if any(each.trade_off == trade_off_id for each in studies.trade_offs(seat, own=True)):
                return "That answer was not counted: you had already answered that one, perhaps in another tab."
            return "That answer was not counted: its question has since been withdrawn."
        return ""

    return _after(request, seat, store)


@router.post("/studies/{study_id}/trade-offs/{trade_off_id}/undo")
def undo(request: Request, seat: Answering, trade_off_id: int) -> Response:
    def take_back() -> str:
        own = studies.trade_offs(seat, own=True)
        if own and own[-1].trade_off != trade_off_id:
            return "Nothing was undone: your last answer has changed, perhaps in another tab."
        studies.withdraw_trade_off(seat, trade_off_id)
        return ""

    return _after(request, seat, take_back)


def _after(request: Request, seat: Seat, act: Callable[[], str]) -> Response:
    """`act` gives a warning where it did nothing."""
    try:
        warning = act()
    except (Conflict, NotFound) as error:
        warning = str(error)
    if warning or by_htmx(request):
        return _page(request, seat, warning)
    return redirect(request, "/studies", seat.study_id, "trade-offs")


def _situation(study: StudyView) -> str:
    return f"{study.state}-{study.revision}"


def _rows(study: StudyView, trade_off: TradeOffView) -> list[Bars]:
    a, b = trade_off.options
    return [bars(each, a[each.name], b[each.name]) for each in study.outcomes if each.name in a and each.name in b]


def _page(request: Request, seat: Seat, warning: str = "") -> Response:
    # Read first: a result that lands after this then only costs one more refresh.
    study = studies.get_study(seat)
    trade_off, own = studies.ask_trade_off(seat), studies.trade_offs(seat, own=True)
    taste = studies.findings(seat).taste() if own else None
    return render_study(
        request,
        seat,
        "judging/trade_offs.html",
        tab="trade-offs",
        status=409 if warning else 200,
        study=study,
        situation=_situation(study),
        warning=warning,
        trade_off=trade_off,
        rows=_rows(study, trade_off) if trade_off else [],
        own=own,
        taste=taste,
        rates=[worth(rate, study.outcomes) for rate in taste.rates] if taste else [],
        experiment=next(iter(studies.open_questions(seat)), None),
    )
