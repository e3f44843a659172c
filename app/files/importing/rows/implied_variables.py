"""Variables that a file has no column for, where the constraints leave them one value: the balance of a mixture."""

import math
from collections.abc import Collection, Sequence
from itertools import product

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.definition import Definition
from facetwise.engine.definition.formula import variables_in
from facetwise.engine.history import Values
from facetwise.engine.space.points import Space, space_of

# This runs within a request, so it tries combinations in place of calling the solver, and only so many.
_MOST_COMBINATIONS = 1024
_MOST_PRODUCTS = 5e9
_NUMBERS_AT_ONCE = 500_000


def could_be_implied(definition: Definition, names: Collection[str]) -> bool:
    """Whether each of them is fixed, or a number that some constraint speaks of."""
    space = space_of(definition)
    tied = space.region.involved | (space.lowest == space.highest)
    return len(names) < space.size and bool(tied[_indices(space, names)].all())


def complete(definition: Definition, names: Collection[str], partial: Sequence[Values]) -> list[Values] | None:
    """The candidates with values for `names`. None unless each has exactly one way to be completed."""
    space = space_of(definition)
    indices, placeholders = _indices(space, names), space.values(space.low)
    points = space.points([{**placeholders, **values} for values in partial])
    unknown = _solve_equalities(space, points, indices)
    if unknown and not _try_combinations(space, points, unknown):
        return None
    found = {
        space.variables[index].name: [
            space.value(index, number) if space.categorical[index] else number for number in points[:, index].tolist()
        ]
        for index in indices
    }
    return [
        {name: found[name][row] if name in found else values[name] for name in placeholders}
        for row, values in enumerate(partial)
    ]


def _indices(space: Space, names: Collection[str]) -> list[int]:
    return [index for index, variable in enumerate(space.variables) if variable.name in names]


def _solve_equalities(space: Space, points: Floats, unknown: list[int]) -> list[int]:
    """Fills in each variable that is the only unknown of an equality, and gives those that are left."""
    region, unknown = space.region, list(unknown)
    rows = np.flatnonzero(region.required & region.equal & region.bare)
    while len(ready := rows[np.count_nonzero(region.weights[rows][:, unknown], axis=1) == 1]):
        weights, constant = region.weights[ready[0]], region.constants[ready[0]]
        (index,) = (index for index in unknown if weights[index])
        unknown.remove(index)
        points[:, index] = 0
        numbers = -(points @ weights + constant) / weights[index]
        sizes = (np.abs(points) @ np.abs(weights) + abs(constant)) / abs(weights[index])
        # 100 - 60.1 - 39.9 is 0, and not the 7e-15 of floats.
        points[:, index] = [
            round(number, 13 - math.ceil(math.log10(size or 1))) + 0.0
            for number, size in zip(numbers.tolist(), sizes.tolist(), strict=True)
        ]
    return unknown


def _try_combinations(space: Space, points: Floats, unknown: list[int]) -> bool:
    region, count = space.region, math.prod(space.counts[unknown].tolist())
    width = max(space.size, len(region.nodes))
    if count > _MOST_COMBINATIONS or len(points) * count * width * (space.size + 50) > _MOST_PRODUCTS:
        return False
    combinations = np.array(list(product(*map(space.choices, unknown))))
    # A row may break some other constraint, and is then imported with the usual warning.
    relevant = [at for at, formula in enumerate(region.formulas) if variables_in(formula).intersection(unknown)]
    rows = max(1, _NUMBERS_AT_ONCE // (width * len(combinations)))
    for start in range(0, len(points), rows):
        part = points[start : start + rows]
        trials = np.repeat(part, len(combinations), axis=0)
        trials[:, unknown] = np.tile(combinations, (len(part), 1))
        holds = region.each_holds(trials)[relevant].all(axis=0).reshape(len(part), -1)
        if (holds.sum(axis=1) != 1).any():
            return False
        part[:, unknown] = combinations[holds.argmax(axis=1)]
    return True
