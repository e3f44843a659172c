"""The Belief seam: what a model expects at any points, whichever kind of answer it has learnt from."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.gp.posterior import Posterior

# "How sure" is a share of this many draws, which leaves it within a point.
DRAWS = 4000


class Belief(ABC):
    """A Gaussian process over a loss, on a scale where the answers span about one standard deviation.

    `rows` are the evidence's points in the order that the posterior has seen them. A repeated run is there twice.
    """

    rows: Ints
    posterior: Posterior

    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence
        self.kernel = evidence.kernel

    @abstractmethod
    def estimate(self, points: Floats) -> Floats:
        """(m,): in the outcome's unit and within the range measured so far; or a liking, where higher is better."""

    @cached_property
    def means(self) -> Floats:
        """The mean at each of `rows`."""
        return self.mean(self.evidence.points[self.rows])

    def mean(self, points: Floats) -> Floats:
        return self.posterior.mean(self.kernel.inputs(points))

    def spread(self, points: Floats) -> Floats:
        return self.posterior.predict(self.kernel.inputs(points))[1]

    def draws(self, points: Floats) -> Floats:
        """(draws, m): plausible losses at all the points together. The same points give the same draws."""
        return joint_draws(self.mean(points), self.posterior.covariance(self.kernel.inputs(points)))

    def ranking(self) -> Ints:
        """Places in `rows` of the distinct points that may be recommended, best first."""
        places = np.unique(self.rows, return_index=True)[1]
        places = places[self.evidence.eligible[self.rows[places]]]
        return np.asarray(places[np.argsort(self.means[places], kind="stable")])


def joint_draws(means: Floats, covariance: Floats, count: int = DRAWS, seed: int = 0) -> Floats:
    rng = np.random.default_rng(seed)
    return rng.multivariate_normal(means, covariance, count, method="eigh", check_valid="ignore")


def share_best(draws: Floats) -> Floats:
    """Each column's share of the draws in which it has the lowest loss."""
    return np.bincount(draws.argmin(axis=1), minlength=draws.shape[1]) / len(draws)


def best_and_rest(losses: Floats, most: int) -> Ints:
    """At most `most` indices, in thirds: the lowest losses, the latest, and an even spread over the rest."""
    if len(losses) <= most:
        return np.arange(len(losses))
    order, third = np.argsort(losses, kind="stable"), most // 3
    spread = order[np.linspace(third, len(order) - 1, third).astype(int)]
    return np.unique(np.concatenate([order[:third], spread, np.arange(len(losses) - third, len(losses))]))
