"""A hint as evidence: an imagined candidate, one move away from the favourite, that beats it."""

from dataclasses import dataclass

import numpy as np

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.outcomes.compared.rankings import Rankings
from facetwise.engine.sampling.repair import repair
from facetwise.engine.space.points import Space

# Only the latest are modelled, so that a step's cost levels off.
_MOST_HINTS = 60


@dataclass(frozen=True)
class Hinted:
    favourites: Ints  # (n,): points of the evidence
    points: Floats  # (n, size)


def hinted_points(rankings: Rankings, space: Space, tried: Floats, share: float) -> Hinted:
    """One for each variable that a hint names, `share` of its range away or one step.

    There is none at a bound, or for a variable that the favourite lacks.
    """
    columns = {variable.name: index for index, variable in enumerate(space.variables)}
    named = [
        (favourite, columns[name], 1 if direction == "more" else -1)
        for answer, hint in enumerate(rankings.hints)
        for name, direction in hint.items()
        if name in columns
        for favourite in rankings.shown[answer, rankings.levels[answer] == 0]
    ]
    favourites, variables, signs = np.array(named[-_MOST_HINTS:], dtype=int).reshape(-1, 3).T
    starts = tried[favourites]
    if not named:
        return Hinted(favourites, starts)
    moves = np.eye(space.size)[variables] * signs[:, None] * (starts != space.absent)
    points = np.where(moves == 0, starts, _moved(space, starts, moves, share))
    # Under a constraint, more of one thing is less of the others.
    mended, feasible = repair(space, points, ((moves == 0) & ~space.context) * 1.0)
    points = np.where(feasible[:, None], mended, points)
    possible = (((points - starts) * moves > 0) | (space.periodic & (moves != 0))).any(axis=1)
    return Hinted(favourites[possible], points[possible])


def _moved(space: Space, starts: Floats, moves: Floats, share: float) -> Floats:
    unit = space.unit(starts) + share * moves
    unit[:, space.periodic] %= space.turn[space.periodic]
    moved = space.on_grid(space.from_unit(unit))
    more, less = np.maximum(moved, space.neighbour(starts, 1)), np.minimum(moved, space.neighbour(starts, -1))
    return np.where(space.periodic & (moved != starts), moved, np.where(moves > 0, more, less))
