"""The builder's form as it is posted, and the tables that are uploaded with it."""

from collections.abc import AsyncIterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from fastapi import Depends, Request
from pydantic import TypeAdapter, ValidationError
from starlette.datastructures import UploadFile

from facetwise.app import limits, studies
from facetwise.app.files.errors import FileError
from facetwise.app.files.listing.candidates import read_candidates
from facetwise.app.files.listing.descriptors import read_descriptors, write_descriptors
from facetwise.app.files.listing.variables import propose_variables
from facetwise.app.pages.builder.draft import Draft, is_filled, variable_row
from facetwise.app.pages.builder.field_text import shown_labels, typed_labels
from facetwise.app.pages.builder.parsing import ParsedDraft
from facetwise.app.service import Service
from facetwise.engine.definition import Variable
from facetwise.engine.errors import Problem

_VARIABLES = TypeAdapter(list[Variable])


@dataclass(frozen=True)
class Form:
    fields: dict[str, str]
    files: dict[str, UploadFile]


async def _form(request: Request) -> AsyncIterator[Form]:
    async with request.form(max_fields=limits.MAX_FORM_FIELDS, max_part_size=limits.MAX_IMPORT_BYTES) as form:
        yield Form(
            {name: text.replace("\r\n", "\n") for name, text in form.items() if isinstance(text, str)},
            {name: file for name, file in form.items() if not isinstance(file, str) and file.filename},
        )


Posted = Annotated[Form, Depends(_form)]


@dataclass
class Taken:
    """What there is to say about the files of one request."""

    problems: list[Problem] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)


def draft_of(service: Service, definition: Mapping[str, Any]) -> Draft:
    """The form for a definition. A list of candidates stays on the server."""
    listed = definition.get("candidates")
    if listed and not isinstance(listed, Mapping):
        definition = {**definition, "candidates": studies.hold_list(service, listed)}
    return Draft.from_definition(definition)


def take_files(service: Service, draft: Draft, files: Mapping[str, UploadFile]) -> Taken:
    """Put what each file holds into the draft. One that cannot be read leaves it as it was."""
    taken = Taken()
    rows = {f"variables[{index}].descriptors": row for index, row in enumerate(draft.variables)}
    for name in (*rows, "candidates"):
        if (file := files.get(f"{name}.file")) is None:
            continue
        try:
            data = file.file.read()
            remarks = _describe(rows[name], data) if name in rows else _list(service, draft, data)
            taken.notes += [Problem(name, remark) for remark in remarks]
        except FileError as error:
            taken.problems.append(Problem(f"{name}.file", f"The file was not taken. {error}"))
    return taken


def _describe(row: dict[str, str], data: bytes) -> Sequence[str]:
    labels = typed_labels(row["values"])
    table = read_descriptors(data, labels)
    row["descriptors"] = write_descriptors(table.by_label)
    if not labels:
        row["values"] = shown_labels(table.by_label)
    return table.remarks


def _list(service: Service, draft: Draft, data: bytes) -> Sequence[str]:
    is_stated = any(map(is_filled, draft.variables))
    stated = ParsedDraft(draft).data["variables"] if is_stated else propose_variables(data)
    try:
        variables = _VARIABLES.validate_python(stated)
    except ValidationError:
        variables = []
    if not any(variable.context is None for variable in variables):
        raise FileError("Give each variable its name and its range or list, and then choose the file again.")
    listing = read_candidates(data, variables)
    draft.fields |= {f"candidates.{key}": str(value) for key, value in studies.hold_list(service, listing.rows).items()}
    if not is_stated:
        draft.variables = [variable_row(variable, {}) for variable in stated]
    return listing.remarks
