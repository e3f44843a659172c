"""Results, the history and plots."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from pydantic import Field

from facetwise.app import plots, studies
from facetwise.app.access.rules import Reading
from facetwise.app.api.replies.answers import HistoryPage
from facetwise.app.api.replies.results import Prediction, Results
from facetwise.app.api.shapes import Given

router = APIRouter(prefix="/api/studies/{study_id}", tags=["Results"])

Theme = Literal["light", "dark"]
Plotted = Annotated[str | None, Query(description="The outcome to plot, if not the first with a goal.")]


class WhatIf(Given):
    values: dict[str, Any] = Field(description="Context that is left out is today's.")


class Svg(Response):
    media_type = "image/svg+xml"

    def __init__(self, content: str, status_code: int = 200) -> None:
        policy = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
        super().__init__(content, status_code, {"Content-Security-Policy": policy})


# Without this, the OpenAPI document would give the refusals as SVG too.
AS_SVG: dict[str, Any] = {"response_class": Response, "responses": {200: {"content": {Svg.media_type: {}}}}}


@router.get("/results")
def read_results(seat: Reading, top: Annotated[int, Query(ge=1, le=100)] = 5) -> Results:
    """The recommendation, the runners-up, how sure they are and what more answers would gain."""
    return Results.of(studies.results(seat, top))


@router.post("/predict")
def predict(seat: Reading, what_if: WhatIf) -> dict[str, Prediction]:
    """Each outcome at any settings. A preference study has one entry, `chance`: that of being preferred to the best."""
    return {name: Prediction.of(each) for name, each in studies.predict(seat, what_if.values).items()}


@router.get("/history")
def read_history(
    seat: Reading,
    sort: Annotated[str, Query(description="order, at, who, result, variable:NAME or outcome:NAME")] = "order",
    descending: bool = False,
    offset: Annotated[int, Query(ge=0)] = 0,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
    superseded: Annotated[bool, Query(description="The whole log, with what was corrected or withdrawn.")] = False,
) -> HistoryPage:
    page = studies.history(seat, sort, descending, offset, limit, superseded)
    return HistoryPage.of_study(page, studies.get_study(seat).objective)


@router.get("/plots/progress", **AS_SVG)
def plot_progress(seat: Reading, theme: Theme = "light", outcome: Plotted = None) -> Response:
    return Svg(plots.progress(*studies.engine_history(seat), theme, outcome))


@router.get("/plots/effect", **AS_SVG)
def plot_effect(seat: Reading, variable: str, theme: Theme = "light", outcome: Plotted = None) -> Response:
    """One variable against the result, or against the estimated preference."""
    return Svg(plots.effect(*studies.engine_history(seat), variable, theme, outcome))


@router.get("/plots/surface", **AS_SVG)
def plot_surface(seat: Reading, x: str, y: str, theme: Theme = "light", outcome: Plotted = None) -> Response:
    """The model's view of two variables, with the tried points and the forbidden region."""
    return Svg(plots.surface(*studies.engine_history(seat), x, y, theme, outcome))


@router.get("/plots/check", **AS_SVG)
def plot_check(seat: Reading, theme: Theme = "light", outcome: Plotted = None) -> Response:
    """Each reading against what all the others predict for it."""
    return Svg(plots.check(*studies.engine_history(seat), theme, outcome))
