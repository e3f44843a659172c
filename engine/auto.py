"""The default method: the MILP and the neighbours of good points propose, and a Gaussian process picks."""

import logging
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import ndtr

from facetwise.engine.arrays import Floats
from facetwise.engine.errors import SolverError
from facetwise.engine.evidence import Evidence
from facetwise.engine.model import Failures, Model
from facetwise.engine.neighbours import neighbours
from facetwise.engine.posterior import density, log_improvement
from facetwise.engine.proposals import minimiser, towards
from facetwise.engine.rounding import rounded
from facetwise.engine.sampling import every_point, sample
from facetwise.engine.unexplored import novelty, unexplored

logger = logging.getLogger("facetwise.engine")

_INITIAL = 8
_NEIGHBOURS, _DRAWS, _REFINEMENTS, _REFINED = 450, 200, 3, 160
_MOST_WAITING = 100
_PLAY_OFF = 3  # answers at the end that go to whichever pair most improves the recommendation
_MOST_MEETINGS = 3
# A Gaussian posterior understates the doubt that a possible slip leaves, and so what a rematch would tell.
_REMATCH_WORTH = 2
_MOST_TIES = 30
_PATIENCE, _SAME_HILL, _SCOUTED = 24, 0.15, 30
_AMBITION = 2  # times the lapse rate, against a latent spread of about 1
_APART, _MOST_APART = 0.04, 0.25  # of some variable's range
_UNWANTED = -1e3  # a log score that any other candidate beats


@dataclass(frozen=True)
class Parts:
    """Switches for the ablation benchmark."""

    milp: bool = True
    gp: bool = True
    rematches: bool = True


WHOLE = Parts()


@dataclass(frozen=True)
class Choice:
    """The point to try. For preferences, `rival` is the tried point to set it against, if the method names one."""

    point: Floats
    rival: int | None = None
    rematch: bool = False


