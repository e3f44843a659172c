"""The last comparisons, which go to whichever pair most improves the recommendation."""

import numpy as np
from scipy.special import ndtr

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.feedback.model import Model
from facetwise.engine.gp.posterior import density

ANSWERS = 5
_MOST_MEETINGS = 3
_CLOSE = 0.12  # of every range
# A Gaussian posterior understates the doubt that a possible slip leaves, and so what a rematch would tell.
_REMATCH_WORTH = 4


def is_due(evidence: Evidence) -> bool:
    budget = evidence.definition.budget
    return not evidence.measures and budget - evidence.spent <= min(ANSWERS, budget // 4)


def is_close(evidence: Evidence, points: Floats, best: int) -> Flags:
    """Which points are so like the best that little is lost if a slip crowns one."""
    unit = evidence.space.unit
    return np.asarray(np.abs(unit(points) - unit(evidence.points[[best]])).max(axis=1) <= _CLOSE)


def gain(model: Model, mean: Floats, deviation: Floats) -> Floats:
    """The knowledge gradient: how much better the recommendation is expected to be after meeting the best once.

    `mean` and `deviation` are those of each challenger's difference from the best.
    """
    lapse, spread = model.lapse, np.sqrt(deviation**2 + model.posterior.noise)
    wins = lapse + (1 - 2 * lapse) * ndtr(-mean / spread)
    return np.asarray(np.maximum((1 - 2 * lapse) * deviation**2 / spread * density(mean / spread) - mean * wins, 0))


def rematch(model: Model) -> tuple[int, float]:
    """The tried point most worth setting against the best again, and the gain."""
    evidence, ranking = model.evidence, model.ranking()
    rows = model.rows[ranking]
    met, judged = (
        np.bincount(pairs[(pairs == rows[0]).any(axis=1)].ravel(), minlength=len(evidence.points))[rows]
        for pairs in (evidence.pairs, evidence.duels[:, :2])
    )
    leads = model.posterior.predict(model.kernel.inputs(evidence.points[rows]), versus=int(ranking[0]))
    # A pair that is open, or that the judge skipped, is not put again.
    allowed = (met <= judged) & (met < _MOST_MEETINGS)
    allowed[0] = False
    # A leap is always checked while it is in doubt: if it came from a slip, the recommendation could be dreadful.
    leaps = allowed & ~is_close(evidence, evidence.points[rows], rows[0])
    if (only_rival := leaps & (judged > 0) & (judged[0] == 1)).any():
        return int(rows[only_rival.argmax()]), np.inf
    if (claims := _claims(evidence, rows) * leaps).any():
        return int(rows[claims.argmax()]), np.inf
    gains = gain(model, *leads) * allowed
    return int(rows[gains.argmax()]), _REMATCH_WORTH * float(gains.max())


def _claims(evidence: Evidence, rows: Ints) -> Ints:
    """Above 0, by its wins, for each point that has won as often as the best, `rows[0]`, and not clearly lost to it."""
    duels, count, best = evidence.duels[evidence.duels[:, 2] != 0], len(evidence.points), rows[0]
    winners, losers = np.where(duels[:, 2:] > 0, duels[:, :2], duels[:, 1::-1]).T
    wins = np.bincount(winners, minlength=count)[rows]
    lead = np.bincount(losers[winners == best], minlength=count) - np.bincount(winners[losers == best], minlength=count)
    # The click that first crowned the best is the one under suspicion, so it does not count.
    debut = duels[(duels[:, :2] == best).any(axis=1)][:1, :2]
    return np.asarray(wins * ((wins >= wins[0]) & (lead[rows] <= np.isin(rows, debut))))
