"""What a study is: its variables, its outcomes and the grammar of its constraints, all checked when built."""

from facetwise.engine.definition.study import Definition, Objective, Options
from facetwise.engine.definition.variables import Categorical, Continuous, Integer, Ordinal, Variable

__all__ = ["Categorical", "Continuous", "Definition", "Integer", "Objective", "Options", "Ordinal", "Variable"]
