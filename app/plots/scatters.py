"""Results against the order of the answers, and against one variable."""

import numpy as np

from facetwise.app.plots import Theme
from facetwise.app.plots.canvas import Canvas, notice, render
from facetwise.app.plots.measures import Measure, measure_of
from facetwise.app.plots.points import Points
from facetwise.app.plots.scales import (
    MOST_LABELS,
    Scale,
    Side,
    caption,
    label_ticks,
    margin_of,
    number_ticks,
    ordinary_range,
    variable_named,
)
from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.definition import Categorical
from facetwise.engine.reports.plot_data import View

NOTHING_YET = "This plot appears after the first answer."


class Results:
    """The axis of results. Failed runs lie in a strip below it, and results far out of scale at its ends."""

    def __init__(self, canvas: Canvas, measure: Measure, side: Side, results: Floats, failed: Flags) -> None:
        self._canvas, self._side, self._results, self._failed = canvas, side, results, failed
        low, high = ordinary_range(results)
        self._low, self._high = low, high = min((low, *measure.landmarks)), max((high, *measure.landmarks))
        self._margin = margin = margin_of(low, high)
        floor = low - margin * (1 + bool((results < low).any()))
        top = high + margin * (1 + bool((results > high).any()))
        self._strip = floor - 0.75 * margin
        axes = canvas.axes
        axes.set(**{f"{side}label": measure.title, f"{side}lim": (floor, top)})
        if np.isnan(results).all():
            axes.set(**{f"{side}ticks": []})
        else:
            measure.ticks(axes, side, low, high)
            axes.grid(axis=side)
        measure.guides(canvas, side)
        if failed.any():
            self._add_strip(floor, top)

    def _add_strip(self, floor: float, top: float) -> None:
        """Shaded and without ticks, so that a failure is not read as a low result."""
        axes, bottom = self._canvas.axes, 2 * self._strip - floor
        axis, shade = (axes.xaxis, axes.axvspan) if self._side == "x" else (axes.yaxis, axes.axhspan)
        axis.set_ticks([tick for tick in axis.get_ticklocs() if floor <= tick <= top])
        shade(bottom, floor, color=self._canvas.palette.bad_soft, linewidth=0, zorder=0)
        axes.set(**{f"{self._side}lim": (bottom, top)})

    def at(self, places: Floats, results: Floats) -> tuple[Floats, Floats]:
        shown = np.clip(results, self._low - self._margin, self._high + self._margin)
        return (places, shown) if self._side == "y" else (shown, places)

    def scatter(self, places: Floats, label: str, aside: Flags, aside_label: str) -> None:
        canvas, results = self._canvas, np.where(np.isnan(places), np.nan, self._results)
        inside, far = (results >= self._low) & (results <= self._high), (results < self._low) | (results > self._high)
        canvas.tried(*self.at(places[inside & ~aside], results[inside & ~aside]), label)
        canvas.aside(*self.at(places[inside & aside], results[inside & aside]), aside_label)
        canvas.marks(*self.at(places[far], results[far]), "Off the scale", "D", 4.5, color=canvas.palette.muted)
        failures = places[self._failed], np.full(self._failed.sum(), self._strip)
        canvas.failed(*(failures if self._side == "y" else failures[::-1]))


def draw_progress(view: View, theme: Theme) -> str:
    steps, measure = view.progress(), measure_of(view)
    if not steps:
        return notice(NOTHING_YET, theme)
    order = np.array([step.number for step in steps], dtype=float)
    values = np.array([step.result for step in steps], dtype=float)
    leading = np.array([step.best for step in steps], dtype=float)
    imported = np.array([step.imported for step in steps])
    failed, eligible = np.array([(step.failed, step.eligible) for step in steps]).T

    def draw(canvas: Canvas) -> None:
        axes = canvas.axes
        results = Results(canvas, measure, "y", values, failed)
        results.scatter(np.where(eligible, order, np.nan), measure.mark, imported & ~imported.all(), "Imported")
        style = {"color": canvas.palette.edge, "markerfacecolor": "none"}
        canvas.marks(*results.at(order[~eligible], values[~eligible]), "Not in the running", "s", 4, **style)
        if not np.isnan(leading).all():
            line = results.at(order, leading)
            axes.step(*line, where="post", color=canvas.palette.ink, linewidth=1.4, label="Best so far", zorder=4)
        number_ticks(axes, "x", whole=True)
        margin = max(0.03 * order[-1], 0.5)
        axes.set(xlabel=measure.step, xlim=(1 - margin, order[-1] + margin))

    return render(f"Progress of {view.definition.name}", theme, draw)


