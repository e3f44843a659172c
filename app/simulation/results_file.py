"""A problem from a user's definition and their file of results."""

from collections.abc import Mapping
from itertools import compress
from typing import Any

from facetwise.app.files.errors import FileError, counted, listed, quoted
from facetwise.app.files.importing.reading import read_results
from facetwise.app.simulation.problem import Problem, table_problem
from facetwise.engine.definition import Continuous, Definition
from facetwise.engine.space.validation import feasible


def read_problem(stated: Mapping[str, Any], data: bytes) -> tuple[Problem, list[str]]:
    """The problem, and warnings about how the file was read."""
    if not stated.get("objective"):
        raise FileError(
            'The definition needs an "objective", such as {"name": "yield", "goal": "maximize"}: '
            "it tells the simulated judge which column to go by."
        )
    definition = Definition.parse({**stated, "feedback": "measurement"})
    reading = read_results(definition, data)
    reading.require_readable()
    present = [variable for variable in definition.variables if variable.name not in reading.implied]
    if free := [quoted(v.name) for v in present if isinstance(v, Continuous) and v.step is None and v.low < v.high]:
        raise FileError(f"No table holds every value of {listed(free)}. Give each a step, or make it ordinal.")
    results = [(row.candidates[0], row.value) for row in reading.results if row.value is not None]
    allowed = feasible(definition, [values for values, _ in results])
    if not any(allowed):
        raise FileError("No row of the table has a result and settings that the definition allows.")
    if outside := allowed.count(False):
        reading.warnings.append(f"Left out {counted(outside, 'row')} that the definition does not allow.")
    kept = [({v.name: values[v.name] for v in present}, value) for values, value in compress(results, allowed)]
    return table_problem(stated, kept), reading.warnings
