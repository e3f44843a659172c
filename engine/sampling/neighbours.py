"""Feasible neighbours of good points, at every scale from a nudge to a leap.

Each of m parents gets one move, which is then repaired onto the constraints. Arrays are (m, size) unless they say so.
"""

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.sampling.repair import repair
from facetwise.engine.sampling.shortlists import listed_neighbours
from facetwise.engine.space.points import Space, distinct
from facetwise.engine.tuning.space import MoveTuning


def neighbours(space: Space, rng: np.random.Generator, parents: Floats, others: Floats, tuning: MoveTuning) -> Floats:
    """At most one feasible neighbour of each row of `parents`. Some borrow values or directions from `others`."""
    if space.listing is not None:
        return listed_neighbours(space, rng, parents, tuning)
    if space.conditions:
        # A variable that a move brings into play starts anywhere in its range.
        parents, others = (_filled(space, rng, each) for each in (parents, others))
    changed, few = _variables_to_change(space, rng, len(parents), tuning)
    points = np.where(changed, _stepped(space, rng, parents, few, tuning), parents)

    # A share of the moves is replaced by those that small steps cannot make.
    first, second = others[rng.integers(len(others), size=(2, len(parents)))]
    style = rng.random((len(parents), 1))
    crossed = np.where(rng.random(parents.shape) < tuning.borrowed, first, parents)
    points = np.where(_within(style, tuning.crossover), crossed, points)
    if space.region.formulas:
        points = np.where(_within(style, tuning.difference) & ~space.categorical, parents + (first - second), points)
        if space.region.equal.any() or not space.region.required.all():
            _trade(space, rng, parents, points, np.flatnonzero(_within(style, tuning.trade)), tuning)

    points, feasible = repair(space, points, _give(space, rng, parents, points, tuning))
    return distinct(points[feasible])


def _filled(space: Space, rng: np.random.Generator, points: Floats) -> Floats:
    return np.where(points == space.absent, space.on_grid(space.drawn(rng.random(points.shape))), points)


def _within(draws: Floats, stretch: tuple[float, float]) -> Flags:
    return (draws >= stretch[0]) & (draws < stretch[1])


def _variables_to_change(space: Space, rng: np.random.Generator, count: int, tuning: MoveTuning) -> tuple[Flags, Flags]:
    """One variable, two, or most, and (m, 1) whether it is one or two. Those with the lowest draws are taken."""
    draws = np.where(space.varies, rng.random((count, space.size)), np.inf)
    lowest, second_lowest = np.sort(draws, axis=1)[:, [0, min(1, space.size - 1)]].T[:, :, None]
    kind = rng.random((count, 1))
    one_or_two = draws <= np.where(kind < tuning.single, lowest, second_lowest)
    most = draws < np.where(space.categorical, tuning.relabel, rng.uniform(tuning.least_share, 1, (count, 1)))
    few = kind < tuning.few
    return np.where(few, one_or_two, most | (draws == lowest)) & space.varies, few


def _stepped(space: Space, rng: np.random.Generator, parents: Floats, few: Flags, tuning: MoveTuning) -> Floats:
    """The parents with a normal step in every number, and another label in every category."""
    unit = space.unit(parents)
    sizes = np.exp(rng.uniform(np.log(tuning.smallest_step), np.log(tuning.largest_step), (len(parents), 1)))
    steps = sizes * rng.standard_normal(parents.shape)

    # A discrete variable moves by at least one value: always when few change, and by chance when most do.
    spacing = 1 / np.maximum(space.counts - 1, 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        if (logs := space.log & ~space.free & space.varies).any():
            spacing = np.where(logs, space.step / space.local_width(parents), spacing)
        jumps = few | (rng.random(parents.shape) < tuning.jump + np.abs(steps) / spacing)
    steps = np.where(np.abs(steps) < spacing, np.sign(steps) * spacing * jumps, steps)

    # A step out of the range turns back when few change, or the move would be none. Otherwise it is dropped.
    # A periodic variable goes on round.
    outward = ((unit <= 0) & (steps < 0)) | ((unit >= 1) & (steps > 0))
    moved = unit + np.where(outward & ~space.periodic, -steps * few, steps)
    moved[:, space.periodic] %= space.turn[space.periodic]

    labels = np.where(space.categorical, space.counts, 1).astype(int)
    relabelled = (unit + rng.integers(1, np.maximum(labels, 2), parents.shape)) % labels
    return space.from_unit(np.where(space.categorical, relabelled, moved))


def _trade(
    space: Space, rng: np.random.Generator, parents: Floats, points: Floats, rows: Ints, tuning: MoveTuning
) -> None:
    """In these `rows` of `points`, move some or all of a number that is in use to another, keeping their sum."""
    numbers = np.flatnonzero(space.varies & ~space.categorical)
    if len(numbers) < 2:
        return
    used = parents[rows][:, numbers] > space.low[numbers]
    source = numbers[(rng.random(used.shape) + used).argmax(axis=1)]
    target = numbers[rng.integers(len(numbers), size=len(rows))]
    share = np.minimum(rng.uniform(0, tuning.most_traded, len(rows)), 1)
    amount = (parents[rows, source] - space.low[source]) * share
    points[rows] = parents[rows]
    points[rows, source] -= amount
    points[rows, target] += amount


def _give(space: Space, rng: np.random.Generator, parents: Floats, points: Floats, tuning: MoveTuning) -> Floats:
    """How readily repair moves each number: mostly the others make up for the change, but not those on a bound."""
    of_changed = np.where(rng.random((len(parents), 1)) < tuning.yielding, 1, tuning.firmness)
    resting = (parents == space.low) | (parents == space.high)
    return np.where(points != parents, of_changed, ~resting | (rng.random(parents.shape) < tuning.lift))
