"""A study whose true results are known."""

import copy
import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from statistics import mean
from typing import Any

Settings = Mapping[str, Any]


@dataclass(frozen=True)
class Problem:
    """A definition with an objective, and the truth behind it."""

    definition: Mapping[str, Any]
    value: Callable[[Settings], float | None]
    """The true result of a candidate, or None where the run fails."""
    optimum: float

    @property
    def sign(self) -> int:
        """The factor that makes larger results the better ones."""
        return 1 if self.definition["objective"]["goal"] == "maximize" else -1

    def posed(self, seed: int, **changes: Any) -> dict[str, Any]:
        """The definition for one run. Its labels are shuffled, so that no method gains from their order."""
        definition = {**copy.deepcopy(dict(self.definition)), "seed": seed, **changes}
        shuffler = random.Random(f"labels {seed}")
        for variable in definition["variables"]:
            if variable["type"] == "categorical":
                shuffler.shuffle(variable["values"])
        return definition


def table_problem(definition: Mapping[str, Any], results: Iterable[tuple[Settings, float]]) -> Problem:
    """Look results up in a table. Replicates are averaged, and a candidate without a row fails.

    The rows may leave out variables that follow from the others.
    """
    rows = list(results)
    names = list(rows[0][0])

    def key(settings: Settings) -> tuple[str, ...]:
        cells = (settings[name] for name in names)
        # Twelve digits hide rounding noise, and adding 0.0 turns -0.0 into 0.0.
        return tuple(cell if isinstance(cell, str) else f"{cell + 0.0:.12g}" for cell in cells)

    replicates = defaultdict(list)
    for settings, result in rows:
        replicates[key(settings)].append(result)
    means = {row: mean(values) for row, values in replicates.items()}
    pick = max if definition["objective"]["goal"] == "maximize" else min
    return Problem(definition, lambda settings: means.get(key(settings)), pick(means.values()))
