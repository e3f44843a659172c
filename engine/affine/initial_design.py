"""The paper's initial designs (3.5)."""

from functools import lru_cache

import numpy as np

from facetwise.engine.affine.acquisition import AcquisitionMilp
from facetwise.engine.affine.encoding import Encoding
from facetwise.engine.arrays import Floats
from facetwise.engine.errors import SolverError
from facetwise.engine.sampling.feasible_points import convex_combinations, latin_hypercube
from facetwise.engine.sampling.rounding import rounded
from facetwise.engine.solver.feasible_set import FeasibleSet
from facetwise.engine.solver.milp import Effort, dot, total
from facetwise.engine.space.points import Space, distinct

# Limits on work: a design needs points that are well apart, not the furthest possible.
_EFFORT = Effort(nodes=50, gap=0.02)
_FILTER_ROUNDS = 200
_MOST_VERTICES = 40
# Samples × numbers in a max-box term, each of which costs two binaries. Two samples are always kept.
_MOST_BOXES = 60
# Random directions often end in a corner that is known already.
_DIRECTIONS_A_VERTEX = 2
# On the unit scale: two corners that only the solver's tolerance tells apart, and two points that a person can.
_SAME_VERTEX, _APART = 1e-6, 0.02


@lru_cache(maxsize=32)
def sampled_design(space: Space, size: int, seed: int) -> Floats:
    """Up to `size` distinct feasible points. Where these fall short, `maximin_point` finds the rest one at a time."""
    rng = np.random.default_rng([seed, size])
    region = space.region
    if not region.formulas:
        points = latin_hypercube(space, rng, size)
    elif space.free[space.varies].all() and region.required.all() and not region.tests:
        points = vertices(space, rng, min(size, _MOST_VERTICES))
        if 0 < len(points) < size and not region.equal.any():
            points = np.vstack([points, convex_combinations(space, rng, points, size - len(points))])
    else:
        points = np.empty((0, space.size))
        for _ in range(_FILTER_ROUNDS):
            drawn = latin_hypercube(space, rng, size)
            points = distinct(np.vstack([points, drawn[region.holds(drawn)]]))
            if len(points) >= size:
                break
    return distinct(np.array([rounded(space, point) for point in points[:size]]).reshape(-1, space.size))


def vertices(space: Space, rng: np.random.Generator, count: int) -> Floats:
    """Up to `count` corners of the feasible set, from random directions: listing them all explodes with dimension."""
    found = np.empty((0, space.size))
    for _ in range(_DIRECTIONS_A_VERTEX * count):
        feasible_set = FeasibleSet(space)
        binaries = [binary for choices in feasible_set.choices.values() for binary in choices.values()]
        terms = [unit for unit, is_label in zip(feasible_set.unit, space.categorical, strict=True) if not is_label]
        try:
            point = feasible_set.minimize(dot(rng.standard_normal(len(terms + binaries)), terms + binaries), _EFFORT)
        except SolverError:
            break
        if point is not None and not (space.distances(point[None], found) < _SAME_VERTEX).any():
            found = np.vstack([found, point])
        if point is None or len(found) == count:
            break
    return found


def maximin_point(encoding: Encoding, earlier: Floats) -> Floats | None:
    """The feasible point that is furthest from the earlier ones by max-box and Hamming distance."""
    milp = AcquisitionMilp(encoding)
    samples, terms = encoding(earlier), []
    for group in encoding.groups:
        if group.members.any() and len(earlier):
            recent = samples if group.one_hot else samples[-max(2, _MOST_BOXES // group.members.sum()) :]
            terms.append(milp.exploration(recent, group))
    for point in earlier:
        milp.exclude(point, margin=_APART)
    return milp.minimize(total(terms) * -1, _EFFORT)
