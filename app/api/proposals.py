"""A study proposed from a spreadsheet, over HTTP."""

from typing import Annotated, Any

from fastapi import APIRouter, Form
from pydantic import BaseModel, Field, TypeAdapter

from facetwise.app import limits
from facetwise.app.access.rules import Admin
from facetwise.app.api.files import MULTIPART, TableForm, from_json
from facetwise.app.files.importing.storing import file_name
from facetwise.app.files.proposing.proposal import Role, propose_study

router = APIRouter(tags=["Files"])

_ROLES = TypeAdapter(dict[int, Role])


class ProposalForm(TableForm):
    roles: str | None = Field(
        None, description='JSON from a column\'s number to "number", "labels", "result" or "unused": {"3": "labels"}'
    )


class ProposedColumn(BaseModel):
    number: int
    header: str
    role: Role
    reason: str = Field(description="Why the column is left out.")


class ProposedStudy(BaseModel):
    definition: dict[str, Any]
    warnings: list[str]
    sheets: list[str]
    sheet: str | None
    header_row: int
    columns: list[ProposedColumn]


@router.post("/api/studies/propose", max_body_size=limits.MAX_IMPORT_BODY_BYTES)
def propose(_: Admin, form: Annotated[ProposalForm, Form(media_type=MULTIPART)]) -> ProposedStudy:
    """A definition proposed from a spreadsheet's columns. Nothing is created."""
    proposal = propose_study(
        form.file.file.read(),
        file_name(form.file.filename),
        sheet=form.sheet,
        header_row=form.header_row,
        decimal=form.decimal,
        roles=from_json("roles", form.roles, _ROLES, '{"3": "labels", "7": "result"}'),
    )
    return ProposedStudy(
        definition=proposal.definition,
        warnings=proposal.remarks,
        sheets=proposal.source.sheets,
        sheet=proposal.table.sheet,
        header_row=proposal.table.header_row,
        columns=[
            ProposedColumn(number=c.profile.column + 1, header=c.profile.header, role=c.role, reason=c.reason)
            for c in proposal.columns
        ],
    )
