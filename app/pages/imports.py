"""The pages that take files in and give them out."""

from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response, UploadFile

from facetwise.app import limits, studies
from facetwise.app.access.rules import Admin, Reading, Running
from facetwise.app.errors import NotFound
from facetwise.app.files import archives
from facetwise.app.files.errors import FileError, listed
from facetwise.app.files.exporting.formats import SheetFormat
from facetwise.app.files.importing.results import Reading as FileReading
from facetwise.app.files.importing.storing.imports import definition_of, import_file, preview_file
from facetwise.app.files.layout import Layout
from facetwise.app.files.parsing.cells.grid import column_letter
from facetwise.app.files.parsing.tables.column_names import replicate_columns
from facetwise.app.pages import import_rows, wording
from facetwise.app.pages.downloads import FormatName, export_download, run_sheet_download
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.import_choices import HANDED_OVER, Handover, ImportChoices, column_choice
from facetwise.app.pages.rendering import redirect, render
from facetwise.app.pages.uploads import TAKES_TABLE, Sent, about_table
from facetwise.app.service import Seat
from facetwise.engine.errors import InputError

router = APIRouter()


@router.get("/studies/{study_id}/export")
def export(seat: Reading, format: FormatName = "csv") -> Response:
    return export_download(seat, format)


@router.get("/studies/{study_id}/run-sheet")
def run_sheet(seat: Running, format: SheetFormat = "xlsx") -> Response:
    return run_sheet_download(seat, format)


def _upload_form(request: Request, seat: Seat, error: str = "", cells: str = "", undo: int | None = None) -> Response:
    definition = definition_of(seat)
    return render_study(
        request,
        seat,
        "imports/upload.html",
        tab="files",
        status=422 if error else 200,
        error=error,
        cells=cells,
        layout=Layout(definition),
        undo=undo,
        imports=studies.imports(seat),
    )


@router.get("/studies/{study_id}/import")
def import_page(request: Request, seat: Running, choices: Annotated[ImportChoices, Query()]) -> Response:
    if not choices.upload:
        return _upload_form(request, seat, undo=choices.undo)
    return _preview(request, seat, choices.applied())


@router.post("/studies/{study_id}/import", **TAKES_TABLE)
def upload_results(request: Request, seat: Running, sent: Annotated[Sent, Form()]) -> Response:
    try:
        name, data = sent.content()
    except FileError as error:
        return _upload_form(request, seat, str(error), sent.cells)
    upload = studies.hold_upload(seat.service, name, data, seat.study_id)
    return redirect(request, "/studies", seat.study_id, "import", upload=upload)


@router.post("/studies/{study_id}/import/preview")
def change_preview(request: Request, seat: Running, choices: Annotated[ImportChoices, Form()]) -> Response:
    """Changes nothing. It is a POST because the choices for a wide table do not fit in an address."""
    return _preview(request, seat, choices.applied())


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
        if is_new := choices.upload.startswith(HANDED_OVER) and seat.person.role == "admin":
            choices = Handover.choices(seat.service, choices.upload, definition_of(seat))
        held = _held(seat, choices.upload)
        outcome = preview_file(seat, held.data, choices.options_for(definition_of(seat)))
    except (FileError, InputError, NotFound) as refusal:
        return _upload_form(request, seat, wording.sentence(refusal))
    reading = outcome.reading
    rows, total = import_rows.shown_rows(outcome, choices.only, choices.page)
    return render_study(
        request,
        seat,
        "imports/preview.html",
        tab="files",
        status=422 if error else 200,
        error=error,
        is_new=is_new,
        name=held.name,
        choices=choices.as_read(reading),
        row_sum=import_rows.row_sum(outcome),
        replicates=_replicate_choices(reading),
        outcome=outcome,
        reading=reading,
        kinds=import_rows.rows_by_kind(outcome),
        rows=rows,
        total=total,
        first=(choices.page - 1) * import_rows.ROWS_A_PAGE + 1,
        **about_table(reading.source, reading.table),
    )


def _replicate_choices(reading: FileReading) -> list[tuple[str, str]]:
    """The groups of columns that the result's select offers besides single ones."""
    groups = [*reading.columns.replicates.values(), *replicate_columns(reading.table.header).values()]
    letters = {column_choice(group): (listed(list(map(column_letter, group))), group[0]) for group in groups}
    tasters = reading.columns.tasters
    return [
        (choice, f"{names} · {'tasters' if at in tasters else 'replicates'}") for choice, (names, at) in letters.items()
    ]


@router.post("/studies/{study_id}/import/confirm")
def confirm_import(request: Request, seat: Running, choices: Annotated[ImportChoices, Form()]) -> Response:
    if not choices.was_shown():
        changed = "Nothing was imported yet, since a choice had changed. Check the rows as they are read now."
        return _preview(request, seat, choices.applied(), changed)
    try:
        held = _held(seat, choices.upload)
        outcome = import_file(seat, held.name, held.data, choices.options_for(definition_of(seat)))
    except (FileError, InputError, NotFound) as refusal:
        return _preview(request, seat, choices, f"Nothing was imported. {wording.sentence(refusal)}")
    notice = f"Imported {wording.count(outcome.imported, 'row')} from {held.name}"
    notice += f", and skipped {len(outcome.skipped):,}." if outcome.skipped else "."
    return redirect(request, "/studies", seat.study_id, notice=notice)


@router.post("/studies/{study_id}/imports/{import_id}/undo")
def undo_import(request: Request, seat: Running, import_id: int) -> Response:
    undone = studies.undo_import(seat, import_id)
    return redirect(request, "/studies", seat.study_id, "import", notice=f"The import of {undone.name} is undone.")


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
