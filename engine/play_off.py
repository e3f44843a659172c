"""The last comparisons, which go to whichever pair most improves the recommendation."""

import numpy as np
from scipy.special import ndtr

from facetwise.engine.arrays import Floats
from facetwise.engine.evidence import Evidence
from facetwise.engine.model import Model
from facetwise.engine.posterior import density

ANSWERS = 3
_MOST_MEETINGS = 3
# A Gaussian posterior understates the doubt that a possible slip leaves, and so what a rematch would tell.
_REMATCH_WORTH = 4


def is_due(evidence: Evidence) -> bool:
    budget = evidence.definition.budget
    return not evidence.measures and budget - evidence.spent <= min(ANSWERS, budget // 4)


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
    gains = gain(model, *leads) * ((met <= judged) & (met < _MOST_MEETINGS))
    gains[0] = 0
    return int(rows[gains.argmax()]), _REMATCH_WORTH * float(gains.max())
