"""Each format in which a study leaves, and its HTTP reply, for the API and the pages alike."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import IO, Literal
from urllib.parse import quote

from fastapi.responses import StreamingResponse

from facetwise.app import studies
from facetwise.app.files import archives
from facetwise.app.files.exporting.formats import SheetFormat, write_answers, write_run_sheet, write_study_workbook
from facetwise.app.limits import MB
from facetwise.app.pages.results.report import REPORT_POLICY, write_report
from facetwise.app.service import Seat

FormatName = Literal["csv", "xlsx", "json", "zip", "html"]


@dataclass(frozen=True)
class Format:
    media_type: str
    write: Callable[[Seat, IO[bytes]], None]


FORMATS: dict[FormatName, Format] = {
    "csv": Format("text/csv; charset=utf-8", write_answers),
    "xlsx": Format("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", write_study_workbook),
    "json": Format("application/json", archives.write_json),
    "zip": Format("application/zip", archives.write_zip),
    "html": Format("text/html; charset=utf-8", write_report),
}


def file_stem(study_name: str) -> str:
    """Letters, digits and hyphens only: safe on any file system and in a header."""
    return "-".join(re.findall(r"[^\W_]+", study_name.lower()))[:50].strip("-") or "study"


def export_download(seat: Seat, format: FormatName) -> StreamingResponse:
    response = _download(file_stem(studies.get_study(seat).name), format, partial(FORMATS[format].write, seat))
    if format == "html":
        response.headers["Content-Security-Policy"] = REPORT_POLICY
    return response


def run_sheet_download(seat: Seat, format: SheetFormat) -> StreamingResponse:
    stem = f"{file_stem(studies.get_study(seat).name)}-run-sheet"
    return _download(stem, format, partial(write_run_sheet, seat, format))


def _download(stem: str, format: FormatName, write: Callable[[IO[bytes]], None]) -> StreamingResponse:
    # Written whole before the reply starts, so that a failure is an error and never a short file.
    output = SpooledTemporaryFile(8 * MB)  # noqa: SIM115 (closed by _pieces)
    try:
        write(output)
    except BaseException:
        output.close()
        raise
    plain = stem if stem.isascii() else "study"
    disposition = "inline" if format == "html" else "attachment"
    headers = {
        "Content-Disposition": f"{disposition}; filename=\"{plain}.{format}\"; filename*=UTF-8''{quote(stem)}.{format}",
        "Content-Length": str(output.tell()),
        "Cache-Control": "no-store",
    }
    return StreamingResponse(_pieces(output), media_type=FORMATS[format].media_type, headers=headers)


def _pieces(output: IO[bytes]) -> Iterator[bytes]:
    with output:
        output.seek(0)
        while piece := output.read(MB):
            yield piece
