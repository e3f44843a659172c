"""A problem from a user's definition and their file of results."""

from collections.abc import Mapping
from typing import Any

from facetwise.app.files.errors import FileError, counted, listed, quoted
from facetwise.app.files.reading import read_results
from facetwise.app.simulation.problem import Problem, table_problem
from facetwise.engine.definition import Continuous, Definition
from facetwise.engine.rules import feasible


def read_problem(stated: Mapping[str, Any], data: bytes) -> tuple[Problem, list[str]]:
    """The problem, and warnings about how the file was read."""
    if not stated.get("objective"):
        raise FileError(
            'The definition needs an "objective", such as {"name": "yield", "goal": "maximize"}: '
            "it tells the simulated judge which column to go by."
        )
    whole = definition = Definition.parse({**stated, "feedback": "measurement"})
    reading = read_results(definition, data)
    warnings = []
    present = [each for each in whole.variables if each.name in {**reading.columns.found, **reading.columns.doubts}]
    if present and (absent := [quoted(each.name) for each in whole.variables if each not in present]):
        warnings.append(f"The table has no column for {listed(absent)}, so results are looked up by the others alone.")
        definition = Definition.parse({**whole.to_dict(), "variables": present, "constraints": []})
        reading = read_results(definition, data)
    reading.require_readable()
    if free := [quoted(v.name) for v in present if isinstance(v, Continuous) and v.step is None and v.low < v.high]:
        raise FileError(f"No table holds every value of {listed(free)}. Give each a step, or make it ordinal.")
    results = [(row.candidates[0], row.value) for row in reading.results if row.value is not None]
    allowed = feasible(definition, [values for values, _ in results])
    if not any(allowed):
        raise FileError("No row of the table has a result and settings that the definition allows.")
    if outside := allowed.count(False):
        warnings.append(f"Left out {counted(outside, 'row')} that the definition does not allow.")
    kept = [result for result, ok in zip(results, allowed, strict=True) if ok]
    return table_problem(stated, kept), reading.warnings + warnings
