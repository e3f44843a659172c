"""Where results lie when outcomes are set against each other.

Each point is a link to its recipe, which a picture cannot hold, so templates/results/front_plots.html draws these.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from facetwise.app.plots.scales import caption, margin_of, number, ordinary_range, round_numbers, scale_marks
from facetwise.engine.definition import Outcome

Role = Literal["best", "nearest", "front", "other", "outside"]

_WANTED = {"maximize": "higher is better", "minimize": "lower is better"}


@dataclass(frozen=True)
class Point:
    id: int
    code: str
    outcomes: Mapping[str, float | None]
    role: Role


class Axis:
    """One outcome along a line of the drawing, from `start` for its lowest value to `end` for its highest."""

    def __init__(self, outcome: Outcome, points: Sequence[Point], start: float, end: float) -> None:
        self.outcome, self.start, self.end = outcome, start, end
        ordinary = ordinary_range(np.array([each.outcomes.get(outcome.name) for each in points], dtype=float))
        landmarks = [each for each in (outcome.at_least, outcome.at_most, outcome.target) if each is not None]
        low, high = min((*ordinary, *landmarks)), max((*ordinary, *landmarks))
        self._low, self._high = low - margin_of(low, high), high + margin_of(low, high)

    def at(self, value: float) -> float:
        share = min(max((value - self._low) / (self._high - self._low), 0), 1)
        return round(float(self.start + share * (self.end - self.start)), 1)

    @property
    def title(self) -> str:
        wanted = _WANTED.get(self.outcome.goal or "")
        return caption(self.outcome.name, self.outcome.unit, 24) + (f", {wanted}" if wanted else "")

    @property
    def ticks(self) -> list[tuple[float, str]]:
        # Labels would not fit side by side.
        marks = {} if self.outcome.labels else scale_marks(self.outcome, self._low, self._high)
        marks = marks or {tick: number(tick) for tick in round_numbers(self._low, self._high)}
        return [(self.at(tick), text) for tick, text in marks.items()]

    @property
    def limits(self) -> list[tuple[float, float, float]]:
        """Each limit's place, then where the stretch beyond it begins, and its length."""
        sides = ((self.outcome.at_least, self.start), (self.outcome.at_most, self.end))
        places = [(self.at(limit), edge) for limit, edge in sides if limit is not None]
        return [(at, min(at, edge), round(abs(at - edge), 1)) for at, edge in places]
