"""The pages that start a study from a spreadsheet."""

import re
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response
from pydantic import BeforeValidator, Field

from facetwise.app import studies
from facetwise.app.access.rules import Admin
from facetwise.app.errors import NotFound
from facetwise.app.files.errors import FileError
from facetwise.app.files.parsing.cells.contents import number_in
from facetwise.app.files.proposing.creating import create_with_rows
from facetwise.app.files.proposing.plans import Wishes
from facetwise.app.files.proposing.proposal import Proposal, propose_study
from facetwise.app.files.proposing.roles import TITLES, GivenGoal, Role
from facetwise.app.files.proposing.row_account import account_for_rows
from facetwise.app.files.proposing.scores import Scale
from facetwise.app.pages import wording
from facetwise.app.pages.admin.presentation import read_presentation
from facetwise.app.pages.builder import open_builder
from facetwise.app.pages.import_choices import Handover
from facetwise.app.pages.rendering import by_htmx, redirect, render
from facetwise.app.pages.submissions import form_key, submission_of
from facetwise.app.pages.uploads import TAKES_TABLE, Blank, Place, Sent, about_table
from facetwise.app.service import Service
from facetwise.engine.errors import FacetwiseError

router = APIRouter()


class ProposalChoices(Place):
    """The form sends all that it shows, so that what is shown is what is created."""

    # Each is a column's number and its role or goal: "3 labels", "7 minimize".
    role: list[Annotated[tuple[int, Role], BeforeValidator(str.split)]] = Field(default_factory=list)
    goal: list[Annotated[tuple[int, GivenGoal], BeforeValidator(str.split)]] = Field(default_factory=list)
    # The columns that have a scale, and each one's as typed: "1 to 9", "poor < fair < good".
    scaled: list[int] = Field(default_factory=list)
    scale: list[str] = Field(default_factory=list)
    # Whether the rows are the only candidates.
    listed: Annotated[bool | None, Blank] = None
    sums: bool = True
    # For a file without a header: one for each column, and whether to guess the roles again from them.
    name: list[str] = Field(default_factory=list)
    afresh: bool = False
    form_key: str = ""

    def wishes(self) -> Wishes:
        wishes = Wishes(as_list=self.listed, sums=self.sums, as_shown=True)
        scales = {column: _scale(text) for column, text in zip(self.scaled, self.scale, strict=False) if text.strip()}
        return wishes if self.afresh else replace(wishes, roles=dict(self.role), goals=dict(self.goal), scales=scales)


def _scale(text: str) -> Scale:
    """Whatever is neither form is one label, which the study refuses by name."""
    ends = [number_in(end.strip()) for end in re.split(r"\s+to\s+|(?<=\d)\s*[-–]", text)]
    if len(ends) == 2 and None not in ends:
        return [int(end) if end.is_integer() else end for end in ends if end is not None]
    return [label.strip() for label in text.split("<" if "<" in text else ",") if label.strip()] or [text]


def _spreadsheet_form(request: Request, error: str = "", cells: str = "") -> Response:
    return render(request, "imports/spreadsheet.html", status=422 if error else 200, error=error, cells=cells)


def _propose(service: Service, choices: ProposalChoices) -> tuple[str, Proposal]:
    held, names = studies.read_upload(service, choices.upload), dict(enumerate(choices.name, 1))
    return held.name, propose_study(held.data, held.name, choices.options(), choices.wishes(), names=names)


def _show(request: Request, service: Service, choices: ProposalChoices, error: str = "") -> Response:
    try:
        name, proposal = _propose(service, choices)
    except (FileError, NotFound) as refusal:
        if by_htmx(request):
            return Response(headers={"HX-Refresh": "true"})
        return _spreadsheet_form(request, str(refusal))
    return render(
        request,
        "imports/proposal.html",
        status=422 if error else 200,
        error=error,
        name=name,
        choices=choices,
        proposal=proposal,
        account=account_for_rows(proposal),
        form_key=choices.form_key or form_key(),
        titles=TITLES,
        is_offered=proposal.plan.is_offered,
        outcome_in={each.columns[0].number: each for each in proposal.plan.outcomes if each.columns},
        **about_table(proposal.source, proposal.table),
    )


@router.get("/from-spreadsheet")
def proposal_page(request: Request, service: Admin, choices: Annotated[ProposalChoices, Query()]) -> Response:
    return _show(request, service, choices) if choices.upload else _spreadsheet_form(request)


@router.post("/from-spreadsheet", **TAKES_TABLE)
def upload_spreadsheet(request: Request, service: Admin, sent: Annotated[Sent, Form()]) -> Response:
    try:
        name, data = sent.content()
    except FileError as error:
        return _spreadsheet_form(request, str(error), sent.cells)
    return redirect(request, "/from-spreadsheet", upload=studies.hold_upload(service, name, data))


@router.post("/from-spreadsheet/columns")
def change_proposal(request: Request, service: Admin, choices: Annotated[ProposalChoices, Form()]) -> Response:
    """Changes nothing. It is a POST because the roles of a wide table do not fit in an address."""
    return _show(request, service, choices)


@router.post("/from-spreadsheet/create")
def create_proposed(request: Request, service: Admin, choices: Annotated[ProposalChoices, Form()]) -> Response:
    try:
        name, proposal = _propose(service, choices)
        submission = submission_of({"form_key": choices.form_key}, choices.model_dump_json())
        seat, outcome = create_with_rows(service, proposal, name, read_presentation({}), submission)
    except FacetwiseError as refusal:
        return _show(request, service, choices, f"No study was created. {wording.sentence(refusal)}")
    notice = "The study is created."
    if outcome and outcome.imported:
        notice += f" Imported {wording.count(outcome.imported, 'row')} from {name}"
        notice += f", and skipped {len(outcome.skipped):,}." if outcome.skipped else "."
    return redirect(request, "/studies", seat.study_id, notice=notice)


@router.post("/from-spreadsheet/builder")
def proposal_in_builder(request: Request, service: Admin, choices: Annotated[ProposalChoices, Form()]) -> Response:
    name, proposal = _propose(service, choices)
    advice = f"The ranges and labels are those found in {name}. Widen any that the search may go beyond."
    has_results = any(each.kind or c.profile.numbers for each in proposal.plan.outcomes for c in each.columns)
    is_bare = proposal.is_only_a_design or (proposal.plan.is_list and not has_results)
    upload = "" if is_bare else Handover.of(choices, proposal).hold(service)
    return open_builder(request, proposal.definition, upload=upload, remarks=[advice, *proposal.remarks])
