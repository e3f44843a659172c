"""A feasible point far from all that was tried: the first candidates, and the fall-back for any step."""

from functools import lru_cache

import numpy as np

from facetwise.engine.affine.initial_design import vertices
from facetwise.engine.arrays import Floats
from facetwise.engine.errors import SolverError
from facetwise.engine.evidence import Evidence
from facetwise.engine.sampling.feasible_points import convex_combinations, every_point, sample, some_of
from facetwise.engine.sampling.neighbours import neighbours
from facetwise.engine.sampling.rounding import rounded
from facetwise.engine.sampling.shortlists import listed_points, listed_rows
from facetwise.engine.solver.feasibility import any_point
from facetwise.engine.solver.feasible_set import FeasibleSet
from facetwise.engine.solver.milp import Affine, Effort
from facetwise.engine.space.grid import DIGITS
from facetwise.engine.space.points import Space, shorter_way

# Limits on work: the tried points that are kept clear of, and the best of a pool that are tried for rounding.
_RECENT, _MOST_ROUNDED = 300, 20
# Where under `_SCARCE` of the draws are feasible, `_HARDER` times as many are drawn, and feasible points are combined.
_SCARCE, _HARDER = 0.1, 5
_STARTS, _CORNERS = 200, 12
# In a tiny region every rounded point may have been tried, so more digits are allowed.
_FINER, _FINEST = DIGITS + 3, DIGITS + 6
_PROVE = Effort(nodes=20_000, thorough=True)
# Continuous values closer than this share of their range count as tried, when deciding that nothing is left.
RESOLUTION = 1e-5


def unexplored(evidence: Evidence, rng: np.random.Generator) -> Floats | None:
    """A new feasible point, or None when there is provably none, or under curves when none is found."""
    space, listed = evidence.space, every_point(evidence.space)
    draws = evidence.tuning.search.design_pool
    if listed is not None:
        left = listed[evidence.untried(listed)]
        return _furthest(evidence, some_of(space, rng, left, draws))
    point = _furthest(evidence, sample(space, rng, draws), at_least=round(_SCARCE * draws))
    if point is None and space.listing is not None:
        left = listed_points(space, listed_rows(space))
        return _furthest(evidence, some_of(space, rng, left[evidence.untried(left)], draws))
    if point is None:
        starts = _starting_points(space)
        known = np.vstack([starts, evidence.points[evidence.eligible][-_RECENT:]])
        pool = [sample(space, rng, _HARDER * draws), starts, convex_combinations(space, rng, known, draws)]
        if space.region.curves and len(known):
            parents = known[rng.integers(len(known), size=_HARDER * draws)]
            pool.append(neighbours(space, rng, parents, evidence.tuning.moves))
        point = _furthest(evidence, np.vstack(pool))
    try:
        return _by_solver(evidence) if point is None else point
    except SolverError:
        if space.region.curves:
            return None  # a relaxation cannot prove that nothing is left
        raise


@lru_cache(maxsize=32)
def _starting_points(space: Space) -> Floats:
    """Feasible points to start from, with the solver's help where sampling finds few."""
    rng = np.random.default_rng(0)
    points = sample(space, rng, _STARTS)
    if len(points) < _SCARCE * _STARTS:
        first = any_point(space)
        points = np.vstack([points, vertices(space, rng, _CORNERS), *([] if first is None else [first])])
    return points


def _furthest(evidence: Evidence, pool: Floats, at_least: int = 1) -> Floats | None:
    space = evidence.space
    if len(pool) < at_least:
        return None
    pool = pool[np.argsort(-_novelty(evidence, pool), kind="stable")]
    for digits in (DIGITS, _FINER):
        for point in pool[evidence.untried(pool)][:_MOST_ROUNDED]:
            if evidence.is_new(shown := rounded(space, point, digits)):
                return shown
    return None


def _novelty(evidence: Evidence, pool: Floats) -> Floats:
    """High for a point far from those tried, whose value in each variable alone is new too. The centre comes first."""
    space, recent, tuning = evidence.space, evidence.points[-_RECENT:], evidence.tuning.search
    unit = space.unit(pool)
    if not len(recent) or not len(pool):
        return np.asarray(-((unit - 0.5) ** 2 * ~space.categorical).sum(axis=1))
    distance = space.distances(pool, recent).min(axis=1)
    # Distance alone would pile the points into the corners, so the ends of a range repel a value as tried values do.
    reach = np.where(space.categorical, 1, 2 / min(len(recent) + 1, tuning.most_initial))
    crowding = np.maximum(1 - 2 * np.minimum(unit, 1 - unit) / reach, 0) @ space.graded
    for tried in space.unit(recent):
        crowding += np.maximum(1 - shorter_way(np.abs(unit - tried), space.turn) / reach, 0).sum(axis=1)
    return np.asarray(tuning.distance_weight * distance / (distance.max() or 1) - crowding / np.sqrt(space.size))


def _by_solver(evidence: Evidence) -> Floats | None:
    space = evidence.space
    # Tried points are cut off as the solver finds them, since a long history would swamp it.
    cut = np.zeros(len(evidence.points), dtype=bool)
    cut[-_RECENT:] = True
    while True:
        feasible_set = FeasibleSet(space)
        for point in evidence.points[cut & space.admissible(evidence.points)]:
            feasible_set.exclude(point, RESOLUTION)
        found = feasible_set.minimize(Affine(), _PROVE)
        if found is None:
            return None
        for shown in (rounded(space, found), rounded(space, found, _FINEST)):
            if evidence.is_new(shown):
                return shown
        nearest = np.argsort(np.where(cut, np.inf, space.distances(found[None], evidence.points)[0]))[:_RECENT]
        if cut.all():
            raise SolverError("the solver finds only candidates that were tried, but cannot prove that none is left")
        cut[nearest] = True
