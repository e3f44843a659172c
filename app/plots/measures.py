"""How a result is labelled and shaded. This is all that the plots know of the kinds of answer."""

from abc import ABC, abstractmethod

from matplotlib.axes import Axes

from facetwise.app.plots.canvas import Canvas
from facetwise.app.plots.scales import Side, caption, number_ticks, scale_marks
from facetwise.engine.definition import Definition, Outcome
from facetwise.engine.reports.plot_data import View


class Measure(ABC):
    # The axis of results, the model's guess of them, one mark of the progress plot, and one step along it.
    title: str
    estimated: str
    mark: str
    step: str
    # Results that the axis should reach: limits and a target.
    landmarks: tuple[float, ...] = ()

    @abstractmethod
    def ticks(self, axes: Axes, side: Side, low: float, high: float) -> None: ...

    @abstractmethod
    def guides(self, canvas: Canvas, side: Side) -> None:
        """Lines for what is wanted of the result."""


class Reading(Measure):
    mark, step = "Result", "Experiment"

    def __init__(self, outcome: Outcome) -> None:
        self._lines = [("Limit", "--", outcome.at_least), ("Limit", "--", outcome.at_most)]
        self._lines.append(("Target", ":", outcome.target))
        self.landmarks = tuple(value for *_, value in self._lines if value is not None)
        self._outcome = outcome
        self.title = caption(outcome.name, outcome.unit, 32)
        self.estimated = self.title if outcome.formula else "Estimated " + caption(outcome.name, outcome.unit, 22)

    def ticks(self, axes: Axes, side: Side, low: float, high: float) -> None:
        if marks := scale_marks(self._outcome, low, high):
            (axes.xaxis if side == "x" else axes.yaxis).set_ticks(list(marks), list(marks.values()))
        else:
            number_ticks(axes, side)

    def guides(self, canvas: Canvas, side: Side) -> None:
        rule = canvas.axes.axvline if side == "x" else canvas.axes.axhline
        for label, dashes, value in self._lines:
            if value is not None:
                rule(value, linestyle=dashes, linewidth=1, color=canvas.palette.muted, label=label, zorder=2)


class Liking(Measure):
    title = estimated = "Estimated preference"
    mark = "New candidate"

    def __init__(self, definition: Definition) -> None:
        self.step = "Round" if definition.panel else "Ranking" if definition.compare > 2 else "Comparison"

    def ticks(self, axes: Axes, side: Side, low: float, high: float) -> None:
        """A preference has no unit: only its order means something."""
        axis = axes.xaxis if side == "x" else axes.yaxis
        axis.set_ticks([low, high] if low < high else [], ["Less", "More"] if low < high else [])
        axis.labelpad = -12 if side == "y" and low < high else 4

    def guides(self, canvas: Canvas, side: Side) -> None:
        pass


def measure_of(view: View) -> Measure:
    return Reading(view.outcome) if view.outcome else Liking(view.definition)
