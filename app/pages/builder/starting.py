"""The ways to start a study: from a definition, or from an example."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response, UploadFile

from facetwise.app import studies
from facetwise.app.access.rules import Admin
from facetwise.app.files.parsing.definitions import read_definition
from facetwise.app.pages.builder import examples
from facetwise.app.pages.builder.editing import open_builder
from facetwise.app.pages.forms import read_presentation
from facetwise.app.pages.rendering import redirect, render
from facetwise.engine.definition import Definition
from facetwise.engine.errors import FacetwiseError, InputError

router = APIRouter()


@router.get("/new")
def new(request: Request, service: Admin) -> Response:
    return render(request, "builder/start.html", examples=examples.EXAMPLES, text="", errors=[])


@router.post("/new")
def from_json(
    request: Request,
    service: Admin,
    definition: Annotated[str, Form()] = "",
    file: UploadFile | None = None,
    then: Annotated[str, Form()] = "create",
) -> Response:
    content = file.file.read() if file else b""
    try:
        data = read_definition(content or definition)
        if then == "builder":
            Definition.parse(data)  # the builder has no field for an unknown key, and would drop it unseen
            return open_builder(request, data)
        return redirect(request, "/studies", studies.create_study(service, data, read_presentation({})).id)
    except FacetwiseError as error:
        errors = error.problems if isinstance(error, InputError) else [error]
        return render(
            request, "builder/start.html", status=422, examples=examples.EXAMPLES, text=definition, errors=errors
        )


@router.post("/examples/{key}")
def from_example(request: Request, service: Admin, key: str) -> Response:
    example = examples.find(key)
    study = studies.create_study(service, example.definition, read_presentation({"preview": example.preview}))
    return redirect(request, "/studies", study.id, "answer")
