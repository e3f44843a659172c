"""The seam between a kind of outcome and the rest of the engine.

Each outcome has three scales. A *value* is in the outcome's own unit. A *loss* is 0 at the best result so far and 1 at
the worst. The *latent* value is what the Gaussian process models, and rises with the loss.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.definition import Outcome
from facetwise.engine.errors import InputError, Problem, quoted
from facetwise.engine.gp.posterior import Posterior
from facetwise.engine.history import Failed, Reading, reading
from facetwise.engine.observations import Observations
from facetwise.engine.outcomes.scale import Scale

# A stated chance is a share of this many draws, which leaves it within a point.
DRAWS = 4000
# The ends of an interval that holds the true value nine times in ten.
ENDS = (0.05, 0.95)


class Model(ABC):
    """What is known of the outcome that has this `index` in the definition."""

    def __init__(self, observations: Observations, outcome: Outcome, index: int) -> None:
        self.observations, self.outcome, self.index, self.tuning = observations, outcome, index, observations.tuning
        capped, floored = outcome.at_most is not None, outcome.at_least is not None
        self.has_good_side = outcome.goal in ("minimize", "maximize") or (outcome.goal is None and capped != floored)
        # Each outcome draws from seeds of its own, or the outcomes would err together.
        self.seed = index * DRAWS
        # The factor that makes lower the good side.
        self.sign = -1.0 if outcome.goal == "maximize" or (outcome.goal is None and floored and not capped) else 1.0

    @classmethod
    def read(cls, outcome: Outcome, field: str, given: object) -> Reading:
        """What a person gave for one sample, or an InputError at `field`."""
        source = "worked out from the settings" if outcome.formula else "learnt from choices and rankings"
        raise InputError(Problem(field, f"{quoted(outcome.name)} is {source}, and never typed"))

    @classmethod
    def write(cls, reading: Reading) -> object:
        """The inverse of `read`."""
        return reading.value

    @property
    @abstractmethod
    def observed(self) -> Flags:
        """(n,): the tried points that have a result for this outcome."""

    @property
    @abstractmethod
    def values(self) -> Floats:
        """(n,): each tried point's result, or NaN."""

    @property
    @abstractmethod
    def scale(self) -> Scale:
        """Between values and losses."""

    @abstractmethod
    def loss(self, points: Floats) -> Floats:
        """(m,): the median of each point's true loss."""

    @abstractmethod
    def draws(self, points: Floats, jointly: bool = True) -> Floats:
        """(draws, m): plausible true losses. The same points give the same draws.

        Not `jointly`, each column is a point's quantiles, whichever other points are asked about.
        """

    def results(self) -> Iterator[list[tuple[int, float]]]:
        """For each answer in the log, the points that it gave a result for, and those results."""
        for answer, points in zip(self.observations.log, self.observations.logged_points, strict=True):
            worked = [] if isinstance(answer.said, Failed) else points
            yield [(point, float(self.values[point])) for point in worked if self.observed[point]]

    @property
    def is_known(self) -> bool:
        """Whether there is anything to predict from."""
        return bool(self.observed.any())

    @property
    def is_noisy(self) -> bool:
        """Whether a point is judged by the model, and not by its own result."""
        return False

    @property
    def is_flat(self) -> bool:
        """Whether no result differs from another."""
        return len(np.unique(self.losses[self.observed])) < 2

    @cached_property
    def losses(self) -> Floats:
        """(n,): each tried point's result as a loss, or NaN."""
        return self.scale.losses(self.values)

    def believed(self, tried: Ints) -> Floats:
        """The losses that these tried points are ranked by: their results, or the model's where those are noisy."""
        losses = self.losses[tried]
        if (modelled := np.isnan(losses) | self.is_noisy).any():
            losses[modelled] = self.loss(self.observations.points[tried[modelled]])
        return losses

    def face_value_best(self, among: Flags) -> int | None:
        """The best of these points by the paper's rule, which takes every answer at its word."""
        eligible = np.flatnonzero(among)
        return int(eligible[self.losses[eligible].argmin()]) if len(eligible) else None

    def estimate(self, points: Floats) -> Floats:
        """(m,): values for a plot, within the range of the results so far."""
        return self.scale.values(np.clip(self.loss(points), 0, 1))

    def expected(self, points: Floats) -> Floats:
        """(m,): the values to expect. A point that is judged by its own result is expected to give it again."""
        return self._where_read(points, self.values_of(self.loss(points)), self.values)

    def predict(self, points: Floats, best: Floats | None) -> Floats:
        """(3, m): the values to expect and the ends of their 90% intervals. `best` is the recommended point."""
        ends = self.values_of(np.quantile(self.draws(points, jointly=False), ENDS, axis=0, method="nearest"))
        return np.vstack([self.expected(points), np.sort(ends, axis=0)])

    def advantage(self, values: Floats, others: Floats) -> Floats:
        """By how much values are better than others."""
        target = self.outcome.target
        return self.sign * (others - values) if target is None else np.abs(others - target) - np.abs(values - target)

    def values_of(self, losses: Floats) -> Floats:
        return np.asarray(np.clip(self.scale.values(losses), self.outcome.low, self.outcome.high))

    def between(self, low: float | None, high: float | None) -> tuple[float, float]:
        """The least and the most loss from one value to another. None is no bound."""
        values = np.array([-np.inf if low is None else low, np.inf if high is None else high])
        least, most = sorted(self.scale.losses(values).tolist())
        return least, most

    def _where_read(self, points: Floats, guesses: Floats, known: Floats) -> Floats:
        """The guesses, but what is `known` of a tried point where results are not noisy."""
        places = self.observations.places(points)
        if self.is_noisy or not len(known):
            return guesses
        return np.where((places >= 0) & self.observed[places], known[places], guesses)


