"""What a search among measured candidates aims at. Each acquisition is a class behind this interface."""

from abc import ABC, abstractmethod

import numpy as np

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.feedback.measurement.belief import Regression
from facetwise.engine.feedback.measurement.evidence import Measurements
from facetwise.engine.gp.posterior import Posterior
from facetwise.engine.methods.auto.search import MOST_WAITING, Score


class Aim(ABC):
    """`rows` are tried points and `losses` what the paper's surrogate should fit there. `leaders` come best first."""

    rows: Ints
    losses: Floats
    leaders: Ints

    @abstractmethod
    def rough(self, points: Floats) -> Floats:
        """A quick score that knows nothing of open experiments."""

    @abstractmethod
    def beside(self, pending: Floats) -> Score:
        """The score of one more experiment, beside those whose results are still to come."""

    def replicate(self, pending: Floats) -> tuple[int, float] | None:
        """The tried point most worth running again, and its score."""
        return None


def past_dead_ends(evidence: Measurements, belief: Regression) -> Posterior:
    """The posterior with no doubt left at skipped and failed runs, since trying next to them would be a waste."""
    blank = evidence.successes == 0
    blank[[index for question in evidence.open for index in question]] = False
    points = evidence.points[np.flatnonzero(blank)[-MOST_WAITING:]]
    return belief.posterior.expecting(belief.kernel.inputs(points)) if len(points) else belief.posterior
