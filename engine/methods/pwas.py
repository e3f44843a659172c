"""The paper's method: PWAS for measurements (Algorithm 1) and PWASp for preferences (Algorithm 2)."""

import math
from dataclasses import dataclass

import numpy as np

from facetwise.engine.affine.acquisition import Acquisition
from facetwise.engine.affine.encoding import Encoding
from facetwise.engine.affine.initial_design import sampled_design, scattered
from facetwise.engine.affine.parc import PiecewiseAffine, cluster, fit_parc
from facetwise.engine.affine.preference_lp import fit_preferences
from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.definition import Definition
from facetwise.engine.definition.formula import variables_in
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.reports.recommendation import last_winner
from facetwise.engine.solver.milp import Effort, total
from facetwise.engine.solver.reachable_values import reach_of
from facetwise.engine.space.points import Space
from facetwise.engine.space.rounding import rounded

_MOST_SAMPLES = 400
_EFFORT = Effort(nodes=100, gap=1e-3)
_APART = 0.01  # of a continuous range: how far a repeated candidate is pushed from the tried ones
_CONTINUOUS, _INTEGER, _CATEGORICAL = range(3)


def evaluations(definition: Definition) -> int:
    """N_max."""
    return definition.budget + (definition.feedback == "preference")


def propose(evidence: Evidence) -> Floats | None:
    """The next candidate, or None when the method finds nothing new."""
    definition, space = evidence.definition, evidence.space
    initial = max(2, definition.initial or min(math.ceil(evaluations(definition) / 4), 100))
    if evidence.under_way >= initial and evidence.succeeded.any():
        return _Step(evidence).candidate()
    design = sampled_design(space, initial, definition.seed)
    for point in design[evidence.untried(design)]:
        if evidence.is_new(point):
            return np.asarray(point)
    found = scattered(Encoding(space, evaluations(definition)), evidence.points[-_MOST_SAMPLES:])
    return None if found is None else rounded(space, found)


@dataclass(frozen=True)
class Fit:
    """A surrogate over the encoded variables, divided by ΔF."""

    encoding: Encoding
    surrogate: PiecewiseAffine


def fit(evidence: Evidence) -> Fit:
    definition, options = evidence.definition, evidence.definition.options
    encoding = Encoding(evidence.space, evaluations(definition))
    seed = definition.seed + int(evidence.answered.sum())
    if evidence.measures:
        # A failed run counts as the worst result, so the search steers away from it.
        losses = np.where(evidence.failed, 1.0, evidence.losses)
        rows = np.flatnonzero(evidence.answered)
        if len(rows) > _MOST_SAMPLES:
            rows = np.union1d(rows[np.argsort(losses[rows])[: _MOST_SAMPLES // 2]], rows[-_MOST_SAMPLES // 2 :])
        features = encoding(evidence.points[rows])
        surrogate = fit_parc(features, losses[rows], cluster(features, options.partitions, seed), options)
        values = evidence.values[evidence.runs > 0] / 2
        # The losses already span [0, 1], unless the values span less than ε_ΔF of their size.
        scale = min(1.0, np.ptp(values) / (np.abs(values).max() or 1.0) / options.smallest_range)
    else:
        duels = evidence.duels[-_MOST_SAMPLES:].copy()
        rows, places = np.unique(duels[:, :2], return_inverse=True)
        duels[:, :2] = places.reshape(-1, 2)
        features = encoding(evidence.points[rows])
        labels = cluster(features, options.partitions, seed)
        surrogate = fit_preferences(features, duels, labels, options, options.margin or 1 / evaluations(definition))
        # The paper defines no ΔF for preferences. The surrogate's range alone is shared among all the numbers, so
        # that beyond three of them the max-box term would drown every slope.
        numbers = int((evidence.space.varies & ~encoding.one_hot).sum())
        scale = max(1, numbers - 2) / max(float(np.ptp(surrogate(features))), options.smallest_range)
    return Fit(encoding, PiecewiseAffine(surrogate.separation, surrogate.pieces * scale))


class _Step:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence, self.space, self.options = evidence, evidence.space, evidence.definition.options
        self.fit = fit(evidence)
        self.groups = self.fit.encoding.groups
        self.samples = self.fit.encoding(evidence.points[-_MOST_SAMPLES:])
        self.low, self.high = np.array([(reach.low, reach.high) for reach in reach_of(self.space)]).T
        delta = self.options.delta if self.options.delta is not None else 0.05 if evidence.measures else 1.0
        self.deltas = delta if isinstance(delta, tuple) else (delta,) * 3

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
        evidence, space = self.evidence, self.space
        reach = 0 if evidence.measures else _APART / 2 * space.local_width(point[None])[0] * space.free
        return evidence.is_new(point) and not (np.abs(evidence.points - point) <= reach).all(axis=1).any()

    def _best(self) -> Floats | None:
        evidence = self.evidence
        if evidence.measures:
            rows: Ints = np.flatnonzero(evidence.eligible)
            best = int(rows[evidence.losses[rows].argmin()]) if len(rows) else None
        else:
            best = last_winner(evidence)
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
        acquisition = Acquisition(self.fit.encoding, low, high)
        terms = [acquisition.surrogate(self.fit.surrogate)]
        for kind in explored:
            group, samples = self.groups[kind], self.samples
            if not group.one_hot and len(samples) * group.members.sum() >= self.options.box_limit:
                samples = samples[-self.options.box_window :]
            if self.deltas[kind]:
                terms.append(acquisition.exploration(samples, group) * -self.deltas[kind])
        if new:
            tried = self.evidence.points
            for point in tried[(freed | (tried == frozen)).all(axis=1)][-_MOST_SAMPLES:]:
                acquisition.exclude(point, _APART)
        found = acquisition.minimize(total(terms), _EFFORT)
        return None if found is None else rounded(self.space, found, keep_edges=self.evidence.measures)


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
