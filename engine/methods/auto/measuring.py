"""`auto` for measurements."""

import numpy as np
from scipy.special import ndtr

from facetwise.engine.affine.parc import PiecewiseAffine, fit_parc
from facetwise.engine.arrays import Floats
from facetwise.engine.feedback.belief import best_and_rest
from facetwise.engine.feedback.measurement.evidence import Measurements
from facetwise.engine.methods.auto.milp_proposals import MOST_SAMPLES, near_and_far, surrogate_options
from facetwise.engine.methods.auto.search import Search, is_starting
from facetwise.engine.methods.method import Pick, just
from facetwise.engine.methods.space_filling import unexplored
from facetwise.engine.space.sampling import every_point


def propose(evidence: Measurements, count: int) -> list[Pick]:
    if is_starting(evidence):
        return just(unexplored(evidence, evidence.generator()))
    search = _Search(evidence)
    return just(search.highest(*search.pool()))


class _Search(Search):
    def __init__(self, evidence: Measurements) -> None:
        super().__init__(evidence, evidence.belief.posterior, np.flatnonzero(evidence.runs == 0))
        self._targets = evidence.belief.targets
        if (listed := every_point(self.space)) is not None:
            self.handicap -= self._allowance(listed)

    def surrogate(self, features: Floats, centre: Floats) -> PiecewiseAffine:
        kept, tuning = best_and_rest(self._targets, MOST_SAMPLES), self.evidence.tuning.milp
        losses, clusters = self._targets[kept] / (np.ptp(self._targets) or 1), near_and_far(features[kept], centre)
        return fit_parc(features[kept], losses, clusters, surrogate_options(tuning), tuning.parc_rounds)

    def _allowance(self, listed: Floats) -> float:
        """How far short of the best a candidate may aim. With nothing left likely to beat it, runners-up are sought."""
        mean, deviation = self.versus_best(listed[self.evidence.untried(listed)])
        leading = self.belief.means[self.leaders[: self.tuning.runners_up]]
        shortfalls = leading - leading[0]
        within_reach = ndtr((shortfalls[:, None] - mean) / deviation).sum(axis=1) >= self.tuning.in_reach
        return float(shortfalls[within_reach.argmax() if within_reach.any() else -1])
