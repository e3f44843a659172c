"""Kinds of answer: which are valid, and what they tell the model. Each kind has a folder.

`kind.Feedback` is the seam. Ask `feedback_of(definition)`, and never which kind a study has.
"""

from facetwise.engine.definition import Definition
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.feedback.kind import Feedback
from facetwise.engine.feedback.measurement.validation import Measurement
from facetwise.engine.feedback.preference.validation import Preference
from facetwise.engine.history import History
from facetwise.engine.tuning import DEFAULT, Tuning

KINDS: dict[str, type[Feedback]] = {"measurement": Measurement, "preference": Preference}


def feedback_of(definition: Definition) -> Feedback:
    return KINDS[definition.feedback](definition)


def evidence_of(definition: Definition, history: History, tuning: Tuning = DEFAULT) -> Evidence:
    return feedback_of(definition).evidence(history, tuning)
