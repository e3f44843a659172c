"""What a study has found: the best candidate, and how sure that is."""

from collections.abc import Sequence

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Member
from facetwise.app.pages import wording
from facetwise.app.pages.frame import full_definition, render_study
from facetwise.app.pages.kinds import kind_of
from facetwise.app.pages.rendering import redirect
from facetwise.app.studies import Ranked

router = APIRouter()

LATEST_ANSWERS = 3
# With fewer answers than this, a high chance says only that little else has been tried.
FEW_ANSWERS = 5


def certainty(standings: Sequence[Ranked], answers: int) -> tuple[str, str]:
    """How sure the evidence is of the first of `standings`: a verdict, and a sentence."""
    chance = standings[0].chance
    if len(standings) < 2 or answers < FEW_ANSWERS:
        return "Hard to say", "There are too few answers to say much."
    odds = f"Its chance of being the best of those tried is {wording.chance(chance)}."
    if chance >= 0.8:
        return "A clear lead", odds
    if chance >= 0.5:
        return "Probably the best", odds
    return "A close race", f"{odds} Others are nearly as likely, so more answers would help."


@router.get("/studies/{study_id}")
def overview(request: Request, seat: Member, seen: int | None = None) -> Response:
    """With `seen`, an open page asks whether the study has moved past that revision."""
    if seat.person.role == "judge":
        return redirect(request, "/studies", seat.study_id, "answer")
    study = studies.get_study(seat)
    if seen == study.revision:
        return Response(status_code=204)
    standings = studies.results(seat).standings
    best = standings[0].candidate.values if standings else None
    sure = certainty(standings, study.answered + study.imported) if standings else None
    return render_study(
        request,
        seat,
        "results/overview.html",
        tab="",
        study=study,
        standings=standings,
        sure=sure,
        again=kind_of(study).repeat_fields(full_definition(seat), best) if best else {},
        held=not all(question.ready for question in studies.open_questions(seat)),
        latest=studies.history(seat, descending=True, limit=LATEST_ANSWERS),
    )
