"""The builder's form: a definition as text that is still being typed.

Fields carry the names by which the engine reports problems, such as `variables[2].low`.
"""

import json
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from facetwise.app.files.listing.descriptors import write_descriptors
from facetwise.app.pages.builder.field_text import shown, shown_labels, typed, typed_labels
from facetwise.app.pages.builder.scales import scale_of
from facetwise.app.pages.builder.sums import Sum, read_sum
from facetwise.engine.definition import Options
from facetwise.engine.definition.grammar import write_name

# `role` is "", "per_batch" or "context". `baseline` is this variable's part of the study's baseline.
# `was` is its name in the study that the draft was drawn from. One that is added to it has `earlier` or `unknown`.
ROW = (
    {"type": "continuous"}
    | dict.fromkeys(("name", "low", "high", "step", "unit", "values", "baseline"), "")
    | dict.fromkeys(("log", "periodic", "when", "role", "context", "descriptors", "was", "earlier", "unknown"), "")
)
# A `scale` is one of the ready-made ones, "labels" or "numbers". One of numbers runs from `scale_low` to `scale_high`.
OUTCOME = (
    {"kind": "measured", "goal": "maximize", "scale": "liking"}
    | dict.fromkeys(("name", "unit", "target", "at_least", "at_most", "low", "high", "formula", "was"), "")
    | dict.fromkeys(("labels", "scale_low", "scale_high", "weight"), "")
)
# The answers to "How is a candidate judged?", by the kind of outcome that each stands for.
JUDGED_BY = {"compared": "preference", "scored": "scoring", "measured": "measurement", "pass_fail": "measurement"}
DEFAULTS = {
    "name": "",
    "description": "",
    "feedback": "",
    "compare": "2",
    "panel": "",
    # The server holds a list of candidates. The form only says which.
    "candidates.list": "",
    "candidates.count": "",
    "budget": "30",
    "initial": "",
    "seed": "",
    "method": "auto",
    **{f"options.{name}": "" for name in Options.model_fields},
}
# Each sum has a box for every variable. Past this many boxes, the other sums stay formulas.
_MOST_BOXES = 4_000
_MOST_CONDITIONS_OFFERED = 60


@dataclass
class Draft:
    fields: dict[str, str] = field(default_factory=DEFAULTS.copy)
    variables: list[dict[str, str]] = field(default_factory=lambda: [ROW.copy(), ROW.copy()])
    constraints: list[str | Sum] = field(default_factory=lambda: [""])
    outcomes: list[dict[str, str]] = field(default_factory=lambda: [OUTCOME.copy()])

    @classmethod
    def from_form(cls, form: Mapping[str, str]) -> Self:
        # A page opened before an upgrade calls its one outcome "objective".
        form = {re.sub(r"^objective\.", "outcomes[0].", name): text for name, text in form.items()}
        fields = {name: form.get(name, default) for name, default in DEFAULTS.items()}
        outcomes = _rows(form, "outcomes", OUTCOME) or [OUTCOME.copy()]
        return cls(fields, _rows(form, "variables", ROW), _constraints(form), outcomes)

    @classmethod
    def from_definition(cls, definition: Mapping[str, Any]) -> Self:
        """The form for a definition, which may lack any part. Its `candidates` are a reference to a held list."""
        stated = {key: value for key, value in definition.items() if value is not None}
        for part in ("options", "candidates"):
            stated |= {f"{part}.{key}": value for key, value in (definition.get(part) or {}).items()}
        fields = {name: shown(stated[name]) if name in stated else default for name, default in DEFAULTS.items()}
        fields["description"] = definition.get("description") or ""
        rows = [variable_row(each, definition.get("baseline") or {}) for each in definition.get("variables") or []]
        outcomes = definition.get("outcomes") or filter(None, [definition.get("objective")])
        outcome_rows = [_outcome_row(outcome) for outcome in outcomes]
        if outcome_rows:
            fields["feedback"] = JUDGED_BY[outcome_rows[0]["kind"]]
        draft = cls(fields, rows or [ROW.copy()], [], outcome_rows or [OUTCOME.copy()])
        draft.constrain(definition.get("constraints") or [])
        return draft

    def constrain(self, texts: Sequence[str]) -> None:
        """Set the constraints. Each plain sum is shown as one."""
        addable, sums_left = self.addable(), _MOST_BOXES // max(len(self.variables), 1)
        self.constraints = []
        for text in texts or [""]:
            as_sum = read_sum(text, addable) if sums_left else None
            sums_left -= as_sum is not None
            self.constraints.append(as_sum or text)

    def kinds(self) -> list[str]:
        """Each outcome's kind. That of a lone one follows the form's first question, and is "" until it is answered."""
        if len(self.outcomes) != 1:
            return [row["kind"] for row in self.outcomes]
        kinds = (self.outcomes[0]["kind"], *JUDGED_BY)
        return [next((kind for kind in kinds if JUDGED_BY.get(kind) == self.fields["feedback"]), "")]

    def addable(self) -> dict[str, int]:
        """The rows of the variables that can be part of a sum, by name."""
        rows = enumerate(self.variables)
        return {typed(row["name"]): at for at, row in rows if row["type"] != "categorical" and row["name"].strip()}

    def has_options(self) -> bool:
        return any(text for name, text in self.fields.items() if name.startswith("options."))

    def conditions(self) -> list[str]:
        """Some ready answers to "Only when"."""
        offered = [
            f"{write_name(typed(row['name']))} {sign} {json.dumps(label, ensure_ascii=False)}"
            for row in self.variables
            if row["type"] == "categorical" and row["name"].strip()
            for label in typed_labels(row["values"])
            for sign in ("!=", "==")
        ]
        return offered[:_MOST_CONDITIONS_OFFERED]

    def formula(self, name: str) -> str:
        """The text that a problem's position counts in. Empty where the form shows none."""
        if match := re.fullmatch(r"constraints\[(\d+)]", name):
            constraint = self.constraints[int(match[1])]
            return constraint if isinstance(constraint, str) else ""
        if match := re.fullmatch(r"(variables|outcomes)\[(\d+)]\.(when|formula)", name):
            return typed((self.variables if match[1] == "variables" else self.outcomes)[int(match[2])][match[3]])
        return ""

    def rearrange(self, command: str, index: int) -> str:
        """Add or remove a row, or give one a step. Returns the field to put the cursor in, if any."""
        match command:
            case "add-variable":
                self.variables.append(ROW.copy())
                return f"variables[{len(self.variables) - 1}].name"
            case "add-outcome":
                first = self.outcomes[0]
                first["kind"] = self.kinds()[0] or "measured"
                if first["kind"] == "compared":
                    first["name"] = first["name"] or "preference"
                self.outcomes.append(OUTCOME.copy())
                return f"outcomes[{len(self.outcomes) - 1}].name"
            case "add-constraint":
                self.constraints.append("")
                return f"constraints[{len(self.constraints) - 1}]"
            case "add-sum":
                self.constraints[len(self.constraints) - (self.constraints[-1:] == [""]) :] = [Sum()]
                return f"constraints[{len(self.constraints) - 1}].total"
            case "remove-variable":
                self._remove_variable(index)
            case "remove-outcome" if len(self.outcomes) > 1:
                del self.outcomes[index : index + 1]
                self.fields["feedback"] = JUDGED_BY.get(self.outcomes[0]["kind"], "")
            case "remove-constraint":
                del self.constraints[index : index + 1]
            case "remove-candidates":
                self.fields |= {"candidates.list": "", "candidates.count": ""}
            case _ if command.startswith("use-step-") and 0 <= index < len(self.variables):
                self.variables[index]["step"] = command.removeprefix("use-step-")
                return f"variables[{index}].step"
        return ""

    def _remove_variable(self, index: int) -> None:
        del self.variables[index : index + 1]
        self.constraints = [
            replace(each, parts=frozenset(part - (part > index) for part in each.parts - {index}))
            if isinstance(each, Sum)
            else each
            for each in self.constraints
        ]


