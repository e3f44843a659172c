"""The import preview's one form: what its controls say, and whether they still say what the page showed."""

import hashlib
import json
from typing import Annotated, Self

from pydantic import Field, StringConstraints

from facetwise.app.files.importing.columns.matching import parse_mapping
from facetwise.app.files.importing.results import Options, Reading
from facetwise.app.files.layout import Layout
from facetwise.app.pages.uploads import Place

# A column counted from 1, 0 for none, or replicates: "4+5+6".
_Columns = Annotated[str, StringConstraints(pattern=r"^[0-9]{1,4}(\+[0-9]{1,4})*$")]


class ImportChoices(Place):
    # One for each of the layout's fields.
    column: list[_Columns] = Field(default_factory=list)
    # A doubt's key and the choice for it: "censored=zero".
    settle: list[str] = Field(default_factory=list)
    # The fingerprint of the choices that the page was drawn with.
    shown: str = ""
    skip_unreadable: bool = False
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

    def options(self, layout: Layout) -> Options:
        chosen = {
            field.name: [int(number) for number in columns.split("+") if int(number)] or None
            for field, columns in zip([*layout.required, *layout.optional], self.column, strict=False)
        }
        settle = {key: choice for key, _, choice in (each.partition("=") for each in self.settle) if choice}
        mapping = chosen or parse_mapping(self.mapping)
        return Options(self.sheet, self.header_row, mapping, self.decimal, self.skip_unreadable, settle)

    def as_read(self, reading: Reading) -> Self:
        """With all that the reading found filled in, as the page's controls show it."""
        fields = [*reading.layout.required, *reading.layout.optional]
        found = {
            "sheet": reading.table.sheet,
            "header_row": reading.table.header_row,
            "column": [column_choice(reading.columns.all_of(field)) for field in fields],
            "settle": [f"{doubt.key}={doubt.chosen or ''}" for doubt in reading.doubts],
        }
        return self.model_copy(update=found)

    def fingerprint(self) -> str:
        parts = (self.sheet, self.header_row, [self.decimal, self.column, self.settle])
        return ".".join(hashlib.sha256(json.dumps(part).encode()).hexdigest()[:12] for part in parts)

    def was_shown(self) -> bool:
        return self.shown in ("", self.fingerprint())

    def applied(self) -> Self:
        """Another sheet has its own header row, and another header row its own columns."""
        if not self.shown:
            return self
        before, now = self.shown.split("."), self.fingerprint().split(".")
        stale: dict[str, object] = {"column": [], "settle": []} if before[:2] != now[:2] else {}
        return self.model_copy(update=stale | ({"header_row": None} if before[0] != now[0] else {}))


def column_choice(columns: list[int]) -> str:
    return "+".join(str(column + 1) for column in columns) or "0"
