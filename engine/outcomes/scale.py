"""Results on a scale that a model can take, and which of them are outliers."""

import sys

import numpy as np

from facetwise.engine.arrays import Flags, Floats

# Readings are wild beyond a gap of this factor in their distances from the median, if most distances lie below it.
_WILD_GAP = 1e3
_TAME_SHARE = 0.6
# Readings that differ by less than this share of their size are one number, as 0.3 and 0.1 + 0.2 are.
SAME = 1e-12
# An outlier's gap to n other results exceeds their range by a factor of _FAR + _FEW / n: a few say little.
_FAR, _FEW, _FEWEST_OTHERS = 2, 8, 3
# Up to this share of the results can be outliers together.
_MOST_FAR = 0.1


class Scale:
    """Between readings and losses, which span [0, 1] over `values` with the best at 0.

    Wild readings such as 1e50 are pulled in, so that the rest stay distinct. Past its ends the scale runs straight on.
    """

    def __init__(self, values: Floats, sign: float) -> None:
        # Quarters keep differences of the largest floats from overflowing.
        self._factor = sign / 4
        quarters = np.sort(values * self._factor)
        median = quarters[(len(quarters) - 1) // 2] if len(quarters) else 0.0
        marks = quarters[np.append(True, np.diff(quarters) > SAME * np.abs(quarters[1:]))[: len(quarters)]]
        self._marks = marks if len(marks) > 1 else np.array([median, median + (abs(median) or 1 / 4)])
        raw = self._marks - self._marks[np.abs(self._marks - median).argmin()]
        offsets = _without_wild(raw)
        self._wild = np.sign(raw) * (offsets != raw)
        self._losses = (offsets - offsets[0]) / (offsets[-1] - offsets[0])
        tame = np.flatnonzero(np.abs(offsets) <= np.sort(np.abs(offsets))[max(1, len(offsets) // 2)])[[0, -1]]
        # Quarters for each unit of loss, among the readings that are not wild.
        self._width = float(np.diff(self._marks[tame])[0] / max(np.diff(self._losses[tame])[0], SAME))

    @property
    def width(self) -> float:
        """How much a reading changes for a loss of 1."""
        return min(self._width / abs(self._factor), sys.float_info.max)

    def wildness(self, readings: Floats) -> Floats:
        """-1 at a wildly good reading, 1 at a wildly bad one, and 0 at the rest."""
        return np.asarray(np.interp(readings * self._factor, self._marks, self._wild))

    def losses(self, readings: Floats) -> Floats:
        return _extended(readings * self._factor, self._marks, self._losses, 1 / self._width)

    def values(self, losses: Floats) -> Floats:
        largest = np.finfo(float).max * abs(self._factor)
        with np.errstate(over="ignore"):
            return np.clip(_extended(losses, self._losses, self._marks, self._width), -largest, largest) / self._factor


def _extended(at: Floats, marks: Floats, values: Floats, slope: float) -> Floats:
    return np.asarray(np.interp(at, marks, values) + slope * (at - np.clip(at, marks[0], marks[-1])))


def _without_wild(offsets: Floats) -> Floats:
    """Wild offsets from the median keep their order, but land between once and twice the furthest tame one."""
    distances = np.unique(np.abs(offsets[offsets != 0]))
    before_gap = np.flatnonzero(distances[1:] / _WILD_GAP > distances[:-1])
    before_gap = before_gap[before_gap + 1 >= _TAME_SHARE * len(distances)]
    if not len(before_gap):
        return offsets
    furthest_tame = distances[before_gap[0]]
    wild_rank = np.searchsorted(distances, np.abs(offsets)) - before_gap[0]
    return np.where(wild_rank > 0, np.sign(offsets) * furthest_tame * (1 + wild_rank / wild_rank.max()), offsets)


def outliers(values: Floats) -> Flags:
    halves, count = np.sort(values) / 2, len(values)
    most = min(max(1, int(_MOST_FAR * count)), count - _FEWEST_OTHERS)
    for kept, side in ((count - beyond, side) for beyond in range(most, 0, -1) for side in (1, -1)):
        ordered = halves if side > 0 else -halves[::-1]
        width = ordered[kept - 1] - ordered[0]
        if 0 < width < (ordered[kept] - ordered[kept - 1]) / (_FAR + _FEW / kept):
            return np.asarray(side * values / 2 >= ordered[kept])
    return np.zeros(count, dtype=bool)
