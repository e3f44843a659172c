"""A Gaussian process after it has seen the evidence. Lower values are better."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack
from scipy.special import ndtri

from facetwise.engine.arrays import Floats
from facetwise.engine.gp.kernel import Inputs, Kernel

_SMALLEST_VARIANCE = 1e-12
# The noise of a result that is only expected: it keeps the matrix positive definite when two such points coincide.
_EXPECTED_NOISE = 1e-4


@dataclass(frozen=True)
class Posterior:
    """With k the covariances to `seen`, the mean moves by k·weights and the covariance falls by (k·rootᵀ)(k·rootᵀ)ᵀ."""

    kernel: Kernel
    scores: Floats
    seen: Inputs
    weights: Floats
    root: Floats
    noise: float  # the variance of one reading, or of one judged difference

    def mean(self, inputs: Inputs) -> Floats:
        return self.kernel.mean(inputs) + self.kernel(self.scores, inputs, self.seen) @ self.weights

    def explain(self, inputs: Inputs) -> tuple[Floats, Floats]:
        """The means, and k·rootᵀ."""
        cross = self.kernel(self.scores, inputs, self.seen)
        return self.kernel.mean(inputs) + cross @ self.weights, cross @ self.root.T

    def covariance(self, inputs: Inputs) -> Floats:
        explained = self.kernel(self.scores, inputs, self.seen) @ self.root.T
        return self.kernel(self.scores, inputs, inputs) - explained @ explained.T

    def predict(self, inputs: Inputs, versus: Inputs | None = None) -> tuple[Floats, Floats]:
        """Mean and standard deviation of each value, or of its difference from that of the one point `versus`."""
        mean, variance = self.kernel.mean(inputs), self.kernel.variance(self.scores, inputs)
        if versus is None:
            cross = self.kernel(self.scores, inputs, self.seen)
        else:
            both = self.kernel(self.scores, inputs.followed_by(versus), self.seen.followed_by(versus))
            mean, variance = mean - self.kernel.mean(versus), variance + both[-1, -1] - 2 * both[:-1, -1]
            cross = both[:-1, :-1] - both[-1, :-1]
        explained = cross @ self.root.T
        variance = variance - np.einsum("mk,mk->m", explained, explained)
        return mean + cross @ self.weights, np.sqrt(np.maximum(variance, _SMALLEST_VARIANCE))

    def probit(self, points: Floats) -> Floats:
        """(m,): z, where Φ(z) is the chance that a noisy look at each point is positive."""
        mean, deviation = self.predict(self.kernel.inputs(points))
        return np.asarray(mean / np.sqrt(deviation**2 + self.noise))

    def draws(self, inputs: Inputs, count: int, seed: int | None, widening: float = 1, noise: float = 0) -> Floats:
        """(count, m): joint draws, or with no `seed` each point's own quantiles. `noise` adds to each variance."""
        if seed is None:
            mean, deviation = self.predict(inputs)
            normals = ndtri((np.arange(count) + 0.5) / count)
            return np.asarray(mean + np.outer(normals, widening * np.sqrt(deviation**2 + noise)))
        covariance = widening**2 * (self.covariance(inputs) + noise * np.eye(len(inputs)))
        rng = np.random.default_rng(seed)
        return rng.multivariate_normal(self.mean(inputs), covariance, count, method="eigh", check_valid="ignore")

    def expecting(self, inputs: Inputs) -> "Posterior":
        """As if these points had turned out just as predicted: the mean stays, and the variance near them goes."""
        own = inverse_root(self.covariance(inputs) + (self.noise + _EXPECTED_NOISE) * np.eye(len(inputs)))
        link = -own @ self.kernel(self.scores, inputs, self.seen) @ self.root.T @ self.root
        root = np.block([[self.root, np.zeros((len(self.root), len(inputs)))], [link, own]])
        weights = np.append(self.weights, np.zeros(len(inputs)))
        return replace(self, seen=self.seen.followed_by(inputs), weights=weights, root=root)


def inverse_root(matrix: Floats) -> Floats:
    """The lower triangular R with RᵀR the inverse of a positive definite matrix."""
    if not len(matrix):
        return matrix
    factor, fault = lapack.dpotrf(matrix, lower=1)
    if fault:
        raise np.linalg.LinAlgError("a covariance matrix is not positive definite: it needs more noise on its diagonal")
    return np.asarray(lapack.dtrtri(factor, lower=1)[0])


def density(z: Floats) -> Floats:
    return np.asarray(np.exp(-z * z / 2) / math.sqrt(2 * math.pi))
