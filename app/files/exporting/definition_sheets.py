"""A study's definition as rows of cells, for people to read, and then as JSON for a new study from the file."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from facetwise.app.files.exporting.columns import Line
from facetwise.app.files.layout import AS_JSON
from facetwise.engine.definition import Definition

# A cell holds up to 32,767 characters.
_PIECE = 30_000
_IN_THE_TABLE = ("type", "unit", "low", "high", "step")
_OF_AN_OUTCOME = ("goal", "unit", "target", "low", "high", "at_least", "at_most", "formula", "kind", "weight")


def definition_lines(definition: Definition) -> Iterator[Line]:
    stated = definition.to_dict()
    yield ["setting", "value"]
    for key, value in stated.items():
        if isinstance(value, dict):
            for part, detail in value.items():
                yield [f"{key}: {part}", *(detail if isinstance(detail, list) else [detail])]
        elif not isinstance(value, list):
            # A seed may have more digits than a spreadsheet's numbers keep.
            yield [key, str(value) if key == "seed" else value]
    yield []
    yield ["variable", *_IN_THE_TABLE, "log scale", "values"]
    for variable in stated["variables"]:
        scale = "yes" if variable.get("log") else None
        yield [variable["name"], *map(variable.get, _IN_THE_TABLE), scale, *variable.get("values", ())]
    yield []
    for constraint in definition.constraints:
        yield ["constraint", constraint]
    yield from _how_variables_are_set(stated["variables"])
    if outcomes := stated.get("outcomes"):
        yield from ([], ["outcome", *(key.replace("_", " ") for key in _OF_AN_OUTCOME), "labels"])
        yield from ([each["name"], *map(each.get, _OF_AN_OUTCOME), *each.get("labels", ())] for each in outcomes)
    yield []
    # Escapes keep each piece free of what a spreadsheet would trim or drop.
    text = json.dumps(stated, separators=(",", ":")).replace(" ", "\\u0020")
    yield from ([AS_JSON, text[start : start + _PIECE]] for start in range(0, len(text), _PIECE))


def _how_variables_are_set(variables: Sequence[Mapping[str, Any]]) -> Iterator[Line]:
    for variable in variables:
        for key in ("when", "context", "per_batch", "periodic"):
            if (value := variable.get(key)) is not None and value is not False:
                yield [f"{variable['name']}: {key.replace('_', ' ')}", "yes" if value is True else value]
    for variable in variables:
        if described := variable.get("descriptors"):
            names = list(next(iter(described.values())))
            yield from ([], [f"{variable['name']}: descriptors", *names])
            yield from ([label, *map(numbers.get, names)] for label, numbers in described.items())


def listed_lines(definition: Definition) -> Iterator[Line]:
    """The list of candidates, as the builder reads one."""
    if definition.candidates is not None:
        yield list(definition.candidates.columns)
        yield from zip(*definition.candidates.columns.values(), strict=True)
