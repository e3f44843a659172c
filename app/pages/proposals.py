"""The pages that start a study from a spreadsheet."""

import json
from contextlib import suppress
from typing import Annotated, Self
from urllib.parse import parse_qsl, urlencode

from fastapi import APIRouter, Form, Query, Request, Response
from pydantic import BeforeValidator, Field, TypeAdapter, ValidationError

from facetwise.app import studies
from facetwise.app.access.rules import Admin
from facetwise.app.errors import NotFound
from facetwise.app.files.errors import FileError
from facetwise.app.files.importing.storing.imports import definition_of
from facetwise.app.files.proposing.creating import create_with_rows, mapping_after_edits
from facetwise.app.files.proposing.origins import Aim, Goal
from facetwise.app.files.proposing.proposal import Proposal, propose_study
from facetwise.app.files.proposing.roles import Role
from facetwise.app.files.proposing.row_account import account_for_rows
from facetwise.app.pages import wording
from facetwise.app.pages.admin.presentation import read_presentation
from facetwise.app.pages.builder import open_builder
from facetwise.app.pages.rendering import redirect, render
from facetwise.app.pages.uploads import TAKES_TABLE, Blank, Place, Sent, about_table
from facetwise.app.service import Seat, Service
from facetwise.engine.errors import FacetwiseError

router = APIRouter()

_MAPPING = TypeAdapter(dict[str, int | list[int]])


class ProposalChoices(Place):
    """The form sends all that it shows, so that what is shown is what is created."""

    result: Annotated[int | None, Blank] = None
    goal: Annotated[Goal | None, Blank] = None
    # Each is a column's number and its role: "3 labels".
    role: list[Annotated[tuple[int, Role], BeforeValidator(str.split)]] = Field(default_factory=list)
    # The goals of the further results: "7 minimize".
    aim: list[Annotated[tuple[int, Aim], BeforeValidator(str.split)]] = Field(default_factory=list)
    # Whether the rows are the only candidates.
    listed: Annotated[bool | None, Blank] = None
    # For a file without a header: one for each column.
    name: list[str] = Field(default_factory=list)
    # What the page had guessed: "3 labels", "4 result", "maximize", "7 minimize", "listed False".
    guess: list[str] = Field(default_factory=list)

    def roles(self) -> dict[int, Role]:
        """The objective comes first."""
        results: dict[int, Role] = {self.result: "result"} if self.result else {}
        return results | dict(self.role) | results

    def without_guesses(self) -> Self:
        """The person's own choices. The rest is guessed afresh, as another result or name may change it."""
        guesses = set(self.guess)
        # Results that are named are all the results, so one that is added must not displace the guessed ones.
        if any(role == "result" and f"{number} {role}" not in guesses for number, role in self.role):
            guesses = {guess for guess in guesses if not guess.endswith(" result")}
        return self.model_copy(
            update={
                "result": None if f"{self.result} result" in guesses else self.result,
                "goal": None if self.goal in guesses else self.goal,
                "role": [(number, role) for number, role in self.role if f"{number} {role}" not in guesses],
                "aim": [(number, aim) for number, aim in self.aim if f"{number} {aim}" not in guesses],
                "listed": None if f"listed {self.listed}" in guesses else self.listed,
            }
        )

    def as_listed(self) -> Self:
        """A list has no use for a result that was only guessed."""
        return self.without_guesses() if self.listed and "listed False" in self.guess else self


def _spreadsheet_form(request: Request, error: str = "", cells: str = "") -> Response:
    return render(request, "imports/spreadsheet.html", status=422 if error else 200, error=error, cells=cells)


def _propose(service: Service, choices: ProposalChoices) -> tuple[str, Proposal]:
    held = studies.read_upload(service, choices.upload)
    return held.name, propose_study(
        held.data,
        held.name,
        sheet=choices.sheet,
        header_row=choices.header_row,
        decimal=choices.decimal,
        roles=choices.roles(),
        names=dict(enumerate(choices.name, 1)),
        goal=choices.goal,
        goals=dict(choices.aim),
        as_list=choices.listed,
    )


