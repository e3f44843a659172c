"""The model of one outcome's readings."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.feedback.belief import DRAWS, Belief, best_and_rest, joint_draws
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.feedback.measurement.series import Noise, Series
from facetwise.engine.gp.regression import Fit, Priors, plausible_fits, regress
from facetwise.engine.space.points import keys

# A longer history is cut down to this, so that a step's cost levels off.
_MOST_RUNS = 300


class Regression(Belief):
    """`losses` are those of the modelled runs, and `targets` the same after the warp."""

    def __init__(self, evidence: Evidence, series: Series, yielding: Floats) -> None:
        """A long history keeps the runs whose loss plus their point's `yielding` is lowest."""
        super().__init__(evidence)
        self.series, runs = series, np.arange(len(series.run_points))
        if series.noise == "exact":
            # An exact replicate would only tell the fit that the kernel follows every detail.
            runs = np.sort(np.unique(series.run_points, return_index=True)[1])
        runs = runs[best_and_rest(series.run_losses[runs] + yielding[series.run_points[runs]], _MOST_RUNS)]
        self.rows, self.losses = series.run_points[runs], series.run_losses[runs]
        self.readings = series.run_values[runs]
        self._priors = self._priors_for(series.noise)
        self.fit = regress(self.kernel, self.kernel.inputs(evidence.points[self.rows]), self.losses, self._priors)
        self.posterior, self.targets = self.fit.posterior, self.fit.warp(self.losses)

    @property
    def is_noisy(self) -> bool:
        """Whether replicates, or failing those the fit, say that a reading cannot be taken at its word."""
        fitted = math.log(self.posterior.noise) > self.evidence.tuning.regression.plausible
        return self.series.noise == "known" or (self.series.noise == "unknown" and fitted)

    @property
    def may_be_noisy(self) -> bool:
        """Whether a replicate would settle something."""
        return (
            self.series.noise == "unknown"
            and math.log(self.posterior.noise) > self.evidence.tuning.regression.negligible
        )

    def loss(self, points: Floats) -> Floats:
        """(m,): the median of each point's true loss."""
        return self.fit.warp.undo(self.mean(points))

    def estimate(self, points: Floats) -> Floats:
        return self.series.scale.readings(np.clip(self.loss(points), 0, 1))

    def loss_draws(self, points: Floats, seed: int = 0, jointly: bool = True) -> Floats:
        """(draws, m): plausible true losses, over plausible hyperparameters too.

        Not `jointly`, each column is a point's quantiles, whichever other points are asked about.
        """
        inputs, tuning = self.kernel.inputs(points), self.evidence.tuning.regression
        is_exact, count, parts = self.series.noise == "exact", DRAWS // tuning.fits, []
        for number, fit in enumerate(self._plausible):
            # With exact readings, what the fit calls noise is detail of the truth.
            covariance = fit.posterior.covariance(inputs) + is_exact * fit.posterior.noise * np.eye(len(points))
            means, covariance = fit.posterior.mean(inputs), tuning.widening**2 * covariance
            if jointly:
                targets = joint_draws(means, covariance, count, seed * tuning.fits + number)
            else:
                targets = means + np.outer(
                    ndtri((np.arange(count) + 0.5) / count), np.abs(covariance.diagonal()) ** 0.5
                )
            parts.append(fit.warp.undo(targets))
        draws = np.vstack(parts)
        if is_exact:
            read = self.places(points)
            draws[:, read >= 0] = self.series.losses[read[read >= 0]]
        return np.clip(draws, *self.series.possible)

    def places(self, points: Floats) -> Ints:
        """The place of each point among those that have a reading, or -1."""
        measured = np.flatnonzero(self.series.runs)
        places = dict(zip(keys(self.evidence.points[measured]), measured.tolist(), strict=True))
        return np.array([places.get(key, -1) for key in keys(points)], dtype=int)

    @cached_property
    def _plausible(self) -> list[Fit]:
        tuning = self.evidence.tuning.regression
        feared = tuning.feared_fits if self.may_be_noisy else 0
        fits = plausible_fits(self.fit, self.losses, self._priors, tuning.fits - feared)
        if feared:
            priors = replace(self._priors_for("known"), noise=tuning.feared_noise)
            noisy = regress(self.kernel, self.posterior.seen, self.losses, priors)
            fits += plausible_fits(noisy, self.losses, priors, feared)
        return fits

    def _priors_for(self, noise: Noise) -> Priors:
        tuning = self.evidence.tuning.regression
        priors = {
            "exact": Priors(tuning.exact_noise, tuning.exact_spread, tuning.bend, tuning.bend_spread, floor=-1),
            "unknown": Priors(tuning.unknown_noise, tuning.unknown_spread, tuning.bend, tuning.bend_spread, floor=-1),
            "known": Priors(tuning.known_noise, tuning.known_spread, tuning.noisy_bend, tuning.bend_spread, floor=0),
        }[noise]
        # A recorded outcome, or one with a target, has no good end to stretch.
        return priors if self.series.has_good_side else replace(priors, bend=0.0, bend_spread=0.0, floor=-1)
