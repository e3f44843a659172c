"""What a study has found: the best candidate, how sure that is, the plots, and its files."""

from collections.abc import Sequence

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Member, Reading
from facetwise.app.pages import wording
from facetwise.app.pages.builder import definition_file
from facetwise.app.pages.forms import setting_fields
from facetwise.app.pages.frame import full_definition, render_study
from facetwise.app.pages.rendering import redirect
from facetwise.app.studies import Ranked
from facetwise.engine.definition import Definition
from facetwise.engine.feedback.validation import violations
from facetwise.engine.history import Values

router = APIRouter()

EFFECTS_A_PAGE = 6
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


def _repeat_fields(definition: Definition, best: Values | None) -> dict[str, str]:
    """The form of an idea that measures the best again, unless it was run between two steps."""
    if definition.feedback != "measurement" or best is None or violations(definition, best):
        return {}
    return setting_fields(definition, best)


@router.get("/studies/{study_id}/start")
def start(request: Request, seat: Member) -> Response:
    """Where an invitation leads: to the page that its role works on."""
    role = seat.person.role
    if role == "experimenter" and studies.get_study(seat).feedback == "preference":
        return redirect(request, "/studies", seat.study_id, "sheet")
    if role in ("judge", "experimenter"):
        return redirect(request, "/studies", seat.study_id, "answer")
    return redirect(request, "/studies", seat.study_id)


@router.get("/studies/{study_id}")
def overview(request: Request, seat: Member, seen: int | None = None) -> Response:
    """With `seen`, an open page asks whether the study has moved past that revision."""
    if seat.person.role == "judge":
        return redirect(request, "/studies", seat.study_id, "answer")
    study = studies.get_study(seat)
    if seen == study.revision:
        return Response(status_code=204)
    standings = studies.results(seat).standings
    sure = certainty(standings, study.answered + study.imported) if standings else None
    return render_study(
        request,
        seat,
        "results.html",
        tab="",
        study=study,
        standings=standings,
        sure=sure,
        again=_repeat_fields(full_definition(seat), standings[0].candidate.values) if standings else {},
        held=not all(question.ready for question in studies.open_questions(seat)),
        latest=studies.history(seat, descending=True, limit=LATEST_ANSWERS),
    )


@router.get("/studies/{study_id}/plots")
def plot_page(request: Request, seat: Reading, x: str = "", y: str = "", page: int = 1) -> Response:
    from facetwise.app import plots  # it loads the models, which no other page needs

    names = plots.by_influence(*studies.engine_history(seat))
    x = x if x in names else names[0]
    others = [name for name in names if name != x]
    y = y if y in others else next(iter(others), "")
    pages = -(-len(names) // EFFECTS_A_PAGE)
    page = min(max(page, 1), pages)
    effects = names[(page - 1) * EFFECTS_A_PAGE : page * EFFECTS_A_PAGE]
    return render_study(request, seat, "plots.html", tab="plots", x=x, y=y, effects=effects, page=page, pages=pages)


@router.get("/studies/{study_id}/files")
def files(request: Request, seat: Reading) -> Response:
    return render_study(request, seat, "files.html", tab="files")


@router.get("/studies/{study_id}/definition")
def definition(seat: Reading) -> Response:
    return definition_file(full_definition(seat).to_dict())
