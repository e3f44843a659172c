"""Where candidates fail, as a Gaussian process classifier."""

import numpy as np
from scipy.special import log_ndtr

from facetwise.engine.arrays import Floats
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.gp.classification import classify
from facetwise.engine.gp.kernel import Kernel

# The latest of each, so that a step's cost levels off.
_MOST_OF_EACH = 60


class Failures:
    def __init__(self, evidence: Evidence, kernel: Kernel) -> None:
        self._tuning = tuning = evidence.tuning.failures
        failing = evidence.failing
        rows = np.concatenate(
            [np.flatnonzero(kind)[-_MOST_OF_EACH:] for kind in (failing, evidence.succeeded & ~failing)]
        )
        signs = np.where(failing[rows], -1.0, 1.0)
        inputs = kernel.inputs(evidence.points[rows])
        self._posterior = classify(kernel, inputs, signs, tuning.noise)
        self._space = evidence.space
        self._failed = evidence.points[rows[failing[rows]]]
        lately = float(evidence.failed[evidence.answered][-tuning.latest :].mean())
        self._wanted = min(tuning.wanted + lately, tuning.surest)

    def penalty(self, points: Floats) -> Floats:
        """What the risk of failing takes from a log score.

        The chance alone is too weak: the results' model never sees a failed region, so its promise there never fades.
        """
        tuning = self._tuning
        mean, deviation = self._posterior.predict(self._posterior.kernel.inputs(points))
        log_success = log_ndtr(mean / np.hypot(deviation, tuning.noise))
        beside = self._space.apart(points, self._failed).min(axis=1) < tuning.beside
        return np.asarray(tuning.caution * (np.maximum(self._wanted - np.exp(log_success), 0) + beside) - log_success)
