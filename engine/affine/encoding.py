"""The paper's change of variables (3.1): numbers scaled to [-1, 1], labels one-hot."""

import math
from dataclasses import dataclass

import numpy as np

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.definition.variables import Continuous
from facetwise.engine.space.points import Space

# However large the budget, more binaries than this would slow every solve.
_MOST_COMBINATIONS = 1000


@dataclass(frozen=True)
class VariableGroup:
    """The variables of one type, which share an exploration term."""

    members: Flags
    one_hot: bool


class Encoding:
    """Integers are one-hot when they have fewer combinations than `evaluations` (N_max). Ordinals count as integers."""

    def __init__(self, space: Space, evaluations: int) -> None:
        self.space = space
        continuous = np.array([isinstance(variable, Continuous) for variable in space.variables]) & space.varies
        categorical = space.categorical & space.varies
        integer = space.varies & ~continuous & ~categorical
        few = math.prod(space.counts[integer].tolist()) < min(evaluations, _MOST_COMBINATIONS)
        self.groups = (VariableGroup(continuous, False), VariableGroup(integer, few), VariableGroup(categorical, True))
        self.one_hot = categorical | (integer & few)
        # For each feature: its variable, and the value that it marks, or None for a scaled one.
        self.features: list[tuple[int, float | None]] = []
        for index in np.flatnonzero(space.varies).tolist():
            self.features += [
                (index, value) for value in (space.choices(index).tolist() if self.one_hot[index] else [None])
            ]
        self.variables = np.array([index for index, _ in self.features], dtype=int)
        self._marks = np.array([np.nan if value is None else value for _, value in self.features])

    def __call__(self, points: Floats) -> Floats:
        """(m, features): the paper's X̄."""
        marked = np.where(self.space.categorical, points, self.space.snap(points))[:, self.variables] == self._marks
        return np.where(np.isnan(self._marks), 2 * self.space.unit(points)[:, self.variables] - 1, marked)
