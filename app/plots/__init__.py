"""A study's plots, as SVG text: of the `outcome` named, or else the objective. matplotlib loads with the first."""

from collections import deque
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from facetwise.engine.definition import Definition
from facetwise.engine.history import History

if TYPE_CHECKING:
    from facetwise.engine.reports.findings import Findings
    from facetwise.engine.reports.plot_data import View

Theme = Literal["light", "dark"]

WIDTH, HEIGHT = 500, 360

# A page asks for several plots of one history, and they share its fit.
_recent: "deque[tuple[History, Findings]]" = deque(maxlen=2)


def progress(definition: Definition, history: History, theme: Theme = "light", outcome: str | None = None) -> str:
    """Each result in turn, and the best so far."""
    from facetwise.app.plots.scatters import draw_progress

    return draw_progress(_view(definition, history, outcome), theme)


def effect(
    definition: Definition, history: History, variable: str, theme: Theme = "light", outcome: str | None = None
) -> str:
    """One variable against the result, or against the estimated preference."""
    from facetwise.app.plots.scatters import draw_effect

    return draw_effect(_view(definition, history, outcome), variable, theme)


def surface(
    definition: Definition, history: History, x: str, y: str, theme: Theme = "light", outcome: str | None = None
) -> str:
    """The model's view of two variables, with the tried points, the forbidden region and any partition."""
    from facetwise.app.plots.surfaces import draw_surface

    return draw_surface(_view(definition, history, outcome), x, y, theme)


def check(definition: Definition, history: History, theme: Theme = "light", outcome: str | None = None) -> str:
    """Each reading against what the others predict for it."""
    from facetwise.app.plots.checking import draw_check

    return draw_check(_view(definition, history, outcome), theme)


def by_influence(definition: Definition, history: History, outcome: str | None = None) -> list[str]:
    """The variables' names, first those that go most closely with the results."""
    from facetwise.app.plots.influence import ranked

    return ranked(_view(definition, history, outcome))


def _view(definition: Definition, history: History, outcome: str | None) -> "View":
    from facetwise.engine.reports import findings_of
    from facetwise.engine.reports.plot_data import View

    history = replace(history, questions=tuple(history.questions), answers=tuple(history.answers))
    for known, findings in _recent.copy():
        if findings.evidence.definition == definition and known == history:
            break
    else:
        findings = findings_of(definition, history)
        _recent.append((history, findings))
    return View(definition, history, outcome, findings)
