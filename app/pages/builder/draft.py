"""The builder's form: a definition as text that is still being typed, to and from the real thing.

Fields carry the names by which the engine reports problems, such as `variables[2].low`.
"""

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

from facetwise.app.files.parsing.numbers import read_number
from facetwise.app.pages import wording
from facetwise.engine.definition import Options
from facetwise.engine.errors import FacetwiseError, Problem

ROW = dict.fromkeys(("name", "low", "high", "step", "unit", "values", "log"), "") | {"type": "continuous"}
DEFAULTS = {
    "name": "",
    "description": "",
    "feedback": "preference",
    "objective.name": "",
    "objective.goal": "maximize",
    "objective.unit": "",
    "budget": "30",
    "initial": "",
    "seed": "",
    "method": "auto",
    **{f"options.{name}": "" for name in Options.model_fields},
}
REQUIRED = "is required"


@dataclass
class Draft:
    fields: dict[str, str] = field(default_factory=DEFAULTS.copy)
    variables: list[dict[str, str]] = field(default_factory=lambda: [ROW.copy(), ROW.copy()])
    constraints: list[str] = field(default_factory=lambda: [""])

    @classmethod
    def from_form(cls, form: Mapping[str, str]) -> Self:
        draft = cls({name: form.get(name, default) for name, default in DEFAULTS.items()}, [], [])
        while f"{(row := f'variables[{len(draft.variables)}]')}.name" in form:
            draft.variables.append({key: form.get(f"{row}.{key}", default) for key, default in ROW.items()})
        while (name := f"constraints[{len(draft.constraints)}]") in form:
            draft.constraints.append(form[name])
        return draft

    @classmethod
    def from_definition(cls, definition: Mapping[str, Any]) -> Self:
        """The form for a definition, which may lack any part."""
        stated = dict(definition)
        for part in ("objective", "options"):
            stated |= {f"{part}.{key}": value for key, value in (definition.get(part) or {}).items()}
        fields = {name: _shown(stated[name]) if name in stated else default for name, default in DEFAULTS.items()}
        fields["description"] = definition.get("description") or ""
        rows = [_row(variable) for variable in definition.get("variables") or []]
        constraints = list(definition.get("constraints") or [])
        return cls(fields, rows or [ROW.copy()], constraints or [""])

    def rearrange(self, command: str, index: int) -> str:
        """Add or remove a row. Returns the field to put the cursor in, if any."""
        if command == "add-variable":
            self.variables.append(ROW.copy())
            return f"variables[{len(self.variables) - 1}].name"
        if command == "add-constraint":
            self.constraints.append("")
            return f"constraints[{len(self.constraints) - 1}]"
        if command == "remove-variable":
            del self.variables[index : index + 1]
        if command == "remove-constraint":
            del self.constraints[index : index + 1]
        return ""


