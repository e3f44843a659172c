"""What a study of preferences has found."""

from facetwise.engine.arrays import Floats
from facetwise.engine.feedback.preference.evidence import Comparisons
from facetwise.engine.reports.agreement import Agreement, agreement
from facetwise.engine.reports.findings import Findings
from facetwise.engine.reports.predictions import Prediction


class JudgedFindings(Findings):
    evidence: Comparisons

    def _predicted(self, point: Floats) -> dict[str, Prediction]:
        """The chance of being preferred to the best."""
        if (best := self._recommended[1]) is None:
            return {}
        chance = self.evidence.belief.chance_preferred(point, best)
        return {"chance": Prediction(*(float(part[0]) for part in chance))}

    def agreement(self) -> Agreement | None:
        return agreement(self.evidence)
