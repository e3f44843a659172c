"""Families of utility functions, for when nobody has said exactly how the goals weigh against each other.

A gain g is 0 at an outcome's worst result and 1 at its best. A `Function` takes one array of gains for each goal, of
shape (m, draws) or (m, 1), and gives (m, draws), with another member of its family for each draw.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
from scipy.special import exprel, ndtr

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.tuning import Tuning, UtilityTuning

Function = Callable[[Sequence[Floats]], Floats]

_PRIOR_DRAWS = 8192
# Gains are cut off here. The model knows nothing so far out, and a curvature would overflow.
_LEAST, _MOST = -1.0, 2.0


def hypervolume(rng: np.random.Generator, count: int, goals: int, reference: float) -> Function:
    """Utilities whose best values over a set average to its hypervolume (Zhang and Golovin, ICML 2020).

    From the reference, a set dominates a ray in direction w out to r = max over the set of min_k(g_k / w_k). In polar
    coordinates its volume is the mean of r^goals over all directions, times that of the unit ball's positive part.
    """
    directions = np.abs(rng.standard_normal((goals, count)))
    inverse = (np.linalg.norm(directions, axis=0) / directions).astype(np.float32)

    def utility(gains: Sequence[Floats]) -> Floats:
        reach = reduce(np.minimum, ((gain + reference) * each for gain, each in zip(gains, inverse, strict=True)))
        return np.asarray(np.maximum(reach, 0) ** goals)

    return utility


@dataclass(frozen=True)
class Additive:
    """Each is Σ w_k·φ(g_k), with φ(g) = (1 - exp(-c·g))/(1 - exp(-c)): a line at c = 0, and for a large c a person
    who minds most about the worst outcome. `weights` and `curvatures` are (goals, draws).
    """

    weights: Floats
    curvatures: Floats
    noise: Floats

    def __getitem__(self, chosen: Ints) -> "Additive":
        return Additive(self.weights[:, chosen], self.curvatures[:, chosen], self.noise[chosen])

    def __call__(self, gains: Sequence[Floats]) -> Floats:
        parts = zip(gains, self.weights, self.curvatures, strict=True)
        terms = ((weight * _curve(np.clip(g, _LEAST, _MOST), c)) for g, weight, c in parts)
        return np.asarray(sum(terms))

    def slopes(self, gains: Floats) -> Floats:
        """(goals, draws): the utility's slope in each gain, at one set of them."""
        return np.asarray(self.weights * np.exp(-self.curvatures * gains[:, None]) / exprel(-self.curvatures))

    def prefer_first(self, first: Floats, second: Floats, lapse: float) -> Floats:
        """(m, draws): the chance of choosing each row of `first` (m, goals) over the same row of `second`."""
        return np.asarray(lapse + (1 - 2 * lapse) * ndtr(self.lead(first, second)))

    def lead(self, first: Floats, second: Floats) -> Floats:
        """In units of the noise."""
        return np.asarray((self(list(first.T[:, :, None])) - self(list(second.T[:, :, None]))) / self.noise)


def fit_additive(
    first: Floats, second: Floats, signs: Ints, weights: tuple[float | None, ...], tuning: Tuning
) -> Additive:
    """Functions drawn from their posterior, after Lin, Astudillo, Frazier and Bakshy (AISTATS 2022), with a small
    family in place of their Gaussian process. `signs` are 1 where `first` was chosen, -1 for `second` and 0 for a tie.
    """
    prior, lapse, count = _prior(weights, tuning.utility), tuning.judge.lapse, tuning.search.utility_draws
    lead = prior.lead(first, second)
    fits = np.where(signs[:, None] == 0, np.exp(-(lead**2) / 4), ndtr(signs[:, None] * lead))
    logs = np.log(lapse + (1 - 2 * lapse) * fits).sum(axis=0)
    shares = np.cumsum(np.exp(logs - logs.max()))
    # Systematic resampling, shuffled so that any first few are a sample too.
    chosen = np.searchsorted(shares, (np.arange(count) + 0.5) / count * shares[-1])
    return prior[np.random.default_rng(0).permutation(chosen)]


@lru_cache(maxsize=8)
def _prior(stated: tuple[float | None, ...], tuning: UtilityTuning) -> Additive:
    """Where some goals have a stated weight, the others have 1."""
    rng, goals = np.random.default_rng(0), len(stated)
    spread = tuning.stated_weight_spread if any(stated) else tuning.weight_spread
    weights = np.array([each or 1 for each in stated])[:, None] * rng.lognormal(0, spread, (goals, _PRIOR_DRAWS))
    curvatures = np.tile(rng.normal(tuning.curvature, tuning.curvature, _PRIOR_DRAWS), (goals, 1))
    return Additive(weights / weights.sum(axis=0), curvatures, tuning.noise * rng.lognormal(size=_PRIOR_DRAWS))


def _curve(gain: Floats | float, curvature: Floats) -> Floats:
    safe = np.where(curvature == 0, np.finfo(float).eps, curvature)
    return np.asarray(np.expm1(-safe * gain) / np.expm1(-safe))
