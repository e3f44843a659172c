"""The paper's acquisition (3.4): one MILP over all the variables, or one for each type in turn."""

from copy import copy

import numpy as np

from facetwise.engine.affine.acquisition import AcquisitionMilp
from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.definition.formula import variables_in
from facetwise.engine.evidence import Evidence
from facetwise.engine.methods.pwas.surrogates import MOST_SAMPLES, fit
from facetwise.engine.sampling.rounding import rounded
from facetwise.engine.solver.milp import Effort, total
from facetwise.engine.solver.reachable_values import reach_of
from facetwise.engine.space.points import Space

# A limit on work. The max-box term's bound is weak, so proving an optimum takes far longer than finding it.
_EFFORT = Effort(nodes=100, gap=1e-3)
_APART = 0.01  # of a continuous range: how far a repeated candidate is pushed from the tried ones
_CONTINUOUS, _INTEGER, _CATEGORICAL = range(3)


class AcquisitionSteps:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence, self.space, self.options = evidence, evidence.space, evidence.definition.options
        self.fit = fit(evidence)
        self.groups = self.fit.encoding.groups
        self.samples = self.fit.encoding(evidence.points[-MOST_SAMPLES:])
        self.low, self.high = np.array([(reach.low, reach.high) for reach in reach_of(self.space)]).T
        delta = self.fit.delta if self.options.delta is None else self.options.delta
        self.deltas = delta if isinstance(delta, tuple) else (delta,) * len(self.groups)
        self.explores_labels = self.deltas[_CATEGORICAL] > 0

    def holding(self, held: Flags, point: Floats) -> "AcquisitionSteps":
        """The same steps, with some variables kept as they are in `point`."""
        steps = copy(self)
        steps.low, steps.high = np.where(held, point, self.low), np.where(held, point, self.high)
        return steps

    def candidate(self) -> Floats | None:
        kinds = [kind for kind in (_CATEGORICAL, _INTEGER, _CONTINUOUS) if self.groups[kind].members.any()]
        everything = self.space.varies
        point = self._best()
        if self.options.acquisition == "one-step" or point is None:
            stages = [(kinds, everything)]
            point = self.low
        else:
            stages = [([kind], self._freed(kinds[at:])) for at, kind in enumerate(kinds)]
        for explored, freed in stages:
            point = self._solve(explored, freed, point)
            if point is None:
                return None
        # The paper has no rule against repeats. Redo the stages, last first, with the tried points cut off.
        cheap = [kind for kind in kinds if self.groups[kind].one_hot]
        found: Floats | None = point
        for explored, freed in [*reversed(stages), (cheap, everything)]:
            if found is not None and self._is_new(found):
                break
            found = self._solve(explored, freed, point, new=True)
        return found

    def _is_new(self, point: Floats) -> bool:
        """To a judge, a tried point that was merely rounded another way is a repeat too."""
        return self.evidence.is_new(point) if self.evidence.keeps_edges else self.evidence.is_new(point, _APART / 2)

    def _best(self) -> Floats | None:
        evidence = self.evidence
        best = evidence.main.face_value_best(evidence.eligible)
        if best is None:
            return None
        point = self.space.snap(evidence.points[best][None])
        return point[0] if self.space.feasible(point)[0] else None

    def _freed(self, kinds: list[int]) -> Flags:
        """The first kind's variables, and those of the later kinds that a constraint ties to them."""
        later = np.any([self.groups[kind].members for kind in kinds], axis=0)
        return tied_to(self.space, self.groups[kinds[0]].members, later)

    def _solve(self, explored: list[int], freed: Flags, frozen: Floats, new: bool = False) -> Floats | None:
        low, high = np.where(freed, self.low, frozen), np.where(freed, self.high, frozen)
        milp = AcquisitionMilp(self.fit.encoding, low, high)
        terms = [milp.surrogate(self.fit.surrogate)]
        for kind in explored:
            group, samples = self.groups[kind], self.samples
            if not group.one_hot and len(samples) * group.members.sum() >= self.options.box_limit:
                samples = samples[-self.options.box_window :]
            if self.deltas[kind]:
                terms.append(milp.exploration(samples, group) * -self.deltas[kind])
        if new:
            tried = self.evidence.points
            for point in tried[(freed | (tried == frozen)).all(axis=1)][-MOST_SAMPLES:]:
                milp.exclude(point, _APART)
        found = milp.minimize(total(terms), _EFFORT)
        return None if found is None else rounded(self.space, found, keep_edges=self.evidence.keeps_edges)


def tied_to(space: Space, members: Flags, among: Flags) -> Flags:
    """The members, and every variable in `among` that a chain of constraints links to one."""
    tied = members.copy()
    groups = [sorted(variables_in(formula)) for formula in space.region.formulas]
    while True:
        before = tied.sum()
        for group in groups:
            if tied[group].any():
                tied[group] |= among[group]
        if tied.sum() == before:
            return tied
