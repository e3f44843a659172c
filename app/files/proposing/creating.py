"""From a proposal to a study that holds the file's rows."""

from collections.abc import Mapping
from typing import Any, TypeVar

from facetwise.app import studies
from facetwise.app.files.importing.storing.imports import Import, import_file
from facetwise.app.files.layout import LETTERS, Layout
from facetwise.app.files.proposing.proposal import Proposal
from facetwise.app.service import Seat, Service
from facetwise.engine.definition import Definition

Column = TypeVar("Column")


def create_with_rows(
    service: Service,
    proposal: Proposal,
    name: str,
    settings: studies.StudySettings | None = None,
    submission: str | None = None,
) -> tuple[Seat, Import | None]:
    """Both or neither: a file that is refused leaves no study behind. A bare design has nothing to import."""
    seat = service.seat(studies.create_study(service, proposal.definition, settings, submission).id)
    try:
        return seat, None if proposal.is_only_a_design else import_file(seat, name, proposal.data, proposal.options)
    except BaseException:
        # A form that was sent twice finds the first one's study, which may hold answers by now.
        if not studies.history(seat, limit=1).total:
            studies.delete_study(seat)
        raise


def mapping_after_edits(
    mapping: Mapping[str, Column], proposed: Mapping[str, Any], definition: Definition
) -> dict[str, Column]:
    """A proposal's mapping for the study that the builder made of it.

    A new name takes the column of one that has gone only if it has the very same range or labels, or is the one
    outcome. The preview asks about any other.
    """
    before = {each["name"]: _extent(each) for each in proposed["variables"]}
    after = {each["name"]: _extent(each) for each in definition.to_dict()["variables"]}
    if "objective" in proposed and len(definition.outcomes) == 1:
        before[proposed["objective"]["name"]] = after[definition.outcomes[0].name] = []
    renamed = dict(mapping)
    for new in after.keys() - before.keys():
        if len(gone := [old for old in before.keys() - after.keys() if before[old] == after[new]]) == 1:
            sides = ("", *(f"{letter}: " for letter in LETTERS))
            renamed |= {side + new: renamed.pop(side + gone[0]) for side in sides if side + gone[0] in renamed}
    layout = Layout(definition, "ranks" if "rank" in mapping else None)
    return {field.name: renamed[field.name] for field in (*layout.required, *layout.optional) if field.name in renamed}


def _extent(variable: Mapping[str, Any]) -> list[Any]:
    return [variable.get(key) for key in ("low", "high", "values")]
