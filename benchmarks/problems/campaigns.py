"""Campaigns that labs ran. A forest fitted to their runs answers any suggestion, and favours no Gaussian process."""

import csv
import json
import random
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.problems.benchmark import Benchmark, draw_in_box
from facetwise.app.simulation.outcomes import outcomes_of
from facetwise.app.simulation.problem import Problem, Settings, mean_best, table_problem

RANDOM_POINTS = 20_000

Rows = list[dict[str, Any]]


def read(folder: Path, name: str, **changes: Any) -> tuple[dict[str, Any], Rows, Rows]:
    """A folder's definition, and the settings and the results of each row of one of its tables."""
    definition = json.loads((folder / "study.json").read_text(encoding="utf-8")) | changes
    labelled = {variable["name"] for variable in definition["variables"] if variable["type"] == "categorical"}
    with (folder / name).open(encoding="utf-8", newline="") as file:
        rows = [
            {name: cell if name in labelled else float(cell) for name, cell in row.items()}
            for row in csv.DictReader(file)
        ]
    return definition, rows, [{each["name"]: row.pop(each["name"]) for each in outcomes_of(definition)} for row in rows]


def table(folder: Path, name: str = "table.csv", **changes: Any) -> Benchmark:
    """Every feasible candidate has a row, and is looked up."""
    definition, rows, results = read(folder, name, **changes)
    problem = table_problem(definition, zip(rows, results, strict=True))
    return Benchmark(problem, propose=lambda generator: generator.choice(rows), rows=rows)


def campaign(folder: Path) -> Benchmark:
    """The optimum is the forest's best over the runs and many random points."""
    # Imported here, so that it does not count in the memory of a step.
    from sklearn.ensemble import ExtraTreesRegressor

    definition, rows, results = read(folder, "runs.csv")
    variables, goal = definition["variables"], definition["objective"]

    def encoded(many: Sequence[Settings]) -> Any:
        columns = []
        for variable in variables:
            values = np.array([each[variable["name"]] for each in many])
            columns += [values == label for label in variable["values"]] if "values" in variable else [values]
        return np.column_stack(columns).astype(np.float32)

    forest = ExtraTreesRegressor(100, min_samples_leaf=2, random_state=0)
    forest.fit(encoded(rows), [each[goal["name"]] for each in results])

    @cache
    def at(*settings: tuple[str, Any]) -> float:
        # Tree by tree: for one point, the forest's own checks take fifty times as long.
        point = encoded([dict(settings)])
        return float(np.mean([tree.tree_.predict(point) for tree in forest.estimators_]))

    generator = random.Random(0)
    drawn = forest.predict(encoded([draw_in_box(variables, generator) for _ in range(RANDOM_POINTS)])).tolist()
    optimum = (max if goal["goal"] == "maximize" else min)(*drawn, *forest.predict(encoded(rows)).tolist())
    return Benchmark(Problem(definition, lambda settings: at(*settings.items()), optimum, mean_best(goal, drawn)))
