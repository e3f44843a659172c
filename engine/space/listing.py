"""A definition's list of candidates, as points."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetwise.engine.arrays import Flags, Floats


def packed(points: Floats) -> NDArray[Any]:
    """(m,): each point as one value, equal exactly when the points are."""
    rows = np.ascontiguousarray(points + 0.0)
    return rows.view(np.dtype((np.void, rows.itemsize * rows.shape[1]))).ravel()


class Listing:
    """`points` are distinct, and hold 0 for the context, which is no part of a listed candidate."""

    def __init__(self, points: Floats, context: Flags) -> None:
        self._context = context
        self._keys = np.unique(packed(np.where(context, 0.0, points)))
        self.points: Floats = self._keys.view(float).reshape(len(self._keys), -1)

    def holds(self, points: Floats) -> Flags:
        """(m,): whether each point is on the list."""
        wanted = packed(np.where(self._context, 0.0, points))
        places = np.minimum(np.searchsorted(self._keys, wanted), len(self._keys) - 1)
        return np.asarray(self._keys[places] == wanted)
