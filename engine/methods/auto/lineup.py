"""The new candidates of a ranking or of a batch of pairs, chosen one after the other from one pool and one fit."""

from functools import cached_property

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.gp.joint_improvement import JointImprovement
from facetwise.engine.methods.auto.perception import Perception, onto_bounds
from facetwise.engine.methods.auto.search import UNWANTED, Search, levelled

# Only the latest open candidates are drawn with the pool, so that a step's cost levels off.
_MOST_COMPANY = 120


class Lineup:
    """Each candidate taken is the one that adds most to the best of the `company` and of those taken before it."""

    def __init__(self, search: Search, perception: Perception, pool: Floats, scores: Floats, company: Floats) -> None:
        self._search, self._perception = search, perception
        untried = np.isfinite(scores)
        self._pool, self._scores = pool[untried], scores[untried]
        self._company = company[-_MOST_COMPANY:]
        self._shown = list(self._company)
        # Members that the joint draws have yet to include, as places in the pool followed by the company.
        self._due = list(range(len(self._pool), len(self._pool) + len(self._company)))
        self._nearest = search.space.apart(self._pool, self._company).min(axis=1, initial=np.inf)

    def take(self, count: int) -> tuple[Floats, ...]:
        """Fewer when the pool runs out."""
        taken: list[Floats] = []
        while len(taken) < count and (point := self._next()) is not None:
            taken.append(point)
        return tuple(taken)

    def _next(self) -> Floats | None:
        search, space = self._search, self._search.space
        shortfall = self._perception.apart - self._nearest
        scores = np.where(shortfall > 0, UNWANTED - shortfall, self._scores + self._overlap())
        left = self._nearest > 0
        if (found := search.highest(self._pool[left], scores[left])) is None:
            return None
        distances = space.apart(self._pool, found[None])[:, 0]
        distances[place := int(distances.argmin())] = 0
        self._nearest = np.minimum(self._nearest, distances)
        self._due.append(place)
        for point in (onto_bounds(search.evidence, found), found):
            if not self._shown or space.apart(point[None], np.array(self._shown)).min() > 0:
                self._shown.append(point)
                self._nearest = np.minimum(self._nearest, space.apart(self._pool, point[None])[:, 0])
                return point
        return None

    def _overlap(self) -> Floats:
        """What each candidate's log score loses because the members promise the same improvement."""
        if not self._due:
            return np.zeros(len(self._pool))
        joint, alone = self._joint
        while self._due:
            joint.include(self._due.pop(0))
        return self._levelled(joint) - alone

    @cached_property
    def _joint(self) -> tuple[JointImprovement, Floats]:
        search = self._search
        inputs = search.belief.kernel.inputs(np.vstack([self._pool, self._company]))
        draws = search.evidence.tuning.sets.draws
        joint = JointImprovement(search.posterior, inputs, int(search.leaders[0]), search.rng, draws)
        return joint, self._levelled(joint)

    def _levelled(self, joint: JointImprovement) -> Floats:
        return levelled(joint.log_gains(self._search.handicap)[: len(self._pool)], self._search.tuning.hopeless)
