"""What `auto` does for every kind of answer: gather a pool of candidates, and score it by expected improvement."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from facetwise.engine.affine.parc import PiecewiseAffine
from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.feedback.failures import Failures
from facetwise.engine.gp.acquisition import log_improvement
from facetwise.engine.gp.posterior import Posterior
from facetwise.engine.methods.auto import candidates
from facetwise.engine.methods.auto.milp_proposals import MilpProposals
from facetwise.engine.sampling.feasible_points import every_point
from facetwise.engine.sampling.rounding import rounded

# Gives the log of what each point is expected to gain.
Score = Callable[[Floats], Floats]

# A log score that any other candidate beats.
UNWANTED = -1e3
# The latest points without a result that are kept clear of, and the best of a pool that are tried for rounding.
MOST_WAITING = 100
_MOST_ROUNDED = 20
# Points this near differ only by the noise of arithmetic.
_TWINS = 1e-9


def is_starting(evidence: Evidence) -> bool:
    """Whether the next candidate belongs to the initial design."""
    definition, tuning = evidence.definition, evidence.tuning.search
    initial = definition.initial or min(tuning.most_initial, max(tuning.fewest_initial, definition.budget // 3))
    return evidence.under_way < initial or not evidence.succeeded.any()


def scouts(evidence: Evidence, best: Floats) -> bool:
    """Whether this turn looks far from all that was tried."""
    tuning = evidence.tuning.search
    near = evidence.space.apart(evidence.points, best[None])[:, 0] < tuning.same_hill
    stay = min(len(near) - int(near.argmax()), evidence.spent)
    if stay < tuning.patience or evidence.left <= tuning.closing or every_point(evidence.space) is not None:
        return False
    return bool(evidence.asked % tuning.scouting_cycle)


def refined(
    evidence: Evidence, pool: Floats, scores: Floats, score: Score, rng: np.random.Generator, rounds: int
) -> tuple[Floats, Floats]:
    """The pool and its scores, with neighbours of its best points added."""
    for _ in range(rounds if len(pool) and every_point(evidence.space) is None else 0):
        top = pool[np.argsort(-scores, kind="stable")[: evidence.tuning.search.elite]]
        near = candidates.refinements(evidence, top)(rng)
        pool, scores = np.vstack([pool, near]), np.append(scores, score(near))
    return pool, scores


def by_score(evidence: Evidence, pool: Floats, scores: Floats) -> Iterator[Floats]:
    """The best points of the pool in turn, rounded, where they are still new."""
    space, left = evidence.space, pool[np.argsort(-scores, kind="stable")]
    for _ in range(_MOST_ROUNDED):
        if not len(left):
            return
        if evidence.is_new(point := rounded(space, left[0], keep_edges=evidence.keeps_edges)):
            yield point
        # Repair brings many neighbours to one corner, and they would use up every turn.
        left = left[1:][space.apart(left[1:], np.array([left[0], point])).min(axis=1) > _TWINS]


def levelled(scores: Floats, hopeless: float) -> Floats:
    """Log improvements whose differences all but vanish below `hopeless`, though their order stays."""
    return np.asarray(np.maximum(scores, hopeless) - np.log1p(np.maximum(hopeless - scores, 0)))


class Search(ABC):
    """One step's search. `blank` are the points that have no result, though trying next to them would be a waste."""

    def __init__(self, evidence: Evidence, posterior: Posterior, blank: Ints) -> None:
        self.evidence, self.space, self.tuning = evidence, evidence.space, evidence.tuning.search
        self.rng = evidence.generator()
        self.belief = belief = evidence.belief
        self.ranking = belief.ranking()
        # Places in the belief's rows. With nothing to recommend yet, the search starts from what lies outside.
        self.leaders = self.ranking if len(self.ranking) else np.argsort(belief.means, kind="stable")
        self.good = self.space.snap(evidence.points[belief.rows[self.leaders[: self.tuning.parents]]])
        self.best = self.good[0]
        waiting = belief.kernel.inputs(evidence.points[blank[-MOST_WAITING:]])
        self.posterior = posterior.expecting(waiting) if len(blank) else posterior
        self.failures = Failures(evidence, belief.kernel) if evidence.failed.any() else None
        # The lead over the best that counts as an improvement. With no best to beat, any good candidate will do.
        self.handicap = 0.0 if len(self.ranking) else -float(np.ptp(belief.means))

    @abstractmethod
    def surrogate(self, features: Floats, centre: Floats) -> PiecewiseAffine:
        """The paper's surrogate over the belief's rows, with values that span about 1."""

    def scouts(self) -> bool:
        return self.tuning.use_gp and scouts(self.evidence, self.best)

    def pool(self) -> tuple[Floats, Floats]:
        """Feasible candidates and their scores."""
        evidence, belief = self.evidence, self.belief
        if self.scouts():
            far = candidates.far_from_tried(evidence)(self.rng)
            if (scores := self.score(far)).max(initial=-np.inf) > UNWANTED:
                return far, scores
        proposed = MilpProposals(evidence, belief.rows, belief.rows[self.ranking], self.best, self.surrogate)(self.rng)
        if not self.tuning.use_gp:
            return proposed, -np.arange(len(proposed), dtype=float)
        pool = np.vstack([proposed, *(source(self.rng) for source in candidates.sources(evidence, self.good))])
        return refined(evidence, pool, self.score(pool), self.score, self.rng, self.tuning.refinements)

    def highest(self, pool: Floats, scores: Floats) -> Floats | None:
        """The best point of the pool that is still new once it is rounded."""
        return next(by_score(self.evidence, pool, scores), None)

    def versus_best(self, points: Floats) -> tuple[Floats, Floats]:
        """The mean and standard deviation of each point's loss less the best's."""
        return self.posterior.predict(self.belief.kernel.inputs(points), versus=int(self.leaders[0]))

    def score(self, points: Floats) -> Floats:
        """The log of the expected improvement on the best, less the risk that the run fails."""
        mean, deviation = self.versus_best(points)
        scores = levelled(log_improvement(mean + self.handicap, deviation), self.tuning.hopeless)
        if self.failures is not None:
            scores -= self.failures.penalty(points)
        return np.where(self.evidence.untried(points), scores, -np.inf)
