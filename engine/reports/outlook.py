"""When to stop: what ten more answers are likely to gain."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.evidence import Evidence
from facetwise.engine.methods.auto import candidates

Advice = Literal["continue", "little", "stop"]

ANSWERS = 10
# Limits on work: the leaders and the new points that are drawn together.
_LEADERS, _NEW = 8, 120
# A gain is set against how far the best is ahead of a typical early candidate. Below these shares of that, it is
# little or not worth going on for. More than the first share is clearly better.
_LITTLE, _NEGLIGIBLE, _EARLY = 0.05, 0.015, 10
# With fewer results than this for each variable, and in all, the model cannot know what it is missing.
_FEWEST_EACH, _FEWEST = 3, 12


@dataclass(frozen=True)
class Outlook:
    """`gain` is in the objective's unit, where there is just one. `chance` is that of a clearly better find."""

    gain: float | None
    chance: float
    advice: Advice


def outlook(evidence: Evidence, order: Ints, unit: float | None) -> Outlook:
    """`order` are the tried points, best first, and `unit` is what a utility of 1 comes to in the objective."""
    leaders, early = evidence.points[order[:_LEADERS]], evidence.points[evidence.eligible][:_EARLY]
    worth = evidence.worth(np.vstack([leaders, early, _promising(evidence, leaders)]))
    known, typical, new = np.split(worth, [len(leaders), len(leaders) + len(early)], axis=1)
    # Under noise, more answers also tell the leaders apart. Half of what certainty would gain is counted.
    gains = _best_of_batch(new, known.max(axis=1)) - (known.max(axis=1) + known[:, 0]) / 2
    lead = max(float(known[:, 0].mean() - np.median(typical.mean(axis=0))), float(typical.std(axis=1).mean()))
    gain, varying = float(gains.mean()), int(evidence.space.varies.sum())
    is_early = evidence.succeeded.sum() < max(_FEWEST, _FEWEST_EACH * varying) and new.size > 0
    advice: Advice = (
        "continue" if is_early or gain > _LITTLE * lead else "little" if gain > _NEGLIGIBLE * lead else "stop"
    )
    return Outlook(None if unit is None else gain * unit, float((gains > _LITTLE * lead).mean()), advice)


def _promising(evidence: Evidence, leaders: Floats) -> Floats:
    """Untried points that may well be good: every second one of the most hopeful, since many are near copies."""
    rng = np.random.default_rng(evidence.definition.seed)
    pool = candidates.around(evidence, evidence.space.snap(leaders), rng)
    pool = pool[evidence.unanswered(pool)]
    if len(pool) <= _NEW:
        return pool
    hope = evidence.promise(pool, deviations=1.5)
    return pool[np.argsort(-hope, kind="stable")[: 2 * _NEW : 2]]


def _best_of_batch(worth: Floats, best: Floats) -> Floats:
    """In each draw, the best once ten points have been added, each for the most that it adds on average."""
    for _ in range(min(ANSWERS, worth.shape[1])):
        improved = np.maximum(worth, best[:, None])
        best = improved[:, improved.mean(axis=0).argmax()]
    return best
