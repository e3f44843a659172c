"""What every plot shares: colours, type, marks and the way to SVG."""

import io
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from facetwise.app.plots import HEIGHT, WIDTH, Theme

# Past this many, marks are drawn as one embedded picture, which keeps the file small.
MOST_VECTOR_MARKS = 400

# The layout has room for type that a phone can read. Drawn larger, the picture sets it smaller.
SMALLER_TYPE = "<style>@media (min-width: 420px) { text { font-size: 8.5px !important } }</style>"

# Text stays text in the SVG, so the browser finds the glyphs that matplotlib's font lacks.
warnings.filterwarnings("ignore", message="Glyph .* missing from", category=UserWarning)

# matplotlib's settings and font cache belong to the whole process.
_drawing = threading.Lock()


@dataclass(frozen=True)
class Palette:
    """The colours of static/style.css, by the same names."""

    surface: str
    sunken: str
    ink: str
    muted: str
    line: str
    edge: str
    accent: str
    accent_soft: str
    bad: str
    bad_soft: str


PALETTES = {
    "light": Palette(
        "#fff", "#f0efea", "#1c2423", "#59635f", "#e2e1da", "#8a928e", "#0d6b62", "#e3f1ee", "#ab2a1e", "#fcebe8"
    ),
    "dark": Palette(
        "#1a201f", "#232a29", "#e9edeb", "#a0aca8", "#2d3634", "#6b7773", "#62cdbc", "#17332f", "#ff9d90", "#3b1f1b"
    ),
}
GOLD = "#f5b82e"


def shorten(text: str, length: int) -> str:
    """One line that is valid in XML. The middle is cut, since long labels often start alike."""
    text = "".join(character if character.isprintable() else " " for character in text)
    return text if len(text) <= length else f"{text[: length // 2]}…{text[length // 2 + 1 - length :]}"


class Canvas:
    """One pair of axes. Each kind of mark has a shape of its own, so none is told by colour alone."""

    def __init__(self, palette: Palette) -> None:
        self.palette = palette
        self.figure = Figure(figsize=(WIDTH / 120, HEIGHT / 120), layout="constrained")
        self.axes: Axes = self.figure.add_subplot()

    def marks(self, x: Any, y: ArrayLike, label: str, marker: str, size: float, **style: Any) -> None:
        if not len(x):
            return
        crowding = max(len(x) / 100, 1)
        defaults = {"alpha": max(crowding**-0.35, 0.15), "rasterized": len(x) > MOST_VECTOR_MARKS, "zorder": 3}
        size = max(size * crowding**-0.25, 1.5)
        self.axes.plot(x, y, marker, markersize=size, label=label, **(defaults | style))

    def tried(self, x: ArrayLike, y: ArrayLike, label: str) -> None:
        self.marks(x, y, label, "o", 5, color=self.palette.accent, markeredgewidth=0)

    def aside(self, x: ArrayLike, y: ArrayLike, label: str) -> None:
        self.marks(x, y, label, "o", 4.5, color=self.palette.edge, markerfacecolor="none")

    def failed(self, x: ArrayLike, y: ArrayLike, **style: Any) -> None:
        self.marks(x, y, "Failed", "x", 5, color=self.palette.bad, markeredgewidth=1.3, **style)

    def best(self, x: ArrayLike, y: ArrayLike) -> None:
        edge = PALETTES["light"].ink
        self.marks(x, y, "Best", "*", 13, color=GOLD, markeredgecolor=edge, markeredgewidth=0.7, zorder=5)

    def forbidden(self, area: Patch, label: str = "Not allowed") -> None:
        area.set(fill=False, edgecolor=self.palette.edge, hatch="/////", linewidth=0, zorder=0, label=label)

    def legend(self) -> None:
        named = {label: handle for handle, label in zip(*self.axes.get_legend_handles_labels(), strict=True)}
        handles, labels = list(named.values()), list(named)
        if handles:
            columns = len(labels) if sum(len(label) + 5 for label in labels) <= 56 else (len(labels) + 1) // 2
            legend = self.figure.legend(handles, labels, loc="outside upper left", ncols=columns)
            for handle in filter(None, legend.legend_handles):
                handle.set_alpha(1)
                if isinstance(handle, Line2D):
                    handle.set_markersize(min(max(handle.get_markersize(), 4.5), 10))


def render(title: str, theme: Theme, draw: Callable[[Canvas], None]) -> str:
    palette, output = PALETTES[theme], io.StringIO()
    with _drawing, matplotlib.rc_context(_settings(palette)):
        canvas = Canvas(palette)
        draw(canvas)
        canvas.legend()
        metadata = {"Title": shorten(title, 200), "Date": None, "Creator": None, "Format": None, "Type": None}
        canvas.figure.savefig(output, format="svg", dpi=240, transparent=True, metadata=metadata)
    text = output.getvalue()
    return text[text.index("<svg") : text.rindex("</svg>")] + SMALLER_TYPE + "</svg>\n"


def notice(text: str, theme: Theme) -> str:
    def draw(canvas: Canvas) -> None:
        canvas.axes.set_axis_off()
        canvas.axes.text(0.5, 0.5, text, ha="center", va="center", color=canvas.palette.muted)

    return render(text, theme, draw)


def _settings(palette: Palette) -> Any:
    return {
        "text.parse_math": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "facetwise",
        "font.size": 10,
        "font.sans-serif": ["Inter", "Segoe UI", "Helvetica Neue", "Roboto", "Arial", "DejaVu Sans"],
        "text.color": palette.ink,
        "axes.labelcolor": palette.ink,
        "axes.edgecolor": palette.edge,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "grid.color": palette.line,
        "grid.linewidth": 0.6,
        "hatch.linewidth": 0.6,
        "legend.frameon": False,
        "legend.fontsize": 9.5,
        "legend.handlelength": 1.3,
        "legend.handletextpad": 0.4,
        "legend.columnspacing": 1.1,
        "legend.borderaxespad": 0,
        **{f"{axis}tick.color": palette.edge for axis in "xy"},
        **{f"{axis}tick.labelcolor": palette.muted for axis in "xy"},
        **{f"{axis}tick.labelsize": 9.5 for axis in "xy"},
        **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
        **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    }
