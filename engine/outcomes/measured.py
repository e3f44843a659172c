"""A measured outcome: an experimenter reads a number off each sample."""

import math
import statistics
from collections.abc import Mapping
from functools import cached_property
from typing import Literal

import numpy as np

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.definition import Outcome
from facetwise.engine.errors import InputError, Problem, quoted
from facetwise.engine.gp.posterior import Posterior
from facetwise.engine.gp.regression import Fit, Priors, plausible_fits, regress
from facetwise.engine.history import Reading
from facetwise.engine.limits import MAX_REPEATS
from facetwise.engine.observations import best_and_rest
from facetwise.engine.outcomes.model import DRAWS, Sampled
from facetwise.engine.outcomes.scale import SAME, Scale
from facetwise.engine.space.validation import check_number

# What replicates say: they agree, there are none yet, or they disagree.
Noise = Literal["exact", "unknown", "noisy"]

# Replicates agree when they differ by less than this share of the span of all the readings.
_NEGLIGIBLE = 1e-6
# Limits on work: the runs that are modelled, and the sets of hyperparameters that draws are spread over.
_MOST_RUNS, _FITS = 300, 12


def within_range(outcome: Outcome, field: str, given: object) -> float:
    number = float(check_number(field, given))
    if outcome.low is not None and number < outcome.low:
        raise InputError(Problem(field, f"{quoted(outcome.name)} must be at least {outcome.low:g}, not {number:g}"))
    if outcome.high is not None and number > outcome.high:
        raise InputError(Problem(field, f"{quoted(outcome.name)} can be at most {outcome.high:g}, not {number:g}"))
    return number


