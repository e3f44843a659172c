"""Studies and their lifecycle."""

from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Body, Query
from pydantic import Field, ValidationError

from facetwise.app import studies
from facetwise.app.access.rules import Admin, Managing, Member, Reading, Running
from facetwise.app.api.definitions import TAKES_DEFINITION, DefinitionBody
from facetwise.app.api.replies.studies import Change, Study
from facetwise.app.api.shapes import Given, study_reply
from facetwise.app.errors import NotFound, from_pydantic

router = APIRouter(prefix="/api", tags=["Studies"])


class SettingsChange(Given):
    """Settings that are left out stay as they are."""

    blind: bool | None = None
    hold_for_media: bool | None = None
    hold_until_ready: bool | None = None
    judge_batches: bool | None = None
    preview: str | None = None


class Extension(Given):
    budget: int = Field(description="The new total.")


class Copy(Given):
    name: str | None = None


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
    merged = studies.get_study(seat).settings.model_dump() | change.model_dump(exclude_none=True)
    try:
        studies.change_settings(seat, studies.StudySettings(**merged))
    except ValidationError as error:
        raise from_pydantic(error.errors()) from None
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


@router.post("/studies/{study_id}/duplicate", status_code=201)
def duplicate_study(seat: Managing, copy: Copy | None = None) -> Study:
    """A new study with the same definition and settings, a new seed and no history."""
    return study_reply(seat.service.seat(studies.duplicate(seat, copy.name if copy else None).id))


@router.get("/studies/{study_id}/changes")
def list_changes(seat: Reading) -> list[Change]:
    """Who created, changed, paused or finished the study, and when."""
    return [Change.of(each) for each in studies.changes(seat)]
