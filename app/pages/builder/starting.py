"""The ways to start a study: from a definition, or from an example."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response, UploadFile

from facetwise.app import studies
from facetwise.app.access.rules import Admin
from facetwise.app.files.parsing.definitions import read_definition
from facetwise.app.limits import MAX_DEFINITION_BODY_BYTES, MAX_DEFINITION_BYTES
from facetwise.app.pages import wording
from facetwise.app.pages.admin.presentation import read_presentation
from facetwise.app.pages.builder import examples
from facetwise.app.pages.builder.editing import open_builder
from facetwise.app.pages.forms import Fields
from facetwise.app.pages.rendering import redirect, render
from facetwise.app.pages.submissions import form_key, submission_of
from facetwise.engine.errors import FacetwiseError, InputError

router = APIRouter()


@router.get("/new")
def new(request: Request, service: Admin) -> Response:
    return render(request, "builder/start.html", examples=examples.EXAMPLES, text="", errors=[], form_key=form_key())


@router.post("/new", max_body_size=MAX_DEFINITION_BODY_BYTES, form_limits={"max_part_size": MAX_DEFINITION_BYTES})
def from_json(
    request: Request,
    service: Admin,
    definition: Annotated[str, Form()] = "",
    file: UploadFile | None = None,
    then: Annotated[str, Form()] = "create",
    key: Annotated[str, Form(alias="form_key")] = "",
) -> Response:
    content = file.file.read() if file else b""
    try:
        data = read_definition(content or definition)
        # First, since the builder has no field for an unknown key, and would drop it unseen.
        stated = studies.parse_definition(service, data)
        if then == "builder":
            return open_builder(request, stated.to_dict() | {"seed": data.get("seed")})
        settings, submission = (
            read_presentation({}, stated.panel is not None),
            submission_of({"form_key": key}, str(data)),
        )
        study = studies.create_study(service, data, settings, submission)
        return redirect(request, "/studies", study.id, notice=" ".join(map(wording.sentence, study.warnings)))
    except FacetwiseError as error:
        errors = error.problems if isinstance(error, InputError) else [error]
        shown = {"examples": examples.EXAMPLES, "text": definition, "errors": errors, "form_key": form_key()}
        return render(request, "builder/start.html", status=422, **shown)


@router.post("/examples/{key}")
def from_example(request: Request, service: Admin, key: str, fields: Fields) -> Response:
    example = examples.find(key)
    has_panel = "panel" in example.definition
    settings = read_presentation(example.presentation, has_panel)
    study = studies.create_study(service, example.definition, settings, submission_of(fields, key))
    if has_panel:
        return redirect(request, "/studies", study.id, "people", notice="Seat the panel, then make the first samples.")
    return redirect(request, "/studies", study.id, "answer")
