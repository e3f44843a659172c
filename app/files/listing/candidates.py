"""A list of candidates for variables that are already stated. It is read as an import is, but has no answers."""

from collections.abc import Sequence
from dataclasses import dataclass

from facetwise.app.files.errors import FileError, counted, listed, name_rows, quoted
from facetwise.app.files.importing.reading import open_source, read_rows
from facetwise.app.files.importing.results import Options
from facetwise.app.files.importing.rows.kind import RowKind
from facetwise.app.files.layout import Layout, free_name
from facetwise.engine.definition import Definition, Variable
from facetwise.engine.errors import InputError
from facetwise.engine.history import Value


@dataclass(frozen=True)
class Listing:
    rows: list[dict[str, Value]]
    remarks: list[str]


def read_candidates(data: bytes, variables: Sequence[Variable]) -> Listing:
    """Context is not chosen, so it needs no column. An empty cell is a conditional variable that is absent."""
    objective = {"name": free_name("result", [each.name for each in variables]), "goal": "maximize"}
    stated = [each.model_dump(mode="json", exclude_none=True) for each in variables]
    try:
        definition = Definition.parse(
            {"name": "List", "feedback": "measurement", "objective": objective, "variables": stated, "budget": 1}
        )
    except InputError as error:
        raise FileError(f"Put the variables right first: {error.problems[0]}") from None
    layout = Layout(definition).without({each.name for each in variables if each.context is not None})
    layout.answers, layout.optional = [], []
    reading = read_rows(open_source(data, layout), layout, RowKind, Options())
    if problems := reading.obstacles or [fault.message for fault in reading.faults]:
        raise FileError(problems[0])
    distinct = dict.fromkeys(tuple(result.candidates[0].items()) for result in reading.results)
    if not distinct:
        raise FileError("The file has no rows below its names.")
    remarks = reading.warnings
    if reading.skipped:
        remarks.append(f"Left out as no candidates: {name_rows(sorted(reading.skipped))}.")
    if repeats := len(reading.results) - len(distinct):
        remarks.append(f"Left out: {counted(repeats, 'row')} with the same settings as an earlier one.")
    if unused := [quoted(name) for name in reading.columns.unused(reading.table.header) if name.strip()]:
        remarks.append(f"Columns that are left out: {listed(unused)}.")
    return Listing(list(map(dict, distinct)), remarks)
