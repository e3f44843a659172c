"""Candidates as text for a terminal."""

from collections.abc import Mapping

from facetwise.engine.definition import Definition
from facetwise.engine.history import Value, Values

_WIDEST_NAME = 30


def printable(line: str) -> str:
    """A name or a label may hold control characters, which a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in line)


def amount(value: Value | None, unit: str | None = None) -> str:
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    return f"{text} {unit}" if unit else text


def recipe(definition: Definition, values: Values) -> str:
    """Without the variables that are absent."""
    present = (each for each in definition.variables if values.get(each.name) is not None)
    return ", ".join(f"{each.name} = {amount(values[each.name], each.unit)}" for each in present)


def listing(rows: Mapping[str, str]) -> list[str]:
    width = min(max(map(len, rows)), _WIDEST_NAME)
    return [f"  {name:<{width}}  {text}" for name, text in rows.items()]
