"""What a study has found: the recommendation, predictions, advice, and data for plots."""

from facetwise.engine.definition import Definition
from facetwise.engine.feedback import evidence_of
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.feedback.measurement.evidence import Measurements
from facetwise.engine.feedback.measurement.several import SeveralOutcomes
from facetwise.engine.feedback.preference.evidence import Comparisons
from facetwise.engine.history import History
from facetwise.engine.reports.findings import Findings
from facetwise.engine.reports.judged import JudgedFindings
from facetwise.engine.reports.measured import MeasuredFindings, TradeOffFindings
from facetwise.engine.tuning import DEFAULT, Tuning

_FINDINGS: dict[type[Evidence], type[Findings]] = {
    Measurements: MeasuredFindings,
    SeveralOutcomes: TradeOffFindings,
    Comparisons: JudgedFindings,
}


def findings_of(definition: Definition, history: History, tuning: Tuning = DEFAULT) -> Findings:
    evidence = evidence_of(definition, history, tuning)
    return _FINDINGS[type(evidence)](evidence)
