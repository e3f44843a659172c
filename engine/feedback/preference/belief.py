"""The model of how much a judge likes each candidate."""

from typing import TYPE_CHECKING

import numpy as np

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.feedback.belief import Belief, best_and_rest
from facetwise.engine.gp.expectation_propagation import classify

if TYPE_CHECKING:
    from facetwise.engine.feedback.preference.evidence import Comparisons

# A longer history is cut down to this, so that a step's cost levels off.
_MOST_DUELS = 200


class Liking(Belief):
    """`duels` are the modelled ones, with their points given as places in `rows`."""

    def __init__(self, evidence: "Comparisons") -> None:
        super().__init__(evidence)
        self.rows, self.duels = _telling_duels(evidence)
        pick = np.eye(len(self.rows))
        contrasts = (pick[self.duels[:, 1]] - pick[self.duels[:, 0]]) * np.where(self.duels[:, 2:] < 0, -1, 1)
        inputs = self.kernel.inputs(evidence.points[self.rows])
        tuning = evidence.tuning.judge
        verdict = classify(self.kernel, inputs, contrasts, self.duels[:, 2] == 0, tuning.noise, tuning)
        self.posterior, self.lower_tail, self.lapse = verdict.posterior, verdict.lower_tail, verdict.lapse

    def estimate(self, points: Floats) -> Floats:
        return float(self.means.mean()) - self.mean(points)


def _telling_duels(evidence: "Comparisons") -> tuple[Ints, Ints]:
    """The points to model, and the duels between them."""
    duels = evidence.duels
    if len(duels) > _MOST_DUELS:
        count = len(evidence.points)
        net = np.bincount(duels[:, 0], duels[:, 2], count) - np.bincount(duels[:, 1], duels[:, 2], count)
        merit = np.where(evidence.eligible, net, net.min() - 1)
        duels = duels[best_and_rest(-merit[duels[:, :2]].max(axis=1), _MOST_DUELS)]
    rows, places = np.unique(duels[:, :2], return_inverse=True)
    return rows, np.column_stack([places.reshape(-1, 2), duels[:, 2]])
