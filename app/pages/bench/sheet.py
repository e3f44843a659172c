"""The sheet for whoever runs experiments or prepares samples."""

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Running
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.kinds import kind_of
from facetwise.engine.limits import MAX_BATCH

router = APIRouter()


@router.get("/studies/{study_id}/sheet")
def sheet(request: Request, seat: Running, seen: int | None = None) -> Response:
    """With `seen`, an open sheet asks whether the study has moved past that revision."""
    # Read first: a step that lands between the two reads then only costs one more refresh.
    study = studies.get_study(seat)
    if seen == study.revision:
        return Response(status_code=204)
    tab = kind_of(study).bench
    questions = studies.sample_sheet(seat)
    return render_study(
        request, seat, "bench/sheet.html", tab=tab, study=study, questions=questions, max_batch=MAX_BATCH
    )
