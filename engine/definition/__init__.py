"""What a study is: its variables, its outcomes and the grammar of its constraints, all checked when built."""

from facetwise.engine.definition.outcomes import Outcome
from facetwise.engine.definition.study import Definition, Options
from facetwise.engine.definition.variables import Categorical, Continuous, Integer, Ordinal, Variable

# The name of an outcome where a study has only one.
Objective = Outcome

__all__ = [
    "Categorical",
    "Continuous",
    "Definition",
    "Integer",
    "Objective",
    "Options",
    "Ordinal",
    "Outcome",
    "Variable",
]
