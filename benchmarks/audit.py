"""Hold what the engine says about its own certainty against the truth."""

import math
import random
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from benchmarks.problems.benchmark import Benchmark
from facetwise.app.simulation.problem import Settings

if TYPE_CHECKING:
    from facetwise.engine import Optimizer

PREDICTIONS = 10  # at tried settings, and as many at untried ones


class Audit:
    """Records, by name:

    - `chance` and `right`: at each checkpoint and the end, the stated chance that the recommendation is the best of
      those tried, and whether it is;
    - `within`: at the same times, whether the 90% bound that Results states holds. It is on how far the recommendation
      is behind the best of those tried, or for preferences on its rank among them;
    - `stop`: after how many answers that advice was first given;
    - `tried` and `untried`: the share of 90% intervals that hold the true value, at the end.
    """

    def __init__(self, optimizer: "Optimizer", benchmark: Benchmark, seed: int) -> None:
        self._optimizer, self._benchmark, self._problem = optimizer, benchmark, benchmark.problem
        self._random = random.Random(f"audit {seed}")
        self._figures: dict[str, list[float]] = defaultdict(list)

    def on_the_way(self, answered: int, tried: Sequence[Settings]) -> None:
        self._check_the_chance(tried)
        if "stop" not in self._figures and (outlook := self._optimizer.outlook()) and outlook.advice == "stop":
            self._figures["stop"] = [answered]

    def at_the_end(self, tried: Sequence[Settings]) -> dict[str, Sequence[float]]:
        self._check_the_chance(tried)
        if self._optimizer.definition.feedback == "measurement":
            drawn = (self._benchmark.draw(self._random) for _ in range(2 * PREDICTIONS))
            self._check_intervals("tried", self._random.sample(tried, min(PREDICTIONS, len(tried))))
            self._check_intervals("untried", [each for each in drawn if each not in tried][:PREDICTIONS])
        return dict(self._figures)

    def _check_the_chance(self, tried: Sequence[Settings]) -> None:
        if standings := self._optimizer.standings(top=1):
            first, sign = standings[0], self._problem.sign
            gains = [sign * value for value in map(self._problem.value, tried) if value is not None]
            own = -math.inf if (value := self._problem.value(first.values)) is None else sign * value
            rank = 1 + sum(gain > own for gain in gains)
            within = max(gains, default=own) - own <= first.regret if first.regret else rank <= (first.worst_rank or 0)
            for name, figure in (("chance", first.chance), ("right", rank == 1), ("within", within)):
                self._figures[name].append(figure)

    def _check_intervals(self, name: str, many: Sequence[Settings]) -> None:
        held = []
        for settings in many:
            if (value := self._problem.value(settings)) is not None:
                prediction = self._optimizer.predict(settings)[self._problem.goal["name"]]
                held.append(prediction.low <= value <= prediction.high)
        if held:
            self._figures[name].append(sum(held) / len(held))
