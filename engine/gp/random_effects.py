"""Scores as a linear mixed model: y = f + b + e, for a sample's mean f, a taster's level b and that taster's noise e.

With W (samples, tasters) the summed precisions of the scores, D its row sums and τ² the variance of the levels,
eliminating f leaves the levels with the precision S = diag(Σ_i W_ij + 1/τ²) - WᵀD⁻¹W. The means then have the
covariance D⁻¹ + AS⁻¹Aᵀ with A = D⁻¹W. So the cost grows with the tasters and the samples, and hardly with the scores.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from facetwise.engine.arrays import Floats, Ints

# Limits on work: rounds of fitting the variances, and the tasters with a level of their own. The rest share one.
_ROUNDS, _MOST_TASTERS = 5, 300
# Each variance's prior weighs as much as this many scores.
_PRIOR_SCORES = 4


@dataclass(frozen=True)
class RandomEffects:
    means: Floats  # (samples,)
    levels: Floats  # (tasters,)
    noises: Floats  # (tasters,): standard deviations
    variances: Floats  # (samples,): of each mean, were the levels known
    shares: csr_array  # A
    level_covariance: Floats  # S⁻¹

    def covariance(self, samples: Ints) -> Floats:
        """Of these samples' means. Those scored by the same tasters err together."""
        shares = self.shares[samples].toarray()
        return np.asarray(np.diag(self.variances[samples]) + shares @ self.level_covariance @ shares.T)


def fit_random_effects(samples: Ints, tasters: Ints, scores: Floats, prior: float) -> RandomEffects:
    """By expectation maximisation. `prior` is the standard deviation expected of the levels, and of the noise."""
    places = np.minimum(np.argsort(np.argsort(-np.bincount(tasters), kind="stable")), _MOST_TASTERS)
    who, count = places[tasters], int(places.max()) + 1
    noises, spread = np.full(count, prior**2), prior**2
    for _ in range(_ROUNDS):
        precisions = 1 / noises[who]
        totals = np.bincount(samples, precisions)
        weights, shares = (csr_array((each, (samples, who))) for each in (precisions, precisions / totals[samples]))
        covariance = np.linalg.inv(np.diag(weights.sum(axis=0) + 1 / spread) - (weights.T @ shares).toarray())
        plain = np.bincount(samples, precisions * scores) / totals
        levels: Floats = covariance @ np.bincount(who, precisions * (scores - plain[samples]))
        means = plain - shares @ levels
        squares = np.bincount(who, (scores - means[samples] - levels[who]) ** 2).astype(float)
        # A taster's degrees of freedom: their scores, less their part in the means and in their own level.
        freedom = np.maximum(np.bincount(who, 1 - precisions / totals[samples]) - 1 + covariance.diagonal() / spread, 0)
        noises = _shrunk(squares, freedom, _shrunk(squares.sum(), freedom.sum(), prior**2))
        spread = float(_shrunk(levels @ levels + covariance.trace(), count, prior**2))
    # Until samples have several scores the noise is unknown here, and is left for the Gaussian process to fit.
    known = freedom.sum() / (freedom.sum() + _PRIOR_SCORES)
    return RandomEffects(means, levels[places], np.sqrt(noises)[places], known / totals, shares, covariance)


def _shrunk(squares: Floats | float, freedom: Floats | float, prior: Floats | float) -> Floats:
    return np.asarray((squares + _PRIOR_SCORES * prior) / (freedom + _PRIOR_SCORES))
