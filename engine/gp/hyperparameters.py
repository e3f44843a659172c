"""Fitting hyperparameters. Each is a score: its distance from its prior's median, in standard deviations."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from facetwise.engine.arrays import Floats

# Gives the value and the gradient.
LogLikelihood = Callable[[Floats], tuple[float, Floats]]

# A fit stops at this relative gain, and keeps each score within this size.
_TOLERANCE, _FURTHEST = 1e-4, 3.5
# Wide, so that the curvature is that of the peak as a whole.
_DIFFERENCE = 0.3


def most_probable(log_likelihood: LogLikelihood, size: int, iterations: int) -> Floats:
    """The scores that maximise a likelihood times their standard normal prior."""

    def cost(scores: Floats) -> tuple[float, Floats]:
        value, gradient = log_likelihood(scores)
        return float(scores @ scores / 2 - value), scores - gradient

    options, bounds = {"maxiter": iterations, "ftol": _TOLERANCE}, [(-_FURTHEST, _FURTHEST)] * size
    return np.asarray(minimize(cost, np.zeros(size), jac=True, method="L-BFGS-B", bounds=bounds, options=options).x)


def plausible(log_likelihood: LogLikelihood, peak: Floats, count: int) -> Floats:
    """(count, size): scores drawn from Laplace's approximation at the `peak` of their posterior.

    The posterior is often flat on one side and steep on the other, where a Gaussian overshoots. So twice as many are
    drawn, and the half that the Gaussian most overrates is dropped.
    """
    size, slope = len(peak), log_likelihood(peak)[1]
    change = np.array([slope - log_likelihood(peak + _DIFFERENCE * axis)[1] for axis in np.eye(size)]) / _DIFFERENCE
    curvatures, axes = np.linalg.eigh((change + change.T) / 2)
    normals = np.random.default_rng(0).standard_normal((count, size))
    normals = np.vstack([normals, -normals])
    # The prior adds 1 to every curvature.
    drawn = np.clip(peak + normals / np.sqrt(1 + np.maximum(curvatures, 0)) @ axes.T, -_FURTHEST, _FURTHEST)
    ratios = np.array([log_likelihood(scores)[0] for scores in drawn]) - (drawn**2 - normals**2).sum(axis=1) / 2
    return np.asarray(drawn[np.argsort(-ratios, kind="stable")[:count]])
