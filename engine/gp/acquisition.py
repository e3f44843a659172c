"""How much a candidate is expected to gain. Lower values are better, and scores are logarithms."""

import math

import numpy as np
from scipy.special import erfcx, ndtr

from facetwise.engine.arrays import Floats
from facetwise.engine.gp.kernel import Inputs
from facetwise.engine.gp.posterior import Posterior, density, inverse_root

# Where the tail's formula runs out of digits.
_FURTHEST, _SMALLEST = 1e6, 1e-14
# Keeps a covariance positive definite when two rivals coincide.
_JITTER = 1e-8
# Stands for the infinite noise of a rival that is not read.
_NEVER_READ = 1e12


def log_improvement(mean: Floats, deviation: Floats) -> Floats:
    """log E[max(0, -d)] for a normal d, without underflow far in the tail (Ament et al., 2023).

    With z = -mean/deviation the expectation is deviation·(zΦ(z) + φ(z)). Below z = -1 the bracket is taken as
    φ(z)·(1 - |z|·√(π/2)·erfcx(|z|/√2)), whose logarithm needs no tiny number.
    """
    z = -mean / deviation
    near, far = np.maximum(z, -1), np.clip(-z, 1, _FURTHEST)
    remainder = np.maximum(1 - far * math.sqrt(math.pi / 2) * erfcx(far / math.sqrt(2)), _SMALLEST)
    tail = np.log(remainder) - far * far / 2 - math.log(2 * math.pi) / 2
    return np.asarray(np.log(deviation) + np.where(z > -1, np.log(near * ndtr(near) + density(near)), tail))


def improvement(mean: Floats, deviation: Floats) -> Floats:
    """E[max(0, -d)] for a normal d. Quicker than `log_improvement`, but 0 beyond some 37 deviations."""
    z = -mean / deviation
    return np.asarray(deviation * np.maximum(z * ndtr(z) + density(z), 0))


class Fantasies:
    """Joint draws of what some `rivals` may read, and what each draw says about any other point.

    With C the rivals' covariance, R the inverse root of C + `noise`, and z one row of `normals`, a point whose
    covariance with the rivals is c has its mean moved by (c·Rᵀ)·z and its variance cut by |c·Rᵀ|². Without noise, the
    rivals' own `means` are draws of their true values. Results have the precision of `normals`.
    """

    def __init__(self, posterior: Posterior, rivals: Inputs, normals: Floats, noise: Floats | float = 0.0) -> None:
        self._posterior, self._normals = posterior, normals
        mean, self._explained = posterior.explain(rivals)
        covariance = posterior.kernel(posterior.scores, rivals, rivals) - self._explained @ self._explained.T
        self._root = inverse_root(covariance + np.eye(len(rivals)) * np.clip(noise, _JITTER, _NEVER_READ))
        self._known, self._pulls = posterior.seen.followed_by(rivals), covariance @ self._root.T
        # (rivals, draws)
        self.means: Floats = mean[:, None] + self._pulls @ normals.T

    def at(self, inputs: Inputs) -> tuple[Floats, Floats, Floats]:
        """Each point's mean given each draw (m, draws), its standard deviation (m, 1) and its covariance with the
        rivals (m, rivals).
        """
        posterior, kernel, precision = self._posterior, self._posterior.kernel, self._normals.dtype
        to_seen, to_rivals = np.split(kernel(posterior.scores, inputs, self._known), [len(posterior.seen)], axis=1)
        mean, explained = kernel.mean(inputs) + to_seen @ posterior.weights, to_seen @ posterior.root.T
        shared = to_rivals - explained @ self._explained.T
        pulls = shared @ self._root.T
        variance = kernel.variance(posterior.scores, inputs) - (explained**2).sum(axis=1) - (pulls**2).sum(axis=1)
        means = mean.astype(precision)[:, None] + pulls.astype(precision) @ self._normals.T
        return means, np.sqrt(np.maximum(variance, _JITTER)).astype(precision)[:, None], shared - pulls @ self._pulls.T


def noisy_improvement(fantasies: Fantasies, inputs: Inputs, bar: float = np.inf) -> Floats:
    """The expected improvement on the best rival of each draw, or on `bar` if that is lower."""
    means, deviation, _ = fantasies.at(inputs)
    return _log_mean(improvement(means - fantasies.means.min(axis=0, initial=bar), deviation))


def knowledge_gradient(fantasies: Fantasies, inputs: Inputs, noise: float) -> Floats:
    """How much better the recommendation is expected to be after one noisy reading of each new point.

    The reading moves the point's mean by v·z/√(v + noise) and the leader's by c·z/√(v + noise), with v its variance
    and c their covariance. It is recommended if it then leads.
    """
    means, deviation, shared = fantasies.at(inputs)
    moves = np.abs(deviation**2 - shared[:, fantasies.means.argmin(axis=0)]) / np.sqrt(deviation**2 + noise)
    return _log_mean(improvement(means - fantasies.means.min(axis=0), moves + _SMALLEST))


def replicate_gradient(fantasies: Fantasies, inputs: Inputs, noise: float) -> Floats:
    """The same for points that were tried: the reading may let another rival overtake the leader."""
    _, deviation, shared = fantasies.at(inputs)
    leaders, behind = fantasies.means.argmin(axis=0), fantasies.means - fantasies.means.min(axis=0)
    moves = np.abs(shared[:, :, None] - shared[:, None, leaders]) / np.sqrt(deviation**2 + noise)[:, None]
    return _log_mean(improvement(behind, moves + _SMALLEST).max(axis=1))


def mirrored_normals(rng: np.random.Generator, draws: int, size: int) -> Floats:
    """(draws, size), in opposite pairs, which halves the error of a mean. A larger `size` only adds columns."""
    half = rng.standard_normal((size, draws // 2)).T
    return np.vstack([half, -half])


def _log_mean(gains: Floats) -> Floats:
    return np.asarray(np.log(gains.mean(axis=1) + np.finfo(float).tiny))
