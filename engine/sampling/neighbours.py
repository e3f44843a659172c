"""Feasible neighbours of good points, at every scale from a small step to a leap.

Each of m parents gets one move, which is then repaired onto the constraints. Arrays are (m, size) unless they say so.
"""

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.sampling.repair import repair
from facetwise.engine.sampling.shortlists import listed_neighbours
from facetwise.engine.space.points import Space, distinct
from facetwise.engine.tuning import MoveTuning


def neighbours(space: Space, rng: np.random.Generator, parents: Floats, tuning: MoveTuning) -> Floats:
    """At most one feasible neighbour of each row of `parents`."""
    if space.listing is not None:
        return listed_neighbours(space, rng, parents, tuning)
    if (absent := parents == space.absent).any():
        # A variable that a move brings into play starts anywhere in its range.
        parents = np.where(absent, space.on_grid(space.drawn(rng.random(parents.shape))), parents)
    points = np.where(_to_change(space, rng, len(parents)), _stepped(space, rng, parents, tuning), parents)
    if space.region.formulas and (space.region.equal.any() or not space.region.required.all()):
        _trade(space, rng, parents, points, np.flatnonzero(rng.random(len(parents)) < tuning.trades))
    points, feasible = repair(space, points, _give(space, rng, parents, points, tuning))
    return distinct(points[feasible])


def _to_change(space: Space, rng: np.random.Generator, count: int) -> Flags:
    """How many variables change is log-uniform from one to all: few survive constraints and find main effects."""
    draws = np.where(space.varies, rng.random((count, space.size)), np.inf)
    changed = ((space.varies.sum() + 1.0) ** rng.random((count, 1))).astype(int)
    return np.asarray((draws <= np.take_along_axis(np.sort(draws, axis=1), changed - 1, axis=1)) & space.varies)


def _stepped(space: Space, rng: np.random.Generator, parents: Floats, tuning: MoveTuning) -> Floats:
    """The parents with a normal step in every number, and another label in every category."""
    unit = space.unit(parents)
    sizes = np.exp(rng.uniform(np.log(tuning.smallest_step), np.log(tuning.largest_step), (len(parents), 1)))
    steps = sizes * rng.standard_normal(parents.shape)

    # A discrete variable moves by at least one value.
    spacing = 1 / np.maximum(space.counts - 1, 1)
    if (logs := space.log & ~space.free & space.varies).any():
        with np.errstate(divide="ignore", invalid="ignore"):
            spacing = np.where(logs, space.step / space.local_width(parents), spacing)
    steps = np.where(np.abs(steps) < spacing, np.sign(steps) * spacing, steps)
    moved = unit + steps
    moved[:, space.periodic] %= space.turn[space.periodic]

    labels = np.where(space.categorical, space.counts, 1).astype(int)
    relabelled = (unit + rng.integers(1, np.maximum(labels, 2), parents.shape)) % labels
    return space.from_unit(np.where(space.categorical, relabelled, moved))


def _trade(space: Space, rng: np.random.Generator, parents: Floats, points: Floats, rows: Ints) -> None:
    """In these `rows` of `points`, move a number that is in use to another: all of it half the time, and else part."""
    numbers = np.flatnonzero(space.varies & ~space.categorical)
    if len(numbers) < 2:
        return
    used = parents[rows][:, numbers] > space.low[numbers]
    source = numbers[(rng.random(used.shape) + used).argmax(axis=1)]
    target = numbers[rng.integers(len(numbers), size=len(rows))]
    amount = (parents[rows, source] - space.low[source]) * np.minimum(rng.uniform(0, 2, len(rows)), 1)
    points[rows] = parents[rows]
    points[rows, source] -= amount
    points[rows, target] += amount


def _give(space: Space, rng: np.random.Generator, parents: Floats, points: Floats, tuning: MoveTuning) -> Floats:
    """How readily repair moves each number: mostly the others make up for the change, but not those on a bound."""
    resting = (parents == space.low) | (parents == space.high)
    return np.where(points != parents, tuning.reluctance, ~resting | (rng.random(parents.shape) < tuning.reluctance))
