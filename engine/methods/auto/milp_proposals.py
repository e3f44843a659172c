"""The MILP's part in `auto`: the best point of a cheap piecewise affine surrogate, corners included."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from facetwise.engine.affine.acquisition import Acquisition
from facetwise.engine.affine.encoding import Encoding
from facetwise.engine.affine.parc import PiecewiseAffine
from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.definition import Options
from facetwise.engine.errors import SolverError
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.sampling.repair import repair
from facetwise.engine.sampling.shortlists import nearest_listed
from facetwise.engine.solver.milp import Effort
from facetwise.engine.space.points import distinct
from facetwise.engine.tuning.search import MilpTuning

logger = logging.getLogger("facetwise.engine")

# Limits on work: a rough optimum will do, since the Gaussian process has the last word.
_EFFORT = Effort(nodes=10, gap=0.02)
MOST_SAMPLES = 90


@dataclass(frozen=True)
class MilpProposals:
    """A source of candidates. `fit` takes the features of the tried points in `rows`, and those of the best point."""

    evidence: Evidence
    rows: Ints
    leaders: Ints
    best: Floats
    fit: Callable[[Floats, Floats], PiecewiseAffine]

    def __call__(self, rng: np.random.Generator) -> Floats:
        target = None
        try:
            target = self._minimiser(rng) if self.evidence.tuning.milp.enabled else None
        except SolverError as error:
            logger.info("this step goes without the MILP's proposal: %s", error)
        return np.empty((0, len(self.best))) if target is None else self._towards(target)

    def _minimiser(self, rng: np.random.Generator) -> Floats | None:
        """Solve the acquisition, over the whole space or over a box around the best point."""
        best, evidence = self.best, self.evidence
        space, tuning = evidence.space, evidence.tuning.milp
        encoding = Encoding(space, evaluations=1)
        features = encoding(evidence.points[self.rows])
        low, high = space.low, space.high
        if rng.random() < tuning.local_share and space.feasible(best[None])[0]:
            reach = np.where(space.categorical, np.inf, np.maximum(rng.uniform(*tuning.box), 1 / space.counts))
            corners = space.unit(best[None]) + np.array([-reach, reach])
            low, high = space.snap(space.from_unit(corners))
            low, high = np.minimum(low, best), np.maximum(high, best)
        acquisition = Acquisition(encoding, low, high)
        cost = acquisition.surrogate(self.fit(features, encoding(best[None])[0]))
        if (space.categorical & space.varies).any():
            cost -= acquisition.hamming(features, space.categorical) * tuning.delta
        if not (space.free & space.varies).any():
            for leader in self.leaders[: tuning.excluded]:
                acquisition.exclude(evidence.points[leader])
        return acquisition.minimize(cost, _EFFORT)

    def _towards(self, target: Floats) -> Floats:
        """The target, and feasible points part of the way to it from the best."""
        best, space = self.best, self.evidence.space
        shares = np.array(self.evidence.tuning.milp.part_ways)[:, None]
        between = np.where(best == target, best, best + shares * (target - best))
        points = [np.where(space.categorical, labels, between) for labels in (target, best)]
        points += [np.where(space.free, first, second)[None] for first, second in ((target, best), (best, target))]
        if space.listing is not None:
            return nearest_listed(space, np.vstack(points))
        mended, feasible = repair(space, np.vstack(points))
        return distinct(mended[feasible])


def surrogate_options(tuning: MilpTuning) -> Options:
    return Options(ridge=tuning.ridge, softmax_c=tuning.softmax_c)


def near_and_far(features: Floats, centre: Floats) -> Ints:
    """Two clusters once there are samples enough for two pieces, so that the best point gets a piece of its own."""
    distances = np.linalg.norm(features - centre, axis=1)
    enough = len(features) > 2 * (features.shape[1] + 1)
    return np.where(distances > np.median(distances), int(enough), 0)
