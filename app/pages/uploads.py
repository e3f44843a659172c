"""What the pages that take a table share: the upload's form, and where in the file the table is."""

from typing import Annotated, Any

from fastapi import UploadFile
from pydantic import BaseModel, BeforeValidator, Field

from facetwise.app import limits
from facetwise.app.files.errors import FileError
from facetwise.app.files.importing.columns.matching import parse_mapping
from facetwise.app.files.importing.results import Options
from facetwise.app.files.importing.storing.imports import file_name
from facetwise.app.files.parsing.cells.contents import DecimalMark
from facetwise.app.files.parsing.cells.grid import column_letter, text_of
from facetwise.app.files.parsing.tables.source import Source, Table

TAKES_TABLE: dict[str, Any] = {
    "max_body_size": limits.MAX_IMPORT_BODY_BYTES,
    "form_limits": {"max_part_size": limits.MAX_IMPORT_BYTES},
}
_HEADER_CHOICES = 20
_DECIMAL_MARKS = [("", "As the file shows"), ("point", "Point: 1,250 is 1250"), ("comma", "Comma: 1,250 is 1.25")]

Blank = BeforeValidator(lambda text: text or None)


class Sent(BaseModel):
    file: UploadFile | str = ""
    cells: str = ""

    def content(self) -> tuple[str, bytes]:
        if not isinstance(self.file, str) and self.file.filename:
            name, data = file_name(self.file.filename), self.file.file.read()
        elif self.cells.strip():
            name, data = file_name(None), self.cells.encode(errors="replace")
        else:
            raise FileError("Choose a file, or paste its cells.")
        # Refused here, where the form is still there to try again.
        Source(data).rows(None, 1)
        return name, data


class Place(BaseModel):
    """A held upload, where its table is, and what the person has said about its cells."""

    upload: str = ""
    sheet: Annotated[str | None, Blank] = None
    header_row: Annotated[int | None, Blank] = None
    decimal: Annotated[DecimalMark | None, Blank] = None
    # JSON from the study's names to columns, as the API takes it.
    mapping: Annotated[str | None, Blank] = None
    # A doubt's key and the choice for it: "censored=zero".
    settle: list[str] = Field(default_factory=list)
    # Cells, and what the person typed for each.
    cell: list[str] = Field(default_factory=list)
    meant: list[str] = Field(default_factory=list)
    skip_unreadable: bool = False

    def corrections(self) -> dict[str, str]:
        return {cell: text.strip() for cell, text in zip(self.cell, self.meant, strict=False) if text.strip()}

    def options(self) -> Options:
        settle = {key: choice for key, _, choice in (each.partition("=") for each in self.settle) if choice}
        mapping = parse_mapping(self.mapping)
        return Options(
            self.sheet, self.header_row, mapping, self.decimal, self.skip_unreadable, settle, self.corrections()
        )


def about_table(source: Source, table: Table) -> dict[str, Any]:
    """What imports/parts.html needs to offer another sheet, header row or column."""
    rows = {row.number: row.cells for row in source.rows(table.sheet, _HEADER_CHOICES)}
    if table.header_row:
        rows.setdefault(table.header_row, list(table.header))
    names = (
        table.header
        if table.header_row
        else [f"{text_of(table.rows[0].cell(at))}, …" for at in range(len(table.header))]
    )
    return {
        "source": source,
        "table": table,
        "sheet_choices": [(sheet, sheet) for sheet in source.sheets],
        "decimal_marks": _DECIMAL_MARKS,
        "header_rows": [
            *(
                (number, f"Row {number}: {', '.join(filter(None, map(text_of, cells)))[:50]}")
                for number, cells in rows.items()
            ),
            (0, "No row: the file has no names"),
        ],
        "columns": [(at + 1, f"{column_letter(at)} · {name[:60]}".rstrip(" ·")) for at, name in enumerate(names)],
    }
