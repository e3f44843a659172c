"""The feasible points that `auto` chooses among, besides the MILP's. `good` points come best first."""

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.observations import Observations
from facetwise.engine.sampling.feasible_points import every_point, sample
from facetwise.engine.sampling.neighbours import neighbours


def around(observations: Observations, good: Floats, rng: np.random.Generator) -> Floats:
    """A small space whole, or else random points and twice as many neighbours."""
    space, count = observations.space, observations.tuning.search.pool
    if (listed := every_point(space)) is not None:
        return listed
    return np.vstack([near(observations, good, rng, 2 * count), sample(space, rng, count)])


def near(observations: Observations, good: Floats, rng: np.random.Generator, count: int | None = None) -> Floats:
    tuning = observations.tuning
    parents = good[(rng.geometric(tuning.search.decay, count or tuning.search.pool) - 1) % len(good)]
    return neighbours(observations.space, rng, parents, tuning.moves)
