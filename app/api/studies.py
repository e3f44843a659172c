"""Studies and their lifecycle."""

from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Body, Query
from pydantic import Field

from facetwise.app import studies
from facetwise.app.access.rules import Admin, Managing, Member, Reading, Running
from facetwise.app.api.definitions import TAKES_DEFINITION, DefinitionBody
from facetwise.app.api.replies.studies import Change, Review, Study
from facetwise.app.api.shapes import Given, study_reply
from facetwise.app.errors import NotFound, invalid
from facetwise.app.limits import MAX_DEFINITION_BODY_BYTES

router = APIRouter(prefix="/api", tags=["Studies"])


class SettingsChange(Given):
    """Settings that are left out stay as they are."""

    blind: bool | None = None
    hold_for_media: bool | None = None
    hold_until_ready: bool | None = None
    sample_hours: float | None = Field(None, description="Null lets samples keep for ever again.")
    judge_batches: bool | None = None
    preview: str | None = None


class Extension(Given):
    budget: int = Field(description="The new total.")


class Names(Given):
    earlier: dict[str, Any] | None = Field(
        None, description="Each added variable's value so far. Null if nobody knows.", examples=[{"salt": 0}]
    )
    renamed: dict[str, str] | None = Field(
        None, description="The new names of variables and outcomes.", examples=[{"sugr": "sugar"}]
    )
    relabelled: dict[str, dict[str, str]] | None = Field(
        None, description="The new names of labels, by variable.", examples=[{"solvent": {"DFM": "DMF"}}]
    )

    def edit(self, definition: dict[str, Any]) -> studies.Edit:
        return studies.Edit(definition, self.earlier, self.renamed, self.relabelled)


class Amendment(Names):
    definition: dict[str, Any]


class Copy(Names):
    """The keys beside `name` and `results` change the copy as `POST /changes` would. They need `results`."""

    name: str | None = None
    results: bool = Field(False, description="Start from this study's results, which cost none of the new budget.")
    definition: dict[str, Any] | None = None


@router.post("/studies", status_code=201, **TAKES_DEFINITION)
def create_study(service: Admin, definition: DefinitionBody) -> Study:
    study = studies.create_study(service, definition)
    return study_reply(service.seat(study.id), study.warnings)


@router.get("/studies")
def list_studies(service: Admin) -> list[Study]:
    """The newest first."""
    found = []
    for study in studies.list_studies(service):
        with suppress(NotFound):
            found.append(study_reply(service.seat(study.id)))
    return found


@router.get("/studies/{study_id}")
def read_study(seat: Member) -> Study:
    return study_reply(seat)


@router.delete("/studies/{study_id}", status_code=204)
def delete_study(seat: Managing) -> None:
    """Delete the study with its answers, media and invitations, for good."""
    studies.delete_study(seat)


@router.get("/studies/{study_id}/definition")
def read_definition(seat: Reading) -> dict[str, Any]:
    """The whole definition, with its list of candidates however long."""
    study = studies.get_study(seat)
    return study.definition.to_dict() if study.definition else study.document


@router.put("/studies/{study_id}/definition", **TAKES_DEFINITION)
def change_definition(seat: Managing, definition: DefinitionBody) -> Study:
    """Change bounds, labels, constraints or the budget. Open questions that no longer fit are withdrawn."""
    return study_reply(seat, studies.change_definition(seat, definition).warnings)


@router.put("/studies/{study_id}/context")
def set_context(
    seat: Running,
    context: Annotated[dict[str, Any], Body(examples=[{"humidity": 62}])],
    remake: Annotated[bool, Query(description="Also replace the questions that have been handed out.")] = False,
) -> Study:
    """State the conditions that hold now. Questions that nobody has seen are made again."""
    studies.set_context(seat, context, remake)
    return study_reply(seat)


@router.patch("/studies/{study_id}/settings")
def change_settings(seat: Managing, change: SettingsChange) -> Study:
    hours = change.model_dump(include={"sample_hours"}, exclude_unset=True)
    studies.change_settings(seat, change.model_dump(exclude_none=True) | hours)
    return study_reply(seat)


@router.post("/studies/{study_id}/pause")
def pause_study(seat: Managing) -> Study:
    studies.pause(seat)
    return study_reply(seat)


@router.post("/studies/{study_id}/resume")
def resume_study(seat: Managing) -> Study:
    """Go on with a study that was paused or finished early."""
    studies.resume(seat)
    return study_reply(seat)


@router.post("/studies/{study_id}/finish")
def finish_study(seat: Managing) -> Study:
    studies.finish(seat)
    return study_reply(seat)


@router.post("/studies/{study_id}/retry")
def retry_step(seat: Managing) -> Study:
    """Try the step again that left the study in the state `error`."""
    studies.retry(seat)
    return study_reply(seat)


@router.post("/studies/{study_id}/extend")
def extend_budget(seat: Managing, extension: Extension) -> Study:
    studies.extend(seat, extension.budget)
    return study_reply(seat)


@router.post("/studies/{study_id}/duplicate", status_code=201, max_body_size=MAX_DEFINITION_BODY_BYTES)
def duplicate_study(seat: Managing, copy: Copy | None = None) -> Study:
    """A new study with the same settings and a new seed. It has no history, or this one's results as an import."""
    copy = copy or Copy.model_validate({})
    if copy.results:
        given = copy.definition or studies.as_copy(studies.get_study(seat).document)
        study = studies.start_from_results(seat, copy.edit(given | ({"name": copy.name} if copy.name else {})))
    elif stated := copy.model_dump(exclude_none=True, exclude={"name", "results"}):
        raise invalid(next(iter(stated)), 'needs "results": true. For a study without them, use POST /api/studies')
    else:
        study = studies.duplicate(seat, copy.name)
    return study_reply(seat.service.seat(study.id), study.warnings)


@router.post("/studies/{study_id}/changes", max_body_size=MAX_DEFINITION_BODY_BYTES)
def amend_study(seat: Managing, amendment: Amendment) -> Study:
    """Change the definition, and with it add, remove or rename variables, outcomes and labels. Results follow."""
    return study_reply(seat, studies.amend_study(seat, amendment.edit(amendment.definition)).warnings)


@router.post("/studies/{study_id}/changes/check", max_body_size=MAX_DEFINITION_BODY_BYTES)
def check_amendment(seat: Managing, amendment: Amendment) -> Review:
    """Say what `POST /changes` would do to the results, without changing anything."""
    return Review.of(studies.review_edit(seat, amendment.edit(amendment.definition)).review)


@router.get("/studies/{study_id}/changes")
def list_changes(seat: Reading) -> list[Change]:
    """Who created, changed, paused or finished the study, and when."""
    return [Change.of(vars(each) | (vars(each.amendment) if each.amendment else {})) for each in studies.changes(seat)]
