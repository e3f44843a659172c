"""A study whose true results are known."""

import copy
import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import mean
from typing import Any

from facetwise.app.simulation.outcomes import Outcome, Results, gain, goals_of, meets_limits, outcomes_of

Settings = Mapping[str, Any]

CHANCE_DRAWS = 40


@dataclass(frozen=True)
class Problem:
    """A definition with at least one goal, and the truth behind it."""

    definition: Mapping[str, Any]
    value: Callable[[Settings], float | None]
    """The true result of a candidate on the first goal, or None where the run fails."""
    optimum: float
    """The best such result that meets the limits."""
    chance: float | None = None
    """The mean best of 40 random candidates, where it has been worked out."""
    all_results: Callable[[Settings], Results | None] | None = None
    """The true result on every outcome, where there are several."""
    possible: Sequence[Results] = ()
    """The results of every candidate there is, where they can be listed."""

    @property
    def goal(self) -> Outcome:
        return goals_of(self.definition)[0]

    @property
    def sign(self) -> int:
        """The factor that makes larger results the better ones."""
        return -1 if self.goal["goal"] == "minimize" else 1

    @property
    def gap(self) -> float:
        """What 40 random candidates leave to gain: the scale of a person's flaws."""
        return 0.0 if self.chance is None else abs(self.optimum - self.chance)

    def results(self, settings: Settings) -> Results | None:
        if self.all_results:
            return self.all_results(settings)
        value = self.value(settings)
        return None if value is None else {self.goal["name"]: value}

    def posed(self, seed: int, **changes: Any) -> dict[str, Any]:
        """The definition for one run. Its labels are shuffled, so that no method gains from their order."""
        definition = {**copy.deepcopy(dict(self.definition)), "seed": seed, **changes}
        shuffler = random.Random(f"labels {seed}")
        for variable in definition["variables"]:
            if variable["type"] == "categorical":
                shuffler.shuffle(variable["values"])
        return definition


def mean_best(goal: Outcome, values: Sequence[float | None], draws: int = CHANCE_DRAWS) -> float:
    """The mean best of so many draws from `values`, given that one succeeds. None is a failure.

    The best is among the lowest k of n values with the chance (k / n) ** draws.
    """
    ranked = sorted((value for value in values if value is not None), key=lambda value: gain(goal, value))
    below = [(rank / len(values)) ** draws for rank in range(len(values) - len(ranked), len(values) + 1)]
    return sum(value * (below[k + 1] - below[k]) / (1 - below[0]) for k, value in enumerate(ranked))


def listed_problem(
    definition: Mapping[str, Any], truth: Callable[[Settings], Results | None], possible: Sequence[Results]
) -> Problem:
    """A problem whose `possible` results are all known. One of them must meet the limits."""
    goal = goals_of(definition)[0]
    values = [results[goal["name"]] if meets_limits(definition, results) else None for results in possible]
    optimum = max((value for value in values if value is not None), key=lambda value: gain(goal, value))

    def value(settings: Settings) -> float | None:
        results = truth(settings)
        return None if results is None else results[goal["name"]]

    several = truth if len(outcomes_of(definition)) > 1 else None
    return Problem(definition, value, optimum, mean_best(goal, values), several, possible)


def table_problem(definition: Mapping[str, Any], results: Iterable[tuple[Settings, Results]]) -> Problem:
    """Look results up in a table. Replicates are averaged, and a candidate without a row fails.

    The rows may leave out variables that follow from the others.
    """
    rows = list(results)
    names = list(rows[0][0])

    def key(settings: Settings) -> tuple[str | None, ...]:
        cells = (settings.get(name) for name in names)
        # Twelve digits hide rounding noise, and adding 0.0 turns -0.0 into 0.0.
        return tuple(cell if cell is None or isinstance(cell, str) else f"{cell + 0.0:.12g}" for cell in cells)

    replicates = defaultdict(list)
    for settings, result in rows:
        replicates[key(settings)].append(result)
    means = {
        row: runs[0] if len(runs) == 1 else {name: mean(run[name] for run in runs) for name in runs[0]}
        for row, runs in replicates.items()
    }
    return listed_problem(definition, lambda settings: means.get(key(settings)), list(means.values()))
