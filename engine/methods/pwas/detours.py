"""A way out when the search has settled on the wrong labels. The paper has none.

Its first stage judges other labels at the best point's numbers, by pieces fitted to a sample or two that lay elsewhere.
The Hamming term is worth a few hundredths of ΔF and cannot outweigh that guess, so no sample ever corrects it.
"""

import numpy as np

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.methods.pwas.surrogates import MOST_SAMPLES, Fit
from facetwise.engine.space.rounding import rounded
from facetwise.engine.space.sampling import sample

# The search is stuck after this many candidates with no improvement, if the last one's labels had `_WORN` tries.
_PATIENCE, _WORN = 3, 6
# Random points offer the combinations of labels. The surrogate picks among only a few, or it would pick an edge.
_DRAWS, _SHORTLIST = 300, 4
# Numbers within this share of their ranges of a tried point would tell nothing new about its labels.
_APART = 0.1


def detour(evidence: Evidence, fit: Fit) -> Floats | None:
    """While the search is stuck, a candidate with the labels that most deserve another try.

    It has the best point's numbers, which tests the surrogate's guess, or random ones once those are tried.
    """
    space, best, tried = evidence.space, evidence.paper_best(), evidence.points[-MOST_SAMPLES:]
    labelled = space.categorical & space.varies
    if best is None or not labelled.any() or len(evidence.points) - best <= _PATIENCE:
        return None
    if _same_labels(tried[-1:], tried, labelled).sum() < _WORN:
        return None
    drawn = sample(space, evidence.generator(), _DRAWS)
    drawn = drawn[~_same_labels(drawn, evidence.points[[best]], labelled)[:, 0]]
    hopes = _hopes(_same_labels(drawn, tried, labelled), fit.surrogate(fit.encoding(tried)))
    if hopes.max(initial=0) <= 0:
        return None
    hopeful = drawn[hopes == hopes.max()]
    for pool in (np.where(labelled, hopeful, space.snap(evidence.points[[best]])), hopeful[:_SHORTLIST]):
        for point in pool[np.argsort(fit.surrogate(fit.encoding(pool)), kind="stable")][:_SHORTLIST]:
            if space.feasible(point[None])[0] and evidence.is_new(point, _APART):
                return rounded(space, point)
    return None


def _same_labels(points: Floats, others: Floats, labelled: Flags) -> Flags:
    return np.asarray((points[:, None, labelled] == others[:, labelled]).all(axis=2))


def _hopes(alike: Flags, losses: Floats) -> Floats:
    """By how much each row's labels might beat the best: after n tries, their own best may yet improve by ΔF/n."""
    behind = np.where(alike, (losses - losses.min()) / (np.ptp(losses) or 1), 1).min(axis=1)
    tries = alike.sum(axis=1)
    return np.where(tries > 0, 1 / np.maximum(tries, 1) - behind, np.inf)
