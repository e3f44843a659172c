"""What people typed into forms, read with a message at each field that is wrong."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, cast, get_args

from fastapi import Depends, Request

from facetwise.app import limits
from facetwise.app.files.parsing.numbers import read_number
from facetwise.app.pages import wording
from facetwise.engine.definition import Categorical, Definition
from facetwise.engine.errors import FacetwiseError, InputError
from facetwise.engine.history import Choice, Values


async def _text_fields(request: Request) -> dict[str, str]:
    async with request.form(max_fields=limits.MAX_FORM_FIELDS) as form:
        return {name: value.replace("\r\n", "\n") for name, value in form.items() if isinstance(value, str)}


Fields = Annotated[dict[str, str], Depends(_text_fields)]


def setting_fields(definition: Definition, values: Values) -> dict[str, str]:
    return {f"setting-{i}": wording.number(values.get(each.name)) for i, each in enumerate(definition.variables)}


@dataclass
class Typed:
    """A form's text as it was typed, and its faults by field. A fault under "" belongs to the whole form."""

    fields: Mapping[str, str] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    # The fields whose fault is only a question, which the person may answer with "It is right".
    doubts: set[str] = field(default_factory=set)
    # The form's name for a field that the service calls otherwise.
    places: dict[str, str] = field(default_factory=dict)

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
