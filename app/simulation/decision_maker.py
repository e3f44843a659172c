"""A simulated decision maker, who says which of two sets of outcomes they would rather have."""

import math
import random
from collections.abc import Callable, Sequence
from typing import Literal

from facetwise.app.simulation.judge import PERSON_SLIPS
from facetwise.app.simulation.outcomes import Results, Scales, meets_limits
from facetwise.app.simulation.problem import Problem

LOOK_NOISE = 0.02  # in worth, which runs from 0 to 1

Weighted = Sequence[tuple[float, float]]
"""For each goal a weight, and a result from 0 (the worst there is) to 1 (the best). The weights add up to 1."""

TASTES: dict[str, Callable[[Weighted], float]] = {
    "linear": lambda goals: sum(weight * result for weight, result in goals),
    "diminishing": lambda goals: sum(weight * math.expm1(-3 * result) / math.expm1(-3) for weight, result in goals),
    "multiplying": lambda goals: math.prod(max(result, 0) ** weight for weight, result in goals),
    "nearest the ideal": lambda goals: 1 - math.sqrt(sum(weight * (1 - result) ** 2 for weight, result in goals)),
}


class DecisionMaker:
    """Seeds take the tastes in turn, and every set of weights is as likely as any other."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem = problem
        self._scales = Scales(problem.definition, problem.possible)
        self._random = random.Random(f"decision maker {seed} {problem.definition.get('name')}")
        self.taste = list(TASTES)[seed % len(TASTES)]
        shares = [self._random.expovariate(1) for _ in self._scales.goals]
        self.weights = [share / sum(shares) for share in shares]

    def worth(self, results: Results) -> float:
        return TASTES[self.taste](list(zip(self.weights, self._scales(results), strict=True)))

    def favourite(self) -> Results:
        """The true best among the results that meet the limits."""
        allowed = (each for each in self._problem.possible if meets_limits(self._problem.definition, each))
        return max(allowed, key=self.worth)

    def choose(self, a: Results, b: Results) -> Literal["a", "b"]:
        first, second = (self._random.gauss(self.worth(each), LOOK_NOISE) for each in (a, b))
        slips = self._random.random() < PERSON_SLIPS
        return "a" if (first > second) != slips else "b"
