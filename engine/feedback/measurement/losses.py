"""Readings on a scale that a model can take."""

import numpy as np

from facetwise.engine.arrays import Floats

# Readings are wild beyond a gap of this factor in their distances from the median, if most distances lie below it.
_WILD_GAP = 1e3
_TAME_SHARE = 0.6


def unit_losses(losses: Floats) -> Floats:
    """Losses scaled to [0, 1], with wild ones such as 1e50 pulled in so that the rest stay distinct."""
    if not len(losses):
        return losses
    median = np.sort(losses)[(len(losses) - 1) // 2]
    # Quarters keep differences of the largest floats from overflowing.
    offsets = _without_wild(losses / 4 - median / 4)
    spread = offsets.max() - offsets.min()
    return (offsets - offsets.min()) / spread if spread else np.zeros(len(offsets))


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
