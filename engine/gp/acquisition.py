"""How much a candidate is expected to gain. Lower values are better, and scores are logarithms."""

import math

import numpy as np
from scipy.special import erfcx, ndtr

from facetwise.engine.arrays import Floats
from facetwise.engine.gp.kernel import Inputs
from facetwise.engine.gp.posterior import Posterior, density, inverse_root

# Where the tail's formula runs out of digits.
_FURTHEST, _SMALLEST = 1e6, 1e-14
# Keeps a covariance positive definite when two anchors coincide.
_JITTER = 1e-8
# Stands for the infinite noise of an anchor that is not measured.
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


class Ways:
    """Ways in which measuring some `anchors` may turn out, and what each would say about any other point.

    With C the anchors' covariance, R the inverse root of C + noise, and z one row of `normals`, a point whose
    covariance with the anchors is c has its mean moved by (c·Rᵀ)·z and its variance cut by |c·Rᵀ|². Without noise,
    the anchors' own means are then joint draws of their true values.
    """

    def __init__(self, posterior: Posterior, anchors: Inputs, normals: Floats, noise: Floats | float = 0.0) -> None:
        self._posterior, self._anchors, self._normals = posterior, anchors, normals[:, : len(anchors)]
        mean, self._explained = posterior.explain(anchors)
        covariance = posterior.kernel(posterior.scores, anchors, anchors) - self._explained @ self._explained.T
        self._root = inverse_root(covariance + np.eye(len(anchors)) * np.clip(noise, _JITTER, _NEVER_READ))
        self._pulls = covariance @ self._root.T
        # (anchors, ways)
        self.means: Floats = mean[:, None] + self._pulls @ self._normals.T

    def at(self, inputs: Inputs) -> tuple[Floats, Floats, Floats]:
        """Each point's mean in each way (m, ways), and its variance (m, 1) and covariance with the anchors then."""
        posterior = self._posterior
        mean, explained = posterior.explain(inputs)
        shared = posterior.kernel(posterior.scores, inputs, self._anchors) - explained @ self._explained.T
        pulls = shared @ self._root.T
        variance = posterior.kernel.variance(posterior.scores, inputs) - (explained**2).sum(axis=1)
        variance = np.maximum(variance - (pulls**2).sum(axis=1), _JITTER)
        return mean[:, None] + pulls @ self._normals.T, variance[:, None], shared - pulls @ self._pulls.T


def noisy_improvement(ways: Ways, inputs: Inputs, bar: float = np.inf, allowance: float = 0.0) -> Floats:
    """The expected improvement on the best anchor of each way, or on `bar` if that is lower.

    The anchors are the leading results and the open experiments, so this one formula serves noise and batches
    (Letham et al., Bayesian Analysis 14, 495, 2019).
    """
    means, variance, _ = ways.at(inputs)
    best = np.minimum(ways.means.min(axis=0) + allowance, bar)
    return _logarithm(improvement(means - best, np.sqrt(variance)).mean(axis=1))


def knowledge_gradient(ways: Ways, inputs: Inputs, noise: float) -> Floats:
    """How much better the recommendation is expected to be after one noisy reading of each new point.

    The reading moves the point's mean by v·z/√(v + noise) and the leader's by c·z/√(v + noise), with v its variance
    and c their covariance. It is recommended if it then leads.
    """
    means, variance, shared = ways.at(inputs)
    moves = np.abs(variance - shared[:, ways.means.argmin(axis=0)]) / np.sqrt(variance + noise)
    return _logarithm(improvement(means - ways.means.min(axis=0), moves + _SMALLEST).mean(axis=1))


def replicate_gradient(ways: Ways, inputs: Inputs, noise: float) -> Floats:
    """The same for points that were tried: the reading may let another anchor overtake the leader."""
    _, variance, shared = ways.at(inputs)
    leaders = ways.means.argmin(axis=0)
    moves = np.abs(shared[:, :, None] - shared[:, None, leaders]) / np.sqrt(variance + noise)[:, None]
    behind = ways.means - ways.means.min(axis=0)
    return _logarithm(improvement(behind, moves + _SMALLEST).max(axis=1).mean(axis=1))


def mirrored_normals(rng: np.random.Generator, ways: int, size: int) -> Floats:
    """(ways, size), in opposite pairs, which halves the error of a mean. A larger `size` only adds columns."""
    half = rng.standard_normal((size, ways // 2)).T
    return np.vstack([half, -half])


def _logarithm(gains: Floats) -> Floats:
    return np.asarray(np.log(gains + np.finfo(float).tiny))
