"""The answers given, and correcting, withdrawing or repeating one."""

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Reading, Running
from facetwise.app.pages.forms import Fields, Typed
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.kinds import kind_of
from facetwise.app.pages.kinds.readings import filled
from facetwise.app.pages.rendering import redirect
from facetwise.app.service import Seat
from facetwise.engine.errors import FacetwiseError

router = APIRouter()

ROWS_A_PAGE = 50


@router.get("/studies/{study_id}/history")
def history(
    request: Request, seat: Reading, sort: str = "order", up: bool = False, page: int = 1, log: bool = False
) -> Response:
    page = max(page, 1)
    found = studies.history(seat, sort, not up, (page - 1) * ROWS_A_PAGE, ROWS_A_PAGE, superseded=log)
    pages = max(1, -(-found.total // ROWS_A_PAGE))
    view = {"sort": sort, "up": int(up) or None, "log": int(log) or None}
    if page > pages:
        return redirect(request, "/studies", seat.study_id, "history", notice="", page=pages, **view)
    return render_study(
        request, seat, "bench/history.html", tab="history", found=found, view=view, page=page, pages=pages
    )


@router.get("/studies/{study_id}/answers/{entry_id}")
def show_answer(request: Request, seat: Running, entry_id: int) -> Response:
    return _answer_page(request, seat, entry_id, Typed())


@router.post("/studies/{study_id}/answers/{entry_id}")
def correct(request: Request, seat: Running, entry_id: int, fields: Fields) -> Response:
    study, entry = studies.get_study(seat), studies.get_entry(seat, entry_id)
    # A run without a value stays failed or skipped when only its note or settings are corrected.
    kept = "failed" if entry.failed else entry.body.get("choice")
    typed = Typed({"choice": kept} | fields if kept and not filled(study, Typed(fields)) else fields)
    body = kind_of(study).body(typed, study, entry.values)
    kind_of(study).second_look(seat, entry.question, body, typed)
    if not typed.errors:
        try:
            changed = studies.correct_entry(seat, entry_id, body).changed
            notice = "Corrected. The full log keeps the earlier answer too." if changed else "Nothing was changed."
            return redirect(request, "/studies", seat.study_id, "history", notice=notice)
        except FacetwiseError as error:
            typed.refuse(error, study.definition)
    return _answer_page(request, seat, entry_id, typed)


@router.post("/studies/{study_id}/answers/{entry_id}/withdraw")
def withdraw(request: Request, seat: Running, entry_id: int) -> Response:
    studies.withdraw_entry(seat, entry_id)
    notice = "Withdrawn. It no longer counts, and the full log keeps it."
    return redirect(request, "/studies", seat.study_id, "history", notice=notice)


@router.post("/studies/{study_id}/questions/{question_id}/repeat")
def repeat(request: Request, seat: Running, question_id: int) -> Response:
    return redirect(request, "/studies", seat.study_id, "answer", question=studies.repeat(seat, question_id).id)


def _answer_page(request: Request, seat: Seat, entry_id: int, typed: Typed) -> Response:
    entry, status = studies.get_entry(seat, entry_id), 422 if typed.errors else 200
    return render_study(request, seat, "bench/correction.html", tab="history", status=status, entry=entry, typed=typed)
