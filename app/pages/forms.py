"""What people typed into forms, read with a message at each field that is wrong."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, cast, get_args

from fastapi import Depends, Request

from facetwise.app import limits
from facetwise.app.files.parsing.numbers import read_number
from facetwise.app.pages import wording
from facetwise.app.studies import StudyView
from facetwise.engine.definition import Categorical, Definition
from facetwise.engine.errors import FacetwiseError, InputError
from facetwise.engine.history import Choice, Values


async def _text_fields(request: Request) -> dict[str, str]:
    async with request.form(max_fields=limits.MAX_FORM_FIELDS) as form:
        return {name: value.replace("\r\n", "\n") for name, value in form.items() if isinstance(value, str)}


Fields = Annotated[dict[str, str], Depends(_text_fields)]

# A row's prefix, a reading's or a setting's field, and the ending of a field that belongs to that one.
_PLACED = re.compile(r"((?:q[0-9]+-)?)(value|outcome-[0-9]+|setting-[0-9]+)((?:-[a-z]+)?)")


def setting_fields(definition: Definition, values: Values) -> dict[str, str]:
    return {f"setting-{i}": wording.number(values.get(each.name)) for i, each in enumerate(definition.variables)}


def field_name(index: int) -> str:
    """Of the outcome at this place."""
    return f"outcome-{index}" if index else "value"


def drawn(study: StudyView) -> dict[str, str]:
    """What each field stands for. Fields are named by their places, so a form carries this in its field `drawn`."""
    variables = study.definition.variables if study.definition else ()
    named = [(field_name(index), each) for index, each in enumerate(study.outcomes) if not each.formula]
    return {
        name: f"{each.name} ({each.unit})" if each.unit else each.name
        for name, each in (*named, *((f"setting-{index}", each) for index, each in enumerate(variables)))
    }


def restated(fields: Mapping[str, str], study: StudyView) -> tuple[dict[str, str], str]:
    """A form's fields at today's places, and what to tell the person if one of them has lost its meaning."""
    now = drawn(study)
    try:
        then = {name: str(label) for name, label in json.loads(fields["drawn"]).items()}
    except (KeyError, ValueError, AttributeError, RecursionError):
        then = now
    places = {label: name for name, label in now.items()}
    moved = {name: places[label] for name, label in then.items() if label in places}
    renamed = {name for name in then if name not in moved and name in now and now[name] not in then.values()}
    moved |= {name: name for name in renamed}
    kept: dict[str, str] = {}
    lost: dict[str, list[str]] = {}
    for name, text in fields.items():
        match = _PLACED.fullmatch(name)
        if not match or match[2] not in then:
            kept.setdefault(name, text)
        elif match[2] in moved:
            kept[match[1] + moved[match[2]] + match[3]] = text
        elif text.strip() and not match[3] and not match[2].startswith("setting"):
            lost.setdefault(then[match[2]], []).append(text)
    changes = [f"“{then[name]}” is now “{now[name]}”" for name in sorted(renamed)]
    changes += [f"“{label}”, for which you had typed {'; '.join(texts)}, is gone" for label, texts in lost.items()]
    told = f"The study was changed while you typed: {', and '.join(changes)}. Check the form, then save again."
    return kept, told if changes else ""


@dataclass
class Typed:
    """A form's text as it was typed, and its faults by field. A fault under "" belongs to the whole form."""

    fields: Mapping[str, str] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    # The fields whose fault is only a question, which the person may answer with "It is right".
    doubts: set[str] = field(default_factory=set)
    # The form's name for a field that the service calls otherwise.
    places: dict[str, str] = field(default_factory=dict)
    # The questions with typing that the browser has not sent, each with the answer that its row showed, or 0.
    drafts: Mapping[int, int] = field(default_factory=dict)

    def part(self, prefix: str) -> "Typed":
        """One row of a form whose rows put `prefix` before their fields' names."""

        def within(texts: Mapping[str, str]) -> dict[str, str]:
            return {name.removeprefix(prefix): text for name, text in texts.items() if name.startswith(prefix)}

        errors = within(self.errors)
        return Typed(within(self.fields), errors, {name for name in errors if prefix + name in self.doubts})

    @classmethod
    def joined(cls, parts: Mapping[str, "Typed"]) -> "Typed":
        """The form that has these rows, by their prefixes."""
        return cls(
            {prefix + name: text for prefix, part in parts.items() for name, text in part.fields.items()},
            {prefix + name: text for prefix, part in parts.items() for name, text in part.errors.items()},
            {prefix + name for prefix, part in parts.items() for name in part.doubts},
        )

    def text(self, name: str, default: str = "") -> str:
        return self.fields.get(name, default)

    def error(self, name: str) -> str:
        return self.errors.get(name, "")

    def id_in(self, name: str) -> int | None:
        """The id in a hidden field."""
        return int(self.text(name)) if re.fullmatch(r"[0-9]{1,9}", self.text(name)) else None

    def number(self, name: str, unit: str | None = None) -> float | None:
        try:
            return read_number(self.text(name), unit)
        except FacetwiseError as error:
            self.errors[name] = str(error)
            return None

    def whole(self, name: str, low: int, high: int) -> int | None:
        number = self.number(name)
        if number is not None and number.is_integer() and low <= number <= high:
            return int(number)
        self.errors.setdefault(name, f"Enter a whole number from {low:,} to {high:,}.")
        return None

    def settings(self, definition: Definition, shown: Values | None = None) -> Values:
        """The values in the fields of parts/values.html. One that still reads as `shown` keeps that exact value."""
        values = dict(shown or {})
        for index, variable in enumerate(definition.variables):
            name = f"setting-{index}"
            if shown is not None and self.fields.get(name) in (None, wording.number(shown.get(variable.name))):
                continue
            if variable.context is not None and name not in self.fields:
                values[variable.name] = variable.context
            elif variable.when and not self.text(name).strip():
                values[variable.name] = None
            elif isinstance(variable, Categorical):
                values[variable.name] = self.text(name)
            elif (number := self.number(name, variable.unit)) is not None:
                values[variable.name] = number
        return values

    def alters(self, definition: Definition, shown: Values) -> bool:
        """Whether any of those fields reads otherwise than `shown`."""
        return any(self.text(name, text) != text for name, text in setting_fields(definition, shown).items())

    @property
    def has_faults_in_settings(self) -> bool:
        return any(name.startswith("setting-") for name in self.errors)

    def choice(self) -> Choice | None:
        """The choice that the pressed button stands for, if any."""
        return cast(Choice, self.text("choice")) if self.text("choice") in get_args(Choice) else None

    def refuse(self, error: FacetwiseError, definition: Definition | None = None) -> None:
        """Put each of the service's objections at the field that it is about."""
        if not isinstance(error, InputError):
            self.errors[""] = wording.sentence(error)
            return
        places = {name: name for name in self.fields} | self.places
        places |= {each.name: f"setting-{i}" for i, each in enumerate(definition.variables if definition else ())}
        for problem in error.problems:
            place = places.get(problem.field, "")
            # The engine's messages follow a field's name, and often start with a verb.
            subject = "This " if re.match(r"(is|must|needs|has|holds|cannot|breaks)\b", problem.message) else ""
            self.errors[place] = f"{self.error(place)} {wording.sentence(subject + problem.message)}".strip()
