"""Imports, exports and archives over HTTP."""

from collections.abc import Iterable
from statistics import mean
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Depends, Form, Request, UploadFile
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, Field, StrictStr, TypeAdapter, ValidationError

from facetwise.app import limits, studies
from facetwise.app.access.rules import Admin, Reading, Running
from facetwise.app.api.replies.answers import ImportView
from facetwise.app.api.replies.studies import Study
from facetwise.app.api.shapes import study_reply
from facetwise.app.errors import invalid
from facetwise.app.files import archives
from facetwise.app.files.exporting.formats import SheetFormat
from facetwise.app.files.importing.columns.matching import parse_mapping
from facetwise.app.files.importing.results import Options, Result
from facetwise.app.files.importing.storing.imports import Import, file_name, import_file, preview_file
from facetwise.app.files.parsing.cells.contents import DecimalMark
from facetwise.app.pages.downloads import FORMATS, FormatName, export_download, run_sheet_download
from facetwise.engine.definition import Outcome
from facetwise.engine.history import Values

router = APIRouter(tags=["Files"])

_PREVIEWED_ROWS = 1_000
MULTIPART = "multipart/form-data"
_BINARY = {"schema": {"type": "string", "format": "binary"}}
_SETTLED = TypeAdapter(dict[str, StrictStr])

Parsed = TypeVar("Parsed")


class ImportForm(BaseModel):
    file: UploadFile = Field(description="CSV, TSV, XLSX, XLS or ODS. Pasted cells are a TSV file.")
    sheet: str | None = Field(None, description="A workbook's sheet. By default, the first that fits.")
    header_row: int | None = Field(None, ge=0, description="The row that holds the columns' names, or 0 for none.")
    decimal: DecimalMark | None = Field(None, description="Settles numbers such as 1,250 and 1.250.")
    mapping: str | None = Field(
        None,
        description='JSON from the study\'s names to columns, by name or by number: {"yield": "yld", "time": 3}. '
        "A list of columns holds replicates of the result, or the scores of one taster each.",
    )
    skip_unreadable: bool = Field(False, description="Skip rows that cannot be read, in place of refusing the file.")
    settle: str | None = Field(
        None, description='JSON from the key of each of the preview\'s `doubts` to a choice: {"censored": "zero"}'
    )

    corrections: str | None = Field(
        None,
        description='JSON from a cell to what it means: {"B4": "22"}. Equal cells of that column are read the same.',
    )

    def options(self) -> Options:
        mapping = parse_mapping(self.mapping)
        settle = from_json("settle", self.settle, _SETTLED, '{"censored": "zero"}')
        corrections = from_json("corrections", self.corrections, _SETTLED, '{"B4": "22"}')
        return Options(self.sheet, self.header_row, mapping, self.decimal, self.skip_unreadable, settle, corrections)


class Imported(BaseModel):
    imported: int = Field(description="Rows stored, those that answer open experiments included.")
    skipped: int
    warnings: list[str]
    answered: int = Field(description="Rows that answer open experiments, and so count toward the budget.")
    id: int | None = Field(description="For undoing the import. Null when nothing was stored.")
    header_rows: int = Field(description="Rows of names, units and titles.")
    file_rows: int = Field(description="The filled rows of the file: those imported, those skipped and the header's.")
    results: int = Field(description="Results or comparisons stored. A row with replicates gives several.")


class PreviewedRow(BaseModel):
    row: int
    candidates: list[Values]
    value: float | None
    failed: bool = False
    choice: str | None = None
    outcomes: dict[str, Any] | None = Field(None, description="The readings or scores that the row has.")
    missing: list[str] | None = None
    ranking: list[list[int]] | None = Field(None, description="Positions in `candidates`, best first, ties together.")
    unusable: list[int] | None = None
    hint: dict[str, str] | None = None
    who: str

    @classmethod
    def of(cls, result: Result, objective: Outcome | None) -> "PreviewedRow":
        value = result.outcomes.get(objective.name) if objective else None
        value = value.get("mean") if isinstance(value, dict) else mean(value) if isinstance(value, tuple) else value
        stated = {"row": result.row, "candidates": result.candidates, "who": result.who}
        return cls.model_validate({**result.body, **stated, "value": value if type(value) is float else None})


class PreviewedDoubt(BaseModel):
    key: str = Field(description="Its key in `settle`.")
    question: str
    choices: dict[str, str] = Field(description="What each choice means.")
    chosen: str | None = Field(description="Null while the import would be refused for want of a choice.")


