"""A slice through the space: for each cell of a grid over two variables, a feasible point near a given one."""

import math

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.sampling.feasible_points import every_point, sample
from facetwise.engine.sampling.repair import repair
from facetwise.engine.sampling.shortlists import listed_points, listed_rows
from facetwise.engine.space.points import Space

# Points from which a cell is repaired onto the constraints, and the draws that they are taken from.
_STARTS, _DRAWS = 12, 100
# Scattered candidates of a list get cells so large that about this many fall in each.
_LISTED_A_CELL, _FEWEST_CELLS = 3, 4
# A point's place on an axis where it has none and so fits every cell, and where it lies between two cells.
_ANYWHERE, _BETWEEN = -1, -2


class Slice:
    """`columns` and `rows` are the two variables' coordinates. `points` and `allowed` go row by row.

    Context holds as it does today, unless it is one of the two.
    """

    def __init__(self, today: Space, pair: list[int], near: Floats | None, resolution: int) -> None:
        self._pair = pair
        self._space = space = today.whole.holding({at: now for at, now in today.held.items() if at not in pair})
        listed = every_point(space) if space.listing is None else listed_points(today, listed_rows(today))
        self.columns, self.rows = (self._axis(index, resolution, listed) for index in pair)
        self._cells = np.stack(np.meshgrid(self.columns, self.rows), axis=-1).reshape(-1, 2)
        middle = space.on_grid(space.drawn(np.full((1, space.size), 0.5)))
        home = middle if near is None else space.on_grid(np.where(near == space.absent, middle, near))
        self.points, self.allowed = self._repaired(home) if listed is None else self._picked(listed, home)

    def _axis(self, index: int, resolution: int, listed: Floats | None) -> Floats:
        space = self._space
        low, high = space.lowest[index], space.highest[index]
        if space.categorical[index] or space.ordinal[index]:
            return space.levels.get(index, np.arange(high + 1))
        if space.listing is not None and listed is not None and not space.context[index]:
            given = np.setdiff1d(listed[:, index], space.absent[index])
            resolution = min(resolution, max(_FEWEST_CELLS, math.isqrt(len(listed) // _LISTED_A_CELL)))
            if 0 < len(given) <= 2 * resolution:
                return given
        points = np.tile(space.lowest, (resolution, 1))
        points[:, index] = (np.geomspace if space.log[index] else np.linspace)(low, high, resolution)
        return np.unique(space.nearest_steps(points)[:, index])

    def _picked(self, listed: Floats, home: Floats) -> tuple[Floats, Flags]:
        """Of all the feasible points in each cell, the nearest."""
        space, pair = self._space, self._pair
        listed = listed[np.argsort(-space.distances(listed, space.settled(home))[:, 0], kind="stable")]
        across, up = (
            self._places(listed, *each).tolist() for each in zip(pair, (self.columns, self.rows), strict=True)
        )
        nearest = {cell: row for row, cell in enumerate(zip(across, up, strict=True))}
        points, allowed = np.tile(home, (len(self._cells), 1)), np.zeros(len(self._cells), dtype=bool)
        for cell, (j, i) in enumerate(np.ndindex(len(self.rows), len(self.columns))):
            keys = ((i, j), (i, _ANYWHERE), (_ANYWHERE, j), (_ANYWHERE, _ANYWHERE))
            if (row := next((nearest[key] for key in keys if key in nearest), None)) is not None:
                points[cell], allowed[cell] = listed[row], True
        points[:, pair] = np.where(space.context[pair], self._cells, points[:, pair])
        return points, allowed & space.region.holds(points)

    def _places(self, listed: Floats, index: int, axis: Floats) -> Ints:
        space, column = self._space, listed[:, index]
        places = np.searchsorted((axis[1:] + axis[:-1]) / 2, column)
        if space.listing is None:
            places[axis[places] != column] = _BETWEEN
        is_free = space.listing is not None and space.context[index]
        return np.where((column == space.absent[index]) | is_free, _ANYWHERE, places)

    def _repaired(self, home: Floats) -> tuple[Floats, Flags]:
        """A point where one of the two does not apply fills a cell only when no other can."""
        space, pair, cells = self._space, self._pair, self._cells
        points, allowed = np.tile(home, (len(cells), 1)), np.zeros(len(cells), dtype=bool)
        is_bound = space.region.formulas or space.conditions
        others = sample(space, np.random.default_rng(0), _DRAWS)[:_STARTS] if is_bound else home[:0]
        # A value beyond the bounds is still possible for a variable that may not apply.
        left = (((cells >= space.low[pair]) & (cells <= space.high[pair])) | space.conditional[pair]).all(axis=1)
        for start in np.vstack([home, others]):
            if not len(at := np.flatnonzero(left)):
                break
            guesses, give = np.tile(start, (len(at), 1)), np.ones((len(at), space.size))
            guesses[:, pair], give[:, pair] = cells[at], 0
            found, feasible = repair(space, guesses, give)
            same, absent = found[:, pair] == cells[at], found[:, pair] == space.absent[pair]
            exact = feasible & same.all(axis=1)
            taken = exact | (feasible & (same | absent).all(axis=1) & ~allowed[at])
            points[at[taken]], allowed[at[taken]], left[at[exact]] = found[taken], True, False
        return points, allowed
