"""One model for each kind of outcome. `model.Model` is the seam, and `KINDS` the only place that lists the kinds."""

from facetwise.engine.definition import Outcome
from facetwise.engine.outcomes.compared.model import Compared
from facetwise.engine.outcomes.formula import Formula
from facetwise.engine.outcomes.measured import Measured
from facetwise.engine.outcomes.model import Model
from facetwise.engine.outcomes.pass_fail import PassFail
from facetwise.engine.outcomes.scored import Scored

KINDS: dict[str, type[Model]] = {"measured": Measured, "scored": Scored, "pass_fail": PassFail, "compared": Compared}


def kind_of(outcome: Outcome) -> type[Model]:
    return KINDS[outcome.kind] if outcome.formula is None else Formula
