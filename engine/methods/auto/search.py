"""The one search. It picks new candidates one after the other, each for what it adds to those before it.

An experiment is one pick. A pair or a ranking shows the leaders again, beside as many picks as there is room for.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from facetwise.engine.arrays import Floats
from facetwise.engine.evidence import Evidence
from facetwise.engine.feedback.serving import fresh_samples
from facetwise.engine.gp.classification import classify
from facetwise.engine.history import Skipped
from facetwise.engine.methods.auto import candidates
from facetwise.engine.methods.auto.acquisition import acquisition_for
from facetwise.engine.methods.auto.milp_proposals import milp_proposals
from facetwise.engine.methods.method import Pick
from facetwise.engine.methods.space_filling import unexplored
from facetwise.engine.sampling.feasible_points import every_point
from facetwise.engine.sampling.rounding import rounded
from facetwise.engine.space.grid import DIGITS

# What each stream of random numbers is for. The acquisition's lie between these.
_POOL, _NEAR = 0, 100
# A limit on work: for each so many open candidates, one more pick in a row shares the same draws.
_CROWD = 12
# Below this log improvement differences no longer matter, and a score of `_UNWANTED` loses to any other.
_HOPELESS, _UNWANTED = -10.0, -1e3
# Limits on work: the latest points that are kept clear of, and the best of a pool that are tried for rounding.
_MOST_NEAR, _MOST_ROUNDED = 300, 20


def propose(evidence: Evidence, count: int) -> list[Pick]:
    size, tuning = evidence.definition.question_size, evidence.tuning.search
    fresh = fresh_samples(size, evidence.tuning)
    initial = evidence.definition.initial or min(
        tuning.most_initial, max(tuning.fewest_initial, evidence.definition.budget // 3)
    )
    if evidence.under_way < initial or not evidence.succeeded.any():
        point = unexplored(evidence, evidence.generator())
        return [] if point is None else [Pick((_onto_bounds(evidence, point),), _leaders(evidence, size - fresh))]
    search, picks = _Search(evidence), list[Pick]()
    while len(picks) < count:
        if again := (all(pick.new for pick in picks) and search.repeat(len(picks))) or search.replicate():
            picks.append(Pick(again=again))
        elif new := search.take(fresh):
            # When new candidates run short, more of the leaders fill the question.
            picks.append(Pick(new, _leaders(evidence, size - len(new))))
        else:
            break
    return picks


def _leaders(evidence: Evidence, count: int) -> tuple[int, ...]:
    return tuple(evidence.showable[:count].tolist()) if count else ()


class _Search:
    """`_pending` are the points whose results are still to come."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence, self._space, self._tuning = evidence, evidence.space, evidence.tuning.search
        self._acquisition = acquisition_for(evidence)
        owed = np.flatnonzero((evidence.successes > 0) & ~evidence.succeeded & ~evidence.failed)[-_MOST_NEAR:].tolist()
        self._pending = evidence.points[[*owed, *evidence.being_made]]
        # Whether a run works is a pass or a fail that every study has.
        answered, failing = evidence.points[evidence.answered], evidence.failing[evidence.answered]
        self._failures = classify(evidence.kernel, answered, failing, evidence.tuning.judge) if failing.any() else None
        self._scored: dict[int, tuple[Floats, Floats]] = {}
        self._noticeable = max(each.just_noticeable for each in evidence.learnt)
        self._tried = evidence.points[evidence.succeeded & (self._noticeable > 0)][-_MOST_NEAR:]

    def repeat(self, pending: int) -> tuple[int, ...]:
        """A replicate or a rematch, if some outcome wants one that makes a whole question."""
        wanted = (model.worth_repeating(self._acquisition.leaders, pending) for model in self._evidence.learnt)
        return next((again for again in wanted if self._took(again)), ())

    def replicate(self) -> tuple[int, ...]:
        """A tried point, if the acquisition scores it above every new one."""
        found = self._acquisition.replicate(self._pending)
        is_best = found and _levelled(np.array(found[1])) > self._scores()[1].max(initial=-np.inf)
        return (found[0],) if found and is_best and self._took((found[0],)) else ()

    def _took(self, again: tuple[int, ...]) -> bool:
        evidence, points = self._evidence, self._evidence.points[list(again)]
        if len(again) != evidence.definition.question_size or not self._space.feasible(points).all():
            return False
        skips = (each.question for each in evidence.history.answers if isinstance(each.said, Skipped))
        if evidence.failed[list(again)].any() or any(evidence.asked_about[each] == list(again) for each in skips):
            return False
        self._pending = np.vstack([self._pending, points[: len(again) == 1]])
        return True

    def take(self, count: int) -> tuple[Floats, ...]:
        """Fewer when there are no more."""
        taken: list[Floats] = []
        while len(taken) < count and (point := self._next()) is not None:
            taken.append(point)
            self._pending = np.vstack([self._pending, point])
        return tuple(taken)

    def _scores(self) -> tuple[Floats, Floats]:
        """The candidates for the next pick, and their scores."""
        count = len(self._pending)
        drawn = count - count % (1 + count // _CROWD)
        if drawn not in self._scored:
            self._scored = {drawn: self._refined(self._pending[:drawn])}
        pool, scores = self._scored[drawn]
        return pool, self._clear_of_pending(scores, pool, self._pending[drawn:])

    def _next(self) -> Floats | None:
        evidence = self._evidence
        found = by_score(evidence, *self._scores())
        if self._noticeable:
            found = (shown for point in found for shown in (_onto_bounds(evidence, point), point))
        return next((point for point in found if self._apart(point[None], self._pending)[0] > 0), None)

    def _refined(self, pending: Floats) -> tuple[Floats, Floats]:
        """The best of the pool and their neighbours, and what each adds to the `pending` points."""
        evidence, gain = self._evidence, self._acquisition.beside(pending)

        def score(points: Floats) -> Floats:
            scores = self._clear_of_pending(self._penalised(gain(points), points), points, pending)
            return np.where(evidence.untried(points), scores, -np.inf)

        pool, rng = self._pool[: self._tuning.pool + 2 * len(pending)], evidence.shared_generator(_NEAR + len(pending))
        scores = score(pool)
        # The first pick is refined most. The others start from the same pool, which keeps a batch quick.
        rounds = 1 if len(pending) else self._tuning.refinements
        for _ in range(rounds if len(pool) and every_point(self._space) is None else 0):
            near = candidates.near(evidence, pool[np.argsort(-scores, kind="stable")], rng)
            pool, scores = np.vstack([pool, near]), np.append(scores, score(near))
        return pool, scores

    @cached_property
    def _pool(self) -> Floats:
        """What every pick starts from, by its rough score."""
        evidence, acquisition, rng = self._evidence, self._acquisition, self._evidence.shared_generator(_POOL)
        good = self._space.snap(evidence.points[acquisition.leaders[: self._tuning.leaders]])
        proposed = milp_proposals(evidence, acquisition.rows, acquisition.losses, good[0])
        pool = np.vstack([proposed, candidates.around(evidence, good, rng)])
        pool = pool[evidence.unanswered(pool)]
        return pool[np.argsort(-self._penalised(acquisition.rough(pool), pool), kind="stable")]

    def _clear_of_pending(self, scores: Floats, points: Floats, pending: Floats) -> Floats:
        return _clear_of(scores, self._apart(points, pending), max(self._tuning.apart, self._noticeable))

    def _penalised(self, gains: Floats, points: Floats) -> Floats:
        """Less the risk of failing, and next to nothing for a point that cannot be told from a tried one."""
        scores = _levelled(gains)
        if self._failures is not None:
            scores += self._tuning.caution * log_ndtr(-self._failures.probit(points))
        return _clear_of(scores, self._apart(points, self._tried), self._noticeable)

    def _apart(self, points: Floats, others: Floats) -> Floats:
        return (
            np.asarray(self._space.apart(points, others).min(axis=1)) if len(others) else np.full(len(points), np.inf)
        )


def _onto_bounds(evidence: Evidence, point: Floats) -> Floats:
    """A value too near a bound to be told from it goes onto it: else the bound could never be tried."""
    space = evidence.space
    unit = space.unit(point[None])[0]
    apart = (evidence.tuning.judge if evidence.compared else evidence.tuning.search).apart
    near = (np.minimum(unit, 1 - unit) < apart) & space.graded & (point != space.absent)
    moved = np.where(near, np.where(unit < 0.5, space.low, space.high), point)
    if (moved == point).all() or not space.feasible(moved[None])[0]:
        return point
    moved = rounded(space, moved)
    return moved if evidence.is_new(moved) else point


def by_score(evidence: Evidence, pool: Floats, scores: Floats) -> Iterator[Floats]:
    """The best points of the pool in turn, rounded, where they are still new."""
    space, left = evidence.space, pool[np.argsort(-scores, kind="stable")]
    for _ in range(_MOST_ROUNDED):
        if not len(left):
            return
        if evidence.is_new(point := rounded(space, left[0], keep_edges=evidence.keeps_edges)):
            yield point
        # Many points near a peak round to the same one, and they would use up every turn.
        left = left[1:][space.apart(left[1:], np.array([left[0], point])).min(axis=1) > 10.0**-DIGITS]


def _levelled(gains: Floats) -> Floats:
    """Among hopeless points, a difference in improvement must not outweigh the risk of failing."""
    return np.asarray(np.maximum(gains, _HOPELESS) - np.log1p(np.maximum(_HOPELESS - gains, 0)))


def _clear_of(scores: Floats, distances: Floats, wanted: float) -> Floats:
    """Points that come too near lose to all the others, and among themselves to the furthest."""
    near = _UNWANTED + np.minimum(distances - wanted, 0)
    return np.where(distances == 0, -np.inf, np.where(distances < wanted, np.minimum(scores, near), scores))
