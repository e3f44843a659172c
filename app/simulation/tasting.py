"""Simulated tasters, and a bench that says what passes."""

import random
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from facetwise.app.simulation.outcomes import Results
from facetwise.engine.definition import Definition, Outcome

# Standard deviations, as shares of the scale: 1 and 0.8 points on one from 1 to 9.
LEVEL, NOISE = 0.125, 0.1
# How much tasters differ in their noise, as a standard deviation of its logarithm.
_NOISE_SPREAD = 0.3
# A scale of up to so many steps is marked in whole points.
_MOST_STEPS = 10


class Taster:
    """Scores a sample at its true worth, plus a level that is always theirs, plus noise of their own size."""

    def __init__(self, seed: str, level: float, noises: Mapping[str, float], is_careless: bool = False) -> None:
        """`noises` are by outcome, in its points."""
        self._random, self._is_careless = random.Random(f"taster {seed}"), is_careless
        self._levels = {name: self._random.gauss(0, level) for name in noises}
        own = self._random.lognormvariate(0, _NOISE_SPREAD)
        self._noises = {name: own * noise for name, noise in noises.items()}

    def score(self, outcome: Outcome, worth: float) -> float:
        low, high = outcome.low or 0, outcome.high or 0
        seen = self._random.gauss(worth + self._levels[outcome.name] * (high - low), self._noises[outcome.name])
        seen = self._random.uniform(low, high) if self._is_careless else seen
        is_whole = outcome.labels or (low % 1 == 0 and high - low in range(2, _MOST_STEPS + 1))
        return min(max(round(seen) if is_whole else seen, low), high)


class Tasting:
    """Everything that is said of one sample: the bench's readings, and each taster's scores."""

    def __init__(self, definition: Definition, is_exact: bool, noise: Mapping[str, float], careless: int) -> None:
        """`noise` replaces the usual one for the outcomes that it names. The last `careless` score at random."""
        typed = [each for each in definition.outcomes if not each.formula]
        self._scored = [each for each in typed if each.kind == "scored"]
        self._read = [each for each in typed if not each.is_judged]
        self._random = random.Random(f"passes {definition.seed}")
        self.level, size = 0 if is_exact else LEVEL, (definition.panel or 1) if self._scored else 0
        usual = {each.name: 0 if is_exact else NOISE * ((each.high or 0) - (each.low or 0)) for each in self._scored}
        self.noises = {name: noise.get(name, its) for name, its in usual.items()}
        self.tasters: Sequence[Taster] = [
            Taster(f"{definition.seed}, seat {seat}", self.level, self.noises, seat >= size - careless)
            for seat in range(size)
        ]

    def answers(self, truth: Results, readings: Results) -> Iterator[dict[str, Any]]:
        """As keywords of `tell`. The truth of a pass_fail outcome is its chance of passing."""
        passes = {
            each.name: self._random.random() < truth[each.name] for each in self._read if each.kind == "pass_fail"
        }
        if self._read:
            yield {"outcomes": {each.name: readings[each.name] for each in self._read} | passes}
        for seat, taster in enumerate(self.tasters, 1):
            scores = {each.name: taster.score(each, truth[each.name]) for each in self._scored}
            yield {"outcomes": scores, "judge": f"Judge {seat}"}
