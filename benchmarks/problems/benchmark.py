"""A problem together with what it takes to score a run on it, all without the engine."""

import math
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from facetwise.app.simulation.problem import CHANCE_DRAWS, Problem, Settings, mean_best


@dataclass(frozen=True)
class Workaround:
    """How someone would run the study without the capability that it is about."""

    title: str
    key: str
    """Left out of the definition and its variables. A context variable is left out whole."""
    run_as: Callable[[Sequence[Settings]], Sequence[Settings]] = lambda batch: batch
    """What is really run when this batch is asked for."""

    def pose(self, definition: Mapping[str, Any]) -> dict[str, Any]:
        def without(part: Mapping[str, Any]) -> dict[str, Any]:
            return {key: value for key, value in part.items() if key != self.key}

        variables = [without(each) for each in definition["variables"] if "context" not in each]
        return without(definition) | {"variables": variables}


@dataclass(frozen=True)
class Benchmark:
    problem: Problem
    excess: Callable[[Settings], Sequence[float]] = lambda _: ()
    """How far a candidate exceeds each constraint: feasible when none is above zero."""
    propose: Callable[[random.Random], Settings] | None = None
    """Draws from a set around the feasible one, where the whole box would hardly ever hit it."""
    rows: Sequence[Settings] = ()
    """Every feasible candidate, where the results are a table."""
    chance_draws: int = CHANCE_DRAWS
    workaround: Workaround | None = None
    conditions: Callable[[random.Random], Settings] | None = None
    """Draws one day's context. The definition's own holds on the last day, and the run is scored under it."""
    earlier: Callable[[random.Random], Sequence[Settings]] = lambda _: ()
    """The experiments of an earlier campaign, whose results are known at the start."""

    @property
    def context(self) -> Settings:
        return {each["name"]: each["context"] for each in self.problem.definition["variables"] if "context" in each}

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
        """The mean best of `chance_draws` feasible random draws, from the order statistics of many draws."""
        problem, generator = self.problem, random.Random(0)
        if problem.all_results and problem.chance is not None:
            return problem.chance
        listed: list[float | None] = [results[problem.goal["name"]] for results in problem.possible]
        values = listed or [problem.value(self.draw(generator)) for _ in range(draws)]
        return mean_best(problem.goal, values, self.chance_draws)


def draw_in_box(variables: Sequence[Mapping[str, Any]], generator: random.Random) -> dict[str, Any]:
    return {variable["name"]: draw_value(variable, generator) for variable in variables}


def draw_value(variable: Mapping[str, Any], generator: random.Random) -> Any:
    if "context" in variable:
        return variable["context"]
    if "values" in variable:
        return generator.choice(variable["values"])
    low, high = variable["low"], variable["high"]
    if variable.get("log"):
        value = math.exp(generator.uniform(math.log(low), math.log(high)))
        return round(value) if variable["type"] == "integer" else value
    if step := variable.get("step", 1 if variable["type"] == "integer" else None):
        return round(low + step * generator.randint(0, round((high - low) / step)), 12)
    return generator.uniform(low, high)


def bell(*offsets: float) -> float:
    return math.exp(-sum(offset**2 for offset in offsets) / 2)
