"""The optimiser: numbers only, with no database, web, clock or global random state.

The names in `__all__` are public. The submodules serve the app and may change between releases.
"""

from facetwise.engine.definition import Definition
from facetwise.engine.errors import FacetwiseError
from facetwise.engine.history import Candidate, Question
from facetwise.engine.optimizer import Optimizer
from facetwise.engine.reports.recommendation import Best

__all__ = ["Best", "Candidate", "Definition", "FacetwiseError", "Optimizer", "Question"]
