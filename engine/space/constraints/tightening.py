"""Bounds narrowed by interval propagation through the rows that always bind. It never cuts off a feasible point."""

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.space.constraints.rows import Region
from facetwise.engine.space.grid import ON_STEP, Grid

_ROUNDS = 8  # a limit on work, since bounds can creep for ever
_SUM_NOISE = 1e-14  # of the size of a row's terms
_PINNED = 1e-12  # of a variable's size: bounds this close are one value


def tightened(grid: Grid, region: Region, lowest: Floats, highest: Floats) -> tuple[Floats, Floats]:
    """A conditional variable's bounds are those of its value where it has one."""
    below, above = region.required, region.required & region.equal
    weights = np.vstack([region.weights[below], -region.weights[above]])
    constants = region.constants + region.gaps
    offsets = np.concatenate([(constants + region.parts_low)[below], -(constants + region.parts_high)[above]])
    sizes = np.maximum(np.abs(offsets), np.abs(np.concatenate([constants[below], constants[above]])))
    several = np.count_nonzero(weights, axis=1) > 1
    is_sum = several | ~np.concatenate([region.bare[below], region.bare[above]])
    low, high = lowest, highest
    for _ in range(_ROUNDS if len(weights) else 0):
        least = np.minimum(*(weights * bound for bound in grid.with_absence(low, high)))
        others = (least.sum(axis=1, keepdims=True) - least) * several[:, None]
        noise = _SUM_NOISE * (np.abs(least).sum(axis=1) + sizes) * is_sum
        with np.errstate(divide="ignore", invalid="ignore"):
            limit = ((noise - offsets)[:, None] - others) / weights
        new_low = _inward(grid, np.maximum(low, np.where(weights < 0, limit, -np.inf).max(axis=0)), +1)
        new_high = _inward(grid, np.minimum(high, np.where(weights > 0, limit, np.inf).min(axis=0)), -1)
        pinned = np.abs(new_high - new_low) <= _PINNED * np.maximum(np.abs(lowest), np.abs(highest))
        pinned &= grid.free & ~grid.log
        crossed = (new_low > new_high) & ~pinned
        if (crossed & ~grid.conditional).any():
            return lowest, highest  # infeasible, which the solver will explain
        new_low, new_high = np.where(crossed, low, new_low), np.where(crossed, high, new_high)
        middle = np.clip((new_low + new_high) / 2, lowest, highest)
        middle = np.where(new_low == lowest, new_low, np.where(new_high == highest, new_high, middle))
        low, high = np.where(pinned, middle, new_low), np.where(pinned, middle, new_high)
    return low, high


def _inward(grid: Grid, bound: Floats, direction: int) -> Floats:
    """A bound moved onto the next step inside it."""
    nearest = grid.nearest_steps(bound[None])[0]
    outside = direction * (bound - nearest) > ON_STEP * np.maximum(grid.step, np.abs(bound) * grid.ordinal)
    moved = grid.nearest_steps((nearest + direction * grid.step * outside)[None])[0]
    for index, levels in grid.levels.items():
        if outside[index]:
            rank = int(np.searchsorted(levels, nearest[index])) + direction
            moved[index] = levels[rank] if 0 <= rank < len(levels) else bound[index]
    return np.asarray(moved)
