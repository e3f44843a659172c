"""Points as the kernel reads them. Each variable is a part, and so is each descriptor and each narrow band.

A part gives a point `places`, between which distances are Euclidean, and `effects`, the basis of its main effect.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.definition.variables import Categorical
from facetwise.engine.gp.bands import bands_of
from facetwise.engine.space.points import Space
from facetwise.engine.tuning import KernelTuning

# A number from far outside its range counts as this far from the middle, in half ranges, or its cube would swamp all.
_FURTHEST = 1.5
# The same for the square of a standardised descriptor.
_FURTHEST_BEND = 6
# Values of a fixed setting within this share of it were weighed a little off, and are no new level.
_WEIGHING = 0.05
# A limit on work, since each descriptor has a hyperparameter.
_MOST_DESCRIPTORS = 10

# Columns of places or of effects, and the part that each belongs to.
_Block = tuple[Floats, Ints]


@dataclass(frozen=True)
class Inputs:
    places: Floats  # (m, ...)
    effects: Floats  # (m, ...)
    bowl: Floats  # (m,): the prior mean

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, rows: slice | Ints) -> "Inputs":
        return Inputs(self.places[rows], self.effects[rows], self.bowl[rows])

    def followed_by(self, other: "Inputs") -> "Inputs":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Inputs(*(np.concatenate(pair) for pair in pairs))


class Features:
    """The parts are the `numbers` (bands last), the `categories`, and the `descriptors` of those `described`.

    A variable that is fixed now is a part if it differs among the points tried. Holding it changes no scale.
    """

    def __init__(self, space: Space, tried: Floats, tuning: KernelTuning) -> None:
        self._space, self._tuning = (space := space.whole), tuning
        # A value that nobody knows is modelled like one that does not apply.
        has_gaps = space.conditional | (tried == space.absent).any(axis=0)
        modelled = space.varies | ((tried != space.low) & (tried != space.absent)).any(axis=0) | has_gaps
        self._numeric, self._bands = np.flatnonzero(modelled & ~space.categorical), bands_of(space)
        self.numbers = np.arange(len(self._numeric) + len(self._bands))
        self.categories = np.flatnonzero(modelled & space.categorical)
        self._origin, self._extent = _scale(space, tried)
        self._bowl = tuning.bowl * self._with_bands(space.graded, True) / max(len(self.numbers), 2)
        self._circle, self._turn = self._with_bands(space.periodic, False), self._with_bands(space.lasting_turn, np.inf)
        self._bent = self._circle | self._with_bands(has_gaps, False)
        # Every label has a mark, and so has one that was tried and has since been dropped.
        marks = [
            np.union1d(space.choices(index), tried[tried[:, index] < space.absent[index], index])
            for index in self.categories.tolist()
        ]
        self._marks = np.concatenate([np.empty(0), *marks])
        self._category_of = np.repeat(np.arange(len(marks)), [len(each) for each in marks]).astype(int)
        tables = {index: _descriptors(space.variables[index]) for index in self.categories.tolist()}
        self._tables = {index: table for index, (table, names) in tables.items() if names}
        self.described = np.array(list(self._tables), dtype=int)
        self.descriptors = [name for _, names in tables.values() for name in names]
        places, effects = self._blocks(space.low[None])[:2]
        self.part_of_place, self.part_of_effect = (np.concatenate([of for _, of in each]) for each in (places, effects))

    def __call__(self, points: Floats) -> Inputs:
        places, effects, bowl = self._blocks(points)
        return Inputs(np.hstack([block for block, _ in places]), np.hstack([block for block, _ in effects]), bowl)

    def _with_bands(self, of_variables: NDArray[Any], of_band: float) -> NDArray[Any]:
        return np.append(of_variables[self._numeric], np.full(len(self._bands), of_band))

    def _blocks(self, points: Floats) -> tuple[list[_Block], list[_Block], Floats]:
        places, effects, bowl = self._of_numbers(points)
        marked = (points[:, self.categories[self._category_of]] == self._marks) * 1.0
        parts = len(self.numbers) + self._category_of
        places.append((marked / math.sqrt(2), parts))  # so that two labels are 1 apart
        effects.append((marked, parts))
        first = len(self.numbers) + len(self.categories)
        for index, table in self._tables.items():
            labels, parts = points[:, index].astype(int), first + np.arange(table.shape[1])
            known, spreads = (labels >= 0)[:, None], table.std(axis=0)
            rows = table[np.maximum(labels, 0)] * known
            bends = np.minimum((rows / spreads) ** 2, _FURTHEST_BEND) - 1
            places.append((rows / math.sqrt(2), parts))
            effects += [(rows, parts), (self._tuning.curvature * spreads * bends * known, parts)]
            first += table.shape[1]
        return places, effects, bowl

    def _of_numbers(self, points: Floats) -> tuple[list[_Block], list[_Block], Floats]:
        """A number lies on a line, a periodic one on a circle, and a conditional one on an arc about its absence."""
        space, tuning, numeric = self._space, self._tuning, self._numeric
        unit = np.hstack([space.scaled(points, self._origin, self._extent)[:, numeric], self._bands.places(points)])
        present = np.ones(unit.shape, dtype=bool)
        present[:, : len(numeric)] = points[:, numeric] != space.absent[numeric]
        centred = np.clip(2 * unit - 1, -_FURTHEST, _FURTHEST)
        legendre = centred, 3 * centred**2 - 1, (5 * centred**2 - 3) * centred  # each adds what the last lacks
        polynomials = [tuning.curvature**degree * each for degree, each in enumerate(legendre)]
        parts, circle, bent = self.numbers, self._circle, self._bent
        places = [(unit[:, ~bent], parts[~bent])]
        effects = [((each * present)[:, ~circle], parts[~circle]) for each in polynomials]
        if bent.any():
            # The arc, and half of the circle, are as long as a range. Absence is half a range from every value.
            angles = np.where(circle, 2 * np.pi * unit / self._turn, centred)
            radii = np.where(circle, 1 / np.pi, 1 / 2) * present
            for wave in (np.cos, np.sin):
                places.append(((radii * wave(angles))[:, bent], parts[bent]))
                for turns, weight in enumerate((1, tuning.curvature), 1):
                    harmonic = weight / math.sqrt(3) * wave(turns * angles)  # with the variance of a slope
                    effects.append(((harmonic * present)[:, circle], parts[circle]))
        # People set a range around what they expect to work, so its ends are seldom best. The squares average 1/3.
        return places, effects, ((np.minimum(centred**2, 1) - 1 / 3) * present) @ self._bowl


def _scale(space: Space, tried: Floats) -> tuple[Floats, Floats]:
    """The space's lasting scale, but a number that is declared with one value spans the values that it has had."""
    known = space.position(np.vstack([np.where(tried == space.absent, space.low, tried), space.low]))
    single = space.lowest == space.highest
    least = _WEIGHING * space.lasting_extent
    extent = np.where(single, np.maximum(np.ptp(known, axis=0), least), space.lasting_extent)
    return np.where(single, (known.min(axis=0) + known.max(axis=0) - extent) / 2, space.lasting_origin), extent


@lru_cache(maxsize=64)
def _descriptors(variable: Categorical) -> tuple[Floats, list[Hashable]]:
    """(labels, k): those that say more than the labels do, with a total variance of 1. And a name for each.

    A long table is replaced by its leading principal components, whose names are the variable's own.
    """
    if variable.descriptors is None or len(variable.values) < 3:
        return np.empty((0, 0)), []
    table = np.array([list(variable.descriptors[label].values()) for label in variable.values], dtype=float)
    differs = np.ptp(table, axis=0) > 0
    table, names = table[:, differs], list[Hashable](compress(variable.descriptors.names, differs))
    table = (table - table.mean(axis=0)) / table.std(axis=0)
    if len(names) > _MOST_DESCRIPTORS:
        directions, lengths, _ = np.linalg.svd(table, full_matrices=False)
        table = (directions * lengths)[:, : min(_MOST_DESCRIPTORS, np.linalg.matrix_rank(table))]
        names = [(variable.name, rank) for rank in range(table.shape[1])]
    return table / math.sqrt(table.var(axis=0).sum() or 1), names
