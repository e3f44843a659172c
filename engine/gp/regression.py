"""The Gaussian process for measurements."""

import math

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.gp.kernel import Inputs, Kernel
from facetwise.engine.gp.posterior import Posterior, inverse_root, most_probable
from facetwise.engine.tuning.measurement import RegressionTuning

_JITTER = 1e-7
# Limits on the work of fitting hyperparameters.
_MOST_FITTED, _ITERATIONS = 100, 20


def regress(kernel: Kernel, inputs: Inputs, losses: Floats, tuning: RegressionTuning) -> tuple[Posterior, Floats]:
    """The posterior, and the losses as it models them. Hyperparameters are fitted to a thinned set."""
    thinned = slice(None, None, math.ceil(len(losses) / _MOST_FITTED))
    few = inputs[thinned]
    scores = most_probable(
        lambda at: log_likelihood(kernel, few, losses[thinned], at, tuning), kernel.size + 2, _ITERATIONS
    )
    noise, warped = _noise(scores[-2], tuning) + _JITTER, _warp(losses, scores[-1], tuning)[0]
    root = inverse_root(kernel(scores[:-2], inputs, inputs) + noise * np.eye(len(losses)))
    weights = root.T @ (root @ (warped - kernel.mean(inputs)))
    return Posterior(kernel, scores[:-2], inputs, weights, root, noise), warped


def log_likelihood(
    kernel: Kernel, inputs: Inputs, losses: Floats, scores: Floats, tuning: RegressionTuning
) -> tuple[float, Floats]:
    """The log marginal likelihood up to a constant, and its gradient. `scores` end with the noise's and the warp's."""
    covariance, kernel_gradient = kernel.with_gradient(scores[:-2], inputs)
    noise = _noise(scores[-2], tuning)
    root = inverse_root(covariance + (noise + _JITTER) * np.eye(len(losses)))
    inverse = root.T @ root
    warped, stretch, warped_slope, stretch_slope = _warp(losses, scores[-1], tuning)
    residuals = warped - kernel.mean(inputs)
    weights = inverse @ residuals
    outer = (np.outer(weights, weights) - inverse) / 2  # Rasmussen and Williams, eq. 5.9
    own = [tuning.noise_spread * noise * np.trace(outer), stretch_slope - weights @ warped_slope]
    value = np.log(root.diagonal()).sum() - residuals @ weights / 2 + stretch
    return float(value), np.append(kernel_gradient(outer), own)


def _noise(score: float, tuning: RegressionTuning) -> float:
    return math.exp(tuning.noise + tuning.noise_spread * score)


def _warp(losses: Floats, score: float, tuning: RegressionTuning) -> tuple[Floats, float, Floats, float]:
    """log(1 + κ·loss) standardised, the log of its Jacobian, and the slopes of both in `score`.

    A large κ keeps a few terrible results from hiding the differences among the good ones.
    """
    log_bend = tuning.bend + tuning.bend_spread * score
    bent = math.exp(log_bend) * losses
    logs, slopes = np.log1p(bent), tuning.bend_spread * bent / (1 + bent)
    spread = logs.std()
    if spread < 1e-12:
        return np.zeros(len(losses)), 0.0, np.zeros(len(losses)), 0.0
    warped = (logs - logs.mean()) / spread
    spread_slope = warped @ slopes / len(losses) / spread  # of its logarithm
    stretch = len(losses) * (log_bend - math.log(spread)) - logs.sum()
    stretch_slope = len(losses) * (tuning.bend_spread - spread_slope) - slopes.sum()
    return warped, stretch, (slopes - slopes.mean()) / spread - warped * spread_slope, stretch_slope
