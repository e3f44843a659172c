"""Every benchmark problem, by name."""

import random
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from benchmarks.problems import campaigns, digits, everyday, outcomes, spaces
from benchmarks.problems.benchmark import Benchmark, Workaround, draw_in_box
from facetwise.app.simulation import paper
from facetwise.app.simulation.problem import Settings

SYNTHETIC = tuple(paper.PROBLEMS)
SIX = (*SYNTHETIC, "arylation")
SEVEN = (*SIX, "suzuki")
INVENTED = tuple(everyday.BENCHMARKS)
EVERYDAY = tuple(name for name in INVENTED if name != "reactor")
FRONTS = ("arylation-cost", "alloy", "gel")
LIMITED = ("arylation-limit", "purity")
SPACES = tuple(spaces.BENCHMARKS)
PLATE = "oer_plate_3496"
# The method is tuned on every other problem, and never on these.
HELD_OUT = ("alkox", "benzylation", "fullerenes", PLATE)
CAMPAIGNS = ("agnp", "crossed_barrel", "suzuki_i", *HELD_OUT)
BOXES = tuple(name for name in CAMPAIGNS if name != PLATE)
REAL = ("arylation", "suzuki", "solvent", "arylation-cost", "arylation-limit", "redoxmer", *CAMPAIGNS)
NAMES = (*SYNTHETIC, "xg-mnist", *REAL, *INVENTED, *outcomes.BENCHMARKS, *SPACES)

COST_LIMIT = 0.03


@cache
def load(name: str, folder: Path | None = None) -> Benchmark:
    """`folder` holds the real problems, in problems/ and campaigns/."""
    if name in REAL:
        if folder is None:
            raise FileNotFoundError(f"{name} needs the folder of real problems: give --data")
        return _real(name, folder)
    if build := (outcomes.BENCHMARKS | spaces.BENCHMARKS).get(name):
        return build()
    if name == "xg-mnist":
        return Benchmark(digits.PROBLEM)
    if name in INVENTED:
        return everyday.BENCHMARKS[name]
    if name == "horst6":
        return Benchmark(paper.PROBLEMS[name], partial(_excess, paper.HORST_X_ROWS + paper.HORST_Y_ROWS), _draw_horst6)
    return Benchmark(paper.PROBLEMS[name], partial(_excess, paper.ROS_CAM_ROWS if name == "ros-cam" else []))


def _excess(rows: Sequence[paper.Row], at: Settings) -> list[float]:
    return [sum(factor * at[name] for name, factor in terms.items()) - limit for terms, limit in rows]


def _draw_horst6(generator: random.Random) -> Settings:
    """Under 1% of the box is feasible, but the two blocks of constraints can be met one after the other."""
    variables = paper.PROBLEMS["horst6"].definition["variables"]
    at = draw_in_box(variables, generator)
    for block, rows in ((variables[:3], paper.HORST_X_ROWS), (variables[3:7], paper.HORST_Y_ROWS)):
        while any(sum(factor * at[name] for name, factor in terms.items()) > limit for terms, limit in rows):
            at |= draw_in_box(block, generator)
    return at


def _real(name: str, folder: Path) -> Benchmark:
    if name == PLATE:
        return campaigns.table(folder / "campaigns" / name, "runs.csv")
    if name in CAMPAIGNS:
        return campaigns.campaign(folder / "campaigns" / name)
    if name == "arylation-limit":
        limited = [{"name": "yield", "goal": "maximize"}, {"name": "cost", "at_most": COST_LIMIT}]
        return campaigns.table(folder / "problems" / "arylation-cost", outcomes=limited)
    table = campaigns.table(folder / "problems" / name)
    if name == "redoxmer":
        return replace(table, chance_draws=20, workaround=Workaround("Labels alone", "descriptors"))
    return table
