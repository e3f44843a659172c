"""The Gaussian process for measurements."""

import math

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.gp.kernel import Inputs, Kernel
from facetwise.engine.gp.posterior import Posterior, inverse_root, most_probable

# Medians and spreads of the log-normal priors.
_NOISE, _NOISE_SPREAD = -7.0, 2.5
_BEND, _BEND_SPREAD = 1.0, 1.5
_JITTER = 1e-7
_MOST_FITTED = 100


def regress(kernel: Kernel, inputs: Inputs, losses: Floats) -> tuple[Posterior, Floats]:
    """The posterior, and the losses as it models them. Hyperparameters are fitted to a thinned set."""
    thinned = slice(None, None, math.ceil(len(losses) / _MOST_FITTED))
    few = inputs[thinned]
    scores = most_probable(lambda at: log_likelihood(kernel, few, losses[thinned], at), kernel.size + 2, 20)
    noise, warped = _noise(scores[-2]) + _JITTER, _warp(losses, scores[-1])[0]
    root = inverse_root(kernel(scores[:-2], inputs, inputs) + noise * np.eye(len(losses)))
    weights = root.T @ (root @ (warped - kernel.mean(inputs)))
    return Posterior(kernel, scores[:-2], inputs, weights, root, noise), warped


def log_likelihood(kernel: Kernel, inputs: Inputs, losses: Floats, scores: Floats) -> tuple[float, Floats]:
    """The log marginal likelihood up to a constant, and its gradient. `scores` end with the noise's and the warp's."""
    covariance, kernel_gradient = kernel.with_gradient(scores[:-2], inputs)
    noise = _noise(scores[-2])
    root = inverse_root(covariance + (noise + _JITTER) * np.eye(len(losses)))
    inverse = root.T @ root
    warped, stretch, warped_slope, stretch_slope = _warp(losses, scores[-1])
    residuals = warped - kernel.mean(inputs)
    weights = inverse @ residuals
    outer = (np.outer(weights, weights) - inverse) / 2  # Rasmussen and Williams, eq. 5.9
    own = [_NOISE_SPREAD * noise * np.trace(outer), stretch_slope - weights @ warped_slope]
    value = np.log(root.diagonal()).sum() - residuals @ weights / 2 + stretch
    return float(value), np.append(kernel_gradient(outer), own)


def _noise(score: float) -> float:
    return math.exp(_NOISE + _NOISE_SPREAD * score)


def _warp(losses: Floats, score: float) -> tuple[Floats, float, Floats, float]:
    """log(1 + κ·loss) standardised, the log of its Jacobian, and the slopes of both in `score`.

    A large κ keeps a few terrible results from hiding the differences among the good ones.
    """
    log_bend = _BEND + _BEND_SPREAD * score
    bent = math.exp(log_bend) * losses
    logs, slopes = np.log1p(bent), _BEND_SPREAD * bent / (1 + bent)
    spread = logs.std()
    if spread < 1e-12:
        return np.zeros(len(losses)), 0.0, np.zeros(len(losses)), 0.0
    warped = (logs - logs.mean()) / spread
    spread_slope = warped @ slopes / len(losses) / spread  # of its logarithm
    stretch = len(losses) * (log_bend - math.log(spread)) - logs.sum()
    stretch_slope = len(losses) * (_BEND_SPREAD - spread_slope) - slopes.sum()
    return warped, stretch, (slopes - slopes.mean()) / spread - warped * spread_slope, stretch_slope
