"""Typing in the scores that one taster gave on paper."""

from collections.abc import Mapping

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Running
from facetwise.app.errors import Conflict, NotFound, Unavailable
from facetwise.app.pages import wording
from facetwise.app.pages.forms import Fields, Typed, restated
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.kinds import readings, saving
from facetwise.app.pages.kinds.experiments import form_of, rows_in
from facetwise.app.pages.rendering import redirect
from facetwise.app.service import Seat
from facetwise.app.studies import Disputed, Result, StudyView
from facetwise.engine.errors import InputError

router = APIRouter()


@router.get("/studies/{study_id}/paper")
def show(request: Request, seat: Running, judge: str = "") -> Response:
    return _page(request, seat, judge, Typed())


@router.post("/studies/{study_id}/paper")
def save(request: Request, seat: Running, fields: Fields, judge: str = "") -> Response:
    """Saves only what was retyped, so that a score which the taster has given on their phone meanwhile stays."""
    study = _scored_study(seat)
    sent, reason = restated(fields, study)
    rows = {id_: retyped for id_, row in rows_in(Typed(sent)).items() if (retyped := _retyped(study, row))}
    results = {id_: _result(study, row) for id_, row in rows.items()}
    status = 409 if reason else 422
    try:
        if not (reason or any(row.errors for row in rows.values())):
            studies.save_results(seat, results, judge)
            notice = f"Saved {judge}\u2019s scores of {wording.count(len(rows), 'sample')}."
            return redirect(request, "/studies", seat.study_id, "paper", notice=notice)
    except Disputed as error:
        stored, status = _scored(seat, study, list(error.questions), judge), 409
        for id_ in error.questions:
            theirs = ", ".join(readings.filled(study, stored.get(id_, Typed()), readings.scales(study)).values())
            rows[id_].errors[""] = f"These scores are now {theirs or 'withdrawn'}. Save again to enter yours."
    except (Conflict, Unavailable) as error:
        reason, status = str(error).removesuffix(" Nothing was saved."), error.status
    except InputError as error:
        reason = saving.blame(study, rows, error)
    typed = form_of(rows)
    typed.errors[""] = f"Nothing was saved. {reason or 'Look at what is marked, then save again.'}"
    return _page(request, seat, judge, typed, status)


def _scored_study(seat: Seat) -> StudyView:
    study = studies.get_study(seat)
    if study.feedback != "measurement" or not readings.scales(study):
        raise NotFound("This study has no samples that are scored one at a time.")
    return study


def _retyped(study: StudyView, row: Typed) -> Typed | None:
    texts = {name: row.text(name) for name in readings.scales(study) if row.text(name) != row.text(f"{name}-was")}
    return Typed({**texts, "seen": row.text("seen")}) if texts else None


def _result(study: StudyView, row: Typed) -> Result:
    scales = readings.scales(study)
    for name in scales.keys() & row.fields.keys() - readings.filled(study, row, scales).keys():
        row.errors[name] = "To take a score back, edit it under History."
    return Result(
        readings.read_outcomes(row, scales, readings.filled(study, row, scales)), readings.seen(row), "correct"
    )


def _scored(seat: Seat, study: StudyView, questions: list[int], judge: str) -> Mapping[int, Typed]:
    return {
        id_: Typed({**readings.refill(study, its[-1]).fields, "seen": str(its[-1].id)})
        for id_, its in studies.answers_in_force(seat, questions, judge).items()
    }


def _page(request: Request, seat: Seat, judge: str, typed: Typed, status: int = 200) -> Response:
    study, samples = _scored_study(seat), studies.samples_served(seat)
    scored: Mapping[int, Typed] = {}
    try:
        scored = _scored(seat, study, [each.id for each in samples], judge) if judge else {}
    except InputError as error:
        typed.errors[""], status = wording.sentence(error.problems[0].message), 422
        judge = judge if typed.fields else ""
    names, has_room = studies.taster_names(seat)
    return render_study(
        request,
        seat,
        "bench/paper.html",
        tab="answer",
        status=status,
        study=study,
        judge=judge,
        names=names,
        has_room=has_room,
        samples=samples,
        scales=readings.scales(study),
        scored=scored,
        typed=typed,
    )
