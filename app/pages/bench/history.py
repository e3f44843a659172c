"""The answers given, and correcting, withdrawing or repeating one."""

from collections.abc import Mapping

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Reading, Running
from facetwise.app.errors import Conflict, Forbidden
from facetwise.app.pages.bench.ideas import show_added
from facetwise.app.pages.forms import Fields, Typed, restated, setting_fields
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.kinds import kind_of, readings
from facetwise.app.pages.rendering import redirect
from facetwise.app.service import Seat
from facetwise.app.studies import Entry, StudyView
from facetwise.engine.errors import FacetwiseError, InputError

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
    has_more = log or studies.history(seat, limit=0, superseded=True).total > found.total
    shown = {"found": found, "view": view, "page": page, "pages": pages, "has_more": has_more}
    return render_study(request, seat, "bench/history.html", tab="history", status=200, study=None, **shown)


@router.get("/studies/{study_id}/answers/{entry_id}")
def show_answer(request: Request, seat: Running, entry_id: int) -> Response:
    return _answer_page(request, seat, entry_id, Typed())


@router.post("/studies/{study_id}/answers/{entry_id}")
def correct(request: Request, seat: Running, entry_id: int, fields: Fields) -> Response:
    study, entry = studies.get_study(seat), studies.latest_version(seat, entry_id)
    sent, change = restated(fields, study)
    if not entry.in_force:
        return _answer_page(request, seat, entry_id, Typed(sent), 409)
    if is_stale := entry.id != entry_id:
        sent = _rebased(study, sent, studies.get_entry(seat, entry_id), entry)
    # A run without a value stays failed or skipped when only its note or settings are corrected.
    kept = "failed" if entry.failed else entry.body.get("choice")
    cells = readings.fields_of(study, entry)
    if len(entry.candidates) > 1:
        typed = Typed({"choice": kept} | sent if kept else sent)
        body = kind_of(study).body(typed, study, entry.values)
    else:
        # A standard error that is stored already is not asked about again.
        known = {f"{name}-was": text for name, text in readings.refill(study, entry).fields.items()}
        typed = Typed(
            sent | known | ({"choice": kept} | sent if kept and not readings.filled(study, Typed(sent), cells) else {})
        )
        shown = entry.values if cells.keys() & readings.measured(study).keys() or entry.failed else None
        body = readings.read_body(study, typed, shown, fields=cells)
    if change:
        typed.errors[""] = change
    if not typed.errors:
        readings.ask_about(study, typed, studies.surprises(seat, {entry.question: body}).get(entry.question, ()))
    try:
        if not typed.errors and not (is_stale and studies.would_change(seat, entry.id, body)):
            changed = is_stale or studies.correct_entry(seat, entry_id, body).changed
            notice = "Corrected. The full log keeps the earlier answer too." if changed else "Nothing was changed."
            return redirect(request, "/studies", seat.study_id, "history", notice=notice)
    except FacetwiseError as error:
        if studies.latest_version(seat, entry_id).id != entry.id:
            return correct(request, seat, entry_id, fields)
        typed.refuse(error, study.definition)
    return _answer_page(request, seat, entry_id, typed, 409 if is_stale or change else 422)


def _rebased(study: StudyView, fields: Mapping[str, str], drawn: Entry, latest: Entry) -> dict[str, str]:
    """The form of a result's latest version, with what this person retyped in the form of an earlier one."""
    if len(latest.candidates) > 1 or not study.definition:
        return dict(fields)
    before, now = (
        setting_fields(study.definition, each.values or {}) | dict(readings.refill(study, each).fields)
        for each in (drawn, latest)
    )
    return now | {name: text for name, text in fields.items() if text != before.get(name)}


@router.post("/studies/{study_id}/answers/{entry_id}/withdraw")
def withdraw(request: Request, seat: Running, entry_id: int) -> Response:
    try:
        studies.withdraw_entry(seat, entry_id)
    except Conflict:
        if studies.latest_version(seat, entry_id).in_force:
            return _answer_page(request, seat, entry_id, Typed(), 409)
    notice = "Withdrawn. It no longer counts, and the full log keeps it."
    return redirect(request, "/studies", seat.study_id, "history", notice=notice)


@router.post("/studies/{study_id}/questions/{question_id}/repeat")
def repeat(request: Request, seat: Running, question_id: int, fields: Fields) -> Response:
    """With `budget`, which only the admin may send, the budget is first raised to that."""
    typed = Typed(fields)
    if budget := typed.id_in("budget"):
        if seat.person.role != "admin":
            raise Forbidden("Only the admin can raise the budget.")
        if budget > studies.get_study(seat).budget:
            studies.extend(seat, budget)
    try:
        return show_added(request, seat, studies.repeat(seat, question_id, typed.id_in("after")))
    except (Conflict, InputError) as error:
        if not (entry_id := typed.id_in("entry")):
            raise
        status = 409 if isinstance(error, Conflict) else 422
        return _answer_page(request, seat, entry_id, Typed(), status, not_repeated=str(error))


def _answer_page(
    request: Request, seat: Seat, entry_id: int, typed: Typed, status: int = 200, not_repeated: str = ""
) -> Response:
    """Of the answer's latest version. `since` is that, if it is newer than the entry that was asked for."""
    latest = studies.latest_version(seat, entry_id)
    return render_study(
        request,
        seat,
        "bench/correction.html",
        tab="history",
        status=status,
        entry=latest if latest.in_force else studies.get_entry(seat, entry_id),
        since=latest if latest.id != entry_id or not latest.in_force else None,
        typed=typed,
        was_refused=status != 200,
        not_repeated=not_repeated,
        after=studies.last_question(seat),
    )
