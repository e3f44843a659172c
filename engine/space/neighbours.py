"""Feasible neighbours of good points, at every scale from a nudge to a leap."""

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.space.points import Space, distinct
from facetwise.engine.space.repair import repair
from facetwise.engine.tuning.space import MoveTuning

_SMALLEST, _LARGEST = 0.002, 0.5  # step sizes, on the unit scale


def neighbours(space: Space, rng: np.random.Generator, parents: Floats, others: Floats, tuning: MoveTuning) -> Floats:
    """At most one feasible neighbour of each row of `parents`. Some borrow values or directions from `others`."""
    count, size = parents.shape
    # Change one variable, two, or most.
    order = np.where(space.varies, rng.random((count, size)), 2.0)
    ranked = np.sort(order, axis=1)
    kind = rng.random((count, 1))
    most = np.where(space.categorical, order < 0.15, order < rng.uniform(0.3, 1, (count, 1)))
    changed = (order <= np.where(kind < 0.3, ranked[:, :1], ranked[:, min(1, size - 1), None])) & space.varies
    changed = np.where(kind < 0.55, changed, most | (order == ranked[:, :1]))

    unit = space.unit(parents)
    steps = np.exp(rng.uniform(np.log(_SMALLEST), np.log(_LARGEST), (count, 1))) * rng.standard_normal((count, size))
    # A discrete variable moves by at least one value: always when few change, and by chance when most do.
    spacing = 1 / np.maximum(space.counts - 1, 1)
    jumps = (kind < 0.55) | (rng.random((count, size)) < 0.15 + np.abs(steps) / np.maximum(spacing, 1e-12))
    steps = np.where(np.abs(steps) < spacing, np.sign(steps) * spacing * jumps, steps)
    steps = np.where(((unit <= 0) & (steps < 0)) | ((unit >= 1) & (steps > 0)), -steps * (kind < 0.55), steps)
    labels = np.where(space.categorical, space.counts, 1).astype(int)
    relabelled = (unit + rng.integers(1, np.maximum(labels, 2), (count, size))) % labels
    points = np.where(changed, space.from_unit(np.where(space.categorical, relabelled, unit + steps)), parents)

    first, second = others[rng.integers(len(others), size=(2, count))]
    style = rng.random((count, 1))
    points = np.where(style < 0.1, np.where(rng.random((count, size)) < 0.4, first, parents), points)
    if space.region.formulas:
        points = _within_constraints(space, rng, parents, points, first - second, style)
    # Mostly the other variables make up for the change, and those that rest on a bound stay there.
    moved = points != parents
    resting = (parents == space.low) | (parents == space.high)
    give = np.where(
        moved, np.where(rng.random((count, 1)) < 0.5, 1, 0.05), ~resting | (rng.random((count, size)) < 0.1)
    )
    points, feasible = repair(space, points, give)
    return distinct(points[feasible])


def _within_constraints(
    space: Space, rng: np.random.Generator, parents: Floats, points: Floats, differences: Floats, style: Floats
) -> Floats:
    """Moves that small steps cannot make: along every equality at once, or trading one ingredient for another."""
    points = np.where((style > 0.1) & (style < 0.17) & ~space.categorical, parents + differences, points)
    numbers = np.flatnonzero(space.varies & ~space.categorical)
    if len(numbers) > 1 and (space.region.equal.any() or not space.region.required.all()):
        rows = np.flatnonzero(style[:, 0] > 0.8)
        used = parents[rows][:, numbers] > space.low[numbers]
        source = numbers[(rng.random(used.shape) + used).argmax(axis=1)]
        target = numbers[rng.integers(len(numbers), size=len(rows))]
        amount = (parents[rows, source] - space.low[source]) * np.minimum(rng.uniform(0, 3, len(rows)), 1)
        points[rows] = parents[rows]
        points[rows, source] -= amount
        points[rows, target] += amount
    return points
