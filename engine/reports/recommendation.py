"""The candidates to recommend, tried or not."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.evidence import Evidence
from facetwise.engine.history import Values
from facetwise.engine.reports.predictions import Prediction
from facetwise.engine.sampling.feasible_points import sample
from facetwise.engine.sampling.neighbours import neighbours
from facetwise.engine.sampling.repair import repair
from facetwise.engine.sampling.rounding import rounded
from facetwise.engine.space.points import distinct

# Limits on the work of finding the best settings for a new context.
_MOST_STARTS, _POOL, _ELITE, _ROUNDS = 300, 200, 8, 4
# Untried settings are ranked as if each outcome turned out half a standard deviation worse than expected.
_PESSIMISM = -0.5


@dataclass(frozen=True)
class Best:
    """A candidate worth recommending. `value` and `outcomes` are the means of its readings; `estimates` the model's.

    Under a new context it may be untried, and then has no id.
    """

    id: int | None
    values: Values
    value: float | None
    outcomes: Mapping[str, float | None] = field(default_factory=dict)
    estimates: Mapping[str, Prediction] = field(default_factory=dict)

    @property
    def tried(self) -> bool:
        return self.id is not None


@dataclass(frozen=True)
class Standing:
    id: int
    values: Values
    value: float | None
    chance: float  # of being the best of those tried
    runs: int
    wins: int
    ties: int
    losses: int
    failures: int
    outcomes: Mapping[str, float | None]
    estimates: Mapping[str, Prediction]
    # Nine times in ten, its true rank among those tried is no worse than this,
    worst_rank: int | None = None
    # and it is behind the truly best of them by no more than this. None unless there is one goal, with a unit.
    regret: float | None = None


def best_for_context(evidence: Evidence) -> Floats | None:
    """The most promising settings under today's context, tried or not. None in a study without context."""
    if not evidence.space.context.any() or not evidence.succeeded.any():
        return None
    space, rng = evidence.space, np.random.default_rng(evidence.definition.seed)
    moved, feasible = repair(space, evidence.points[evidence.succeeded][-_MOST_STARTS:])
    pool = distinct(np.vstack([moved[feasible], sample(space, rng, _POOL)]))
    for _ in range(_ROUNDS if len(pool) else 0):
        top = pool[np.argsort(-evidence.promise(pool, _PESSIMISM), kind="stable")[:_ELITE]]
        parents = top[rng.integers(len(top), size=_POOL)]
        pool = np.vstack([top, neighbours(space, rng, parents, evidence.tuning.moves)])
    if not len(pool):
        return None
    return rounded(space, pool[evidence.promise(pool, _PESSIMISM).argmax()], keep_edges=evidence.keeps_edges)


def beats(evidence: Evidence, untried: Floats, tried: Floats | None) -> bool:
    """Whether to recommend untried settings over the best of those tried under today's context."""
    limited = [each for each in evidence.models if each.outcome.has_limit]
    if limited and not (all(each.is_known for each in limited) and evidence.promise(untried[None])[0] > 0):
        return False
    if tried is None:
        return True
    ours, theirs = evidence.worth(np.array([untried, tried])).T
    return bool((ours > theirs).mean() > evidence.tuning.search.untried_chance)
