"""How good a set of outcomes is, as one number where higher is better.

Losses come as a list with one array for each of `models`, of shape (m, draws) or (m, 1).
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.history import Readings
from facetwise.engine.observations import Observations
from facetwise.engine.outcomes.model import Model
from facetwise.engine.outcomes.scale import outliers
from facetwise.engine.utility.functions import Additive, Function, fit_additive

# Only the latest are learnt from, so that a step's cost levels off.
_MOST_TRADE_OFFS = 60
_SIGNS = {"a": 1, "tie": 0, "b": -1}
# A result within this share of a limit's size meets it: a mean or a formula may be off by rounding.
_ON_LIMIT = 1e-12


class Utility:
    """`models` are those of the outcomes with a goal or a limit about which anything is known."""

    def __init__(self, observations: Observations, every: Sequence[Model]) -> None:
        self._observations, self._every = observations, every
        self.models = [each for each in every if each.outcome.matters and each.is_known]
        self.goals = [each for each in self.models if each.outcome.goal]
        self._limited = [each for each in self.models if each.outcome.has_limit]
        self._ranges: dict[Model, tuple[float, float]] = {}

    @property
    def is_monotone(self) -> bool:
        """Whether it only asks for one outcome to be as high, or as low, as it can."""
        return len(self.models) == 1 and not self._limited and self.models[0].has_good_side

    @cached_property
    def meets_limits(self) -> Flags:
        """(n,): a limit is met only once there is a result for it."""
        meets = np.ones(len(self._observations.points), dtype=bool)
        for each in self._every:
            for limit, side in ((each.outcome.at_least, -1), (each.outcome.at_most, 1)):
                if limit is not None:
                    meets &= side * (each.values - limit) <= _ON_LIMIT * abs(limit)
        return meets

    @cached_property
    def trade_offs(self) -> list[tuple[Floats, Floats, int]]:
        """The answers that teach something: the gains of both options, and 1, 0 or -1 for the choice."""
        answers = [each for each in self._observations.history.trade_offs if each.choice in _SIGNS][-_MOST_TRADE_OFFS:]
        return [
            (self._gains_of(each.options[0]), self._gains_of(each.options[1]), _SIGNS[each.choice]) for each in answers
        ]

    @property
    def is_weighed(self) -> bool:
        """Whether anything says how the goals weigh against each other."""
        return bool(self.trade_offs) or any(each.outcome.weight for each in self.goals)

    @cached_property
    def additive(self) -> Additive:
        """Utility functions that fit the trade-offs. With no answer, their average is a balance of the goals."""
        shape = len(self.trade_offs), len(self.goals)
        first, second = (np.array([each[side] for each in self.trade_offs]).reshape(shape) for side in (0, 1))
        signs, weights = (
            np.array([each[2] for each in self.trade_offs]),
            tuple(each.outcome.weight for each in self.goals),
        )
        return fit_additive(first, second, signs, weights, self._observations.tuning)

    def function(self, count: int) -> Function:
        """`count` of the additive functions. One goal needs no weighing."""
        if len(self.goals) < 2:
            return lambda gains: gains[0] if gains else np.zeros((1, 1))
        return self.additive[np.arange(count) % len(self.additive.noise)]

    def value(self, losses: Sequence[Floats], function: Function) -> Floats:
        """Meeting the limits is worth 1. Missing them costs the shortfall, which leads the search towards them."""
        by_model = dict(zip(self.models, losses, strict=True))
        value = function([self.gain(each, by_model[each]) for each in self.goals])
        if not self._limited:
            return value
        shortfall = self.shortfall(losses)
        return np.where(shortfall > 0, -shortfall, 1 + np.maximum(value, 0))

    def expected(self, losses: Sequence[Floats]) -> Floats:
        """(m,): the mean value over the utility functions, from one (m,) array of losses for each model."""
        function = self.function(self._observations.tuning.search.utility_draws)
        return np.asarray(self.value([each[:, None] for each in losses], function).mean(axis=1))

    @cached_property
    def worst(self) -> float:
        """The value of the worst result at every goal."""
        function = self.function(self._observations.tuning.search.utility_draws)
        return float(function([np.zeros((1, 1))] * len(self.goals)).mean())

    def shortfall(self, losses: Sequence[Floats]) -> Floats:
        """By how much the limits are missed, summed in shares of each outcome's range."""
        total = np.zeros_like(losses[0])
        for each, loss in zip(self.models, losses, strict=True):
            if each.outcome.has_limit:
                inside = np.clip(loss, *each.between(each.outcome.at_least, each.outcome.at_most))
                total = total + np.maximum(np.abs(loss - inside) - _ON_LIMIT, 0)
        return total

    def gain(self, model: Model, losses: Floats) -> Floats:
        """1 at a goal's best result or at its target, and 0 at its worst result."""
        ideal, reach = self._range(model)
        return np.asarray(1 - (losses if model.outcome.target is None else np.abs(losses - ideal)) / reach)

    def gain_width(self, model: Model) -> float:
        """How much an outcome's value changes for a gain of 1."""
        return model.scale.width * self._range(model)[1]

    def gains(self, tried: Ints) -> Floats:
        """(m, goals), from the results as they are. NaN where one is owed."""
        gains = [self.gain(each, each.scale.losses(each.values[tried])) for each in self.goals]
        return np.array(gains).reshape(len(gains), len(tried)).T

    def _range(self, model: Model) -> tuple[float, float]:
        """The ideal loss, and how far the worst lies from it. One terrible result must not shrink a goal's weight."""
        if model not in self._ranges:
            values = model.values[model.observed]
            losses = model.scale.losses(values)
            is_bad = outliers(values) & (losses == losses.max(initial=0)) if len(self.goals) > 1 else False
            worst = float(losses[~outliers(values)].max()) if np.any(is_bad) else 1.0
            ideal = 0.0 if model.outcome.target is None else float(model.scale.losses(np.array(model.outcome.target)))
            self._ranges[model] = ideal, max(abs(ideal), abs(worst - ideal))
        return self._ranges[model]

    def _gains_of(self, readings: Readings) -> Floats:
        """(goals,). An outcome that was not among them counts as halfway."""
        values = np.array([readings[each.index] if each.index < len(readings) else None for each in self.goals], float)
        gains = [self.gain(each, each.scale.losses(value)) for each, value in zip(self.goals, values, strict=True)]
        return np.asarray(np.nan_to_num(gains, nan=0.5))


def undominated(gains: Floats) -> Ints:
    """The rows of (m, goals) that no other equals at every goal and beats at one, in their order."""
    left, kept = np.argsort(-gains.sum(axis=1), kind="stable"), []
    while len(left):
        top, left = left[0], left[1:]
        kept.append(top)
        left = left[~((gains[left] <= gains[top]).all(axis=1) & (gains[left] < gains[top]).any(axis=1))]
    return np.sort(np.array(kept, dtype=int))
