"""Each format in which a study leaves: what writes it, and what its file is called."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import IO, Literal

from facetwise.app import studies
from facetwise.app.errors import Conflict
from facetwise.app.files import archives
from facetwise.app.files.exporting import report, spreadsheets
from facetwise.app.files.exporting.answer_kinds import Line, is_partial, kind_of
from facetwise.app.files.exporting.definition_sheets import definition_lines, listed_lines
from facetwise.app.files.importing.storing import definition_of
from facetwise.app.files.layout import EXPORT_SHEETS
from facetwise.app.files.parsing.delimited import write_csv
from facetwise.app.files.parsing.xlsx import write_workbook
from facetwise.app.service import Seat

FormatName = Literal["csv", "xlsx", "json", "zip", "html"]
SheetFormat = Literal["csv", "xlsx"]


def _write_csv(seat: Seat, output: IO[bytes]) -> None:
    write_csv(output, spreadsheets.answer_lines(definition_of(seat), studies.history(seat, limit=None).entries))


def _write_xlsx(seat: Seat, output: IO[bytes]) -> None:
    definition = definition_of(seat)
    contents: list[Iterable[Line]] = [
        spreadsheets.answer_lines(definition, studies.history(seat, limit=None).entries),
        definition_lines(definition),
        spreadsheets.candidate_lines(definition, studies.candidates(seat)),
        spreadsheets.log_lines(definition, studies.history(seat, limit=None, superseded=True).entries),
    ]
    sheets = dict(zip(EXPORT_SHEETS, contents, strict=True))
    if weighed := studies.trade_offs(seat):
        sheets["Trade-offs"] = spreadsheets.trade_off_lines(definition, weighed)
    if definition.candidates is not None:
        sheets["List of candidates"] = listed_lines(definition)
    write_workbook(output, sheets)


@dataclass(frozen=True)
class Format:
    media_type: str
    write: Callable[[Seat, IO[bytes]], None]


FORMATS: dict[FormatName, Format] = {
    "csv": Format("text/csv; charset=utf-8", _write_csv),
    "xlsx": Format("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", _write_xlsx),
    "json": Format("application/json", archives.write_json),
    "zip": Format("application/zip", archives.write_zip),
    "html": Format("text/html; charset=utf-8", report.write_report),
}


def write_run_sheet(seat: Seat, format: SheetFormat, output: IO[bytes]) -> None:
    definition = definition_of(seat)
    if not (kind := kind_of(definition)).has_run_sheet:
        raise Conflict(f"A run sheet is for a study of measurements, and this one asks for {kind.noun}s.")
    entries = studies.history(seat, limit=None).entries if len(kind.layout.answers) > 1 else []
    partial = [entry for entry in entries if is_partial(kind.layout, entry)]
    lines = spreadsheets.run_sheet_lines(definition, seat.study_id, studies.sample_sheet(seat), partial)
    if format == "csv":
        write_csv(output, lines)
    else:
        write_workbook(output, {"Run sheet": lines})


def file_stem(study_name: str) -> str:
    """Letters, digits and hyphens only: safe on any file system and in a header."""
    return "-".join(re.findall(r"[^\W_]+", study_name.lower()))[:50].strip("-") or "study"
