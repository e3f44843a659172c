"""What a judge can tell apart."""

import numpy as np
from scipy.spatial.distance import cdist

from facetwise.engine.arrays import Floats
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.space.rounding import rounded

_APART, _MOST_APART = 0.04, 0.25  # of some variable's range
_MOST_TIES = 30


class Perception:
    def __init__(self, evidence: Evidence, best: Floats) -> None:
        self._unit = evidence.space.unit
        self._apart = _noticeable(evidence)
        tied = np.unique(evidence.duels[evidence.duels[:, 2] == 0][-_MOST_TIES:, :2])
        self._level = self._unit(np.vstack([best, evidence.points[tied]]))

    def shortfall(self, points: Floats) -> Floats:
        """Above 0 for a near copy of the best, or of something lately called about the same."""
        return np.asarray(self._apart - cdist(self._unit(points), self._level, "chebyshev").min(axis=1))


def onto_bounds(evidence: Evidence, point: Floats) -> Floats:
    """For a judge, a value too near a bound to be told from it goes onto it: else the bound could never be tried."""
    space = evidence.space
    unit = space.unit(point[None])[0]
    near = (np.minimum(unit, 1 - unit) < _APART) & ~space.categorical & (not evidence.measures)
    moved = np.where(near, np.where(unit < 0.5, space.low, space.high), point)
    if (moved == point).all() or not space.feasible(moved[None])[0]:
        return point
    moved = rounded(space, moved)
    return moved if evidence.is_new(moved) else point


def _noticeable(evidence: Evidence) -> float:
    """How far two candidates must differ in some variable: past the differences that were mostly called ties."""
    duels, unit = evidence.duels, evidence.space.unit
    tied = duels[:, 2] == 0
    distances = np.abs(unit(evidence.points[duels[:, 0]]) - unit(evidence.points[duels[:, 1]])).max(axis=1)
    order = np.lexsort((tied, distances))[: np.count_nonzero(distances < _MOST_APART)]
    lead = np.cumsum(np.where(tied[order], 1, -1))
    # A tie or two may only mean that the pair lies on either side of the optimum.
    unnoticed = distances[order[lead.argmax()]] if lead.max(initial=0) >= 3 else 0
    in_a_row = np.cumprod(tied[::-1]).sum()
    return float(min(max(1.2 * unnoticed, _APART * max(1, in_a_row)), _MOST_APART))
