"""BoTorch's PairwiseGP with the expected utility of the best option (EUBO)."""

import math
import random
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import torch
from botorch.acquisition.preference import AnalyticExpectedUtilityOfBestOption
from botorch.exceptions import ModelFittingError
from botorch.fit import fit_gpytorch_mll
from botorch.models.pairwise_gp import PairwiseGP, PairwiseLaplaceMarginalLogLikelihood

from benchmarks.players import Candidates, Reply
from benchmarks.problems.benchmark import Benchmark, draw_value
from facetwise.app.simulation.problem import Settings

STARTS = 8
POOL = 1000
REFINEMENTS = (100, 100)


class PairwisePlayer:
    """Categories are one-hot. BoTorch's own optimiser knows neither them nor the constraints, so a pool of feasible
    neighbours takes its place. The incumbent, and the recommendation, is the tried candidate of highest posterior mean.
    """

    def __init__(self, benchmark: Benchmark, definition: Mapping[str, Any]) -> None:
        torch.set_num_threads(1)
        torch.manual_seed(definition["seed"])
        warnings.filterwarnings("ignore", module="botorch|gpytorch|linear_operator")
        self._benchmark = benchmark
        self._variables = definition["variables"]
        self._random = random.Random(definition["seed"])
        self._starts = self._spread([benchmark.draw(self._random) for _ in range(200)])
        self._tried: list[Settings] = []
        self._wins: list[tuple[int, int]] = []
        self._model: Any = None
        self._last_winner = self._starts[0]

    def ask(self) -> Candidates:
        if len(self._tried) < STARTS:
            return self._last_winner, self._starts[max(1, len(self._tried))]
        ranked = self._ranked()
        utility = AnalyticExpectedUtilityOfBestOption(self._model, previous_winner=self._encode(ranked[:1]))
        parents, leaders = ranked[:1] * 3 + ranked[1:3], list[Settings]()
        for size in (POOL, *REFINEMENTS):
            moved = (self._neighbour(self._random.choice(parents)) for _ in range(size))
            distinct = {tuple(each.values()): each for each in (*leaders, *moved) if each not in self._tried}
            pool = list(distinct.values())
            with torch.no_grad():
                scores = utility(self._encode(pool).unsqueeze(1))
            parents = leaders = [pool[index] for index in scores.argsort(descending=True)[:3]]
        return ranked[0], leaders[0]

    def tell(self, candidates: Candidates, reply: Reply) -> None:
        self._tried += [each for each in candidates if each not in self._tried]
        a, b = map(self._tried.index, candidates)
        # The model has no ties: a win each way says the same.
        outcomes = [(a, b), (b, a)] if reply == "tie" else [(a, b)] if reply in ("a", "b_failed") else [(b, a)]
        self._wins += outcomes
        self._last_winner = self._tried[outcomes[0][0]]
        self._model = None

    def best(self) -> Settings:
        return self._ranked()[0]

    def _ranked(self) -> list[Settings]:
        points = self._encode(self._tried)
        if self._model is None:
            self._model = PairwiseGP(points, torch.tensor(self._wins))
            # A failed fit leaves the model at its starting hyperparameters.
            with suppress(ModelFittingError):
                fit_gpytorch_mll(PairwiseLaplaceMarginalLogLikelihood(self._model.likelihood, self._model))
        with torch.no_grad():
            means = self._model.posterior(points).mean.squeeze(-1)
        return [self._tried[index] for index in means.argsort(descending=True)]

    def _encode(self, many: Sequence[Settings]) -> Any:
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

    def _spread(self, draws: Sequence[Settings]) -> list[Settings]:
        points = self._encode(draws)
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
