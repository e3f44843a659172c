"""`auto` for preferences: a challenger for the best, and a play-off at the end."""

import numpy as np

from facetwise.engine.affine.parc import PiecewiseAffine
from facetwise.engine.affine.preference_lp import fit_preferences
from facetwise.engine.arrays import Floats
from facetwise.engine.feedback.preference.evidence import Comparisons
from facetwise.engine.methods.auto import play_off
from facetwise.engine.methods.auto.milp_proposals import MOST_SAMPLES, near_and_far, surrogate_options
from facetwise.engine.methods.auto.perception import Perception, onto_bounds
from facetwise.engine.methods.auto.search import UNWANTED, Search, is_starting
from facetwise.engine.methods.method import Pick, just
from facetwise.engine.methods.space_filling import unexplored


def propose(evidence: Comparisons, count: int) -> list[Pick]:
    if not is_starting(evidence):
        return _Search(evidence).picks()
    point = unexplored(evidence, evidence.generator())
    return just(None if point is None else onto_bounds(evidence, point))


class _Search(Search):
    evidence: Comparisons

    def __init__(self, evidence: Comparisons) -> None:
        belief, tuning = evidence.belief, evidence.tuning
        self._plays_off = play_off.is_due(evidence)
        posterior = belief.posterior if self._plays_off else belief.lower_tail
        super().__init__(evidence, posterior, np.flatnonzero(~evidence.answered))
        self._perception = Perception(evidence, self.best)
        if len(self.ranking):
            # A clear lead is sought in full over the first half of the budget, and no longer once the play-off begins.
            ahead = np.clip(2 * (evidence.left - tuning.play_off.answers) / evidence.definition.budget, 0, 1)
            self.handicap = tuning.judge.ambition * max(belief.lapse - tuning.judge.careful, 0) * ahead

    def picks(self) -> list[Pick]:
        evidence = self.evidence
        pool, scores = self.pool()
        rivals = tuple(self.belief.rows[self.ranking[:1]].tolist())
        if rivals and self._plays_off:
            gains = play_off.gain(evidence.belief, *self.versus_best(pool)) * (scores > UNWANTED)
            if evidence.left == 1:
                # No answer is left to check a surprise.
                gains *= play_off.is_close(evidence, pool, rivals[0])
            again, gain = play_off.rematch(evidence)
            if np.isfinite(scores).any() and gain > gains.max():
                return [Pick(again=(*rivals, again))]
            scores = np.where(gains > 0, np.log(gains + np.finfo(float).tiny), scores + UNWANTED)
        point = self.highest(pool, scores)
        return [] if point is None else [Pick((onto_bounds(evidence, point),), rivals)]

    def score(self, points: Floats) -> Floats:
        scores, shortfall = super().score(points), self._perception.shortfall(points)
        return np.where((shortfall > 0) & np.isfinite(scores), UNWANTED - shortfall, scores)

    def surrogate(self, features: Floats, centre: Floats) -> PiecewiseAffine:
        duels, options = self.evidence.belief.duels[-MOST_SAMPLES:], surrogate_options(self.evidence.tuning.milp)
        fitted = fit_preferences(features, duels, near_and_far(features, centre), options, margin=1.0)
        return PiecewiseAffine(fitted.separation, fitted.pieces / (np.ptp(fitted(features)) or 1))
