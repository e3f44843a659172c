"""The pages that start a study from a spreadsheet."""

from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Form, Query, Request, Response
from pydantic import BeforeValidator, Field

from facetwise.app import studies
from facetwise.app.access.rules import Admin
from facetwise.app.errors import NotFound
from facetwise.app.files.errors import FileError
from facetwise.app.files.proposing.proposal import Proposal, Role, propose_study
from facetwise.app.pages.builder import open_builder
from facetwise.app.pages.rendering import redirect, render
from facetwise.app.pages.uploads import TAKES_TABLE, Blank, Place, Sent, about_table
from facetwise.app.service import Service

router = APIRouter()


class ProposalChoices(Place):
    result: Annotated[int | None, Blank] = None
    # Each is a column's number and its role: "3 labels".
    role: list[Annotated[tuple[int, Role], BeforeValidator(str.split)]] = Field(default_factory=list)


def _spreadsheet_form(request: Request, error: str = "", cells: str = "") -> Response:
    return render(request, "imports/spreadsheet.html", status=422 if error else 200, error=error, cells=cells)


def _propose(service: Service, choices: ProposalChoices) -> tuple[str, Proposal]:
    held = studies.read_upload(service, choices.upload)
    roles: dict[int, Role] = dict(choices.role)
    if choices.result:
        roles[choices.result] = "result"
    return held.name, propose_study(
        held.data, held.name, sheet=choices.sheet, header_row=choices.header_row, decimal=choices.decimal, roles=roles
    )


@router.get("/from-spreadsheet")
def proposal_page(request: Request, service: Admin, choices: Annotated[ProposalChoices, Query()]) -> Response:
    if not choices.upload:
        return _spreadsheet_form(request)
    try:
        name, proposal = _propose(service, choices)
    except (FileError, NotFound) as refusal:
        return _spreadsheet_form(request, str(refusal))
    about = about_table(proposal.source, proposal.table)
    return render(request, "imports/proposal.html", status=200, name=name, choices=choices, proposal=proposal, **about)


@router.post("/from-spreadsheet", **TAKES_TABLE)
def upload_spreadsheet(request: Request, service: Admin, sent: Annotated[Sent, Form()]) -> Response:
    try:
        name, data = sent.content()
    except FileError as error:
        return _spreadsheet_form(request, str(error), sent.cells)
    return redirect(request, "/from-spreadsheet", upload=studies.hold_upload(service, name, data))


@router.get("/from-spreadsheet/builder")
def proposal_in_builder(request: Request, service: Admin, choices: Annotated[ProposalChoices, Query()]) -> Response:
    name, proposal = _propose(service, choices)
    table = proposal.table
    place = Place(upload=choices.upload, sheet=table.sheet, header_row=table.header_row, decimal=choices.decimal)
    advice = f"The ranges and labels are those found in {name}. Widen any that the search may go beyond."
    upload = urlencode(place.model_dump(exclude_none=True))
    return open_builder(request, proposal.definition, upload=upload, remarks=[advice, *proposal.remarks])
