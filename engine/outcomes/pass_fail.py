"""A pass_fail outcome: an experimenter says whether each sample passed. Its value is the chance of passing."""

from functools import cached_property

import numpy as np
from scipy.special import ndtr

from facetwise.engine.arrays import Floats
from facetwise.engine.definition import Outcome
from facetwise.engine.errors import InputError, Problem, quoted
from facetwise.engine.gp.classification import classify
from facetwise.engine.gp.posterior import Posterior
from facetwise.engine.history import Reading
from facetwise.engine.outcomes.model import DRAWS, Sampled
from facetwise.engine.outcomes.scale import Scale


class PassFailModel(Sampled):
    @classmethod
    def read(cls, outcome: Outcome, field: str, given: object) -> Reading:
        if not isinstance(given, bool | np.bool_):
            raise InputError(Problem(field, f"{quoted(outcome.name)} must be true or false, not {quoted(given)}"))
        return Reading(float(given))

    @classmethod
    def write(cls, reading: Reading) -> object:
        return bool(reading.value)

    @cached_property
    def scale(self) -> Scale:
        return Scale(np.array([0.0, 1.0]), self.sign)

    @property
    def is_noisy(self) -> bool:
        """Whether some setting has both passed and failed."""
        return bool(((self.values > 0) & (self.values < 1)).any())

    @cached_property
    def posterior(self) -> Posterior:
        is_bad = self.scale.losses(self.run_values) > 0.5
        observations = self.observations
        return classify(observations.kernel, observations.points[self.run_points], is_bad, self.tuning.judge)

    def link(self, latent: Floats) -> Floats:
        return np.asarray(ndtr(latent / self.posterior.noise**0.5))

    def loss(self, points: Floats) -> Floats:
        """The mean, since the median of a chance is nearly always 0 or 1."""
        return np.asarray(ndtr(self.posterior.probit(points)))

    def expected(self, points: Floats) -> Floats:
        """One pass does not make the next one certain."""
        return self.values_of(self.loss(points))

    def draws(self, points: Floats, jointly: bool = True) -> Floats:
        inputs = self.posterior.kernel.inputs(points)
        return self.link(self.posterior.draws(inputs, DRAWS, self.seed if jointly else None))
