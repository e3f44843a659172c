"""One outcome's readings, and what their replicates say about its noise."""

from functools import cached_property
from typing import Literal

import numpy as np

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.definition import Outcome
from facetwise.engine.feedback.measurement.losses import SAME, Scale
from facetwise.engine.tuning.measurement import RegressionTuning

Noise = Literal["exact", "unknown", "known"]

# Replicates agree when they differ by less than this share of the span of all the readings.
_NEGLIGIBLE = 1e-6


class Series:
    """A run is one reading of one of `count` points. `span` adds values that the outcome is known to reach."""

    def __init__(
        self,
        outcome: Outcome,
        count: int,
        points: Ints,
        values: Floats,
        tuning: RegressionTuning,
        span: Floats | None = None,
    ) -> None:
        self.outcome, self.run_points, self.run_values, self._tuning = outcome, points, values, tuning
        self.runs: Ints = np.bincount(points, minlength=count)
        self._span = values if span is None else np.append(values, span)
        capped, floored = outcome.at_most is not None, outcome.at_least is not None
        self.has_good_side = outcome.goal in ("minimize", "maximize") or (outcome.goal is None and capped != floored)
        # The factor that makes lower the good side.
        self.sign = -1.0 if outcome.goal == "maximize" or (outcome.goal is None and floored and not capped) else 1.0

    @cached_property
    def scale(self) -> Scale:
        return Scale(self._span, self.sign)

    @cached_property
    def values(self) -> Floats:
        """Each point's mean reading, or NaN."""
        return self._mean(self.run_values)

    @cached_property
    def run_losses(self) -> Floats:
        """On a scale where the runs span [0, 1], and lower is better."""
        return np.clip(self.scale.losses(self.run_values), 0, 1)

    @cached_property
    def losses(self) -> Floats:
        """Each point's mean loss, or NaN."""
        return self._mean(self.run_losses)

    @cached_property
    def noise(self) -> Noise:
        means = self.values[self.run_points]
        unnoticed = np.maximum(SAME * np.abs(means), _NEGLIGIBLE * self.scale.width)
        if (np.abs(self.run_values / 2 - means / 2) > unnoticed).any():
            return "known"
        replicates = len(self.run_points) - np.count_nonzero(self.runs)
        gaps = np.diff(np.unique(self.values[self.runs > 0] / 2))
        is_coarse = len(gaps) + 1 < np.count_nonzero(self.runs) and (gaps >= self._tuning.coarse * gaps.sum()).all()
        return "exact" if replicates > is_coarse else "unknown"

    @cached_property
    def possible(self) -> tuple[float, float]:
        """The least and the most that a loss can be."""
        return self._between(self.outcome.low, self.outcome.high)

    @cached_property
    def allowed(self) -> tuple[float, float]:
        """The least and the most that a loss may be within the limits."""
        return self._between(self.outcome.at_least, self.outcome.at_most)

    @cached_property
    def aim(self) -> float:
        """The target, as a loss."""
        return float(self.scale.losses(np.array(self.outcome.target, dtype=float)))

    @property
    def furthest(self) -> float:
        """How far the worst result lies from the target, as a loss."""
        return max(abs(self.aim), abs(1 - self.aim))

    @property
    def gain_width(self) -> float:
        """How much a reading changes from its worst result to its best."""
        return self.scale.width * (1 if self.outcome.target is None else self.furthest)

    def _between(self, low: float | None, high: float | None) -> tuple[float, float]:
        readings = np.array([-np.inf if low is None else low, np.inf if high is None else high])
        least, most = sorted(self.scale.losses(readings).tolist())
        return least, most

    def _mean(self, per_run: Floats) -> Floats:
        # Dividing first keeps values near the largest float from overflowing.
        sums = np.bincount(self.run_points, per_run / self.runs[self.run_points], minlength=len(self.runs))
        return np.where(self.runs > 0, sums, np.nan)
