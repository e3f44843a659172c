"""The model's view of two variables."""

import numpy as np
from matplotlib import patheffects
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.patches import Rectangle

from facetwise.app.plots import Theme
from facetwise.app.plots.canvas import Canvas, Palette, render
from facetwise.app.plots.measures import measure_of
from facetwise.app.plots.points import Points
from facetwise.app.plots.scales import Scale, ordinary_range, variable_named
from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.reports.plot_data import Surface, View

# The edges of a partition would look like stairs on a grid that is fine enough for shades.
RESOLUTIONS = {"auto": 50, "pwas": 100}
MOST_MARKS = 200
_SHADES = 256


def draw_surface(view: View, x: str, y: str, theme: Theme) -> str:
    across, up = Scale(variable_named(view.definition, x, "x")), Scale(variable_named(view.definition, y, "y"))
    surface, points = view.surface(x, y, RESOLUTIONS[view.definition.method]), Points(view)
    columns, rows = _edges(across.places(surface.x)), _edges(up.places(surface.y))

    def draw(canvas: Canvas) -> None:
        _shade(canvas, view, surface, columns, rows)
        if surface.region is not None and (borders := _borders(surface.region, columns, rows)):
            lines = LineCollection(borders, colors=canvas.palette.ink, linewidths=0.7, label="Partition", zorder=2)
            canvas.axes.add_collection(lines)
        first, second = points.places(across), points.places(up)
        _mark(canvas, points, first, second)
        if view.best:
            canvas.best(across.places([view.best.values[x]]), up.places([view.best.values[y]]))
        across.label(canvas.axes, "x", _covering(across.limits(first), columns))
        up.label(canvas.axes, "y", _covering(up.limits(second), rows))

    return render(f"{measure_of(view).title} by {x} and {y}", theme, draw)


def _edges(centres: Floats) -> Floats:
    if len(centres) == 1:
        return np.array([centres[0] - 0.5, centres[0] + 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _covering(limits: tuple[float, float], edges: Floats) -> tuple[float, float]:
    return min(limits[0], edges[0]), max(limits[1], edges[-1])


def _shade(canvas: Canvas, view: View, surface: Surface, columns: Floats, rows: Floats) -> None:
    """The stronger colour is always the better result. Hatching shows through where nothing is allowed."""
    axes, palette = canvas.axes, canvas.palette
    if not surface.allowed.all():
        corner, size = (columns[0], rows[0]), (columns[-1] - columns[0], rows[-1] - rows[0])
        label = "Not allowed" if view.definition.candidates is None else "Not on the list"
        canvas.forbidden(axes.add_patch(Rectangle(corner, *size)), label)
    if np.isnan(surface.estimate).all():
        allowed = np.where(surface.allowed, 1, np.nan)
        axes.pcolormesh(columns, rows, allowed, cmap=ListedColormap([palette.accent_soft]), rasterized=True)
        return
    low, high = ordinary_range(surface.estimate.ravel())
    estimate = np.clip(surface.estimate, low, high)
    if high - low <= 1e-6 * abs(high):
        low, high = low - (abs(low) / 10 or 1), high + (abs(high) / 10 or 1)
    measure, shades = measure_of(view), _shades(palette, view.losses(np.linspace(low, high, _SHADES)))
    mesh = axes.pcolormesh(columns, rows, estimate, cmap=shades, vmin=low, vmax=high, rasterized=True)
    bar = canvas.figure.colorbar(mesh, aspect=24, pad=0.02, label=measure.estimated)
    bar.ax.spines["outline"].set_visible(False)
    measure.ticks(bar.ax, "y", low, high)


def _shades(palette: Palette, losses: Floats) -> ListedColormap:
    """For results from the lowest to the highest. Where none is better than another, the highest is strongest."""
    strength = np.linspace(0, 1, len(losses))
    if not np.isnan(losses).any():
        strength = np.interp(losses / 2, [losses.min() / 2, losses.max() / 2], [1, 0])
    return ListedColormap(LinearSegmentedColormap.from_list("better", [palette.accent_soft, palette.accent])(strength))


def _borders(region: Ints, columns: Floats, rows: Floats) -> list[list[tuple[float, float]]]:
    """The cell edges that part two pieces of the surrogate."""
    upright = (region[:, 1:] != region[:, :-1]) & (np.minimum(region[:, 1:], region[:, :-1]) >= 0)
    level = (region[1:] != region[:-1]) & (np.minimum(region[1:], region[:-1]) >= 0)
    return [
        *([(columns[j + 1], rows[i]), (columns[j + 1], rows[i + 1])] for i, j in np.argwhere(upright)),
        *([(columns[j], rows[i + 1]), (columns[j + 1], rows[i + 1])] for i, j in np.argwhere(level)),
    ]


def _mark(canvas: Canvas, points: Points, x: Floats, y: Floats) -> None:
    """Marks have a light and a dark part, to stand out on any shade."""
    # Too many would hide the surface, so an even sample stands for them.
    shown = np.zeros(len(x), dtype=bool)
    shown[np.linspace(0, len(x) - 1, min(len(x), MOST_MARKS)).astype(int)] = True
    palette, worked, failed = canvas.palette, shown & ~points.failed, shown & points.failed
    label = "Tried" if shown.all() else f"Tried ({MOST_MARKS} of {len(x):,})"
    style = {"color": palette.surface, "markeredgecolor": palette.ink, "markeredgewidth": 0.7}
    canvas.marks(x[worked], y[worked], label, "o", 4.2, **style)
    halo = patheffects.withStroke(linewidth=2.8, foreground=palette.surface)
    canvas.failed(x[failed], y[failed], path_effects=[halo])
