"""Our own workbook, which holds its study's definition."""

from typing import Any

from facetwise.app.files.layout import AS_JSON, EXPORT_SHEETS, Layout, is_export
from facetwise.app.files.parsing.cells.grid import text_of
from facetwise.app.files.parsing.definitions import read_definition
from facetwise.app.files.parsing.tables.source import Source, Table
from facetwise.app.files.proposing.roles import GivenRole
from facetwise.engine.definition import Categorical, Definition
from facetwise.engine.errors import FacetwiseError


def exported_definition(source: Source) -> dict[str, Any] | None:
    """None for any other file, and for a workbook whose definition is missing or has been damaged."""
    rows = source.rows(EXPORT_SHEETS[1]) if is_export(source.sheets) else []
    try:
        stated = read_definition("".join(text_of(row.cell(1)) for row in rows if row.cell(0) == AS_JSON))
        return Definition.parse(stated).to_dict()
    except FacetwiseError:
        return None


def roles_in(exported: dict[str, Any], table: Table) -> dict[int, GivenRole]:
    definition = Definition.parse(exported)
    kinds: dict[str, GivenRole] = {"measured": "result", "scored": "score", "pass_fail": "pass_fail"}
    roles = {each.name: "unused" if each.formula else kinds.get(each.kind, "unused") for each in definition.outcomes}
    roles |= {Layout(definition).answers[0].name: "choice"} if definition.compared else {}
    for each in definition.variables:
        kind: GivenRole = "labels" if isinstance(each, Categorical) else "number"
        roles[f"A: {each.name}" if definition.compared else each.name] = kind if each.context is None else "context"
    return {number: roles[name] for number, name in enumerate(table.header, 1) if name in roles}
