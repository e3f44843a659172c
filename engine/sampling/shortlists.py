"""The candidates of a definition's list that are feasible now, and those of them near given points."""

import math
from functools import lru_cache

import numpy as np

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.space.points import Space, distinct, keys
from facetwise.engine.tuning import MoveTuning

_CHECKING_CELLS = 2_000_000  # rows × (conditions + variables) at once
_MOST_NEAR = 1000  # candidates that are sorted by their distance from a parent
_TRACE = 1e-5  # of a squared distance


@lru_cache(maxsize=32)
def listed_rows(space: Space) -> Ints:
    """Which of the listing's points are feasible."""
    assert space.listing is not None
    rows, kept = np.arange(len(space.listing), dtype=np.int32), []
    for part in np.array_split(rows, math.ceil(len(rows) * (len(space.region.nodes) + space.size) / _CHECKING_CELLS)):
        points = listed_points(space, part)
        kept.append(part[(space.in_bounds(points) & space.on_steps(points)).all(axis=1) & space.region.holds(points)])
    return np.concatenate(kept)


def listed_points(space: Space, rows: Ints) -> Floats:
    """These points of the listing, under today's context."""
    assert space.listing is not None
    return np.where(space.context, space.low, space.listing[rows])


def nearest_listed(space: Space, points: Floats, count: int = 1) -> Floats:
    """The `count` feasible candidates nearest to each point, nearest first and without repeats."""
    rows = [_nearest(space, point, np.ones(space.size), count) for point in points]
    return distinct(listed_points(space, np.concatenate([listed_rows(space)[:0], *rows])))


def listed_neighbours(space: Space, rng: np.random.Generator, parents: Floats, tuning: MoveTuning) -> Floats:
    """A feasible candidate for each row of `parents`, from the very nearest to the fairly near."""
    times: dict[bytes, list[int]] = {}
    for index, key in enumerate(keys(parents)):
        times.setdefault(key, []).append(index)
    rows = [listed_rows(space)[:0]]
    for copies in times.values() if len(listed_rows(space)) else ():
        weights = rng.exponential(np.where(space.categorical, tuning.listed_label, 1))
        near = _nearest(space, parents[copies[0]], weights, _MOST_NEAR)
        ranks = np.exp(rng.uniform(0, math.log(len(near) + 1), len(copies))).astype(int) - 1
        # Draws that fall on one rank take the next ones.
        offsets = np.arange(len(copies))
        rows.append(near[np.minimum(np.maximum.accumulate(np.sort(ranks) - offsets) + offsets, len(near) - 1)])
    return distinct(listed_points(space, np.concatenate(rows)))


def _nearest(space: Space, point: Floats, weights: Floats, count: int) -> Ints:
    rows, (places, jitter) = listed_rows(space), _places(space.whole)
    squares, place = jitter.copy(), space.place(point[None])[0].astype(np.float32)
    for index in np.flatnonzero(~space.context).tolist():
        squares += np.float32(weights[index]) * space.gap(index, places[index], place[index]) ** 2
    squares = squares if len(rows) == len(squares) else squares[rows]
    near = np.argpartition(squares, count)[:count] if count < len(rows) else np.arange(len(rows))
    return rows[near[np.argsort(squares[near], kind="stable")]]


@lru_cache(maxsize=4)
def _places(whole: Space) -> tuple[Floats, Floats]:
    """(size, n): the list's places, laid out for speed. And (n,): a trace that breaks ties without favour."""
    assert whole.listing is not None
    places = np.ascontiguousarray(whole.place(whole.listing).T, dtype=np.float32)
    return places, np.asarray(np.random.default_rng(0).uniform(0, _TRACE, places.shape[1]), dtype=np.float32)
