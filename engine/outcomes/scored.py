"""A scored outcome: each taster marks each sample on a scale. Its value is the mean score of tasters like these."""

from functools import cached_property

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.definition import Outcome
from facetwise.engine.errors import InputError, Problem, nearest, quoted
from facetwise.engine.gp.random_effects import RandomEffects, fit_random_effects
from facetwise.engine.history import Reading
from facetwise.engine.observations import Observations
from facetwise.engine.outcomes.measured import MeasuredModel, Noise, within_range


class ScoredModel(MeasuredModel):
    """All the scores of a point make one run, whose value allows for each taster's level and noise.

    `scores` are as given, by the `tasters` with these `names`, of the runs in `samples`.
    """

    def __init__(self, observations: Observations, outcome: Outcome, index: int) -> None:
        super().__init__(observations, outcome, index)
        names: dict[str, int] = {}
        given_by = (observations.log[place].judge for place in self.run_places.tolist())
        self.tasters = np.array([names.setdefault(name, len(names)) for name in given_by], dtype=int)
        self.names, self.scores = list(names), self.run_values
        self.run_points, firsts, self.samples = np.unique(self.run_points, return_index=True, return_inverse=True)
        self.run_places, self.runs = self.run_places[firsts], np.minimum(self.runs, 1)
        if len(firsts):
            self.run_values = np.clip(self.panel.means, outcome.low, outcome.high)

    @classmethod
    def read(cls, outcome: Outcome, field: str, given: object) -> Reading:
        labels = outcome.labels or ()
        if isinstance(given, str) and labels:
            if given not in labels:
                advice = nearest(given, labels) or f" Its labels are {', '.join(map(quoted, labels))}."
                raise InputError(Problem(field, f"{quoted(outcome.name)} has no label {quoted(given)}.{advice}"))
            return Reading(labels.index(given) + 1.0)
        score = within_range(outcome, field, given)
        if labels and not score.is_integer():
            raise InputError(Problem(field, f"{quoted(outcome.name)} takes a label or its number, not {score:g}"))
        return Reading(score)

    @cached_property
    def panel(self) -> RandomEffects:
        noise = self.tuning.readings.score_noise * ((self.outcome.high or 0) - (self.outcome.low or 0))
        return fit_random_effects(self.samples, self.tasters, self.scores, noise)

    @property
    def noise(self) -> Noise:
        return "noisy"

    @property
    def errors(self) -> Floats:
        return self.panel.covariance(self.modelled)
