"""One model for each kind of outcome. `model.Model` is the seam, and `KINDS` the only place that lists the kinds."""

from facetwise.engine.definition import Outcome
from facetwise.engine.outcomes.compared.model import ComparedModel
from facetwise.engine.outcomes.formula import FormulaModel
from facetwise.engine.outcomes.measured import MeasuredModel
from facetwise.engine.outcomes.model import Model
from facetwise.engine.outcomes.pass_fail import PassFailModel
from facetwise.engine.outcomes.scored import ScoredModel

KINDS: dict[str, type[Model]] = {
    "measured": MeasuredModel,
    "scored": ScoredModel,
    "pass_fail": PassFailModel,
    "compared": ComparedModel,
}


def kind_of(outcome: Outcome) -> type[Model]:
    return KINDS[outcome.kind] if outcome.formula is None else FormulaModel
