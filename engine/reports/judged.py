"""What a study of preferences has found."""

import numpy as np
from scipy.special import ndtr

from facetwise.engine.arrays import Floats
from facetwise.engine.feedback.preference.evidence import Comparisons
from facetwise.engine.reports.findings import Findings
from facetwise.engine.reports.predictions import Prediction


class JudgedFindings(Findings):
    evidence: Comparisons

    def _predicted(self, point: Floats) -> dict[str, Prediction]:
        """The chance of being preferred to the best."""
        if (best := self._recommended[1]) is None:
            return {}
        ours, theirs = self.evidence.worth(np.vstack([point, best])).T
        chances = ndtr((ours - theirs) / np.sqrt(self.evidence.belief.posterior.noise))
        return {"chance": Prediction.of(float(chances.mean()), chances)}
