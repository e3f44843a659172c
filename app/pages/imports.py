"""The pages that take files in and give them out."""

from typing import Annotated, Any, Literal
from urllib.parse import parse_qsl, urlencode

from fastapi import APIRouter, Form, Query, Request, Response, UploadFile
from pydantic import BaseModel, BeforeValidator, Field

from facetwise.app import limits, studies
from facetwise.app.access.rules import Admin, Reading, Running
from facetwise.app.errors import NotFound
from facetwise.app.files import archives
from facetwise.app.files.errors import FileError
from facetwise.app.files.exporting.downloads import export_download, run_sheet_download
from facetwise.app.files.exporting.formats import FormatName, SheetFormat
from facetwise.app.files.importing import preview
from facetwise.app.files.importing.imports import definition_of, file_name, import_file, preview_file
from facetwise.app.files.importing.results import Options
from facetwise.app.files.layout import Layout
from facetwise.app.files.parsing.cells import DecimalMark
from facetwise.app.files.parsing.grid import column_letter, text_of
from facetwise.app.files.parsing.tables import Source, Table
from facetwise.app.files.proposing.proposal import Proposal, Role, propose_study
from facetwise.app.pages import wording
from facetwise.app.pages.builder import open_builder
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.rendering import redirect, render
from facetwise.app.service import Seat, Service
from facetwise.engine.errors import InputError

router = APIRouter()

_TAKES_TABLE: dict[str, Any] = {
    "max_body_size": limits.MAX_IMPORT_BODY_BYTES,
    "form_limits": {"max_part_size": limits.MAX_IMPORT_BYTES},
}
_HEADER_CHOICES = 20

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
    """A held upload, and where its table is."""

    upload: str = ""
    sheet: Annotated[str | None, Blank] = None
    header_row: Annotated[int | None, Blank] = None
    decimal: Annotated[DecimalMark | None, Blank] = None


class ImportChoices(Place):
    # The column of each of the layout's fields, counted from 1, with 0 for none.
    column: list[int] = []
    skip_unreadable: bool = False
    only: Literal["", "unreadable", "skipped", "outside", "answers", "new"] = ""
    page: int = Field(1, ge=1, le=limits.MAX_IMPORT_ROWS)

    def options(self, seat: Seat) -> Options:
        layout = Layout(definition_of(seat))
        fields = [*layout.required, *layout.optional]
        mapping = {field.name: column or None for field, column in zip(fields, self.column, strict=False)}
        return Options(self.sheet, self.header_row, mapping, self.decimal, self.skip_unreadable)


class ProposalChoices(Place):
    result: Annotated[int | None, Blank] = None
    # Each is a column's number and its role: "3 labels".
    role: list[Annotated[tuple[int, Role], BeforeValidator(str.split)]] = []


@router.get("/studies/{study_id}/export")
def export(seat: Reading, format: FormatName = "csv") -> Response:
    return export_download(seat, format)


@router.get("/studies/{study_id}/run-sheet")
def run_sheet(seat: Running, format: SheetFormat = "xlsx") -> Response:
    return run_sheet_download(seat, format)


def _upload_form(request: Request, seat: Seat, error: str = "", cells: str = "") -> Response:
    return render_study(
        request,
        seat,
        "imports/upload.html",
        tab="files",
        status=422 if error else 200,
        error=error,
        cells=cells,
        expected=[field.name for field in Layout(definition_of(seat)).required],
        imports=studies.imports(seat),
    )


@router.get("/studies/{study_id}/import")
def import_page(request: Request, seat: Running, choices: Annotated[ImportChoices, Query()]) -> Response:
    if not choices.upload:
        return _upload_form(request, seat)
    if "=" in choices.upload:
        # The builder carried a whole Place in its one field.
        place = {key: value for key, value in parse_qsl(choices.upload) if key in Place.model_fields}
        notice = "The study is created. Check how its earlier results are read, then import them."
        return redirect(request, "/studies", seat.study_id, "import", notice=notice, **place)
    return _preview(request, seat, choices)


@router.post("/studies/{study_id}/import", **_TAKES_TABLE)
def upload_results(request: Request, seat: Running, sent: Annotated[Sent, Form()]) -> Response:
    try:
        name, data = sent.content()
    except FileError as error:
        return _upload_form(request, seat, str(error), sent.cells)
    upload = studies.hold_upload(seat.service, name, data, seat.study_id)
    return redirect(request, "/studies", seat.study_id, "import", upload=upload)


def _held(seat: Seat, upload: str) -> studies.Upload:
    try:
        return studies.read_upload(seat.service, upload, seat.study_id)
    except NotFound:
        if seat.person.role != "admin":
            raise
        # The file that the study was started from was uploaded before the study was there.
        return studies.read_upload(seat.service, upload)


