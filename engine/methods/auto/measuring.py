"""`auto` for measurements: a batch is chosen from one fit, each member for what it adds to those before it."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

import numpy as np

from facetwise.engine.affine.parc import PiecewiseAffine, fit_parc
from facetwise.engine.arrays import Floats
from facetwise.engine.feedback.belief import best_and_rest
from facetwise.engine.feedback.failures import Failures
from facetwise.engine.feedback.measurement.evidence import Measurements
from facetwise.engine.methods.auto import candidates
from facetwise.engine.methods.auto.aim import Aim
from facetwise.engine.methods.auto.milp_proposals import MOST_SAMPLES, MilpProposals, near_and_far, surrogate_options
from facetwise.engine.methods.auto.search import UNWANTED, Score, by_score, is_starting, levelled, refined, scouts
from facetwise.engine.methods.method import Pick, just
from facetwise.engine.methods.space_filling import unexplored

Readings = TypeVar("Readings", bound=Measurements)

_POOL = 0
# Only the latest runs are kept clear of, so that a step's cost levels off.
_MOST_NEAR = 300


def propose(aim_at: Callable[[Readings], Aim], evidence: Readings, count: int) -> list[Pick]:
    if is_starting(evidence):
        return just(unexplored(evidence, evidence.generator()))
    batch, picks = _Batch(evidence, aim_at(evidence)), list[Pick]()
    while len(picks) < count and (pick := batch.member(evidence.generator(len(picks)))) is not None:
        picks.append(pick)
        batch.pending = np.vstack([batch.pending, *pick.new, evidence.points[list(pick.again)]])
    return picks


class _Batch:
    """`pending` are the points whose results are still to come."""

    def __init__(self, evidence: Measurements, aim: Aim) -> None:
        self._evidence, self._aim, self._space, self._tuning = evidence, aim, evidence.space, evidence.tuning.bench
        owed = np.flatnonzero((evidence.successes > 0) & ~evidence.succeeded)[-_MOST_NEAR:].tolist()
        self.pending = evidence.points[[*owed, *(index for question in evidence.open for index in question)]]
        self._good = self._space.snap(evidence.points[aim.leaders[: evidence.tuning.search.parents]])
        self._failures = Failures(evidence, evidence.kernel) if evidence.failing.any() else None
        self._noisy_runs = evidence.points[evidence.succeeded & evidence.is_noisy][-_MOST_NEAR:]

    def member(self, rng: np.random.Generator) -> Pick | None:
        evidence = self._evidence
        if (leader := self._probe()) is not None:
            return Pick(again=(leader,))
        pool, scores = self._scored(self._wary(self._aim.beside(self.pending)), rng)
        point = next((each for each in by_score(evidence, pool, scores) if self._is_not_pending(each)), None)
        again = self._aim.replicate(self.pending)
        if again and self._can_repeat(again[0]):
            gain = levelled(np.array(again[1]), evidence.tuning.search.hopeless)
            if point is None or gain > scores.max():
                return Pick(again=(again[0],))
        return None if point is None else Pick((point,))

    def _probe(self) -> int | None:
        """The leader, when running it again would settle whether the readings are noisy."""
        evidence, tuning = self._evidence, self._tuning
        budget, results = evidence.definition.budget, int(evidence.succeeded.sum())
        is_due = results >= min(tuning.probe_after, tuning.probe_share * budget)
        if not is_due or evidence.left - len(self.pending) < tuning.probe_left or budget < tuning.probe_budget:
            return None
        # It is asked for once: a replicate that was skipped or failed is not wanted.
        was_asked = (
            any(question.repeat for question in evidence.history.questions)
            or not evidence.unanswered(self.pending).all()
        )
        if was_asked or not any(evidence.belief_of(each).may_be_noisy for each in evidence.learnt):
            return None
        leader = int(self._aim.leaders[0])
        return leader if self._can_repeat(leader) else None

    def _can_repeat(self, index: int) -> bool:
        evidence = self._evidence
        return bool(self._space.feasible(evidence.points[[index]])[0]) and not evidence.declined[index]

    def _scored(self, score: Score, rng: np.random.Generator) -> tuple[Floats, Floats]:
        evidence, tuning, search = self._evidence, self._tuning, self._evidence.tuning.search
        if not search.use_gp:
            return self._pool, -np.arange(len(self._pool), dtype=float)
        if not len(self.pending) and scouts(evidence, self._good[0]):
            far = candidates.far_from_tried(evidence)(rng)
            if (scores := score(far)).max(initial=-np.inf) > UNWANTED:
                return far, scores
        pool = self._pool[: tuning.shortlist + 2 * len(self.pending)]
        rounds = max(1, search.refinements - math.ceil(len(self.pending) / tuning.crowd))
        return refined(evidence, pool, score(pool), score, rng, rounds)

    @cached_property
    def _pool(self) -> Floats:
        """What the members start from, by their rough score."""
        evidence, aim, rng = self._evidence, self._aim, self._evidence.shared_generator(_POOL)
        leaders = aim.leaders[evidence.eligible[aim.leaders]]
        proposed = MilpProposals(evidence, aim.rows, leaders, self._good[0], self._surrogate)(rng)
        if not evidence.tuning.search.use_gp:
            return proposed
        pool = np.vstack([proposed, *(source(rng) for source in candidates.sources(evidence, self._good))])
        pool = pool[evidence.unanswered(pool)]
        return pool[np.argsort(-self._safe(aim.rough(pool), pool), kind="stable")]

    def _wary(self, gain: Score) -> Score:
        """The gain less the risk of failing, and next to nothing for a near copy of an open experiment."""

        def score(points: Floats) -> Floats:
            scores = _clear_of(
                self._safe(gain(points), points), self._apart(points, self.pending), self._tuning.batch_apart
            )
            return np.where(self._evidence.untried(points), scores, -np.inf)

        return score

    def _safe(self, gains: Floats, points: Floats) -> Floats:
        scores = levelled(gains, self._evidence.tuning.search.hopeless)
        if self._failures is not None:
            scores -= self._failures.penalty(points)
        return _clear_of(scores, self._apart(points, self._noisy_runs), self._tuning.noisy_apart)

    def _apart(self, points: Floats, others: Floats) -> Floats:
        return (
            np.asarray(self._space.apart(points, others).min(axis=1)) if len(others) else np.full(len(points), np.inf)
        )

    def _is_not_pending(self, point: Floats) -> bool:
        return bool(self._apart(point[None], self.pending)[0] > 0)

    def _surrogate(self, features: Floats, centre: Floats) -> PiecewiseAffine:
        losses, tuning = self._aim.losses, self._evidence.tuning.milp
        kept = best_and_rest(losses, MOST_SAMPLES)
        clusters = near_and_far(features[kept], centre)
        scaled = losses[kept] / (np.ptp(losses) or 1)
        return fit_parc(features[kept], scaled, clusters, surrogate_options(tuning), tuning.parc_rounds)


def _clear_of(scores: Floats, distances: Floats, wanted: float) -> Floats:
    """Points that come too near lose to all the others, and among themselves to the furthest."""
    near = UNWANTED + np.minimum(distances - wanted, 0)
    return np.where(distances == 0, -np.inf, np.where(distances < wanted, np.minimum(scores, near), scores))
