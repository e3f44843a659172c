"""An outcome that is worked out from the settings, and so is known everywhere."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.outcomes.model import Model
from facetwise.engine.outcomes.scale import Scale
from facetwise.engine.sampling.feasible_points import sample
from facetwise.engine.space.formulas import evaluator

# Its range is taken over this many feasible points, and the tried ones.
_SPANNING = 200
# The loss where it is undefined: well beyond the worst.
_UNDEFINED = 3.0


class FormulaModel(Model):
    @cached_property
    def values(self) -> Floats:
        values = self._evaluate(self.observations.points)
        return np.where((self.observations.successes > 0) & np.isfinite(values), values, np.nan)

    @cached_property
    def observed(self) -> Flags:
        return ~np.isnan(self.values)

    @property
    def is_known(self) -> bool:
        return True

    @cached_property
    def scale(self) -> Scale:
        drawn = sample(self.observations.space, np.random.default_rng(0), _SPANNING)
        values = np.append(self.values, self._evaluate(drawn))
        return Scale(values[np.isfinite(values)], self.sign)

    def loss(self, points: Floats) -> Floats:
        losses = self.scale.losses(self._evaluate(points))
        return np.where(np.isfinite(losses), losses, _UNDEFINED)

    def draws(self, points: Floats, jointly: bool = True) -> Floats:
        return self.loss(points)[None]

    def estimate(self, points: Floats) -> Floats:
        return self._evaluate(points)

    def expected(self, points: Floats) -> Floats:
        return self._evaluate(points)

    def predict(self, points: Floats, best: Floats | None) -> Floats:
        return np.tile(self._evaluate(points), (3, 1))

    @cached_property
    def _evaluate(self) -> Callable[[Floats], Floats]:
        return evaluator(self.observations.definition, self.outcome.formula or "")
