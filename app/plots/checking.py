"""Predicted against measured, where each reading is predicted from all the others."""

import numpy as np

from facetwise.app.plots import Theme
from facetwise.app.plots.canvas import MOST_VECTOR_MARKS, Canvas, notice, render
from facetwise.app.plots.measures import measure_of
from facetwise.app.plots.scales import margin_of, number_ticks, ordinary_range
from facetwise.engine.reports.plot_data import View


def draw_check(view: View, theme: Theme) -> str:
    if not (rows := view.left_out()):
        return notice("This plot needs two measured readings.", theme)
    table = np.array([(each.measured, each.predicted.mean, each.predicted.low, each.predicted.high) for each in rows])
    least, most = ordinary_range(table[:, :2].ravel())
    margin = margin_of(least, most)
    ends = least - margin, most + margin
    measured, predicted, low, high = np.clip(table, *ends).T
    title = measure_of(view).title

    def draw(canvas: Canvas) -> None:
        axes, palette = canvas.axes, canvas.palette
        canvas.tried(measured, predicted, "Reading")
        ranges = axes.vlines(measured, low, high, color=palette.accent, linewidth=0.9, label="Expected range")
        ranges.set(alpha=0.4, rasterized=len(rows) > MOST_VECTOR_MARKS)
        axes.plot(ends, ends, "--", color=palette.muted, linewidth=1, label="Exactly right")
        axes.set(xlim=ends, ylim=ends, xlabel=f"Measured {title}", ylabel="Predicted from the others")
        number_ticks(axes, "x")
        number_ticks(axes, "y")

    return render(f"Predicted against measured {title}", theme, draw)