class Learnt(Model):
    """An outcome with a Gaussian process."""

    @property
    @abstractmethod
    def posterior(self) -> Posterior:
        """Of the latent value, which has a standard deviation of about 1 over the results."""

    @abstractmethod
    def link(self, latent: Floats) -> Floats:
        """The losses that latent values stand for."""

    @property
    def search_posterior(self) -> Posterior:
        return self.posterior

    @property
    def just_noticeable(self) -> float:
        """How far a new candidate must be from a tried one, in some variable, for its result to tell anything."""
        return self.tuning.search.apart * self.is_noisy

    @property
    def replicates_differ(self) -> bool:
        """Whether making a sample again is known to give another result."""
        return False

    def worth_repeating(self, leaders: Ints, pending: int) -> tuple[int, ...]:
        """Tried points to ask about again in place of a new one. `pending` questions of this step come before it."""
        return ()

    def latent(self, points: Floats) -> Floats:
        return self.posterior.mean(self.posterior.kernel.inputs(points))

    def loss(self, points: Floats) -> Floats:
        return self.link(self.latent(points))


class Sampled(Learnt):
    """An outcome that is given for one sample at a time. Each such run has its place in the log in `run_places`."""

    def __init__(self, observations: Observations, outcome: Outcome, index: int) -> None:
        super().__init__(observations, outcome, index)
        values = np.array([reading(answer.said, index) for answer in observations.log], dtype=float)
        self.run_places: Ints = np.flatnonzero(~np.isnan(values))
        points = [observations.logged_points[place][0] for place in self.run_places.tolist()]
        self.run_points: Ints = np.array(points, dtype=int)
        self.run_values: Floats = values[self.run_places]
        self.runs: Ints = np.bincount(self.run_points, minlength=len(observations.points))

    @property
    def observed(self) -> Flags:
        return self.runs > 0

    @cached_property
    def values(self) -> Floats:
        return self._mean(self.run_values)

    def results(self) -> Iterator[list[tuple[int, float]]]:
        runs = zip(self.run_points.tolist(), self.run_values.tolist(), strict=True)
        by_place = dict(zip(self.run_places.tolist(), runs, strict=True))
        return ([by_place[place]] if place in by_place else [] for place in range(len(self.observations.log)))

    def _mean(self, per_run: Floats) -> Floats:
        # Dividing first keeps values near the largest float from overflowing.
        sums = np.bincount(self.run_points, per_run / self.runs[self.run_points], minlength=len(self.runs))
        return np.where(self.runs > 0, sums, np.nan)
