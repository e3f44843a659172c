"""What the readings say about each candidate."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.feedback.belief import joint_draws, share_best
from facetwise.engine.feedback.evidence import Evidence, Record
from facetwise.engine.feedback.kind import Feedback
from facetwise.engine.feedback.measurement.belief import Regression
from facetwise.engine.feedback.measurement.losses import unit_losses
from facetwise.engine.history import Candidate, Failed, History, Measured
from facetwise.engine.tuning import Tuning


class Measurements(Evidence):
    """A run is one reading of one point. Losses are readings with the sign that makes lower better."""

    keeps_edges = True

    def __init__(self, feedback: Feedback, history: History, tuning: Tuning) -> None:
        told = [(each.question, each.said) for each in history.answers if isinstance(each.said, Measured | Failed)]
        ids = {question.id: question.candidates[0].id for question in history.questions}
        super().__init__(
            feedback, history, tuning, [Candidate(ids[at], said.actual) for at, said in told if said.actual]
        )
        objective, actual = self.definition.objective, iter(self.run_at)
        self.sign = -1.0 if objective and objective.goal == "maximize" else 1.0
        self._told = [(next(actual) if said.actual else self.asked_about[at][0], said) for at, said in told]
        runs = [(point, said.readings[0]) for point, said in self._told if isinstance(said, Measured)]
        self.run_points: Ints = np.array([point for point, _ in runs], dtype=int)
        self.run_values: Floats = np.array([value for _, value in runs], dtype=float)
        self.runs: Ints = np.bincount(self.run_points, minlength=len(self.points))
        failures = np.array([point for point, said in self._told if isinstance(said, Failed)], dtype=int)
        self.succeeded = self.runs > 0
        self.failed = (np.bincount(failures, minlength=len(self.points)) > 0) & ~self.succeeded

    @cached_property
    def belief(self) -> Regression:
        return Regression(self)

    @cached_property
    def values(self) -> Floats:
        """Each point's mean reading, or NaN."""
        return self._mean(self.run_values)

    @cached_property
    def losses(self) -> Floats:
        """Each point's mean loss on a scale where the runs span [0, 1], or NaN."""
        return self._mean(self.run_losses)

    @cached_property
    def run_losses(self) -> Floats:
        return unit_losses(self.sign * self.run_values)

    def ranked(self) -> Ints:
        eligible = np.flatnonzero(self.eligible)
        if not self._is_noisy:
            return eligible[np.argsort(self.sign * self.values[eligible], kind="stable")]
        order = self.belief.rows[self.belief.ranking()]
        return order if len(order) else eligible[::-1]

    def paper_best(self) -> int | None:
        eligible = np.flatnonzero(self.eligible)
        return int(eligible[self.losses[eligible].argmin()]) if len(eligible) else None

    def chances(self, order: Ints) -> Floats:
        belief = self.belief
        if self._is_noisy:
            return share_best(belief.draws(self.points[order]))
        repeats = len(self.run_points) - np.count_nonzero(self.runs)
        means = np.interp(self.losses[order], np.sort(belief.losses), np.sort(belief.targets))
        noise = max(belief.posterior.noise, self.tuning.regression.unseen_noise / (1 + repeats))
        return share_best(joint_draws(means, np.diag(noise / self.runs[order])))

    def record(self, index: int) -> Record:
        return Record(float(self.values[index]), runs=int(self.runs[index]))

    def estimates(self) -> Floats:
        return self.values

    def results(self) -> Iterator[list[tuple[int, float]]]:
        values = iter(self.run_values.tolist())
        return ([(point, next(values))] if isinstance(said, Measured) else [] for point, said in self._told)

    @cached_property
    def _is_noisy(self) -> bool:
        differing = np.unique(self.run_points[self.run_losses != self.losses[self.run_points]])
        return self.definition.method == "auto" and (self.runs[differing] - 1).sum() >= self.tuning.regression.repeats

    def _mean(self, per_run: Floats) -> Floats:
        # Dividing first keeps values near the largest float from overflowing.
        sums = np.bincount(self.run_points, per_run / self.runs[self.run_points], minlength=len(self.points))
        return np.where(self.runs > 0, sums, np.nan)
