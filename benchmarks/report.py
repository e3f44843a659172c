"""Bring docs/benchmarks.md and its pictures up to date with the stored results."""

import re
from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.play import checkpoints
from benchmarks.problems import SEVEN, SIX
from benchmarks.suites import SETTINGS
from benchmarks.tables.figures import TITLES, Stored

DOCS = Path(__file__).parent.parent / "docs"
# Okabe and Ito's colours, each with a marker of its own.
LOOKS = {
    "auto": ("#0072b2", "o"),
    "pwas": ("#56b4e9", "s"),
    "optuna-gp": ("#d55e00", "^"),
    "tpe": ("#e69f00", "v"),
    "botorch": ("#cc79a7", "D"),
}


def fill(text: str, tables: Mapping[str, str]) -> str:
    """Put each table between `<!-- NAME -->` and `<!-- end -->`."""
    for name, table in tables.items():
        found = re.search(rf"<!-- {name} -->\n(.*?)<!-- end -->", text, flags=re.DOTALL)
        if found is None:
            raise ValueError(f"There is no <!-- {name} --> marker to put that table under.")
        text = f"{text[: found.start(1)]}\n{table}\n\n{text[found.end(1) :]}"
    return text


def write_tables(tables: Mapping[str, str]) -> None:
    page = DOCS / "benchmarks.md"
    page.write_text(fill(page.read_text(encoding="utf-8"), tables), encoding="utf-8")


def draw_convergence(stored: Stored) -> None:
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    panels = {"measured": SEVEN, "compared": SEVEN, "reversed": SIX}
    for axes, (setting, problems) in zip(figure.subplots(1, 3, sharey=True), panels.items(), strict=True):
        answers = checkpoints(SETTINGS[setting])
        for method, (colour, marker) in LOOKS.items():
            # The first checkpoint lies inside every method's initial design.
            curve = [gap for at in range(1, len(answers)) if (gap := stored.gap(setting, method, problems, at))]
            if curve:
                label = TITLES[method].replace("`", "")
                axes.plot(answers[1:], [gap.mean for gap in curve], color=colour, marker=marker, ms=4, label=label)
                low, high = ([gap.mean + side * gap.error for gap in curve] for side in (-1, 1))
                axes.fill_between(answers[1:], low, high, color=colour, alpha=0.15, linewidth=0)
        axes.axhline(1, color="0.5", linewidth=0.8, linestyle=":")
        axes.set(title=SETTINGS[setting].title, xlabel="Answers", yscale="log", ylim=(0.08, 8))
        axes.set_yticks([0.1, 0.2, 0.5, 1, 2, 5], ["0.1", "0.2", "0.5", "1", "2", "5"])
        axes.minorticks_off()
        axes.spines[["top", "right"]].set_visible(False)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(frameon=False, fontsize=9, loc="lower left")
    figure.axes[0].set_ylabel("Mean gap left (lower is better)")
    (DOCS / "images").mkdir(exist_ok=True)
    figure.savefig(DOCS / "images" / "convergence.png", dpi=120)
