"""A study proposed from a spreadsheet, or created from it, over HTTP."""

from typing import Annotated, Any

from fastapi import APIRouter, Form
from pydantic import BaseModel, Field, FiniteFloat, StrictStr, TypeAdapter

from facetwise.app import limits
from facetwise.app.access.rules import Admin
from facetwise.app.api.files import MULTIPART, Imported, ImportForm, PreviewedDoubt, from_json, import_counts
from facetwise.app.api.replies.studies import Study
from facetwise.app.api.shapes import study_reply
from facetwise.app.files.importing.storing.imports import file_name
from facetwise.app.files.proposing.creating import create_with_rows
from facetwise.app.files.proposing.plans import Wishes
from facetwise.app.files.proposing.proposal import Proposal, propose_study
from facetwise.app.files.proposing.roles import TITLES, GivenGoal, GivenRole, Goal, Role
from facetwise.app.files.proposing.row_account import RowAccount, account_for_rows

router = APIRouter(tags=["Files"])

_ROLES = TypeAdapter(dict[int, GivenRole])
_GOALS = TypeAdapter(dict[int, GivenGoal])
_SCALES = TypeAdapter(dict[int, Annotated[list[StrictStr], Field(min_length=2)] | tuple[FiniteFloat, FiniteFloat]])
_NAMES = TypeAdapter(dict[int, StrictStr])


class ProposalForm(ImportForm):
    roles: str | None = Field(
        None,
        description=f"JSON from a column's number to its role: {', '.join(TITLES)}. "
        '"setting", "outcome" and "ignore" are taken too: {"3": "labels", "7": "outcome"}',
    )
    names: str | None = Field(None, description='JSON from a column\'s number to its name: {"1": "temp (°C)"}')
    goal: Goal | None = Field(None, description="Whether a higher or a lower result is better: the first, of several.")
    goals: str | None = Field(
        None, description='JSON from a result\'s column to "maximize", "minimize" or "none": {"7": "minimize"}'
    )
    scales: str | None = Field(
        None, description='JSON from a score\'s column to its ends, or its labels from the lowest up: {"7": [0, 15]}'
    )
    candidates: bool | None = Field(
        None, description="Whether the rows are the only candidates. By default, where there are many and no results."
    )

    sums: bool = Field(True, description="Whether settings that have the same sum in every row must keep it.")

    def proposal(self) -> Proposal:
        wishes = Wishes(
            from_json("roles", self.roles, _ROLES, '{"3": "labels", "7": "result"}') or {},
            self.goal,
            from_json("goals", self.goals, _GOALS, '{"7": "minimize"}') or {},
            from_json("scales", self.scales, _SCALES, '{"7": [0, 15], "8": ["poor", "fair", "good"]}') or {},
            self.candidates,
            self.sums,
        )
        names = from_json("names", self.names, _NAMES, '{"1": "temp", "4": "yield"}')
        return propose_study(self.file.file.read(), file_name(self.file.filename), self.options(), wishes, names=names)


class ProposedColumn(BaseModel):
    number: int
    header: str
    role: Role
    reason: str = Field(description="What the guess rests on.")
    sure: bool = Field(description="False for a guess that should be confirmed or changed in `roles`.")


class ProposedRows(BaseModel):
    """What an import would make of the filled rows. The other four add up to `total`."""

    total: int
    imported: int
    skipped: int
    unreadable: int
    header: int


class ProposedStudy(BaseModel):
    definition: dict[str, Any]
    warnings: list[str]
    sheets: list[str]
    sheet: str | None
    header_row: int = Field(description="0 when the file has no header.")
    columns: list[ProposedColumn]
    mapping: dict[str, int | list[int]] = Field(description="To send with the file's import.")
    rows: ProposedRows | None = Field(description="Null while the definition lacks something.")
    problems: list[str] = Field(description="Why the study or its import would be refused.")
    doubts: list[PreviewedDoubt] = Field(description="What the file leaves open, for `settle`.")


class CreatedStudy(BaseModel):
    study: Study
    proposal: ProposedStudy
    imported: Imported | None = Field(description="Null for a design that has no column of results.")


def _reply(proposal: Proposal, account: RowAccount) -> ProposedStudy:
    return ProposedStudy(
        definition=proposal.definition,
        warnings=proposal.warnings,
        sheets=proposal.source.sheets,
        sheet=proposal.table.sheet,
        header_row=proposal.table.header_row,
        columns=[
            ProposedColumn(number=c.number, header=c.profile.header, role=c.role, reason=c.reason, sure=c.sure)
            for c in proposal.columns
        ],
        mapping={name: columns for name, columns in proposal.mapping.items() if columns},
        rows=ProposedRows.model_validate(account, from_attributes=True) if account.total else None,
        problems=[*account.obstacles, *account.faults],
        doubts=[PreviewedDoubt(**vars(doubt)) for doubt in account.doubts],
    )


@router.post("/api/studies/propose", max_body_size=limits.MAX_IMPORT_BODY_BYTES)
def propose(_: Admin, form: Annotated[ProposalForm, Form(media_type=MULTIPART)]) -> ProposedStudy:
    """A definition proposed from a spreadsheet's columns. Nothing is created."""
    proposal = form.proposal()
    return _reply(proposal, account_for_rows(proposal))


@router.post("/api/studies/from-file", status_code=201, max_body_size=limits.MAX_IMPORT_BODY_BYTES)
def create_from_file(service: Admin, form: Annotated[ProposalForm, Form(media_type=MULTIPART)]) -> CreatedStudy:
    """Create the proposed study and import the file into it. If either is refused, nothing is kept."""
    proposal = form.proposal()
    seat, outcome = create_with_rows(service, proposal, file_name(form.file.filename))
    return CreatedStudy(
        study=study_reply(seat),
        proposal=_reply(proposal, account_for_rows(proposal, outcome.reading if outcome else None)),
        imported=import_counts(outcome) if outcome else None,
    )
