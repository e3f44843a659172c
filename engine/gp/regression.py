"""The Gaussian process for measurements.

Losses u lie on [0, 1]. The process models the targets t = warp(u) = f(x) + e, with e ~ N(0, noise). `scores` are the
kernel's hyperparameters, then the noise's and the warp's, each in standard deviations from its prior's median.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.gp.hyperparameters import LogLikelihood, most_probable, plausible
from facetwise.engine.gp.kernel import Inputs, Kernel
from facetwise.engine.gp.posterior import Posterior, inverse_root

_JITTER = 1e-7
# Limits on the work of fitting hyperparameters.
_MOST_FITTED, _ITERATIONS = 100, 20
# Equal losses have no spread to standardise by. This one makes a deviation of f a third of the losses' scale.
_EQUAL, _SPREAD_OF_EQUALS = 1e-12, 0.3
# The warp is undone no further than this many times the scale, where the model has nothing to go by anyway.
_FURTHEST = 10
# At κ = 0 the warp is 0/0, and this near it is a line all the same.
_STRAIGHT = 1e-4


@dataclass(frozen=True)
class Priors:
    """The normal prior of the log of the noise's variance, and the log-normal one of κ above its `floor`, -1 or 0."""

    noise: float
    noise_spread: float
    bend: float
    bend_spread: float
    floor: float
    # (n, n): the known covariance of the losses' errors, beside the noise. It needs a straight warp.
    errors: Floats | None = None

    def noise_at(self, score: float) -> float:
        return math.exp(self.noise + self.noise_spread * score)

    def noises(self, score: float, losses: Floats) -> Floats:
        """(n, n): the covariance of all that is not f, on the scale of the targets."""
        noises = (self.noise_at(score) + _JITTER) * np.eye(len(losses))
        spread = float(losses.std())
        return (
            noises
            if self.errors is None
            else noises + self.errors / (spread if spread > _EQUAL else _SPREAD_OF_EQUALS) ** 2
        )

    def bend_at(self, score: float) -> float:
        bend = self.floor + (self.bend - self.floor) * math.exp(self.bend_spread * score)
        return math.copysign(max(abs(bend), _STRAIGHT), bend)


@dataclass(frozen=True)
class Warp:
    """log(1 + κu), standardised, with the sign of κ in `spread`.

    A large κ keeps a few terrible results from hiding the differences among good ones. One near -1 suits a peak on a
    plain, where small differences among poor results show the way.
    """

    bend: float
    centre: float
    spread: float

    @classmethod
    def over(cls, losses: Floats, bend: float) -> "Warp":
        logs = np.log1p(bend * losses)
        spread = float(logs.std())
        return cls(
            bend,
            float(logs.mean()),
            math.copysign(spread, bend) if spread > _EQUAL else math.log1p(bend * _SPREAD_OF_EQUALS),
        )

    def __call__(self, losses: Floats) -> Floats:
        return np.asarray((np.log1p(self.bend * losses) - self.centre) / self.spread)

    def undo(self, targets: Floats) -> Floats:
        logs = np.minimum(targets * self.spread + self.centre, math.log1p(abs(self.bend) * _FURTHEST))
        return np.asarray(np.expm1(logs) / self.bend)


@dataclass(frozen=True)
class Fit:
    posterior: Posterior
    warp: Warp
    scores: Floats
    losses: Floats
    priors: Priors

    def left_out(self) -> tuple[Floats, Floats]:
        """Each target's mean and standard deviation, given all the others (Rasmussen and Williams, eq. 5.12)."""
        precisions = (self.posterior.root**2).sum(axis=0)
        return self.warp(self.losses) - self.posterior.weights / precisions, precisions**-0.5


def regress(kernel: Kernel, inputs: Inputs, losses: Floats, priors: Priors) -> Fit:
    """The fit at the most probable hyperparameters."""
    scores = most_probable(_thinned_likelihood(kernel, inputs, losses, priors), kernel.size + 2, _ITERATIONS)
    return _fit_at(kernel, inputs, losses, priors, scores)


def plausible_fits(fit: Fit, count: int) -> list[Fit]:
    """Fits at other hyperparameters that the results allow. Taking the most probable ones as known is too sure."""
    kernel, inputs, losses, priors = fit.posterior.kernel, fit.posterior.seen, fit.losses, fit.priors
    drawn = plausible(_thinned_likelihood(kernel, inputs, losses, priors), fit.scores, count)
    return [_fit_at(kernel, inputs, losses, priors, scores) for scores in drawn]


def log_likelihood(
    kernel: Kernel, inputs: Inputs, losses: Floats, priors: Priors, scores: Floats
) -> tuple[float, Floats]:
    """The log density of the losses up to a constant, and its gradient in `scores`."""
    covariance, kernel_gradient = kernel.with_gradient(scores[:-2], inputs)
    noise = priors.noise_at(scores[-2])
    root = inverse_root(covariance + priors.noises(scores[-2], losses))
    inverse = root.T @ root
    bend = priors.bend_at(scores[-1])
    targets, stretch, target_slopes, stretch_slope = _warped(losses, bend)
    residuals = targets - kernel.mean(inputs)
    weights = inverse @ residuals
    outer = (np.outer(weights, weights) - inverse) / 2  # Rasmussen and Williams, eq. 5.9
    own = [
        priors.noise_spread * noise * np.trace(outer),
        priors.bend_spread * (bend - priors.floor) * (stretch_slope - weights @ target_slopes),
    ]
    value = np.log(root.diagonal()).sum() - residuals @ weights / 2 + stretch
    return float(value), np.append(kernel_gradient(outer), own)


def _thinned_likelihood(kernel: Kernel, inputs: Inputs, losses: Floats, priors: Priors) -> LogLikelihood:
    thinned = slice(None, None, math.ceil(len(losses) / _MOST_FITTED))
    priors = priors if priors.errors is None else replace(priors, errors=priors.errors[thinned, thinned])
    return partial(log_likelihood, kernel, inputs[thinned], losses[thinned], priors)


def _fit_at(kernel: Kernel, inputs: Inputs, losses: Floats, priors: Priors, scores: Floats) -> Fit:
    noise, warp = priors.noise_at(scores[-2]) + _JITTER, Warp.over(losses, priors.bend_at(scores[-1]))
    root = inverse_root(kernel(scores[:-2], inputs, inputs) + priors.noises(scores[-2], losses))
    weights = root.T @ (root @ (warp(losses) - kernel.mean(inputs)))
    return Fit(Posterior(kernel, scores[:-2], inputs, weights, root, noise), warp, scores, losses, priors)


def _warped(losses: Floats, bend: float) -> tuple[Floats, float, Floats, float]:
    """The targets, the log of the warp's Jacobian, and the slopes of both in κ.

    With l = log(1 + κu) and s its signed standard deviation, dt/du = κ/(s·eˡ) and dl/dκ = u/(1 + κu).
    """
    bent, count = bend * losses, len(losses)
    logs, slopes = np.log1p(bent), losses / (1 + bent)
    spread = math.copysign(logs.std(), bend)
    if abs(spread) <= _EQUAL:
        return np.zeros(count), 0.0, np.zeros(count), 0.0
    targets = (logs - logs.mean()) / spread
    spread_slope = targets @ slopes / count / spread  # of its logarithm
    stretch = count * math.log(bend / spread) - logs.sum()
    stretch_slope = count * (1 / bend - spread_slope) - slopes.sum()
    return targets, stretch, (slopes - slopes.mean()) / spread - targets * spread_slope, stretch_slope
