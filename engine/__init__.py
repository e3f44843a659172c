"""The optimiser: numbers only, with no database, web, clock or global random state.

The names in `__all__` are public. The submodules serve the app and may change between releases.
"""

from facetwise.engine.definition import Definition
from facetwise.engine.errors import FacetwiseError
from facetwise.engine.history import Candidate, Question
from facetwise.engine.optimizer import Optimizer, TradeOff
from facetwise.engine.reports.predictions import Prediction
from facetwise.engine.reports.recommendation import Best, Standing
from facetwise.engine.reports.verdict import Lead, Outlook

__all__ = [
    "Best",
    "Candidate",
    "Definition",
    "FacetwiseError",
    "Lead",
    "Optimizer",
    "Outlook",
    "Prediction",
    "Question",
    "Standing",
    "TradeOff",
]
