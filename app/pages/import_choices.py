"""The import preview's one form: what its controls say, and whether they still say what the page showed."""

import hashlib
import json
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import BaseModel, Field, StringConstraints, ValidationError

from facetwise.app import studies
from facetwise.app.errors import NotFound
from facetwise.app.files.importing.results import Options, Reading
from facetwise.app.files.layout import Form, Layout
from facetwise.app.files.proposing.creating import mapping_after_edits
from facetwise.app.files.proposing.proposal import Proposal
from facetwise.app.pages.uploads import Place
from facetwise.app.service import Service
from facetwise.engine.definition import Definition

HANDED_OVER = "proposal-"
# A column counted from 1, 0 for none, or replicates: "4+5+6".
_Columns = Annotated[str, StringConstraints(pattern=r"^[0-9]{1,4}(\+[0-9]{1,4})*$")]


class ImportChoices(Place):
    # One for each of the layout's fields.
    column: list[_Columns] = Field(default_factory=list)
    form: Form | None = None
    # The fingerprint of the choices that the page was drawn with.
    shown: str = ""
    # Which kind of rows is listed, and which page of them. One button sends both: "skipped:2".
    listing: str = Field(":1", pattern=r"^(|unreadable|skipped|outside|answers|notes|new):[1-9][0-9]{0,5}$")
    # The import whose undoing is to be confirmed.
    undo: int | None = None

    @property
    def only(self) -> str:
        return self.listing.partition(":")[0]

    @property
    def page(self) -> int:
        return int(self.listing.partition(":")[2])

    def options_for(self, definition: Definition) -> Options:
        layout = Layout(definition, self.form)
        chosen = {
            field.name: [int(number) for number in columns.split("+") if int(number)] or None
            for field, columns in zip([*layout.required, *layout.optional], self.column, strict=False)
        }
        return replace(self.options(), mapping=chosen) if chosen else self.options()

    def as_read(self, reading: Reading) -> Self:
        """With all that the reading found filled in, as the page's controls show it."""
        fields = [*reading.layout.required, *reading.layout.optional]
        found = {
            "sheet": reading.table.sheet,
            "header_row": reading.table.header_row,
            "form": reading.layout.form,
            "column": [column_choice(reading.columns.all_of(field)) for field in fields],
            "settle": [f"{doubt.key}={doubt.chosen or ''}" for doubt in reading.doubts],
        }
        return self.model_copy(update=found)

    def fingerprint(self) -> str:
        parts = (
            self.sheet,
            self.header_row,
            [self.decimal, self.column, self.settle, sorted(self.corrections().items())],
        )
        return ".".join(hashlib.sha256(json.dumps(part).encode()).hexdigest()[:12] for part in parts)

    def was_shown(self) -> bool:
        return self.shown in ("", self.fingerprint())

    def applied(self) -> Self:
        """Another sheet has its own header row, and another header row its own columns."""
        if not self.shown:
            return self
        before, now = self.shown.split("."), self.fingerprint().split(".")
        stale: dict[str, object] = {"column": [], "settle": [], "cell": []} if before[:2] != now[:2] else {}
        return self.model_copy(update=stale | ({"header_row": None} if before[0] != now[0] else {}))


class Handover(BaseModel):
    """How a proposal read its file, held while the builder is open. For a wide table it would not fit in an address."""

    place: Place
    mapping: dict[str, int | list[int] | None]
    definition: dict[str, Any]

    @classmethod
    def of(cls, choices: Place, proposal: Proposal) -> Self:
        found = {"sheet": proposal.table.sheet, "header_row": proposal.table.header_row}
        place = Place.model_validate(choices.model_dump(include=set(Place.model_fields)) | found)
        return cls(place=place, mapping=proposal.mapping, definition=proposal.definition | {"candidates": None})

    def hold(self, service: Service) -> str:
        return HANDED_OVER + studies.hold_upload(service, "proposal", self.model_dump_json().encode())

    @classmethod
    def choices(cls, service: Service, held: str, definition: Definition) -> ImportChoices:
        try:
            own = cls.model_validate_json(studies.read_upload(service, held.removeprefix(HANDED_OVER)).data)
        except ValidationError:
            raise NotFound("That file is no longer here. Upload it again.") from None
        mapping = json.dumps(mapping_after_edits(own.mapping, own.definition, definition))
        return ImportChoices.model_validate(own.place.model_dump() | {"mapping": mapping})


def column_choice(columns: list[int]) -> str:
    return "+".join(str(column + 1) for column in columns) or "0"