def is_filled(row: Mapping[str, str]) -> bool:
    """Whether anything was typed in a variable's or an outcome's row. Boxes and menus do not count."""
    untyped = ("type", "log", "periodic", "role", "kind", "goal", "scale", "was", "unknown")
    return any(text.strip() for key, text in row.items() if key not in untyped)


def variable_row(variable: Mapping[str, Any], baseline: Mapping[str, Any]) -> dict[str, str]:
    row = ROW | {key: shown(value) for key, value in variable.items() if key in ROW}
    row["role"] = "context" if row["context"] else "per_batch" if variable.get("per_batch") else ""
    row["baseline"] = shown(baseline.get(variable.get("name", "")))
    if row["type"] == "categorical":
        row["values"] = shown_labels(variable.get("values", []))
        row["descriptors"] = write_descriptors(variable.get("descriptors") or {})
    return row


def _outcome_row(outcome: Mapping[str, Any]) -> dict[str, str]:
    row = {key: shown(outcome.get(key)) for key in OUTCOME}
    row |= {"kind": row["kind"] or "measured", "scale": scale_of(outcome), "labels": ""}
    if row["scale"] == "labels":
        row["labels"] = shown_labels(outcome["labels"])
    if row["kind"] == "scored":
        row |= {"scale_low": row["low"], "scale_high": row["high"], "low": "", "high": ""}
    return row


def _rows(form: Mapping[str, str], section: str, blank: Mapping[str, str]) -> list[dict[str, str]]:
    rows: list[dict[str, str]] = []
    while f"{(row := f'{section}[{len(rows)}]')}.name" in form:
        rows.append({key: form.get(f"{row}.{key}", default) for key, default in blank.items()})
    return rows


def _constraints(form: Mapping[str, str]) -> list[str | Sum]:
    ticked: dict[str, set[int]] = defaultdict(set)
    for name in form:
        if match := re.fullmatch(r"(constraints\[\d+])\.variables\[([0-9]{1,6})]", name):
            ticked[match[1]].add(int(match[2]))
    rows: list[str | Sum] = []
    while (name := f"constraints[{len(rows)}]") in form:
        if f"{name}.total" in form:
            parts = frozenset(ticked[name])
            rows.append(Sum(parts, form.get(f"{name}.relation", "=="), form[f"{name}.total"], form[name]))
        else:
            rows.append(form[name])
    return rows
