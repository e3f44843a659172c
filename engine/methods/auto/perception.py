"""What a judge can tell apart."""

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.feedback.preference.evidence import Comparisons
from facetwise.engine.sampling.rounding import rounded

# Only the latest ties are kept clear of, so that a step's cost levels off.
_MOST_TIES = 30


class Perception:
    def __init__(self, evidence: Comparisons, best: Floats) -> None:
        self._space = evidence.space
        self.apart = _noticeable(evidence)
        tied = np.unique(evidence.duels[evidence.duels[:, 2] == 0][-_MOST_TIES:, :2])
        self._level = np.vstack([best, evidence.points[tied]])

    def shortfall(self, points: Floats) -> Floats:
        """Above 0 for a near copy of the best, or of something lately called about the same."""
        return np.asarray(self.apart - self._space.apart(points, self._level).min(axis=1))


def onto_bounds(evidence: Evidence, point: Floats) -> Floats:
    """A value too near a bound to be told from it goes onto it: else the bound could never be tried."""
    space = evidence.space
    unit = space.unit(point[None])[0]
    near = (np.minimum(unit, 1 - unit) < evidence.tuning.judge.apart) & ~space.categorical & ~space.periodic
    moved = np.where(near, np.where(unit < 0.5, space.low, space.high), point)
    if (moved == point).all() or not space.feasible(moved[None])[0]:
        return point
    moved = rounded(space, moved)
    return moved if evidence.is_new(moved) else point


def _noticeable(evidence: Comparisons) -> float:
    """How far two candidates must differ in some variable: past the differences that were mostly called ties."""
    duels, tuning = evidence.duels, evidence.tuning.judge
    tied = duels[:, 2] == 0
    distances = evidence.space.each_apart(evidence.points[duels[:, 0]], evidence.points[duels[:, 1]])
    order = np.lexsort((tied, distances))[: np.count_nonzero(distances < tuning.most_apart)]
    lead = np.cumsum(np.where(tied[order], 1, -1))
    unnoticed = distances[order[lead.argmax()]] if lead.max(initial=0) >= tuning.tie_lead else 0
    in_a_row = np.cumprod(tied[::-1]).sum()
    return float(min(max(tuning.past_unnoticed * unnoticed, tuning.apart * max(1, in_a_row)), tuning.most_apart))
