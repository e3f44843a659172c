"""A study's plots, as SVG text. matplotlib loads with the first one drawn."""

from collections import deque
from typing import TYPE_CHECKING, Literal

from facetwise.engine.definition import Definition
from facetwise.engine.history import History

if TYPE_CHECKING:
    from facetwise.engine.reports.plot_data import View

Theme = Literal["light", "dark"]

WIDTH, HEIGHT = 500, 360

# A page asks for several plots of one history, and they share its fit.
_recent: "deque[tuple[History, View]]" = deque(maxlen=2)


def progress(definition: Definition, history: History, theme: Theme = "light") -> str:
    """Each result in turn, and the best so far."""
    from facetwise.app.plots.scatters import draw_progress

    return draw_progress(_view(definition, history), theme)


def effect(definition: Definition, history: History, variable: str, theme: Theme = "light") -> str:
    """One variable against the result, or against the estimated preference."""
    from facetwise.app.plots.scatters import draw_effect

    return draw_effect(_view(definition, history), variable, theme)


def surface(definition: Definition, history: History, x: str, y: str, theme: Theme = "light") -> str:
    """The model's view of two variables, with the tried points, the forbidden region and any partition."""
    from facetwise.app.plots.surfaces import draw_surface

    return draw_surface(_view(definition, history), x, y, theme)


def by_influence(definition: Definition, history: History) -> list[str]:
    """The variables' names, first those that go most closely with the results."""
    from facetwise.app.plots.influence import ranked

    return ranked(_view(definition, history))


def _view(definition: Definition, history: History) -> "View":
    from facetwise.engine.reports.plot_data import View

    history = History(tuple(history.questions), tuple(history.answers))
    for known, view in _recent.copy():
        if view.definition == definition and known == history:
            return view
    view = View(definition, history)
    _recent.append((history, view))
    return view
