"""What a definition asks of each outcome. Read here without the engine, so that the engine can be scored by it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

Outcome = Mapping[str, Any]
Results = Mapping[str, float]
"""A value for each outcome, by name."""


def outcomes_of(definition: Mapping[str, Any]) -> list[Outcome]:
    stated = definition.get("outcomes") or [definition["objective"]]
    return [{**each, "goal": "maximize"} if each.get("kind") == "compared" else each for each in stated]


def goals_of(definition: Mapping[str, Any]) -> list[Outcome]:
    """A compared one comes first, since the judges go by the first."""
    goals = [outcome for outcome in outcomes_of(definition) if outcome.get("goal")]
    return sorted(goals, key=lambda outcome: outcome.get("kind") != "compared")


def gain(outcome: Outcome, value: float) -> float:
    """A value turned so that more is better."""
    if outcome["goal"] == "target":
        return -abs(value - float(outcome["target"]))
    return value if outcome["goal"] == "maximize" else -value


def meets_limits(definition: Mapping[str, Any], results: Results) -> bool:
    def meets(outcome: Outcome) -> bool:
        least, most = outcome.get("at_least"), outcome.get("at_most")
        value = results.get(outcome["name"], math.nan)
        return (least is None or value >= least) and (most is None or value <= most)

    return all(map(meets, outcomes_of(definition)))


class Scales:
    """Puts each goal on a scale from 0, the worst among `possible` results, to 1, the best."""

    def __init__(self, definition: Mapping[str, Any], possible: Sequence[Results]) -> None:
        self.goals = goals_of(definition)
        gains = [[gain(goal, results[goal["name"]]) for results in possible] for goal in self.goals]
        self._ranges = [(min(column), max(column) - min(column) or 1.0) for column in gains]

    def __call__(self, results: Results) -> list[float]:
        ranges = zip(self.goals, self._ranges, strict=True)
        return [(gain(goal, results[goal["name"]]) - worst) / width for goal, (worst, width) in ranges]
