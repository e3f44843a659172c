"""A way out when the search has settled on the wrong labels. The paper has none.

Its first stage judges other labels at the best point's numbers, by pieces fitted to a sample or two that lay elsewhere.
The Hamming term is worth a few hundredths of ΔF and cannot outweigh that guess, so no sample ever corrects it.
"""

import numpy as np

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.evidence import Evidence
from facetwise.engine.methods.pwas.acquisition_steps import AcquisitionSteps
from facetwise.engine.methods.pwas.surrogates import MOST_SAMPLES
from facetwise.engine.sampling.feasible_points import sample
from facetwise.engine.sampling.rounding import rounded

# The search is stuck after this many candidates with no improvement, once some labels have had `_MANY_TRIES`.
_PATIENCE, _MANY_TRIES = 3, 6
# As in an upper confidence bound, labels that were tried n times get a bonus of this share of ΔF, divided by n.
_BONUS = 0.5
# Random points offer the combinations of labels. The surrogate picks among only a few, or it would pick an edge.
_DRAWS, _SHORTLIST = 300, 4
# Numbers within this share of their ranges of a tried point would tell nothing new about its labels.
_APART = 0.1


def detour(steps: AcquisitionSteps) -> Floats | None:
    """On every other turn while the search is stuck, a candidate with the labels that most deserve another try."""
    evidence, fit, space = steps.evidence, steps.fit, steps.space
    best = evidence.main.face_value_best(evidence.eligible)
    tried, labelled = evidence.points[-MOST_SAMPLES:], space.categorical & space.varies
    if best is None or not labelled.any() or not steps.explores_labels or not _is_due(evidence, best, labelled):
        return None
    leader = space.snap(evidence.points[[best]])
    drawn = sample(space, evidence.generator(), _DRAWS)
    gains = _optimistic_gains(_same_labels(drawn, tried, labelled), fit.surrogate(fit.encoding(tried)))
    promising = drawn[gains == gains.max(initial=0)]
    if _same_labels(promising, leader, labelled).any():
        found = steps.holding(labelled, leader[0]).candidate()
        return found if found is not None and evidence.is_new(found) else None
    # The best point's numbers test the surrogate's guess. Once those are tried, random ones look elsewhere.
    for pool in (np.where(labelled, promising, leader), promising[:_SHORTLIST]):
        for point in pool[np.argsort(fit.surrogate(fit.encoding(pool)), kind="stable")][:_SHORTLIST]:
            if space.feasible(point[None])[0] and evidence.is_new(point, _APART):
                return rounded(space, point)
    return None


def _is_due(evidence: Evidence, best: int, labelled: Flags) -> bool:
    fruitless = len(evidence.points) - 1 - best
    most_tries = np.unique(evidence.points[:, labelled], axis=0, return_counts=True)[1].max()
    return bool(fruitless >= _PATIENCE and (fruitless - _PATIENCE) % 2 == 0 and most_tries >= _MANY_TRIES)


def _same_labels(points: Floats, others: Floats, labelled: Flags) -> Flags:
    return np.asarray((points[:, None, labelled] == others[:, labelled]).all(axis=2))


def _optimistic_gains(alike: Flags, losses: Floats) -> Floats:
    """By how much each row's labels might beat the best, as a share of ΔF."""
    behind = np.where(alike, (losses - losses.min()) / (np.ptp(losses) or 1), 1).min(axis=1)
    tries = alike.sum(axis=1)
    return np.where(tries > 0, _BONUS / np.maximum(tries, 1) - behind, np.inf)
