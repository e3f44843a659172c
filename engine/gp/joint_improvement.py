"""Choosing several points together, each for what it adds to the best of those before it.

The set's worth is the expected best of its members' true values (Letham et al., 2019; for rankings, Astudillo et al.,
2023). The members' values are drawn one after the other, which builds a Cholesky factor a column at a time. Given a
draw, every other point is still normal, so its improvement on that draw's best has a closed form.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from facetwise.engine.arrays import Floats
from facetwise.engine.gp.kernel import Inputs
from facetwise.engine.gp.posterior import Posterior, density

# A point with less variance than this left is settled by the members, and tells nothing about the others.
_SETTLED = 1e-8


class JointImprovement:
    """Over a pool of m points, as losses less that of `posterior.seen[best]`, which is the first member."""

    def __init__(self, posterior: Posterior, pool: Inputs, best: int, rng: np.random.Generator, draws: int) -> None:
        self._posterior, self._pool, self._rng = posterior, pool, rng
        mean, deviation = posterior.predict(pool, versus=best)
        self._means, self._variances = np.tile(mean, (draws, 1)), deviation**2
        self._lowest = np.zeros(draws)
        cross = posterior.kernel(posterior.scores, pool, posterior.seen)
        reference = posterior.kernel(posterior.scores, posterior.seen[best : best + 1], posterior.seen)[0]
        self._to_best = cross[:, best] - reference[best] / 2
        # (m, ...): what the answers and the members explain of each point.
        self._explained = (cross - reference) @ posterior.root.T

    def include(self, index: int) -> None:
        """Make a point of the pool a member."""
        if self._variances[index] > _SETTLED:
            prior = self._posterior.kernel(self._posterior.scores, self._pool, self._pool[index : index + 1])[:, 0]
            covariance = prior - self._to_best - self._to_best[index] - self._explained @ self._explained[index]
            column = covariance / np.sqrt(self._variances[index])
            # One draw from each of equally likely strata, so that a few dozen are enough.
            normals = ndtri((self._rng.permutation(len(self._lowest)) + 0.5) / len(self._lowest))
            self._means += np.outer(normals, column)
            self._variances = self._variances - column**2
            self._explained = np.column_stack([self._explained, column])
        self._lowest = np.minimum(self._lowest, self._means[:, index])

    def log_gains(self, handicap: float = 0.0) -> Floats:
        """(m,): the log of each point's expected lead, beyond `handicap`, over the best of the members."""
        deviation = np.sqrt(np.maximum(self._variances, _SETTLED))
        z = (self._lowest[:, None] - handicap - self._means) / deviation
        gains = deviation * (z * ndtr(z) + density(z)).mean(axis=0)
        return np.asarray(np.log(np.maximum(gains, np.finfo(float).tiny)))
