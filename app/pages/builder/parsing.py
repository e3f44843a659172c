"""A draft read as a definition."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from facetwise.app.files.listing.descriptors import Descriptors, read_descriptors
from facetwise.app.files.parsing.numbers import read_number
from facetwise.app.pages import wording
from facetwise.app.pages.builder.draft import Draft, is_filled
from facetwise.app.pages.builder.field_text import typed, typed_labels
from facetwise.app.pages.builder.scales import READY_MADE
from facetwise.app.pages.builder.steps import offered_steps
from facetwise.app.pages.builder.sums import Sum, read_sum, write_sum
from facetwise.engine.definition import Options
from facetwise.engine.errors import FacetwiseError, Problem, quoted

REQUIRED = "is required"


class Gap(Problem):
    """A field that is merely empty so far. While someone is typing, that is no mistake."""


class ParsedDraft:
    """The definition's `data`, the `problems` of fields that could not be read, and `notes` on those that could.

    Empty rows are left out, so the engine's row numbers differ from the form's: `place` translates them.
    `renamed` and `earlier` are for a draft of a study that exists. Only `with_results` must it say what was earlier.
    """

    def __init__(self, draft: Draft, with_results: bool = False) -> None:
        self.problems: list[Problem] = []
        self.notes: list[Problem] = []
        self._draft = draft
        fields = draft.fields
        self._rows = {
            "variables": [i for i, row in enumerate(draft.variables) if is_filled(row)],
            "constraints": [i for i, row in enumerate(draft.constraints) if isinstance(row, Sum) or row.strip()],
            "outcomes": [i for i, row in enumerate(draft.outcomes) if is_filled(row)] or [0],
        }
        self._kinds = draft.kinds()
        if "" in self._kinds:
            self.problems.append(Gap("feedback", "choose how a candidate is judged"))
        rows = {f"variables[{i}]": draft.variables[i] for i in self._rows["variables"]}
        self.earlier = {
            typed(row["name"]): self._setting(place, row, "earlier") if with_results and not row["unknown"] else None
            for place, row in rows.items()
            if not row["was"]
        }
        named = (row for row in (*rows.values(), *draft.outcomes) if row["was"] and is_filled(row))
        self.renamed = {typed(row["was"]): typed(row["name"]) for row in named}
        data: dict[str, Any] = {
            "name": self._name("name", fields["name"]),
            "description": fields["description"].strip(),
            **self._judging(),
            "variables": [self._variable(f"variables[{i}]", draft.variables[i]) for i in self._rows["variables"]],
            "constraints": [self._constraint(i) for i in self._rows["constraints"]],
            "baseline": self._baseline(),
            "candidates": self._candidates(),
            "budget": self._number("budget", fields["budget"], required=True),
            "initial": self._number("initial", fields["initial"]),
            "seed": self._number("seed", fields["seed"]),
            "method": fields["method"],
            "options": _stated({name: self._option(name, fields[f"options.{name}"]) for name in Options.model_fields}),
        }
        if not data["variables"]:
            self.problems.append(Gap("variables[0].name" if draft.variables else "variables", REQUIRED))
        self.data = _stated(data)

    def place(self, problems: Iterable[Problem]) -> list[Problem]:
        """The engine's problems under the form's names and row numbers."""
        return [replace(each, field=self._field(each.field)) for each in problems]

    def steps(self) -> dict[str, list[float]]:
        """The steps to offer, by the place of each row that has none."""
        stated = zip(self._rows["variables"], self.data["variables"], strict=True)
        offered = {f"variables-{row}": offered_steps(variable) for row, variable in stated}
        return {} if "candidates" in self.data else {place: steps for place, steps in offered.items() if steps}

    def _field(self, name: str) -> str:
        for row in self._rows["variables"]:
            if name == f"baseline.{typed(self._draft.variables[row]['name'])}":
                return f"variables[{row}].baseline"
            if name == f"earlier.{typed(self._draft.variables[row]['name'])}":
                return f"variables[{row}].earlier"
        return re.sub(
            r"^(variables|constraints|outcomes)\[(\d+)]",
            lambda match: f"{match[1]}[{self._rows[match[1]][int(match[2])]}]",
            re.sub(r"^objective\b", "outcomes[0]", name),
        )

    def _name(self, name: str, text: str) -> str:
        if not text.strip():
            self.problems.append(Gap(name, REQUIRED))
        return typed(text)

    def _number(self, name: str, text: str, unit: str = "", required: bool = False) -> float | int | None:
        if not text.strip():
            if required:
                self.problems.append(Gap(name, REQUIRED))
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

    def _setting(self, place: str, row: Mapping[str, str], key: str) -> float | str | None:
        """One value of the row's variable."""
        if row["type"] == "categorical":
            return self._name(f"{place}.{key}", row[key])
        return self._number(f"{place}.{key}", row[key], typed(row["unit"]), required=True)

    def _judging(self) -> dict[str, Any]:
        """The outcomes, and the keys that only some of their kinds have a use for."""
        fields, rows = self._draft.fields, self._draft.outcomes
        kinds = {self._kinds[i] for i in self._rows["outcomes"]}
        stated: dict[str, Any] = {"feedback": "preference" if "compared" in kinds else "measurement"}
        if "compared" in kinds and (compare := self._number("compare", fields["compare"])) != 2:
            stated["compare"] = compare
        if kinds & {"compared", "scored"}:
            stated["panel"] = self._number("panel", fields["panel"])
        # A plain study of preferences names no outcome.
        if kinds == {""} or (
            kinds == {"compared"} and not (rows[0]["kind"] == "compared" and is_filled(rows[0])) and len(rows) == 1
        ):
            return stated
        outcomes = [self._outcome(f"outcomes[{i}]", rows[i], self._kinds[i]) for i in self._rows["outcomes"]]
        is_short = len(outcomes) == 1 and "compared" not in kinds
        return stated | ({"objective": outcomes[0]} if is_short else {"outcomes": outcomes})

    def _outcome(self, place: str, row: Mapping[str, str], kind: str) -> dict[str, Any]:
        """Only the fields that the form shows for this kind."""
        unit = typed(row["unit"]) if kind == "measured" or row["was"] else ""
        outcome: dict[str, Any] = {"name": self._name(f"{place}.name", row["name"]), "unit": unit}
        outcome |= {
            "kind": None if kind == "measured" else kind,
            "goal": "maximize" if kind == "compared" else row["goal"],
        }
        if kind == "scored":
            outcome |= self._scale(place, row)
        if outcome["goal"] == "target" and "target" not in outcome:
            outcome["target"] = self._number(f"{place}.target", row["target"], unit, required=True)
        if outcome["goal"]:
            outcome["weight"] = self._number(f"{place}.weight", row["weight"])
        limits = () if kind == "compared" else ("at_least", "at_most")
        for key in (*limits, *(("low", "high") if kind == "measured" else ())):
            outcome[key] = self._number(f"{place}.{key}", row[key], unit)
        return _stated(outcome | {"formula": typed(row["formula"]) if kind == "measured" else ""})

    def _scale(self, place: str, row: Mapping[str, str]) -> dict[str, Any]:
        if row["scale"] == "labels":
            self._name(f"{place}.labels", row["labels"])
            return {"labels": typed_labels(row["labels"])}
        if row["scale"] in READY_MADE:
            return READY_MADE[row["scale"]]
        return {
            end: self._number(f"{place}.scale_{end}", row[f"scale_{end}"], required=True) for end in ("low", "high")
        }

    def _variable(self, place: str, row: Mapping[str, str]) -> dict[str, Any]:
        kind, unit = row["type"], typed(row["unit"])
        variable: dict[str, Any] = {"name": self._name(f"{place}.name", row["name"]), "type": kind}
        if kind in ("ordinal", "categorical"):
            self._name(f"{place}.values", row["values"])
        if kind == "ordinal":
            variable["values"] = self._numbers(f"{place}.values", row["values"], unit)
        elif kind == "categorical":
            variable["values"] = typed_labels(row["values"])
            if not re.search(r"[;\n]", row["values"]) and (
                joined := [each for each in variable["values"] if "," in each]
            ):
                message = f"{quoted(joined[0])} is read as one label. If it is two, put a space after its comma"
                self.notes.append(Problem(f"{place}.values", message))
            variable["descriptors"] = self._descriptors(f"{place}.descriptors", row["descriptors"], variable["values"])
        else:
            for key in ("low", "high", "step"):
                variable[key] = self._number(f"{place}.{key}", row[key], unit, required=key != "step")
            variable |= {key: True for key in ("log", "periodic") if row[key]}
        if row["role"] == "context":
            variable["context"] = self._setting(place, row, "context")
        elif row["role"] == "per_batch":
            variable["per_batch"] = True
        return _stated(variable | {"unit": unit, "when": typed(row["when"])})

    def _descriptors(self, name: str, text: str, labels: list[str]) -> Mapping[str, Mapping[str, float]] | None:
        if not (text.strip() and labels):
            return None
        try:
            table = _descriptors_in(text, tuple(labels))
        except FacetwiseError as error:
            self.problems.append(Problem(name, str(error)))
            return None
        self.notes += [Problem(name, remark) for remark in table.remarks]
        return table.by_label

    def _constraint(self, index: int) -> str:
        row, name = self._draft.constraints[index], f"constraints[{index}]"
        if isinstance(row, str):
            return row
        addable = self._draft.addable()
        parts = {variable: at for variable, at in addable.items() if at in row.parts}
        if len(parts) < 2:
            self.problems.append(Gap(name, "tick at least two variables to add up"))
        if read_sum(row.written, addable) == row:
            return row.written
        units = {typed(self._draft.variables[at]["unit"]) for at in parts.values()} - {""}
        if len(units) > 1:
            self.notes.append(Problem(name, f"this adds up {' and '.join(sorted(units))}, and converts nothing"))
        total = self._number(f"{name}.total", row.total, min(units, default=""), required=True)
        return write_sum(parts, row.relation, wording.number(total))

    def _baseline(self) -> dict[str, float | str | None]:
        rows = {f"variables[{i}]": self._draft.variables[i] for i in self._rows["variables"]}
        if not any(row["baseline"].strip() for row in rows.values() if row["role"] != "context"):
            return {}
        # Context is today's anyway, a conditional variable may be absent, and an added one is as it was so far.
        so_far = {name for name, value in self.earlier.items() if value is not None}
        return {
            typed(row["name"]): self._setting(place, row, "baseline")
            for place, row in rows.items()
            if row["baseline"].strip()
            or not (row["role"] == "context" or row["when"].strip() or typed(row["name"]) in so_far)
        }

    def _candidates(self) -> dict[str, Any]:
        held, count = self._draft.fields["candidates.list"], self._draft.fields["candidates.count"]
        return {"list": held, "count": self._number("candidates", count)} if held else {}

    def _option(self, name: str, text: str) -> object:
        if name == "acquisition":
            return text
        if name == "delta" and re.search(r"[;\s]|,.*,", text.strip()):
            return self._numbers("options.delta", text)
        return self._number(f"options.{name}", text)


# Every check reads the form again, and a large table takes a second or two.
@lru_cache(maxsize=8)
def _descriptors_in(text: str, labels: tuple[str, ...]) -> Descriptors:
    return read_descriptors(text.encode(errors="replace"), labels)


def _stated(data: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if value not in (None, "", {})}
