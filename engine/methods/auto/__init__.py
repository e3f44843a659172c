"""The default method: the MILP and the neighbours of good points propose, and a Gaussian process picks."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.feedback.measurement.evidence import Measurements
from facetwise.engine.feedback.measurement.several import SeveralOutcomes
from facetwise.engine.feedback.preference.evidence import Comparisons
from facetwise.engine.methods.auto import comparing, measuring
from facetwise.engine.methods.auto.one_goal import OneGoal
from facetwise.engine.methods.auto.several_goals import SeveralGoals
from facetwise.engine.methods.method import Pick

_SEARCHES: dict[type[Evidence], Callable[[Any, int], Sequence[Pick]]] = {
    Measurements: partial(measuring.propose, OneGoal),
    SeveralOutcomes: partial(measuring.propose, SeveralGoals),
    Comparisons: comparing.propose,
}


def propose(evidence: Evidence, count: int) -> Sequence[Pick]:
    return _SEARCHES[type(evidence)](evidence, count)
