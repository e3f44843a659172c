"""Quantities that two constraints hold in a narrow band, such as a ratio from 0.6 to 0.7.

Crossing such a band hardly moves any variable, yet people state one because the quantity matters. So the model needs a
point's place across the band as an input of its own.
"""

from functools import lru_cache
from itertools import compress

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.definition.formula import Row
from facetwise.engine.sampling.feasible_points import latin_hypercube
from facetwise.engine.space.constraints.rows import Region
from facetwise.engine.space.points import FURTHEST, Space

# A limit on work, since each band has a hyperparameter.
_MOST = 4
_DRAWS = 200
# A slack is measured in its standard deviations over the whole box, which is some 3.5 of them wide. Two slacks add up
# to a band's width. A thinner one is an equality, and one whose width varies by more has sides that are not parallel.
_THINNEST, _WIDEST, _UNEVEN = 1e-3, 1.2, 0.35


class Bands:
    def __init__(self, space: Space) -> None:
        region = space.region
        is_side = region.required & region.joint & ~region.equal
        rows: list[Row] = list(compress(region.rows, is_side))
        sides, self._scales = list[int](), np.empty(0)
        if len(rows) > 1:
            slacks = -region.evaluated(latin_hypercube(space, np.random.default_rng(0), _DRAWS))[0][is_side]
            slacks = slacks[:, np.isfinite(slacks).all(axis=0)]
            if slacks.shape[1] > _DRAWS / 4:
                scales = np.where(slacks.std(axis=1) > 0, slacks.std(axis=1), np.inf)
                sides = _sides(slacks / scales[:, None])
                self._scales = scales[sides]
        self._region = Region(space, [rows[side] for side in sides])
        self._rows = [self._region.rows[rows[side]] for side in sides]

    def __len__(self) -> int:
        return len(self._rows) // 2

    def places(self, points: Floats) -> Floats:
        """(m, bands): from 0 on one side to 1 on the other. Where that is undefined, the middle."""
        if not self._rows:
            return np.empty((len(points), 0))
        slacks = -self._region.evaluated(points)[0][self._rows].T / self._scales
        with np.errstate(all="ignore"):
            places = slacks[:, ::2] / np.maximum(slacks[:, ::2] + slacks[:, 1::2], _THINNEST)
        return np.clip(np.nan_to_num(places, nan=0.5), -FURTHEST, 1 + FURTHEST)


@lru_cache(maxsize=32)
def bands_of(space: Space) -> Bands:
    return Bands(space)


def _sides(slacks: Floats) -> list[int]:
    """Rows of (rows, draws) in pairs, the narrowest band first."""
    means, covariance = slacks.mean(axis=1), np.cov(slacks, bias=True)
    widths = means[:, None] + means
    is_band = (2 + 2 * covariance < _UNEVEN**2) & (widths > _THINNEST) & (widths < _WIDEST)
    pairs, sides = np.argwhere(np.triu(is_band)).tolist(), list[int]()
    for first, second in sorted(pairs, key=lambda pair: widths[*pair]):
        if len(sides) < 2 * _MOST and first not in sides and second not in sides:
            sides += [first, second]
    return sides
