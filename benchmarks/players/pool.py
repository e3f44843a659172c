"""The candidates that BoTorch's players choose from. Its own optimiser knows neither labels nor our constraints."""

import math
import random
import warnings
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import torch

from benchmarks.problems.benchmark import Benchmark, draw_value
from facetwise.app.simulation.problem import Settings

STARTS = 8
POOL = 1000
REFINEMENTS = (100, 100)


class Pool:
    """Feasible starts that are spread out, and a search among feasible neighbours. Categories are one-hot."""

    def __init__(self, benchmark: Benchmark, definition: Mapping[str, Any]) -> None:
        torch.set_num_threads(1)
        torch.manual_seed(definition["seed"])
        warnings.filterwarnings("ignore", module="botorch|gpytorch|linear_operator")
        self._benchmark = benchmark
        self._variables = definition["variables"]
        self._random = random.Random(definition["seed"])
        self.starts = self._spread(self.draws(200))

    def draws(self, count: int) -> list[Settings]:
        return [self._benchmark.draw(self._random) for _ in range(count)]

    def by_mean(self, model: Any, many: Sequence[Settings]) -> list[Settings]:
        """The highest posterior mean first."""
        with torch.no_grad():
            means = model.posterior(self.encode(many)).mean.squeeze(-1)
        return [many[index] for index in means.argsort(descending=True)]

    def search(
        self, acquisition: Callable[[Any], Any], ranked: Sequence[Settings], others: Sequence[Settings] = ()
    ) -> Settings:
        """The best new candidate among `others` and the neighbours of the three leaders of `ranked`, refined twice."""
        parents, leaders = [*ranked[:1]] * 3 + [*ranked[1:3]], list(others)
        for size in (POOL - len(others), *REFINEMENTS):
            moved = (self._neighbour(self._random.choice(parents)) for _ in range(size))
            pool = list({tuple(each.values()): each for each in (*leaders, *moved) if each not in ranked}.values())
            with torch.no_grad():
                scores = acquisition(self.encode(pool).unsqueeze(1))
            parents = leaders = [pool[index] for index in scores.argsort(descending=True)[:3]]
        return leaders[0]

    def encode(self, many: Sequence[Settings]) -> Any:
        columns = []
        for variable in self._variables:
            values = np.array([each[variable["name"]] for each in many])
            if variable["type"] == "categorical":
                columns += [values == label for label in variable["values"]]
            elif variable["type"] == "ordinal":
                columns.append(np.searchsorted(variable["values"], values) / (len(variable["values"]) - 1))
            else:
                scale = np.log if variable.get("log") else np.asarray
                low, high = scale(variable["low"]), scale(variable["high"])
                columns.append((scale(values) - low) / (high - low))
        return torch.tensor(np.column_stack(columns), dtype=torch.float64)

    def decode(self, point: Sequence[float]) -> Settings:
        """The inverse of `encode`, for labels and plain ranges."""
        cells, settings = iter(point), {}
        for each in self._variables:
            if each["type"] == "categorical":
                settings[each["name"]] = each["values"][np.argmax([next(cells) for _ in each["values"]])]
            else:
                settings[each["name"]] = each["low"] + next(cells) * (each["high"] - each["low"])
        return settings

    def label_columns(self) -> list[dict[int, float]]:
        """For each combination of labels, the values of the one-hot columns."""
        start, options = 0, []
        for each in self._variables:
            width = len(each["values"]) if each["type"] == "categorical" else 1
            if each["type"] == "categorical":
                options.append([dict(enumerate(row.tolist(), start)) for row in np.eye(width)])
            start += width
        return [{column: cell for part in parts for column, cell in part.items()} for parts in product(*options)]

    def _spread(self, draws: Sequence[Settings]) -> list[Settings]:
        points = self.encode(draws)
        chosen = [0]
        while len(chosen) < STARTS:
            chosen.append(int(torch.cdist(points, points[chosen]).min(dim=1).values.argmax()))
        return [draws[index] for index in chosen]

    def _neighbour(self, parent: Settings) -> Settings:
        """Change one, two or most variables, and pull back towards the parent until that is feasible."""
        count = self._random.choice((1, 2, max(1, len(self._variables) - 1)))
        size = 0.002 * 250 ** self._random.random()
        target = {each["name"]: self._moved(each, parent, size) for each in self._random.sample(self._variables, count)}
        for _ in range(6):
            if self._benchmark.allows(child := {**parent, **target}):
                return child
            target = {name: _halfway(parent[name], value) for name, value in target.items()}
        return parent

    def _moved(self, variable: Mapping[str, Any], parent: Settings, size: float) -> Any:
        if variable["type"] != "continuous" or "step" in variable:
            return draw_value(variable, self._random)
        low, high, value = variable["low"], variable["high"], parent[variable["name"]]
        shift = self._random.gauss(0, size)
        moved = value * (high / low) ** shift if variable.get("log") else value + shift * (high - low)
        return float(min(high, max(low, moved)))


def _halfway(origin: Any, target: Any) -> Any:
    if isinstance(target, str):
        return target
    return origin + (math.trunc((target - origin) / 2) if isinstance(target, int) else (target - origin) / 2)