def propose(evidence: Evidence, rng: np.random.Generator, parts: Parts) -> Choice | None:
    """The next candidate, or None when the method finds nothing new."""
    definition = evidence.definition
    initial = definition.initial or min(_INITIAL, max(3, definition.budget // 3))
    if evidence.under_way < initial or not evidence.succeeded.any():
        point = unexplored(evidence, rng)
        return None if point is None else Choice(_presented(evidence, point))
    return _Search(evidence, rng, parts).choice()


class _Search:
    def __init__(self, evidence: Evidence, rng: np.random.Generator, parts: Parts) -> None:
        self.evidence, self.space, self.rng, self.parts = evidence, evidence.space, rng, parts
        self.model = model = Model(evidence)
        self.ranking = model.ranking()
        # Places in the model's rows. With nothing to recommend yet, the search starts from what lies outside.
        self.leaders = self.ranking if len(self.ranking) else np.argsort(model.means, kind="stable")
        self.best = self.space.snap(evidence.points[model.rows[self.leaders[:1]]])[0]
        self.posterior = model.posterior
        # Open, skipped and failed runs have no value, but trying next to them again would be a waste.
        blank = np.flatnonzero(evidence.runs == 0 if evidence.measures else ~evidence.answered)[-_MOST_WAITING:]
        if len(blank):
            self.posterior = self.posterior.expecting(model.kernel.inputs(evidence.points[blank]))
        self.failures = Failures(evidence, model.kernel) if evidence.failed.any() else None
        self.left = evidence.definition.budget - evidence.spent
        # A judge who errs does so most on small leads, so seek a clear one until the budget runs low.
        ahead = np.clip(2 * (self.left - _PLAY_OFF - 1) / evidence.definition.budget, 0, 1)
        self.ambition = _AMBITION * model.lapse * ahead
        self.apart = 0.0 if evidence.measures else _noticeable(evidence)
        # The best, and what was lately called about the same: a judge could not tell a near copy from these.
        tied = np.unique(evidence.duels[evidence.duels[:, 2] == 0][-_MOST_TIES:, :2])
        self.level = np.vstack([self.best, evidence.points[tied]])

    def choice(self) -> Choice | None:
        evidence = self.evidence
        pool, scores = self._pool()
        rival = int(self.model.rows[self.ranking[0]]) if len(self.ranking) and not evidence.measures else None
        if rival is not None and self.parts.rematches and self.left <= min(_PLAY_OFF, evidence.definition.budget // 4):
            gains = self._gain(*self._versus_best(pool)) * (scores > _UNWANTED)
            again, gain = self._rematch(rival)
            if np.isfinite(scores).any() and _REMATCH_WORTH * gain > gains.max():
                return Choice(evidence.points[again], rival, rematch=True)
            scores = np.where(gains > 0, np.log(gains + 1e-300), scores + _UNWANTED)
        for index in np.argsort(-scores, kind="stable")[:20]:
            if evidence.is_new(point := rounded(self.space, pool[index], keep_edges=evidence.measures)):
                return Choice(_presented(evidence, point), rival)
        return None

    def _pool(self) -> tuple[Floats, Floats]:
        """Feasible candidates and their scores."""
        space, rng = self.space, self.rng
        pool = self._proposals()
        if not self.parts.gp:
            return pool, -np.arange(len(pool), dtype=float)
        if self._scouts():
            drawn = sample(space, rng, _DRAWS)
            far = drawn[np.argsort(-novelty(self.evidence, drawn), kind="stable")[:_SCOUTED]]
            if (scores := self._score(far)).max(initial=-np.inf) > _UNWANTED:
                return far, scores
        if (listed := every_point(space)) is not None:
            pool = np.vstack([pool, listed])
            return pool, self._score(pool)
        good = space.snap(self.evidence.points[self.model.rows[self.leaders[:30]]])
        near = neighbours(space, rng, self._favouring_first(good, _NEIGHBOURS, 0.3), good[:12])
        pool = np.vstack([pool, near, sample(space, rng, _DRAWS)])
        scores = self._score(pool)
        for _ in range(_REFINEMENTS if len(pool) else 0):
            top = pool[np.argsort(-scores, kind="stable")[:12]]
            near = neighbours(space, rng, self._favouring_first(top, _REFINED, 0.45), top)
            pool, scores = np.vstack([pool, near]), np.append(scores, self._score(near))
        return pool, scores

    def _scouts(self) -> bool:
        """Whether this turn looks far from all that was tried. A model that has settled on a hill seldom leaves it."""
        evidence, unit = self.evidence, self.space.unit
        near = np.abs(unit(evidence.points) - unit(self.best[None])).max(axis=1) < _SAME_HILL
        stay = min(len(near) - near.argmax(), evidence.spent)
        if stay < _PATIENCE or self.left <= 2 * _PLAY_OFF or every_point(self.space) is not None:
            return False
        return bool(evidence.asked % 3)

    def _proposals(self) -> Floats:
        target = None
        try:
            target = minimiser(self.model, self.best, self.rng) if self.parts.milp else None
        except SolverError as error:
            logger.info("this step goes without the MILP's proposal: %s", error)
        return np.empty((0, self.space.size)) if target is None else towards(self.model, self.best, target)

    def _favouring_first(self, points: Floats, count: int, share: float) -> Floats:
        return points[(self.rng.geometric(share, count) - 1) % len(points)]

    def _versus_best(self, points: Floats) -> tuple[Floats, Floats]:
        return self.posterior.predict(self.model.kernel.inputs(points), versus=int(self.leaders[0]))

    def _score(self, points: Floats) -> Floats:
        """The log of the expected improvement on the best, less the risk that the run fails."""
        mean, deviation = self._versus_best(points)
        scores = log_improvement(mean + self.ambition, deviation)
        if self.failures is not None:
            scores -= self.failures.penalty(points)
        scores = np.maximum(scores, _UNWANTED / 2)
        if self.apart:
            distance = cdist(self.space.unit(points), self.space.unit(self.level), "chebyshev").min(axis=1)
            scores = np.where(distance < self.apart, _UNWANTED - 1 + distance, scores)
        return np.where(self.evidence.untried(points), scores, -np.inf)

    def _gain(self, mean: Floats, deviation: Floats) -> Floats:
        """The knowledge gradient: how much better the recommendation is expected to be after meeting the best once."""
        lapse, spread = self.model.lapse, np.sqrt(deviation**2 + self.posterior.noise)
        wins = lapse + (1 - 2 * lapse) * ndtr(-mean / spread)
        return np.maximum((1 - 2 * lapse) * deviation**2 / spread * density(mean / spread) - mean * wins, 0)

    def _rematch(self, rival: int) -> tuple[int, float]:
        """The tried point most worth setting against the best again, and the gain."""
        evidence = self.evidence
        rows = self.model.rows[self.ranking]
        met, judged = (
            np.bincount(pairs[(pairs == rival).any(axis=1)].ravel(), minlength=len(evidence.points))[rows]
            for pairs in (evidence.pairs, evidence.duels[:, :2])
        )
        # A pair that is open, or that the judge skipped, is not put again.
        gains = self._gain(*self._versus_best(evidence.points[rows])) * ((met <= judged) & (met < _MOST_MEETINGS))
        gains[0] = 0
        return int(rows[gains.argmax()]), float(gains.max())


def _presented(evidence: Evidence, point: Floats) -> Floats:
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
