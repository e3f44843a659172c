"""What the readings say about each candidate, where one outcome is to be as high or as low as it can."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.definition import Outcome
from facetwise.engine.errors import InputError, Problem, nearest, quoted
from facetwise.engine.feedback.evidence import Evidence, Record
from facetwise.engine.feedback.kind import Feedback
from facetwise.engine.feedback.measurement.belief import Regression
from facetwise.engine.feedback.measurement.series import Series
from facetwise.engine.history import Candidate, Failed, History, Measured, Skipped, Values
from facetwise.engine.sampling.feasible_points import sample
from facetwise.engine.space.formulas import evaluator
from facetwise.engine.space.points import Space, space_of
from facetwise.engine.tuning import Tuning

# A formula's range is taken over this many feasible points.
_SPANNING = 200


class Measurements(Evidence):
    """`series` has each outcome's readings. `main` is the objective's."""

    keeps_edges = True

    def __init__(self, feedback: Feedback, history: History, tuning: Tuning) -> None:
        told = [(each.question, each.said) for each in history.answers if isinstance(each.said, Measured | Failed)]
        planned = {question.id: question.candidates[0] for question in history.questions}
        changed = {place: (planned[at], said.actual) for place, (at, said) in enumerate(told) if said.actual}
        followed = _followed(space_of(feedback.definition), list(changed.values()), tuning.bench.followed)
        strayed = [place for place, is_close in zip(changed, followed, strict=True) if not is_close]
        super().__init__(feedback, history, tuning, [Candidate(changed[at][0].id, changed[at][1]) for at in strayed])
        # For each answer but skips: its question, what it said, and the point that it speaks of.
        self.told = told
        self.told_points: Ints = np.array([self.asked_about[at][0] for at, _ in told], dtype=int)
        self.told_points[strayed] = self.run_at
        worked = np.array([isinstance(said, Measured) for _, said in told], dtype=bool)
        self.successes: Ints = np.bincount(self.told_points[worked], minlength=len(self.points))
        self.failures: Ints = np.bincount(self.told_points[~worked], minlength=len(self.points))
        self.failed = (self.failures > 0) & (self.successes == 0)
        self.series = [self._series(index, outcome) for index, outcome in enumerate(self.definition.outcomes)]
        self.main = next(each for each in self.series if each.outcome == self.definition.objective)
        self.sign = self.main.sign
        # The outcomes that the search must learn about, once they have a reading.
        self.learnt = [
            each for each in self.series if each.outcome.matters and not each.outcome.formula and each.runs.any()
        ]
        self.succeeded = sum((each.runs for each in self.learnt), np.zeros(len(self.points))) > 0
        self._beliefs: dict[str, Regression] = {}

    @property
    def belief(self) -> Regression:
        return self.belief_of(self.main if self.main in self.learnt else self.learnt[0])

    def belief_of(self, series: Series) -> Regression:
        """It needs a reading."""
        if (name := series.outcome.name) not in self._beliefs:
            # Runs that cannot be recommended yield their place among the best.
            self._beliefs[name] = Regression(self, series, ~self.eligible * 1.0)
        return self._beliefs[name]

    @property
    def is_noisy(self) -> bool:
        """Whether the model, and not the best reading, names the best."""
        in_doubt = (each for each in self.learnt if each.noise != "exact")
        return self.definition.method == "auto" and any(self.belief_of(each).is_noisy for each in in_doubt)

    @cached_property
    def unreliability(self) -> Floats:
        """Each point's share of failed runs, beyond those that are forgiven."""
        share = self.failures / np.maximum(self.failures + self.successes, 1)
        return np.asarray(np.maximum(share - self.tuning.bench.forgiven, 0))

    @property
    def failing(self) -> Flags:
        return self.failures > self.successes

    @cached_property
    def declined(self) -> Flags:
        """Points that were skipped when last asked for."""
        declined = np.zeros(len(self.points), dtype=bool)
        for answer in self.history.answers:
            declined[self.asked_about[answer.question]] = isinstance(answer.said, Skipped)
        return declined

    def series_named(self, outcome: str | None) -> Series:
        """The objective's, where no name is given."""
        named = {each.outcome.name: each for each in self.series}
        if outcome is not None and outcome not in named:
            raise InputError(Problem("outcome", f"there is no outcome {quoted(outcome)}.{nearest(outcome, named)}"))
        return self.main if outcome is None else named[outcome]

    def worked_out(self, formula: str, points: Floats) -> Floats:
        """NaN where it is undefined."""
        return evaluator(self.definition, formula)(points)

    def ranked(self) -> Ints:
        """By the loss to expect, where a run that fails counts as the worst."""
        order = np.flatnonzero(self.eligible)
        # Readings first, since losses can be too close to tell apart.
        order = order[np.argsort(self.sign * self.main.values[order], kind="stable")]
        losses = np.maximum.accumulate(self.main.losses[order])
        if self.is_noisy and len(modelled := order[np.isin(order, self.belief.rows)]):
            order, wildness = modelled, self.main.scale.wildness(self.main.values[modelled])
            # A wild reading was pulled in for the model's sake, and only there can it pass for noise.
            losses = np.where(wildness, self.main.losses[order] + wildness, self.belief.loss(self.points[order]))
        return order[np.argsort(self._with_failures(losses, order), kind="stable")]

    def paper_best(self) -> int | None:
        eligible = np.flatnonzero(self.eligible)
        return int(eligible[self.main.losses[eligible].argmin()]) if len(eligible) else None

    def worth(self, points: Floats) -> Floats:
        """Against the span of the readings."""
        return -self.belief.loss_draws(points)

    def chances(self, order: Ints) -> Floats:
        worth = -self._with_failures(-self.worth(self.points[order]), order)
        leading = worth == worth.max(axis=1, keepdims=True)
        return np.asarray((leading / leading.sum(axis=1, keepdims=True)).mean(axis=0))

    def record(self, index: int) -> Record:
        value = float(self.main.values[index])
        return Record(
            None if np.isnan(value) else value, int(self.successes[index]), failures=int(self.failures[index])
        )

    def estimates(self) -> Floats:
        return self.main.values

    def results(self, series: Series | None = None) -> Iterator[list[tuple[int, float]]]:
        series = series or self.main
        index = self.series.index(series)
        for point, (_, said) in zip(self.told_points.tolist(), self.told, strict=True):
            value = float(series.values[point]) if series.outcome.formula else reading(said, index)
            yield [] if value is None or np.isnan(value) or isinstance(said, Failed) else [(point, value)]

    def _with_failures(self, losses: Floats, points: Ints) -> Floats:
        return np.asarray(losses + self.unreliability[points] * np.maximum(1 - losses, 0))

    def _series(self, index: int, outcome: Outcome) -> Series:
        count, tuning = len(self.points), self.tuning.regression
        if outcome.formula is not None:
            formula, points = partial(self.worked_out, outcome.formula), np.flatnonzero(self.successes)
            values = formula(self.points[points])
            span = formula(sample(space_of(self.definition), np.random.default_rng(0), _SPANNING))
            defined = np.isfinite(values)
            return Series(outcome, count, points[defined], values[defined], tuning, span[np.isfinite(span)])
        values = np.array([reading(said, index) for _, said in self.told], dtype=float)
        return Series(outcome, count, self.told_points[~np.isnan(values)], values[~np.isnan(values)], tuning)


def reading(said: Measured | Failed, outcome: int) -> float | None:
    return said.readings[outcome] if isinstance(said, Measured) and outcome < len(said.readings) else None


def _followed(space: Space, runs: Sequence[tuple[Candidate, Values]], share: float) -> Flags:
    """Which runs miss a bound or a constraint only by the error of weighing, and so count as their candidate's."""
    if not runs:
        return np.zeros(0, dtype=bool)
    planned, actual = np.split(space.points([*(each.values for each, _ in runs), *(used for _, used in runs)]), 2)
    widths = np.where(space.log, space.local_width(planned), space.highest - space.lowest) * ~space.categorical
    # A setting that is held has no range to go by.
    widths = np.where((widths == 0) & ~space.categorical, np.abs(planned), widths)
    close = (np.abs(actual - planned) <= share * widths).all(axis=1)
    return np.asarray(close & space.admissible(planned) & ~space.admissible(actual))
