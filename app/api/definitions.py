"""Definitions as a request's body, their check, and the examples."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field

from facetwise.app import studies
from facetwise.app.access.rules import Admin
from facetwise.app.api.replies.studies import Study
from facetwise.app.api.shapes import study_reply
from facetwise.app.errors import invalid
from facetwise.app.files.errors import FileError
from facetwise.app.files.parsing.definitions import json_text, parse_object, read_definition
from facetwise.app.jobs.tasks import Reach
from facetwise.app.limits import MAX_DEFINITION_BODY_BYTES
from facetwise.app.pages.builder import examples
from facetwise.engine.errors import Problem
from facetwise.engine.history import Values

router = APIRouter(prefix="/api", tags=["Studies"])

EXAMPLE = {
    "name": "Lemonade",
    "feedback": "preference",
    "variables": [
        {"name": "lemon", "type": "continuous", "low": 10, "high": 60, "step": 1, "unit": "ml"},
        {"name": "sugar", "type": "integer", "low": 5, "high": 40, "unit": "g"},
        {"name": "herb", "type": "categorical", "values": ["none", "mint", "basil"]},
    ],
    "constraints": ["sugar <= lemon"],
    "budget": 20,
}
_AS_FILE = {"type": "object", "properties": {"file": {"type": "string", "format": "binary"}}}
_DOCUMENTED = {
    "requestBody": {
        "required": True,
        "description": "A study definition.",
        "content": {
            "application/json": {"schema": {"type": "object"}, "example": EXAMPLE},
            "multipart/form-data": {"schema": _AS_FILE},
        },
    }
}
# The options of each route that takes a DefinitionBody.
TAKES_DEFINITION: dict[str, Any] = {"openapi_extra": _DOCUMENTED, "max_body_size": MAX_DEFINITION_BODY_BYTES}


async def _definition(request: Request) -> dict[str, Any]:
    """Plain JSON, or a file with the tolerance of the pages. The engine checks the rest, and names the field."""
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        try:
            return await run_in_threadpool(parse_object, await run_in_threadpool(json_text, await request.body()))
        except FileError as error:
            raise invalid("body", str(error)) from None
    async with request.form() as form:
        file = form.get("file")
        if file is None or isinstance(file, str):
            raise invalid("file", "send the definition as a file under this name, or as the request's body")
        return await run_in_threadpool(read_definition, await file.read())


DefinitionBody = Annotated[dict[str, Any], Depends(_definition)]


class Checked(BaseModel):
    definition: dict[str, Any]
    size: int | None = Field(description="How many candidates are feasible, where that is known.")
    reach: list[Reach] = Field(description="What each variable can be under the constraints.")
    notes: list[Problem] = Field(description="Labels and parts of ranges that can never occur.")
    samples: list[Values]


class Example(BaseModel):
    key: str
    summary: str
    definition: dict[str, Any]
    preview: str = Field(description="The template that draws a candidate, or nothing.")


@router.post("/definitions/check", **TAKES_DEFINITION)
def check_definition(service: Admin, definition: DefinitionBody) -> Checked:
    """Say what a definition allows, without storing it. An invalid or infeasible one is a 422."""
    check = studies.check_definition(service, definition)
    return Checked.model_validate(vars(check) | {"definition": check.definition.to_dict()})


@router.get("/examples")
def list_examples(_: Admin) -> list[Example]:
    return [Example.model_validate(example, from_attributes=True) for example in examples.EXAMPLES]


@router.post("/examples/{key}", status_code=201)
def start_example(service: Admin, key: str) -> Study:
    """A new study from an example, with its live preview."""
    example = examples.find(key)
    settings = studies.StudySettings(preview=example.preview, blind=example.blind, sample_hours=example.sample_hours)
    study = studies.create_study(service, example.definition, settings)
    return study_reply(service.seat(study.id))
