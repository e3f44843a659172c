"""A simulated person."""

import random
from typing import Literal

from facetwise.app.simulation.problem import Problem, Settings

Choice = Literal["a", "b", "tie", "a_failed", "b_failed"]


class Judge:
    """Answers from a problem's true results, with a person's flaws.

    `noise` is the standard deviation of each reading and `tie` the largest difference that goes unnoticed, both in
    the objective's unit. `reverse` is the chance that a preference is given the wrong way round.
    """

    def __init__(self, problem: Problem, seed: int, *, reverse: float = 0, tie: float = 0, noise: float = 0) -> None:
        self._problem = problem
        self._random = random.Random(f"judge {seed} {problem.definition.get('name')}")
        self._reverse = reverse
        self._tie = tie
        self._noise = noise

    def measure(self, settings: Settings) -> float | None:
        """One reading, or None when the run fails."""
        value = self._problem.value(settings)
        return None if value is None else self._random.gauss(value, self._noise)

    def compare(self, a: Settings, b: Settings) -> Choice:
        first, second = self.measure(a), self.measure(b)
        # Drawn at every question, so that all methods meet a seed's slips at the same turns.
        slips = self._random.random() < self._reverse
        if first is None:
            return "a_failed"
        if second is None:
            return "b_failed"
        lead = self._problem.sign * (first - second)
        if abs(lead) <= self._tie:
            return "tie"
        return "a" if (lead > 0) != slips else "b"