def draw_effect(view: View, name: str, theme: Theme) -> str:
    scale, points = Scale(variable_named(view.definition, name, "variable")), Points(view)
    if not view.tried:
        return notice(NOTHING_YET, theme)
    measure = measure_of(view)

    def draw(canvas: Canvas) -> None:
        # Labels are read more easily down the side.
        listed = isinstance(scale.variable, Categorical)
        results = Results(canvas, measure, "x" if listed else "y", points.results, points.failed)
        places = _list_labels(canvas, scale, points, results) if listed else points.places(scale)
        if not listed:
            scale.label(canvas.axes, "x", scale.limits(places))
            _mark_out_of_reach(canvas, scale, scale.places(view.reach(name)))
        if scale.labels:
            places = places + _spread(places, len(scale.labels))
        results.scatter(places, "Tried", ~points.feasible, "Tried, not allowed")
        best = points.best & ~np.isnan(places)
        canvas.best(*results.at(places[best], points.results[best]))

    return render(f"{measure.title} against {name}", theme, draw)


def _mark_out_of_reach(canvas: Canvas, scale: Scale, reach: Floats) -> None:
    """The ends of the range that the constraints rule out. A last step that falls short of the range is no such end."""
    (low, high), step = scale.ends(), getattr(scale.variable, "step", None) or 0
    half, least = 0.5 * bool(scale.labels), 0.01 * (high - low)
    if reach[0] - low > least:
        canvas.forbidden(canvas.axes.axvspan(low - half, reach[0] - half))
    if high - reach[1] > max(least, step, float(getattr(scale.variable, "periodic", False))):
        canvas.forbidden(canvas.axes.axvspan(reach[1] + half, high + half))


def _list_labels(canvas: Canvas, scale: Scale, points: Points, results: Results) -> Floats:
    """One row a label. Of too many, those with the best results."""
    ranks, variable = points.places(scale), scale.variable
    rows, title = list(range(len(scale.labels))), caption(variable.name, variable.unit, 30)
    if len(rows) > MOST_LABELS:
        best_first = ranks[np.argsort(points.losses, kind="stable")]
        rows = list(dict.fromkeys([*best_first[~np.isnan(best_first)].astype(int).tolist(), *rows]))[:MOST_LABELS]
        title = f"{caption(variable.name, None, 16)}: best {MOST_LABELS} of {len(scale.labels)}"
    places, medians = np.full(len(ranks), np.nan), []
    for row, rank in enumerate(rows):
        places[ranks == rank] = row
        if len(own := points.results[(ranks == rank) & ~np.isnan(points.results)]) > 2:
            medians.append((row, np.median(own)))
    if medians:
        style = {"color": canvas.palette.ink, "markeredgewidth": 1.5, "zorder": 4}
        x, y = results.at(*np.array(medians).T)
        canvas.marks(x, y, "Median", "|", min(130 / len(rows), 15), **style)
    label_ticks(canvas.axes, "y", range(len(rows)), {rank: scale.labels[rank] for rank in rows})
    canvas.axes.set(ylabel=title, ylim=(len(rows) - 0.5, -0.5))
    return places


def _spread(places: Floats, rows: int) -> Floats:
    """Small fixed offsets, so that equal results of one label do not hide each other."""
    golden: Floats = (np.arange(len(places)) * 0.618034 + 0.5) % 1
    return (golden - 0.5) * (0.5 if len(places) > 10 * rows else 0.25)
