"""A problem together with what it takes to score a run on it, all without the engine."""

import math
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from facetwise.app.simulation.problem import Problem, Settings

CHANCE_DRAWS = 40


@dataclass(frozen=True)
class Benchmark:
    problem: Problem
    excess: Callable[[Settings], Sequence[float]] = lambda _: ()
    """How far a candidate exceeds each constraint: feasible when none is above zero."""
    propose: Callable[[random.Random], Settings] | None = None
    """Draws from a set around the feasible one, where the whole box would hardly ever hit it."""
    results: Sequence[float] = ()
    """Every result there is, for a table."""

    def allows(self, settings: Settings) -> bool:
        return all(amount <= 0 for amount in self.excess(settings))

    def draw(self, generator: random.Random) -> Settings:
        """A uniformly random feasible candidate."""
        variables = self.problem.definition["variables"]
        while True:
            settings = self.propose(generator) if self.propose else draw_in_box(variables, generator)
            if self.allows(settings):
                return settings

    def chance(self, draws: int = 100_000) -> float:
        """The mean best of 40 feasible random draws, from the order statistics of many draws."""
        generator = random.Random(0)
        values = list(self.results or (self.problem.value(self.draw(generator)) for _ in range(draws)))
        gains = np.sort([self.problem.sign * value for value in values if value is not None])
        # Failed runs take the lowest ranks.
        below = np.arange(len(values) - len(gains), len(values) + 1) / len(values)
        return self.problem.sign * float(np.average(gains, weights=np.diff(below**CHANCE_DRAWS)))


def draw_in_box(variables: Sequence[Mapping[str, Any]], generator: random.Random) -> dict[str, Any]:
    return {variable["name"]: draw_value(variable, generator) for variable in variables}


def draw_value(variable: Mapping[str, Any], generator: random.Random) -> Any:
    if "values" in variable:
        return generator.choice(variable["values"])
    low, high = variable["low"], variable["high"]
    if step := variable.get("step", 1 if variable["type"] == "integer" else None):
        return round(low + step * generator.randint(0, round((high - low) / step)), 12)
    if variable.get("log"):
        return math.exp(generator.uniform(math.log(low), math.log(high)))
    return generator.uniform(low, high)
