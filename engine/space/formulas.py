"""Outcomes that are worked out from the settings."""

from collections.abc import Callable

from facetwise.engine.arrays import Floats
from facetwise.engine.definition import Definition
from facetwise.engine.definition.constraints import parse_formula
from facetwise.engine.definition.formula import Row
from facetwise.engine.space.constraints.rows import Region
from facetwise.engine.space.grid import Grid


def evaluator(definition: Definition, text: str) -> Callable[[Floats], Floats]:
    """A function from (m, size) points to the formula's (m,) values, with NaN where it is undefined."""
    row = Row(parse_formula(definition.variables, text), "<=")
    region = Region(Grid(definition.variables), [row])
    return lambda points: region.evaluated(points)[0][region.rows[row]] + 0.0
