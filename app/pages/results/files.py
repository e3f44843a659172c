"""The page that lists a study's downloads, and its definition as a file."""

from fastapi import APIRouter, Request, Response

from facetwise.app.access.rules import Reading
from facetwise.app.pages.builder import definition_file
from facetwise.app.pages.frame import full_definition, render_study

router = APIRouter()


@router.get("/studies/{study_id}/files")
def files(request: Request, seat: Reading) -> Response:
    return render_study(request, seat, "results/files.html", tab="files")


@router.get("/studies/{study_id}/definition")
def definition(seat: Reading) -> Response:
    return definition_file(full_definition(seat).to_dict())
