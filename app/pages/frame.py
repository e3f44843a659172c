"""What surrounds every page of a study: its name, its state, and the tabs that this person may open."""

from fastapi import Request
from fastapi.responses import HTMLResponse

from facetwise.app import studies
from facetwise.app.errors import Forbidden
from facetwise.app.pages.kinds import kind_of, readings
from facetwise.app.pages.rendering import render
from facetwise.app.service import Seat
from facetwise.app.studies import StudyView
from facetwise.engine.definition import Definition


def full_definition(seat: Seat) -> Definition:
    """The definition, for a page that cannot do without it."""
    definition = studies.get_study(seat).definition
    if definition is None:
        raise Forbidden("This study is blind, so its judges do not see the settings.")
    return definition


def tabs(study: StudyView, role: str) -> dict[str, str]:
    """Each tab's title, by the last part of its address."""
    running = role in ("admin", "experimenter")
    kind = kind_of(study)
    offered = [
        ("", "Results", True),
        (kind.bench, kind.bench_title, running),
        ("panel", "Tasting", running and study.is_scored),
        ("readings", "Readings", running and study.feedback == "preference" and bool(readings.measured(study))),
        ("trade-offs", "Trade-offs", running and study.has_trade_offs),
        ("plots", "Plots", True),
        ("history", "History", True),
        ("files", "Files", True),
        ("people", "People", role == "admin"),
        ("settings", "Settings", role == "admin"),
    ]
    return {part: title for part, title, shown in offered if shown and role != "judge"}


def render_study(
    request: Request,
    seat: Seat,
    template: str,
    *,
    tab: str | None = None,
    status: int = 200,
    study: StudyView | None = None,
    **context: object,
) -> HTMLResponse:
    """Fill a template that extends study.html. It also gets `study`, `kind`, `person` and `running`."""
    study = study or studies.get_study(seat)
    role = seat.person.role
    return render(
        request,
        template,
        status=status,
        study=study,
        kind=kind_of(study),
        person=seat.person,
        running=role in ("admin", "experimenter"),
        tabs=tabs(study, role),
        tab=tab,
        **context,
    )
