"""Every benchmark problem, by name."""

import csv
import json
import random
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path

from benchmarks.problems import digits, everyday
from benchmarks.problems.benchmark import Benchmark, draw_in_box
from facetwise.app.simulation import paper
from facetwise.app.simulation.problem import Settings, table_problem

SYNTHETIC = tuple(paper.PROBLEMS)
SIX = (*SYNTHETIC, "arylation")
SEVEN = (*SIX, "suzuki")
EVERYDAY = tuple(everyday.BENCHMARKS)
TABLES = ("arylation", "suzuki", "solvent")
NAMES = (*SYNTHETIC, "xg-mnist", *TABLES, *EVERYDAY)


@cache
def load(name: str, folder: Path | None = None) -> Benchmark:
    """`folder` holds NAME/study.json and NAME/table.csv for each of the tables."""
    if name in TABLES:
        if folder is None:
            raise FileNotFoundError(f"{name} needs the folder of real problems: give --data")
        return _table(folder / name)
    if name == "xg-mnist":
        return Benchmark(digits.PROBLEM)
    if name in EVERYDAY:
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


def _table(folder: Path) -> Benchmark:
    definition = json.loads((folder / "study.json").read_text(encoding="utf-8"))
    labelled = {variable["name"] for variable in definition["variables"] if variable["type"] == "categorical"}
    with (folder / "table.csv").open(encoding="utf-8", newline="") as file:
        rows = [
            {name: cell if name in labelled else float(cell) for name, cell in row.items()}
            for row in csv.DictReader(file)
        ]
    results = [float(row.pop(definition["objective"]["name"])) for row in rows]
    problem = table_problem(definition, zip(rows, results, strict=True))
    return Benchmark(problem, propose=lambda generator: generator.choice(rows), results=results)
