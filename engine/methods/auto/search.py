"""The default method: the MILP and the neighbours of good points propose, and a Gaussian process picks."""

import logging
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from facetwise.engine.arrays import Floats
from facetwise.engine.errors import SolverError
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.feedback.model import Failures, Model
from facetwise.engine.gp.posterior import log_improvement
from facetwise.engine.methods.auto import play_off
from facetwise.engine.methods.auto.milp_proposals import minimiser, towards
from facetwise.engine.methods.auto.perception import Perception, onto_bounds
from facetwise.engine.methods.space_filling import novelty, unexplored
from facetwise.engine.space.neighbours import neighbours
from facetwise.engine.space.rounding import rounded
from facetwise.engine.space.sampling import every_point, sample

logger = logging.getLogger("facetwise.engine")

_INITIAL = 8
_NEIGHBOURS, _DRAWS, _REFINEMENTS, _REFINED = 450, 200, 3, 160
_MOST_WAITING = 100
_RUNNERS_UP, _IN_REACH = 10, 3  # the second is a number of candidates, in expectation
_PATIENCE, _SAME_HILL, _SCOUTED = 24, 0.15, 30
_AMBITION, _CAREFUL = 3, 0.05  # times the excess lapse rate, against a latent spread of about 1
_HOPELESS = -10.0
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
        return None if point is None else Choice(onto_bounds(evidence, point))
    return _Search(evidence, rng, parts).choice()


class _Search:
    def __init__(self, evidence: Evidence, rng: np.random.Generator, parts: Parts) -> None:
        self.evidence, self.space, self.rng, self.parts = evidence, evidence.space, rng, parts
        self.left = evidence.definition.budget - evidence.spent
        self.model = model = Model(evidence)
        self.ranking = model.ranking()
        # Places in the model's rows. With nothing to recommend yet, the search starts from what lies outside.
        self.leaders = self.ranking if len(self.ranking) else np.argsort(model.means, kind="stable")
        self.best = self.space.snap(evidence.points[model.rows[self.leaders[:1]]])[0]
        self.plays_off = parts.rematches and play_off.is_due(evidence)
        self.posterior = model.posterior if self.plays_off else model.lower_tail
        # Open, skipped and failed runs have no value, but trying next to them again would be a waste.
        blank = np.flatnonzero(evidence.runs == 0 if evidence.measures else ~evidence.answered)[-_MOST_WAITING:]
        if len(blank):
            self.posterior = self.posterior.expecting(model.kernel.inputs(evidence.points[blank]))
        self.failures = Failures(evidence, model.kernel) if evidence.failed.any() else None
        # The lead over the best that a candidate must have to count as an improvement.
        # A judge who errs does so most on small leads, so seek a clear one until the budget runs low.
        ahead = np.clip(2 * (self.left - play_off.ANSWERS) / evidence.definition.budget, 0, 1)
        self.handicap = _AMBITION * max(model.lapse - _CAREFUL, 0) * ahead
        if not len(self.ranking):
            # Nothing that may be recommended has to be beaten yet, so the likeliest good candidate will do.
            self.handicap = -float(np.ptp(model.means))
        self.perception = None if evidence.measures else Perception(evidence, self.best)

    def choice(self) -> Choice | None:
        evidence = self.evidence
        pool, scores = self._pool()
        rival = int(self.model.rows[self.ranking[0]]) if len(self.ranking) and not evidence.measures else None
        if rival is not None and self.plays_off:
            gains = play_off.gain(self.model, *self._versus_best(pool)) * (scores > _UNWANTED)
            if self.left == 1:
                # No answer is left to check a surprise.
                gains *= play_off.is_close(evidence, pool, rival)
            again, gain = play_off.rematch(self.model)
            if np.isfinite(scores).any() and gain > gains.max():
                return Choice(evidence.points[again], rival, rematch=True)
            scores = np.where(gains > 0, np.log(gains + 1e-300), scores + _UNWANTED)
        for index in np.argsort(-scores, kind="stable")[:20]:
            if evidence.is_new(point := rounded(self.space, pool[index], keep_edges=evidence.measures)):
                return Choice(onto_bounds(evidence, point), rival)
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
            self.handicap -= self._allowance(listed) if self.evidence.measures else 0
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

    def _allowance(self, listed: Floats) -> float:
        """How far short of the best a candidate may aim. With nothing left likely to beat it, runners-up are sought."""
        mean, deviation = self._versus_best(listed[self.evidence.untried(listed)])
        shortfalls = self.model.means[self.leaders[:_RUNNERS_UP]] - self.model.means[self.leaders[0]]
        within_reach = ndtr((shortfalls[:, None] - mean) / deviation).sum(axis=1) >= _IN_REACH
        return float(shortfalls[within_reach.argmax() if within_reach.any() else -1])

    def _scouts(self) -> bool:
        """Whether this turn looks far from all that was tried. A model that has settled on a hill seldom leaves it."""
        evidence, unit = self.evidence, self.space.unit
        near = np.abs(unit(evidence.points) - unit(self.best[None])).max(axis=1) < _SAME_HILL
        stay = min(len(near) - near.argmax(), evidence.spent)
        if stay < _PATIENCE or self.left <= play_off.ANSWERS or every_point(self.space) is not None:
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
        scores = log_improvement(mean + self.handicap, deviation)
        # Far down, differences no longer matter, and must not outweigh the risk of failing.
        scores = np.maximum(scores, _HOPELESS) - np.log1p(np.maximum(_HOPELESS - scores, 0))
        if self.failures is not None:
            scores -= self.failures.penalty(points)
        if self.perception is not None:
            shortfall = self.perception.shortfall(points)
            scores = np.where(shortfall > 0, _UNWANTED - shortfall, scores)
        return np.where(self.evidence.untried(points), scores, -np.inf)
