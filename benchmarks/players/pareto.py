"""BayBE's ParetoObjective at its defaults, on a space of labels and listed numbers."""

import random
import warnings
from collections.abc import Mapping
from typing import Any

import pandas
import torch
from baybe import Campaign
from baybe.objectives import ParetoObjective
from baybe.parameters import CategoricalParameter, NumericalDiscreteParameter
from baybe.searchspace import SearchSpace
from baybe.targets import NumericalTarget

from benchmarks.players import Candidates
from benchmarks.problems.benchmark import Benchmark
from facetwise.app.simulation.judge import Reply
from facetwise.app.simulation.outcomes import goals_of

STARTS = 10
PARAMETERS = {"categorical": CategoricalParameter, "ordinal": NumericalDiscreteParameter}


class ParetoPlayer:
    def __init__(self, benchmark: Benchmark, definition: Mapping[str, Any]) -> None:
        torch.set_num_threads(1)
        torch.manual_seed(definition["seed"])
        warnings.filterwarnings("ignore", module="baybe|botorch|gpytorch|linear_operator")
        space = [PARAMETERS[each["type"]](each["name"], each["values"]) for each in definition["variables"]]
        targets = [NumericalTarget(goal["name"], minimize=goal["goal"] == "minimize") for goal in goals_of(definition)]
        self._campaign = Campaign(SearchSpace.from_product(space), ParetoObjective(targets))
        self._benchmark = benchmark
        self._random = random.Random(definition["seed"])
        self._told = 0

    def ask(self, count: int) -> list[Candidates]:
        if self._told < STARTS:
            return [(self._benchmark.draw(self._random),) for _ in range(count)]
        return [(row,) for row in self._campaign.recommend(count).to_dict("records")]

    def tell(self, candidates: Candidates, *replies: Reply) -> None:
        self._campaign.add_measurements(pandas.DataFrame([{**candidates[0], **(r.results or {})} for r in replies]))
        self._told += 1

    def best(self) -> None:
        """BayBE leaves the choice among the front to its user."""
