"""What a study has found: the recommendation, predictions, advice, and data for plots."""

from facetwise.engine.definition import Definition
from facetwise.engine.evidence import Evidence
from facetwise.engine.history import History
from facetwise.engine.reports.findings import Findings
from facetwise.engine.tuning import DEFAULT, Tuning


def findings_of(definition: Definition, history: History, tuning: Tuning = DEFAULT) -> Findings:
    return Findings(Evidence(definition, history, tuning))
