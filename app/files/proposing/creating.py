"""From a proposal to a study that holds the file's rows."""

from collections.abc import Mapping
from typing import TypeVar

from facetwise.app import studies
from facetwise.app.files.importing.results import Options
from facetwise.app.files.importing.storing.imports import Import, import_file
from facetwise.app.files.layout import Layout
from facetwise.app.files.proposing.proposal import Proposal
from facetwise.app.service import Seat, Service
from facetwise.engine.definition import Definition

Column = TypeVar("Column")


def create_with_rows(
    service: Service, proposal: Proposal, name: str, options: Options, settings: studies.StudySettings | None = None
) -> tuple[Seat, Import | None]:
    """Both or neither: a file that is refused leaves no study behind. A bare design has nothing to import."""
    seat = service.seat(studies.create_study(service, proposal.definition, settings).id)
    try:
        return seat, None if proposal.is_only_a_design else import_file(seat, name, proposal.data, options)
    except BaseException:
        studies.delete_study(seat)
        raise


def mapping_after_edits(proposed: Mapping[str, Column], definition: Definition) -> dict[str, Column]:
    """A proposal's mapping for the study that the builder made of it, where names may have changed or gone."""
    names = [field.name for field in Layout(definition).required]
    mapping = {name: column for name, column in proposed.items() if name in names}
    if len(names) == len(proposed):
        renamed = zip(proposed, names, strict=True)
        mapping |= {new: proposed[old] for old, new in renamed if old not in names and new not in proposed}
    return mapping