class ImportPreview(Imported):
    problems: list[str] = Field(description="Why the import would be refused.")
    sheets: list[str]
    sheet: str | None
    header_row: int
    header: list[str]
    mapping: dict[str, int] = Field(description="The number of each name's column, counted from 1.")
    rows: list[PreviewedRow] = Field(description=f"How the first {_PREVIEWED_ROWS:,} rows were read.")
    skipped_rows: dict[str, list[int]] = Field(description="The skipped rows, by reason.")
    doubts: list[PreviewedDoubt] = Field(description="What the file leaves open.")


def from_json(field: str, text: str | None, shape: TypeAdapter[Parsed], example: str) -> Parsed | None:
    try:
        return shape.validate_json(text) if text else None
    except ValidationError:
        raise invalid(field, f"must be a JSON object such as {example}") from None


def import_counts(outcome: Import) -> Imported:
    return Imported(
        imported=outcome.imported,
        skipped=len(outcome.skipped),
        warnings=outcome.warnings,
        answered=len(outcome.answered),
        id=outcome.id,
        header_rows=len(outcome.reading.header_rows),
        file_rows=outcome.reading.filled_rows,
        results=outcome.stored,
    )


def _files(formats: Iterable[FormatName]) -> dict[int | str, dict[str, Any]]:
    return {200: {"content": {FORMATS[name].media_type.partition(";")[0]: {} for name in formats}}}


@router.post("/api/studies/{study_id}/import", max_body_size=limits.MAX_IMPORT_BODY_BYTES)
def import_results(seat: Running, form: Annotated[ImportForm, Form(media_type=MULTIPART)]) -> Imported:
    """Add earlier results or comparisons, or a filled-in run sheet. The file is stored whole or not at all."""
    return import_counts(import_file(seat, file_name(form.file.filename), form.file.file.read(), form.options()))


@router.post("/api/studies/{study_id}/import/preview", max_body_size=limits.MAX_IMPORT_BODY_BYTES)
def preview_import(seat: Running, form: Annotated[ImportForm, Form(media_type=MULTIPART)]) -> ImportPreview:
    """What the same request to `import` would do. Nothing is stored."""
    outcome = preview_file(seat, form.file.file.read(), form.options())
    reading = outcome.reading
    return ImportPreview(
        **dict(import_counts(outcome)),
        problems=reading.problems(form.skip_unreadable)[:_PREVIEWED_ROWS],
        sheets=reading.source.sheets,
        sheet=reading.table.sheet,
        header_row=reading.table.header_row,
        header=reading.table.header,
        mapping={name: column + 1 for name, column in reading.columns.found.items()},
        rows=[
            PreviewedRow.of(result, reading.layout.definition.objective) for result in reading.answers[:_PREVIEWED_ROWS]
        ],
        skipped_rows=outcome.skipped_by_reason(),
        doubts=[PreviewedDoubt(**vars(doubt)) for doubt in reading.doubts],
    )


@router.get("/api/studies/{study_id}/imports")
def list_imports(seat: Running) -> list[ImportView]:
    return [ImportView.of(each) for each in studies.imports(seat)]


@router.delete("/api/studies/{study_id}/imports/{import_id}")
def undo_import(seat: Running, import_id: int) -> ImportView:
    """Withdraw all that an import stored. The log keeps its rows."""
    return ImportView.of(studies.undo_import(seat, import_id))


@router.get("/api/studies/{study_id}/export", response_class=StreamingResponse, responses=_files(FORMATS))
def export(seat: Reading, format: FormatName = "csv") -> StreamingResponse:
    """The history as `csv` or `xlsx`, the whole study as `json` or, with its media, as `zip`, or the `html` report."""
    return export_download(seat, format)


@router.get("/api/studies/{study_id}/run-sheet", response_class=StreamingResponse, responses=_files(["csv", "xlsx"]))
def run_sheet(seat: Running, format: SheetFormat = "csv") -> StreamingResponse:
    """The open experiments, to fill in and send to `import`. Ask for a batch first."""
    return run_sheet_download(seat, format)


async def _archive(request: Request) -> bytes:
    if not request.headers.get("Content-Type", "").lower().startswith(MULTIPART):
        return await request.body()
    async with request.form() as form:
        file = form.get("file")
        if file is None or isinstance(file, str):
            raise invalid("file", "send the archive as a file under this name, or as the request's body")
        return await file.read()


@router.post(
    "/api/studies/restore",
    status_code=201,
    max_body_size=limits.MAX_ARCHIVE_BODY_BYTES,
    openapi_extra={
        "requestBody": {
            "required": True,
            "content": {
                "application/json": {"schema": {"type": "object"}},
                "application/zip": _BINARY,
                MULTIPART: {"schema": {"type": "object", "properties": {"file": _BINARY["schema"]}}},
            },
        }
    },
)
def restore(service: Admin, archive: Annotated[bytes, Depends(_archive)]) -> Study:
    """A new study from a `json` or `zip` export, with the same history and the same next question."""
    return study_reply(service.seat(archives.restore(service, archive).id))