class MeasuredModel(Sampled):
    @classmethod
    def read(cls, outcome: Outcome, field: str, given: object) -> Reading:
        if isinstance(given, Mapping):
            if given.keys() != {"mean", "sem"} or (sem := check_number(f"{field}.sem", given["sem"])) < 0:
                raise InputError(
                    Problem(field, 'must be written like {"mean": 4.2, "sem": 0.1}, with a sem of 0 or more')
                )
            return Reading(within_range(outcome, field, given["mean"]), sem=float(sem) or None)
        if not isinstance(given, list | tuple) and not (isinstance(given, np.ndarray) and given.ndim):
            return Reading(within_range(outcome, field, given))
        if not 1 <= len(given) <= MAX_REPEATS:
            raise InputError(Problem(field, f"must list from 1 to {MAX_REPEATS} readings, not {len(given)}"))
        repeats = tuple(within_range(outcome, field, each) for each in given)
        return Reading(statistics.mean(repeats), repeats if len(repeats) > 1 else ())

    @classmethod
    def write(cls, reading: Reading) -> object:
        return list(reading.repeats) or (
            reading.value if reading.sem is None else {"mean": reading.value, "sem": reading.sem}
        )

    @cached_property
    def scale(self) -> Scale:
        return Scale(self.run_values, self.sign)

    @cached_property
    def run_losses(self) -> Floats:
        return np.clip(self.scale.losses(self.run_values), 0, 1)

    @cached_property
    def losses(self) -> Floats:
        return self._mean(self.run_losses)

    @cached_property
    def noise(self) -> Noise:
        means = self.values[self.run_points]
        unnoticed = np.maximum(SAME * np.abs(means), _NEGLIGIBLE * self.scale.width)
        if (np.abs(self.run_values / 2 - means / 2) > unnoticed).any() or self._variances.any():
            return "noisy"
        replicates = len(self.run_points) - np.count_nonzero(self.runs)
        gaps = np.diff(np.unique(self.values[self.observed] / 2))
        is_coarse = len(gaps) + 1 < self.observed.sum() and (gaps >= self.tuning.readings.coarse * gaps.sum()).all()
        return "exact" if replicates > is_coarse else "unknown"

    @cached_property
    def is_noisy(self) -> bool:
        """Without a replicate, the fitted noise decides: whether it is nearer the high prior than the low one."""
        if self.observations.definition.method == "pwas" or not self.is_known:
            return False
        between = (self.tuning.readings.low_noise + self.tuning.readings.high_noise) / 2
        return self.noise == "noisy" or (self.noise == "unknown" and math.log(self.posterior.noise) > between)

    @property
    def replicates_differ(self) -> bool:
        return self.noise == "noisy"

    @cached_property
    def modelled(self) -> Ints:
        """The runs that the Gaussian process sees."""
        runs = np.arange(len(self.run_points))
        if self.noise == "exact":
            # An exact replicate would only tell the fit that the kernel follows every detail.
            runs = np.sort(np.unique(self.run_points, return_index=True)[1])
        # Runs that cannot be recommended yield their place among the best.
        barred = ~self.observations.allowed[self.run_points[runs]]
        return runs[best_and_rest(self.run_losses[runs] + barred, _MOST_RUNS)]

    @property
    def errors(self) -> Floats | None:
        """The covariance of the modelled runs' errors, where that is known beside the fitted noise."""
        return np.diag(self._variances[self.modelled]) if self._variances.any() else None

    @cached_property
    def _variances(self) -> Floats:
        """Each run's squared standard error. Two or three readings say little, so their variance is pooled."""
        given = (getattr(self.observations.log[place].said, "details", ()) for place in self.run_places.tolist())
        details = {run: detail for run, each in enumerate(given) for detail in each[self.index :][:1] if detail}
        repeats = [np.array(each.repeats) for each in details.values() if each.repeats]
        pooled = sum(len(each) * each.var() for each in repeats) / max(sum(len(each) - 1 for each in repeats), 1)
        variances = np.full(len(self.run_places), pooled)
        for run, each in details.items():
            variances[run] = pooled / len(each.repeats) if each.repeats else np.square(each.sem or 0)
        return variances

    @cached_property
    def fit(self) -> Fit:
        return self._regress(self._priors(self.noise == "noisy"))

    @property
    def posterior(self) -> Posterior:
        return self.fit.posterior

    def link(self, latent: Floats) -> Floats:
        return np.clip(self.fit.warp.undo(latent), *self._possible)

    def believed(self, tried: Ints) -> Floats:
        """A wild reading was pulled in for the model's sake, and must not pass for noise there."""
        wildness = np.nan_to_num(self.scale.wildness(self.values[tried])) * self.is_noisy
        return np.where(wildness, self.losses[tried] + wildness, super().believed(tried))

    def worth_repeating(self, leaders: Ints, pending: int) -> tuple[int, ...]:
        """A fit to a few dozen results cannot tell noise from detail, and one replicate can."""
        observations = self.observations
        is_due = self.observed.sum() >= self.tuning.readings.replicate_after
        # With no run left after it, the answer would change nothing. One that was skipped or failed is not wanted.
        is_last = observations.left - len(observations.open) - pending <= 1
        was_asked = any(question.repeat for question in observations.history.questions)
        return (int(leaders[0]),) if is_due and not is_last and not was_asked and self._may_be_noisy else ()

    def draws(self, points: Floats, jointly: bool = True) -> Floats:
        """Over plausible hyperparameters too, since taking the fitted ones as known is too sure."""
        inputs, is_exact, parts = self.posterior.kernel.inputs(points), self.noise == "exact", []
        # With exact readings, all that the fit calls noise is detail of the truth.
        detail = 1 if is_exact else self.tuning.readings.detail
        for number, fit in enumerate(self._plausible):
            seed = self.seed + number if jointly else None
            latent = fit.posterior.draws(inputs, DRAWS // _FITS, seed, noise=detail * fit.posterior.noise)
            parts.append(fit.warp.undo(latent))
        drawn = np.clip(np.vstack(parts), *self._possible)
        drawn = self._where_read(points, drawn, self.losses) if is_exact else drawn
        if not self._resolution:
            return drawn
        # Marks such as 1 to 5 are rounded, and no number of equal ones narrows the truth to less than one mark.
        errors = np.random.default_rng(self.seed + _FITS).uniform(
            -0.5, 0.5, (len(drawn), len(points) if jointly else 1)
        )
        return np.clip(drawn + self._resolution * errors, *self._possible)

    @cached_property
    def _resolution(self) -> float:
        """The loss between two marks, where the readings take three or more evenly spaced ones again and again."""
        gaps = np.diff(np.unique(self.run_losses))
        if not 1 < len(gaps) < len(self.run_losses) / 2 or gaps.min() < self.tuning.readings.coarse - _NEGLIGIBLE:
            return 0.0
        return float(gaps.min()) * np.allclose(gaps / gaps.min(), np.round(gaps / gaps.min()))

    @property
    def _may_be_noisy(self) -> bool:
        """False for results so smooth that the fitted noise lies well below even the low prior."""
        tuning = self.tuning.readings
        return self.noise == "unknown" and math.log(self.posterior.noise) > tuning.low_noise - tuning.low_noise_spread

    @cached_property
    def _possible(self) -> tuple[float, float]:
        return self.between(self.outcome.low, self.outcome.high)

    @cached_property
    def _plausible(self) -> list[Fit]:
        """Until a run has been repeated, the fits assume noisy readings: a few dozen results seldom rule that out."""
        fit = self._regress(self._priors(is_noisy=True)) if self._may_be_noisy else self.fit
        return plausible_fits(fit, _FITS)

    def _regress(self, priors: Priors) -> Fit:
        kernel, runs = self.observations.kernel, self.modelled
        return regress(
            kernel, kernel.inputs(self.observations.points[self.run_points[runs]]), self.run_losses[runs], priors
        )

    def _priors(self, is_noisy: bool) -> Priors:
        """Under noise the warp bends one way only, since small differences among poor results are then noise."""
        tuning, errors = self.tuning.readings, self.errors
        noise, bend, floor = (
            (tuning.high_noise, tuning.noisy_warp, 0) if is_noisy else (tuning.low_noise, tuning.warp, -1)
        )
        # A recorded outcome, or one with a target, has no good end to stretch. Known errors need a straight scale.
        is_warped = self.has_good_side and errors is None
        warp = (bend, tuning.warp_spread, floor) if is_warped else (0.0, 0.0, -1)
        return Priors(
            noise,
            tuning.high_noise_spread if is_noisy else tuning.low_noise_spread,
            *warp,
            None if errors is None else errors / self.scale.width**2,
        )