class Reading:
    """A draft read as a definition: `data`, and the `problems` of fields that could not be read.

    Empty rows are left out, so the engine's row numbers differ from the form's: `place` translates them.
    """

    def __init__(self, draft: Draft) -> None:
        self.problems: list[Problem] = []
        fields = draft.fields
        self._rows = {
            "variables": [i for i, row in enumerate(draft.variables) if _is_filled(row)],
            "constraints": [i for i, text in enumerate(draft.constraints) if text.strip()],
        }
        data: dict[str, Any] = {
            "name": self._name("name", fields["name"]),
            "description": fields["description"].strip(),
            "feedback": fields["feedback"],
            "objective": self._objective(fields) if fields["feedback"] == "measurement" else None,
            "variables": [self._variable(f"variables[{i}]", draft.variables[i]) for i in self._rows["variables"]],
            "constraints": [draft.constraints[i] for i in self._rows["constraints"]],
            "budget": self._number("budget", fields["budget"], required=True),
            "initial": self._number("initial", fields["initial"]),
            "seed": self._number("seed", fields["seed"]),
            "method": fields["method"],
            "options": _stated({name: self._option(name, fields[f"options.{name}"]) for name in Options.model_fields}),
        }
        if not data["variables"]:
            self.problems.append(Problem("variables[0].name" if draft.variables else "variables", REQUIRED))
        self.data = _stated(data)

    def place(self, problems: Iterable[Problem]) -> list[Problem]:
        """The engine's problems under the form's row numbers."""

        def renumber(match: re.Match[str]) -> str:
            return f"{match[1]}[{self._rows[match[1]][int(match[2])]}]"

        return [
            replace(each, field=re.sub(r"^(variables|constraints)\[(\d+)]", renumber, each.field)) for each in problems
        ]

    def _name(self, name: str, text: str) -> str:
        if not text.strip():
            self.problems.append(Problem(name, REQUIRED))
        return _typed(text)

    def _number(self, name: str, text: str, unit: str = "", required: bool = False) -> float | int | None:
        if not text.strip():
            if required:
                self.problems.append(Problem(name, REQUIRED))
            return None
        if re.fullmatch(r"\s*-?[0-9]{1,20}\s*", text):
            return int(text)  # a float would lose the last digits of a seed
        try:
            return read_number(text, unit or None)
        except FacetwiseError as error:
            self.problems.append(Problem(name, str(error)))
            return None

    def _numbers(self, name: str, text: str, unit: str = "") -> list[float | int | None]:
        # A comma beside other separators is a decimal comma: "0,5 1,5".
        items = re.split(r"\s*[;\n]\s*|,\s+|\s+(?=[-+−.]?[0-9])", text.strip())
        items = items[0].split(",") if len(items) == 1 else items
        return [self._number(name, item, unit) for item in items if item.strip()]

    def _objective(self, fields: Mapping[str, str]) -> dict[str, Any]:
        name = self._name("objective.name", fields["objective.name"])
        return _stated({"name": name, "goal": fields["objective.goal"], "unit": _typed(fields["objective.unit"])})

    def _variable(self, place: str, row: Mapping[str, str]) -> dict[str, Any]:
        kind, unit = row["type"], _typed(row["unit"])
        variable: dict[str, Any] = {"name": self._name(f"{place}.name", row["name"]), "type": kind}
        if kind in ("ordinal", "categorical"):
            self._name(f"{place}.values", row["values"])
            numbers = kind == "ordinal"
            variable["values"] = (
                self._numbers(f"{place}.values", row["values"], unit) if numbers else _labels(row["values"])
            )
        else:
            for key in ("low", "high", "step"):
                variable[key] = self._number(f"{place}.{key}", row[key], unit, required=key != "step")
            if row["log"] and kind == "continuous":
                variable["log"] = True
        return _stated(variable | {"unit": unit})

    def _option(self, name: str, text: str) -> object:
        if name == "acquisition":
            return text
        if name == "delta" and re.search(r"[;\s]|,.*,", text.strip()):
            return self._numbers("options.delta", text)
        return self._number(f"options.{name}", text)


def _stated(data: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if value not in (None, "", {})}


def _is_filled(row: Mapping[str, str]) -> bool:
    return any(text.strip() for key, text in row.items() if key not in ("type", "log"))


def _row(variable: Mapping[str, Any]) -> dict[str, str]:
    row = ROW | {key: _shown(value) for key, value in variable.items() if key in ROW}
    row["log"] = "on" if variable.get("log") else ""
    if row["type"] == "categorical":
        labels = [_shown(label) for label in variable.get("values", [])]
        on_one_line = ", ".join(labels)
        if len(on_one_line) > 36 or any("," in label or ";" in label for label in labels):
            # A lone label gets its line's end too, or its commas would split it.
            row["values"] = "\n".join(labels) + "\n" * (len(labels) == 1)
    return row


def _labels(text: str) -> list[str]:
    """One label a line, or one line of them. Beside other separators, the comma of "1,4-dioxane" is not one."""
    separator = next((each for each in ("\n", r";|,\s") if re.search(each, text)), ",")
    return [_typed(item) for item in re.split(separator, text) if item.strip()]


def _shown(value: object) -> str:
    """A value as a field's text. Text that a field would alter, by trimming it or dropping a line break, is quoted."""
    if isinstance(value, list | tuple):
        return ", ".join(map(_shown, value))
    if isinstance(value, str):
        return (
            value
            if _typed(value) == value and not re.search(r"[\r\n]", value)
            else json.dumps(value, ensure_ascii=False)
        )
    return wording.number(value) if isinstance(value, int | float) else ""


def _typed(text: str) -> str:
    text = text.strip()
    if text.startswith('"'):
        with suppress(ValueError):
            return str(json.loads(text))
    return text
