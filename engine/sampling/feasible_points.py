"""Feasible points without the solver: drawn at random, or all of them when they are few."""

from functools import lru_cache

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.sampling.repair import repair
from facetwise.engine.sampling.shortlists import listed_points, listed_rows
from facetwise.engine.space.constraints.rows import TOLERANCE
from facetwise.engine.space.points import Space, distinct

MOST_LISTED = 10_000
# Limits on the work of listing: partial points × (rows + variables + an overhead), and whole points × conditions.
_LISTING_CELLS, _CELLS_PER_POINT, _CHECKING_CELLS = 4_000_000, 20, 40_000_000
# A convex combination takes three points, with Dirichlet weights uneven enough not to crowd the middle.
_COMBINED, _CONCENTRATION = 3, 0.7


def latin_hypercube(space: Space, rng: np.random.Generator, count: int) -> Floats:
    """Points within the bounds and on the steps. The constraints play no part."""
    strata = rng.permuted(np.tile(np.arange(count), (space.size, 1)), axis=1).T
    return space.snap(space.drawn((strata + rng.random(strata.shape)) / count))


def sample(space: Space, rng: np.random.Generator, count: int) -> Floats:
    """Up to `count` distinct feasible points. There may be none where the constraints are tight."""
    listed = every_point(space)
    if listed is not None:
        return some_of(space, rng, listed, count)
    if space.listing is not None:
        rows = listed_rows(space)
        return listed_points(space, rng.choice(rows, min(count, len(rows)), replace=False))
    points = latin_hypercube(space, rng, count)
    if space.region.tests:
        # A limit on how many ingredients are used is seldom met by chance.
        unused = (rng.random(points.shape) < rng.random((count, 1))) & ~space.categorical
        points = np.where(unused & ~space.region.holds(points)[:, None], space.low, points)
    points, feasible = repair(space, points)
    return distinct(points[feasible])


def some_of(space: Space, rng: np.random.Generator, points: Floats, count: int) -> Floats:
    """Up to `count` of the points at random. On a log scale the few small values are as likely as the many large."""
    logs = space.log & space.varies
    if not logs.any() or space.listing is not None:
        return points[rng.permutation(len(points))[:count]]
    # Sampling without replacement by the Gumbel-max trick, with chances in proportion to 1/value.
    sizes = np.log(np.maximum(points[:, logs], space.low[logs])).sum(axis=1)
    return points[np.argsort(sizes - rng.gumbel(size=len(points)))[:count]]


def convex_combinations(space: Space, rng: np.random.Generator, points: Floats, count: int) -> Floats:
    """Feasible convex combinations of the given points, each with the labels of its largest share."""
    members = np.argsort(rng.random((count, len(points))), axis=1)[:, np.arange(_COMBINED) % len(points)]
    shares = rng.dirichlet(np.full(_COMBINED, _CONCENTRATION), size=count)
    mixed = np.einsum("mk,mkd->md", shares, points[members])
    leading = points[members[np.arange(count), shares.argmax(axis=1)]]
    agreed = (points[members] == leading[:, None]).all(axis=1)
    mixed, feasible = repair(space, np.where(space.categorical | agreed, leading, mixed))
    return distinct(mixed[feasible])


@lru_cache(maxsize=32)
def every_point(space: Space) -> Floats | None:
    """All the feasible points, or None when they are too many to list."""
    if space.listing is None:
        points = _enumerated(space)
    else:
        points = listed_points(space, rows) if len(rows := listed_rows(space)) <= MOST_LISTED else None
    if points is None or len(points) > MOST_LISTED:
        return None
    points.flags.writeable = False
    return points


def _enumerated(space: Space) -> Floats | None:
    """Variables are set one at a time, and a partial point is dropped once some row can no longer be met."""
    region = space.region
    unrestricted = not region.formulas and not space.conditions
    if space.counts.max() > MOST_LISTED or (unrestricted and np.log(space.counts).sum() > np.log(MOST_LISTED)):
        return None
    rows = region.required & region.joint & ~region.curved
    weights, equal = region.weights[rows], region.equal[rows]
    ends = [weights * bound for bound in space.with_absence(space.low, space.high)]
    least, most = np.minimum(*ends), np.maximum(*ends)
    slack = 2 * TOLERANCE * (np.maximum(np.abs(least), np.abs(most)).sum(axis=1) + np.abs(region.constants[rows]))
    # Each row's least and greatest value, given the variables set so far.
    floor = (least.sum(axis=1) + region.parts_low[rows] + region.constants[rows] - slack)[None]
    width = (most - least).sum(axis=1) + (region.parts_high - region.parts_low)[rows] + 2 * slack
    points = space.low[None].copy()
    # Variables with few values and a large effect on the rows come first, so that the rest is pruned early.
    sway = ((most - least) / np.where(width > 0, width, 1)[:, None]).sum(axis=0)
    chosen = np.flatnonzero(space.varies & ~space.conditional).tolist()
    order = [*sorted(chosen, key=lambda index: -sway[index] / space.counts[index] ** 2), *space.conditions]
    for index in order:
        values = space.choices(index)
        applies = space.applies(index, points) if space.conditional[index] else None
        # A curved equality leaves few points of many, so it is checked as they are made.
        sift = index == order[-1] and (region.curved & region.equal).any()
        if sift and len(points) * len(values) * len(region.nodes) > _CHECKING_CELLS:
            return None
        width = width - (most - least)[:, index]
        grown, floors, count = [], [], 0
        for value in values if applies is None else (*values, space.absent[index]):
            raised = floor + (weights[:, index] * value - least[:, index])
            alive = (raised <= 0).all(axis=1) & (raised[:, equal] + width[equal] >= 0).all(axis=1)
            alive &= applies is None or applies != (value == space.absent[index])
            points[:, index] = value
            alive &= not sift or region.holds(points)
            floors.append(raised[alive])
            grown.append(points[alive])
            count += len(grown[-1])
            if count * (len(weights) + space.size + _CELLS_PER_POINT) > _LISTING_CELLS:
                return None
        points, floor = np.vstack(grown), np.vstack(floors)
    if len(points) * len(region.nodes) > _CHECKING_CELLS:
        return None
    return points[space.feasible(points)] if len(points) else points
