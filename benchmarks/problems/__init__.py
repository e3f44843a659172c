"""Every benchmark problem, by name."""

import csv
import json
import random
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from benchmarks.problems import digits, everyday, outcomes, spaces
from benchmarks.problems.benchmark import Benchmark, Workaround, draw_in_box
from facetwise.app.simulation import paper
from facetwise.app.simulation.outcomes import outcomes_of
from facetwise.app.simulation.problem import Settings, table_problem

SYNTHETIC = tuple(paper.PROBLEMS)
SIX = (*SYNTHETIC, "arylation")
SEVEN = (*SIX, "suzuki")
INVENTED = tuple(everyday.BENCHMARKS)
EVERYDAY = tuple(name for name in INVENTED if name != "reactor")
FRONTS = ("arylation-cost", "alloy", "gel")
LIMITED = ("arylation-limit", "purity")
SPACES = tuple(spaces.BENCHMARKS)
TABLES = ("arylation", "suzuki", "solvent", "arylation-cost", "arylation-limit", "redoxmer")
NAMES = (*SYNTHETIC, "xg-mnist", *TABLES, *INVENTED, *outcomes.BENCHMARKS, *SPACES)

COST_LIMIT = 0.03


@cache
def load(name: str, folder: Path | None = None) -> Benchmark:
    """`folder` holds NAME/study.json and NAME/table.csv for each of the tables."""
    if name in TABLES:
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
    if name == "arylation-limit":
        limited = [{"name": "yield", "goal": "maximize"}, {"name": "cost", "at_most": COST_LIMIT}]
        return _table(folder / "arylation-cost", outcomes=limited)
    if name == "redoxmer":
        return replace(_table(folder / name), chance_draws=20, workaround=Workaround("Labels alone", "descriptors"))
    return _table(folder / name)


def _table(folder: Path, **changes: Any) -> Benchmark:
    definition = json.loads((folder / "study.json").read_text(encoding="utf-8")) | changes
    labelled = {variable["name"] for variable in definition["variables"] if variable["type"] == "categorical"}
    with (folder / "table.csv").open(encoding="utf-8", newline="") as file:
        rows = [
            {name: cell if name in labelled else float(cell) for name, cell in row.items()}
            for row in csv.DictReader(file)
        ]
    results = [{each["name"]: float(row.pop(each["name"])) for each in outcomes_of(definition)} for row in rows]
    problem = table_problem(definition, zip(rows, results, strict=True))
    return Benchmark(problem, propose=lambda generator: generator.choice(rows))