def _preview(request: Request, seat: Seat, choices: ImportChoices, error: str = "") -> Response:
    try:
        held = _held(seat, choices.upload)
        outcome = preview_file(seat, held.data, choices.options(seat))
    except (FileError, InputError, NotFound) as refusal:
        return _upload_form(request, seat, wording.sentence(refusal))
    reading = outcome.reading
    rows, total = preview.shown_rows(outcome, choices.only, choices.page)
    return render_study(
        request,
        seat,
        "imports/preview.html",
        tab="files",
        status=422 if error else 200,
        error=error,
        name=held.name,
        choices=choices,
        outcome=outcome,
        reading=reading,
        kinds=preview.rows_by_kind(outcome),
        rows=rows,
        total=total,
        first=(choices.page - 1) * preview.ROWS_A_PAGE + 1,
        **_about_table(reading.source, reading.table),
    )


def _about_table(source: Source, table: Table) -> dict[str, Any]:
    """What imports/parts.html needs to offer another sheet, header row or column."""
    rows = {row.number: row.cells for row in source.rows(table.sheet, _HEADER_CHOICES)}
    rows.setdefault(table.header_row, list(table.header))
    return {
        "source": source,
        "table": table,
        "header_rows": [
            (number, f"Row {number}: {', '.join(filter(None, map(text_of, cells)))[:50]}")
            for number, cells in rows.items()
        ],
        "columns": [
            (at + 1, f"{column_letter(at)} · {name[:60]}".rstrip(" ·")) for at, name in enumerate(table.header)
        ],
    }


@router.post("/studies/{study_id}/import/confirm")
def confirm_import(request: Request, seat: Running, choices: Annotated[ImportChoices, Form()]) -> Response:
    try:
        held = _held(seat, choices.upload)
        outcome = import_file(seat, held.name, held.data, choices.options(seat))
    except (FileError, InputError, NotFound) as refusal:
        return _preview(request, seat, choices, f"Nothing was imported. {wording.sentence(refusal)}")
    notice = f"Imported {wording.count(outcome.imported, 'row')} from {held.name}"
    notice += f", and skipped {len(outcome.skipped):,}." if outcome.skipped else "."
    return redirect(request, "/studies", seat.study_id, notice=notice)


@router.post("/studies/{study_id}/imports/{import_id}/undo")
def undo_import(request: Request, seat: Running, import_id: int) -> Response:
    undone = studies.undo_import(seat, import_id)
    return redirect(request, "/studies", seat.study_id, "import", notice=f"The import of {undone.name} is undone.")


def _spreadsheet_form(request: Request, error: str = "", cells: str = "") -> Response:
    return render(request, "imports/spreadsheet.html", status=422 if error else 200, error=error, cells=cells)


def _propose(service: Service, choices: ProposalChoices) -> tuple[str, Proposal]:
    held = studies.read_upload(service, choices.upload)
    roles: dict[int, Role] = dict(choices.role)
    if choices.result:
        roles[choices.result] = "result"
    return held.name, propose_study(
        held.data, held.name, sheet=choices.sheet, header_row=choices.header_row, decimal=choices.decimal, roles=roles
    )


@router.get("/from-spreadsheet")
def proposal_page(request: Request, service: Admin, choices: Annotated[ProposalChoices, Query()]) -> Response:
    if not choices.upload:
        return _spreadsheet_form(request)
    try:
        name, proposal = _propose(service, choices)
    except (FileError, NotFound) as refusal:
        return _spreadsheet_form(request, str(refusal))
    about = _about_table(proposal.source, proposal.table)
    return render(request, "imports/proposal.html", status=200, name=name, choices=choices, proposal=proposal, **about)


@router.post("/from-spreadsheet", **_TAKES_TABLE)
def upload_spreadsheet(request: Request, service: Admin, sent: Annotated[Sent, Form()]) -> Response:
    try:
        name, data = sent.content()
    except FileError as error:
        return _spreadsheet_form(request, str(error), sent.cells)
    return redirect(request, "/from-spreadsheet", upload=studies.hold_upload(service, name, data))


@router.get("/from-spreadsheet/builder")
def proposal_in_builder(request: Request, service: Admin, choices: Annotated[ProposalChoices, Query()]) -> Response:
    name, proposal = _propose(service, choices)
    table = proposal.table
    place = Place(upload=choices.upload, sheet=table.sheet, header_row=table.header_row, decimal=choices.decimal)
    advice = f"The ranges and labels are those found in {name}. Widen any that the search may go beyond."
    upload = urlencode(place.model_dump(exclude_none=True))
    return open_builder(request, proposal.definition, upload=upload, remarks=[advice, *proposal.remarks])


@router.get("/restore")
def restore_page(request: Request, _: Admin) -> Response:
    return render(request, "imports/restore.html", error="")


@router.post("/restore", max_body_size=limits.MAX_ARCHIVE_BODY_BYTES)
def restore(request: Request, service: Admin, file: UploadFile) -> Response:
    try:
        study = archives.restore(service, file.file.read())
    except (FileError, InputError) as error:
        return render(request, "imports/restore.html", status=422, error=wording.sentence(error))
    return redirect(request, "/studies", study.id, notice="The study is restored. Invite its people again.")
