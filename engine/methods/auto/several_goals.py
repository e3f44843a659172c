"""The aim where there are several goals, a target or limits: the expected improvement of an uncertain utility.

Each way draws a utility, the true outcomes of the leading results and of the open experiments, and then those of the
candidate. With the hypervolume's utilities the mean improvement is the expected gain in hypervolume. Once the decision
maker has answered, the utilities are tastes that fit the answers.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.feedback.belief import best_and_rest
from facetwise.engine.feedback.measurement.series import Series
from facetwise.engine.feedback.measurement.several import SeveralOutcomes
from facetwise.engine.feedback.measurement.utility import Utility, hypervolume
from facetwise.engine.gp.acquisition import Ways, mirrored_normals
from facetwise.engine.methods.auto.aim import Aim, past_dead_ends
from facetwise.engine.methods.auto.search import Score

_UTILITIES, _NORMALS = 1, 2
# A longer history is cut down to this, so that a step's cost levels off.
_MOST_ROWS = 600
# Below any mean improvement that some way shows.
_NO_WAY = -30.0


class SeveralGoals(Aim):
    def __init__(self, evidence: SeveralOutcomes) -> None:
        self._evidence, self._tuning = evidence, evidence.tuning.outcomes
        self._posteriors = {each: past_dead_ends(evidence, evidence.belief_of(each)) for each in evidence.learnt}
        rows = np.flatnonzero(evidence.succeeded)
        crude = np.nan_to_num(evidence.read_gains(rows)).sum(axis=1) + evidence.eligible[rows]
        self.rows = rows[best_and_rest(-crude, _MOST_ROWS)]
        self._usable = evidence.usable[self.rows] & ~evidence.failing[self.rows]
        self._known = [losses[:, None] for losses in evidence.known_losses(self.rows)]
        values = self._values(self._known, self._tuning.ways)
        # The paper's surrogate follows one weighting of the outcomes.
        self.losses = -values[:, 0]
        # A point leads by how many ways it wins, and then by how near it comes.
        regrets = values[self._usable | ~self._usable.any()].max(axis=0) - values
        order = np.lexsort((np.abs(regrets).min(axis=1), -(regrets == 0).sum(axis=1), ~self._usable))
        self.leaders = self.rows[order]
        self._anchors = order[self._usable[order]][: self._tuning.anchors]
        self._rough = self._score(evidence.points[:0], self._tuning.rough_ways)

    def rough(self, points: Floats) -> Floats:
        return self._rough(points)

    def beside(self, pending: Floats) -> Score:
        return self._score(pending, self._tuning.ways)

    def _score(self, pending: Floats, count: int) -> Score:
        evidence, inputs = self._evidence, self._evidence.kernel.inputs
        anchors = np.vstack([evidence.points[self.rows[self._anchors]], pending])
        ways, own = {}, {}
        for number, (series, posterior) in enumerate(self._posteriors.items()):
            normals = mirrored_normals(evidence.shared_generator(_NORMALS + number), count, 1 + len(anchors))
            ways[series], own[series] = Ways(posterior, inputs(anchors), normals[:, 1:]), normals[:, 0]

        def values(points: Floats, targets: Mapping[Series, Floats]) -> Floats:
            losses = [
                np.clip(evidence.belief_of(each).fit.warp.undo(targets[each]), *each.possible)
                if each in targets
                else evidence.expected(each, points)[:, None]
                for each in evidence.sought
            ]
            return self._values(losses, count)

        rivals = [values(anchors, {series: each.means for series, each in ways.items()}), self._others(count)]
        best = np.vstack(rivals).max(axis=0)

        def score(points: Floats) -> Floats:
            new, targets = inputs(points), {}
            for series, each in ways.items():
                means, variance, _ = each.at(new)
                targets[series] = means + self._tuning.optimism * np.sqrt(variance) * own[series]
            leads = values(points, targets) - best
            gains = np.maximum(leads, 0).mean(axis=1)
            # Where no way improves, the nearest miss decides.
            return np.asarray(np.where(gains > 0, np.log(gains + np.exp(_NO_WAY)), _NO_WAY + leads.max(axis=1)))

        return score

    def _others(self, count: int) -> Floats:
        """The values of what could be recommended besides the anchors, taken as known."""
        evidence, others = self._evidence, self._usable.copy()
        others[self._anchors] = False
        losses = [known[others] for known in self._known]
        if evidence.space.context.any():
            # Earlier settings may be recommended under today's context without being run again.
            today = evidence.space.snap(evidence.points[self.rows])
            losses = [evidence.expected(each, today)[:, None] for each in evidence.sought]
        worst = self._values(self._known, count).min(axis=0)
        return np.vstack([self._values(losses, count), worst])

    def _values(self, losses: Sequence[Floats], count: int) -> Floats:
        values = self._evidence.value(losses, self._utility(count))
        return np.broadcast_to(values, (len(values), count))

    def _utility(self, count: int) -> Utility:
        evidence = self._evidence
        if evidence.weighed or len(evidence.goals) < 2:
            return evidence.utility(np.arange(count))
        return hypervolume(evidence.shared_generator(_UTILITIES), count, len(evidence.goals), self._tuning.margin)
