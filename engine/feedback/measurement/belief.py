"""The model of the readings."""

from typing import TYPE_CHECKING

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.feedback.belief import Belief, best_and_rest
from facetwise.engine.gp.regression import regress

if TYPE_CHECKING:
    from facetwise.engine.feedback.measurement.evidence import Measurements

# A longer history is cut down to this, so that a step's cost levels off.
_MOST_RUNS = 300


class Regression(Belief):
    """`targets` are the `losses` of the modelled runs, after the warp."""

    def __init__(self, evidence: "Measurements") -> None:
        super().__init__(evidence)
        # Runs that cannot be recommended yield their place among the best.
        runs = best_and_rest(evidence.run_losses + ~evidence.eligible[evidence.run_points], _MOST_RUNS)
        self.rows, self.losses = evidence.run_points[runs], evidence.run_losses[runs]
        inputs = self.kernel.inputs(evidence.points[self.rows])
        self.posterior, self.targets = regress(self.kernel, inputs, self.losses, evidence.tuning.regression)
        self._measured = evidence.sign * evidence.run_values[runs]

    def estimate(self, points: Floats) -> Floats:
        return self.evidence.sign * np.interp(self.mean(points), np.sort(self.targets), np.sort(self._measured))
