"""Where candidates fail, as a Gaussian process classifier."""

import numpy as np
from scipy.special import log_ndtr

from facetwise.engine.arrays import Floats
from facetwise.engine.gp.classification import classify
from facetwise.engine.observations import Observations

# The latest of each, so that a step's cost levels off.
_MOST_OF_EACH = 60


class Failures:
    def __init__(self, observations: Observations) -> None:
        failing, kernel = observations.failing, observations.kernel
        sides = (failing, observations.answered & ~failing)
        rows = np.concatenate([np.flatnonzero(side)[-_MOST_OF_EACH:] for side in sides])
        inputs = kernel.inputs(observations.points[rows])
        self._posterior = classify(kernel, inputs, np.arange(len(rows)), failing[rows], observations.tuning.judge)

    def log_success(self, points: Floats) -> Floats:
        mean, deviation = self._posterior.predict(self._posterior.kernel.inputs(points))
        return np.asarray(log_ndtr(-mean / np.sqrt(deviation**2 + self._posterior.noise)))