def _place(choices: ProposalChoices, proposal: Proposal) -> dict[str, str]:
    """What the import needs to read the file as the proposal did."""
    table, mapping = proposal.table, json.dumps(proposal.mapping) if proposal.mapping else None
    place = Place(
        upload=choices.upload, sheet=table.sheet, header_row=table.header_row, decimal=choices.decimal, mapping=mapping
    )
    return {key: str(value) for key, value in place.model_dump(exclude_none=True).items()}


def place_from_builder(seat: Seat, upload: str) -> dict[str, str]:
    """The place that the builder carried in its one field, for the study as it was created there."""
    place = {key: value for key, value in parse_qsl(upload) if key in Place.model_fields}
    # A mapping that is not one is left for the preview to refuse.
    with suppress(KeyError, ValidationError):
        proposed = _MAPPING.validate_json(place["mapping"])
        place["mapping"] = json.dumps(mapping_after_edits(proposed, definition_of(seat)))
    return place


def _show(request: Request, service: Service, choices: ProposalChoices, error: str = "") -> Response:
    try:
        name, proposal = _propose(service, choices)
    except (FileError, NotFound) as refusal:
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
        result_columns=[(column.profile.column + 1, column.profile.name[:60]) for column in proposal.columns],
        **about_table(proposal.source, proposal.table),
    )


@router.get("/from-spreadsheet")
def proposal_page(request: Request, service: Admin, choices: Annotated[ProposalChoices, Query()]) -> Response:
    return _show(request, service, choices.without_guesses()) if choices.upload else _spreadsheet_form(request)


@router.post("/from-spreadsheet", **TAKES_TABLE)
def upload_spreadsheet(request: Request, service: Admin, sent: Annotated[Sent, Form()]) -> Response:
    try:
        name, data = sent.content()
    except FileError as error:
        return _spreadsheet_form(request, str(error), sent.cells)
    return redirect(request, "/from-spreadsheet", upload=studies.hold_upload(service, name, data))


@router.post("/from-spreadsheet/create")
def create_proposed(request: Request, service: Admin, choices: Annotated[ProposalChoices, Form()]) -> Response:
    try:
        name, proposal = _propose(service, choices.as_listed())
        settings = read_presentation({})
        if account_for_rows(proposal).needs_preview:
            study = studies.create_study(service, proposal.definition, settings)
            notice = "The study is created. Check what the file leaves open, then import it."
            return redirect(request, "/studies", study.id, "import", notice=notice, **_place(choices, proposal))
        seat, outcome = create_with_rows(service, proposal, name, proposal.options, settings)
    except FacetwiseError as refusal:
        return _show(request, service, choices.without_guesses(), f"No study was created. {wording.sentence(refusal)}")
    notice = "The study is created."
    if outcome and (outcome.imported or not proposal.plan.is_list):
        notice += f" Imported {wording.count(outcome.imported, 'row')} from {name}"
        notice += f", and skipped {len(outcome.skipped):,}." if outcome.skipped else "."
    return redirect(request, "/studies", seat.study_id, notice=notice)


@router.get("/from-spreadsheet/builder")
def proposal_in_builder(request: Request, service: Admin, choices: Annotated[ProposalChoices, Query()]) -> Response:
    name, proposal = _propose(service, choices.as_listed())
    advice = f"The ranges and labels are those found in {name}. Widen any that the search may go beyond."
    is_bare = proposal.is_only_a_design or (
        proposal.plan.is_list and not any(each.rows for each in proposal.plan.outcomes)
    )
    upload = "" if is_bare else urlencode(_place(choices, proposal))
    return open_builder(request, proposal.definition, upload=upload, remarks=[advice, *proposal.remarks])
