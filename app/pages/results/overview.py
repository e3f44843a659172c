"""What a study has found: the recommendation, how sure it is, and what to do next."""

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Member
from facetwise.app.pages.forms import setting_fields
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.kinds import kind_of
from facetwise.app.pages.rendering import redirect
from facetwise.app.pages.results.summary import Summary

router = APIRouter()

LATEST_ANSWERS = 3


@router.get("/studies/{study_id}")
def overview(
    request: Request,
    seat: Member,
    seen: int | None = None,
    sort: str = "",
    up: bool = False,
    x: str = "",
    y: str = "",
) -> Response:
    """With `seen`, an open page asks whether the study has moved past that revision. The rest arrange the front."""
    if seat.person.role == "judge":
        return redirect(request, "/studies", seat.study_id, "answer")
    study = studies.get_study(seat)
    if seen == study.revision:
        return Response(status_code=204)
    summary, again = Summary(seat, study), {}
    if summary.best:
        fields = kind_of(study).repeat_fields if summary.best.tried else setting_fields
        again = fields(summary.definition, summary.best.values)
    return render_study(
        request,
        seat,
        "results/overview.html",
        tab="",
        study=study,
        summary=summary,
        again=again,
        view={"sort": sort or None, "up": int(up) or None, "x": x or None, "y": y or None},
        held=not all(question.ready for question in studies.open_questions(seat)),
        latest=studies.history(seat, descending=True, limit=LATEST_ANSWERS),
    )
