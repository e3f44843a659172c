"""The page of plots."""

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Reading
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.results.summary import trust_in

router = APIRouter()

EFFECTS_A_PAGE = 6


@router.get("/studies/{study_id}/plots")
def plot_page(request: Request, seat: Reading, x: str = "", y: str = "", page: int = 1, outcome: str = "") -> Response:
    from facetwise.app import plots  # it loads the models, which no other page needs

    definition, history = studies.engine_history(seat)
    shown = next((each for each in definition.outcomes if each.name == outcome), definition.objective)
    chosen = shown.name if shown and shown != definition.objective else None
    names = plots.by_influence(definition, history, chosen)
    x = x if x in names else names[0]
    others = [name for name in names if name != x]
    y = y if y in others else next(iter(others), "")
    pages = -(-len(names) // EFFECTS_A_PAGE)
    page = min(max(page, 1), pages)
    effects = names[(page - 1) * EFFECTS_A_PAGE : page * EFFECTS_A_PAGE]
    return render_study(
        request,
        seat,
        "results/plots.html",
        tab="plots",
        x=x,
        y=y,
        effects=effects,
        page=page,
        pages=pages,
        outcome=shown,
        chosen=chosen,
        trust=trust_in(seat, shown) if shown else None,
    )
