"""`auto` for preferences: new challengers meet the leaders, and the last questions are a play-off."""

import numpy as np

from facetwise.engine.affine.parc import PiecewiseAffine
from facetwise.engine.affine.preference_lp import fit_preferences
from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.feedback.preference.evidence import Comparisons
from facetwise.engine.feedback.preference.serving import fresh_samples
from facetwise.engine.methods.auto import play_off
from facetwise.engine.methods.auto.lineup import Lineup
from facetwise.engine.methods.auto.milp_proposals import MOST_SAMPLES, near_and_far, surrogate_options
from facetwise.engine.methods.auto.perception import Perception, onto_bounds
from facetwise.engine.methods.auto.search import UNWANTED, Search, is_starting
from facetwise.engine.methods.method import Pick
from facetwise.engine.methods.space_filling import unexplored


def propose(evidence: Comparisons, count: int) -> list[Pick]:
    if not is_starting(evidence):
        return _Search(evidence, count).picks()
    point = unexplored(evidence, evidence.generator())
    return [] if point is None else [Pick((onto_bounds(evidence, point),), _anchors(evidence, _showable(evidence)))]


def _showable(evidence: Comparisons) -> Ints:
    """The tried points that a question can show again, best first."""
    return evidence.ranked() if evidence.eligible.any() else np.empty(0, dtype=int)


def _anchors(evidence: Comparisons, showable: Ints) -> tuple[int, ...]:
    size = evidence.feedback.size
    return tuple(showable[: size - fresh_samples(size, evidence.tuning)].tolist())


class _Search(Search):
    evidence: Comparisons

    def __init__(self, evidence: Comparisons, count: int) -> None:
        belief, tuning = evidence.belief, evidence.tuning
        self._size, self._count = evidence.feedback.size, count
        # With other questions under way, nobody can wait for one answer before choosing the next.
        self._is_batch = count > 1 or bool(evidence.open)
        self._plays_off = self._size == 2 and not self._is_batch and play_off.is_due(evidence, evidence.left)
        is_open = np.isin(np.arange(len(evidence.points)), [point for points in evidence.open for point in points])
        self._waiting = np.flatnonzero(is_open & ~evidence.answered)
        skipped = np.flatnonzero(~is_open & ~evidence.answered)
        super().__init__(evidence, belief.posterior if self._plays_off else belief.lower_tail, skipped)
        self._perception = Perception(evidence, self.best)
        self._showable = _showable(evidence)
        if len(self.ranking):
            # A clear lead is sought in full over the first half of the budget, and no longer once the play-off begins.
            ahead = np.clip(2 * (evidence.left - tuning.play_off.answers) / evidence.definition.budget, 0, 1)
            self.handicap = tuning.judge.ambition * max(belief.lapse - tuning.judge.careful, 0) * ahead

    def picks(self) -> list[Pick]:
        evidence, anchors = self.evidence, _anchors(self.evidence, self._showable)
        pool, scores = self.pool()
        if not np.isfinite(scores).any():
            return []
        if self._plays_off and anchors:
            gains = self._gains_in_play_off(pool, anchors[0]) * (scores > UNWANTED)
            rivals, worth = play_off.rematches(evidence, self._showable)
            if len(rivals) and worth[0] > gains.max():
                return [Pick(again=(anchors[0], int(rivals[0])))]
            scores = np.where(gains > 0, np.log(gains + np.finfo(float).tiny), scores + UNWANTED)
        finals = play_off.of_batch(evidence, self._showable, self._count) if self._is_batch else []
        lineup = Lineup(self, self._perception, pool, scores, evidence.points[[*anchors[1:], *self._waiting]])
        picks: list[Pick] = []
        while len(picks) + len(finals) < self._count and (new := lineup.take(self._size - len(anchors))):
            # When new candidates run short, more of the leaders fill the set.
            picks.append(Pick(new, tuple(self._showable[: max(self._size - len(new), len(anchors))].tolist())))
        return picks + finals

    def scouts(self) -> bool:
        """Only a lone challenger may be a scout: a whole set from afar would waste its answers."""
        return self._size == 2 and self._count == 1 and super().scouts()

    def score(self, points: Floats) -> Floats:
        scores, shortfall = super().score(points), self._perception.shortfall(points)
        return np.where((shortfall > 0) & np.isfinite(scores), UNWANTED - shortfall, scores)

    def surrogate(self, features: Floats, centre: Floats) -> PiecewiseAffine:
        duels, options = self.evidence.belief.duels[-MOST_SAMPLES:], surrogate_options(self.evidence.tuning.milp)
        fitted = fit_preferences(features, duels, near_and_far(features, centre), options, margin=1.0)
        return PiecewiseAffine(fitted.separation, fitted.pieces / (np.ptp(fitted(features)) or 1))

    def _gains_in_play_off(self, pool: Floats, best: int) -> Floats:
        gains = play_off.gain(self.evidence.belief, *self.versus_best(pool))
        # After the last answer, none is left to check a surprise.
        return gains * play_off.is_close(self.evidence, pool, best) if self.evidence.left == 1 else gains
