"""The aim where one outcome is to be as high or as low as it can: expected improvement, under noise and in batches."""

import numpy as np
from scipy.special import ndtr

from facetwise.engine.arrays import Floats
from facetwise.engine.feedback.measurement.evidence import Measurements
from facetwise.engine.gp.acquisition import (
    Ways,
    knowledge_gradient,
    log_improvement,
    mirrored_normals,
    noisy_improvement,
    replicate_gradient,
)
from facetwise.engine.methods.auto.aim import Aim, past_dead_ends
from facetwise.engine.methods.auto.search import Score
from facetwise.engine.sampling.feasible_points import every_point

_WAYS = 1


class OneGoal(Aim):
    def __init__(self, evidence: Measurements) -> None:
        self._evidence, self._tuning, belief = evidence, evidence.tuning.bench, evidence.belief
        self._inputs, self._posterior = belief.kernel.inputs, past_dead_ends(evidence, belief)
        self.rows, self.losses = belief.rows, belief.targets
        ranking = belief.ranking()
        if len(sound := ranking[~evidence.failing[belief.rows[ranking]]]):
            ranking = sound
        # Places in the belief's rows. With nothing to recommend yet, the search starts from what lies outside.
        self._places = ranking if len(ranking) else np.argsort(belief.means, kind="stable")
        self.leaders = belief.rows[self._places]
        self._anchors = belief.rows[ranking[: self._tuning.anchors]]
        # What counts as an improvement: beating the best less `_allowance`, and the `_bar` too.
        self._bar, self._allowance = np.inf, 0.0
        # A candidate with none open beside it must lead by this. The rest of a batch may polish, at no cost in rounds.
        self._lead = 0.0
        if evidence.space.context.any():
            # Earlier settings may be recommended under today's context without being run again.
            today = evidence.space.snap(evidence.points[belief.rows])
            order = np.argsort(means := belief.mean(today), kind="stable")
            self.leaders, self._bar = belief.rows[order], float(means[order[0]])
        elif not len(ranking):
            # With no best to beat, the likeliest good candidate will do.
            self._bar = float(belief.means.max())
        elif (listed := every_point(evidence.space)) is not None and not belief.is_noisy:
            self._allowance = self._for_runners_up(listed)
        elif not belief.is_noisy and evidence.left > evidence.tuning.search.closing:
            self._lead = self._tuning.ambition

    def rough(self, points: Floats) -> Floats:
        if self._bar < np.inf:
            mean, deviation = self._posterior.predict(self._inputs(points))
            return log_improvement(mean - self._bar, deviation)
        mean, deviation = self._versus_best(points)
        return log_improvement(mean + self._lead - self._allowance, deviation)

    def beside(self, pending: Floats) -> Score:
        if not len(pending) and (self._bar < np.inf or not self._evidence.belief.is_noisy):
            return self.rough
        if self._settles(pending):
            ways = self._readings(pending)
            return lambda points: knowledge_gradient(ways, self._inputs(points), self._posterior.noise)
        ways = self._ways(np.vstack([self._evidence.points[self._anchors], pending]), 0.0)
        return lambda points: noisy_improvement(ways, self._inputs(points), self._bar, self._allowance)

    def replicate(self, pending: Floats) -> tuple[int, float] | None:
        if not self._settles(pending):
            return None
        tried = self._inputs(self._evidence.points[self._anchors])
        gains = replicate_gradient(self._readings(pending), tried, self._posterior.noise)
        return int(self._anchors[gains.argmax()]), float(gains.max())

    def _settles(self, pending: Floats) -> bool:
        """Whether what is left of the budget is best spent on knowing which candidate to recommend."""
        evidence = self._evidence
        is_late = evidence.left - len(pending) <= self._tuning.settling * evidence.definition.budget
        return is_late and evidence.main.noise == "known" and self._bar == np.inf

    def _readings(self, pending: Floats) -> Ways:
        """How the noisy readings of the open experiments may move the leaders' means, and their own."""
        noise = np.append(np.full(len(self._anchors), np.inf), np.full(len(pending), self._posterior.noise))
        return self._ways(np.vstack([self._evidence.points[self._anchors], pending]), noise)

    def _ways(self, anchors: Floats, noise: Floats | float) -> Ways:
        normals = mirrored_normals(self._evidence.shared_generator(_WAYS), self._tuning.ways, len(anchors))
        return Ways(self._posterior, self._inputs(anchors), normals, noise)

    def _versus_best(self, points: Floats) -> tuple[Floats, Floats]:
        return self._posterior.predict(self._inputs(points), versus=int(self._places[0]))

    def _for_runners_up(self, listed: Floats) -> float:
        """How far short of the best a candidate may aim. With nothing left likely to beat it, runners-up are sought."""
        evidence, tuning = self._evidence, self._evidence.tuning.search
        mean, deviation = self._versus_best(listed[evidence.unanswered(listed)])
        leading = evidence.belief.means[self._places[: tuning.runners_up]]
        shortfalls = leading - leading[0]
        within_reach = ndtr((shortfalls[:, None] - mean) / deviation).sum(axis=1) >= tuning.in_reach
        return float(shortfalls[within_reach.argmax() if within_reach.any() else -1])
