"""A study's answers and its run sheet, written as CSV or XLSX."""

from collections.abc import Iterable
from typing import IO, Literal

from facetwise.app import studies
from facetwise.app.errors import Conflict
from facetwise.app.files.exporting import spreadsheets
from facetwise.app.files.exporting.columns import Line
from facetwise.app.files.exporting.definition_sheets import definition_lines, listed_lines
from facetwise.app.files.importing.storing.imports import definition_of
from facetwise.app.files.layout import EXPORT_SHEETS, Layout
from facetwise.app.files.parsing.formats.delimited import write_csv
from facetwise.app.files.parsing.formats.xlsx import write_workbook
from facetwise.app.service import Seat

SheetFormat = Literal["csv", "xlsx"]


def write_answers(seat: Seat, output: IO[bytes]) -> None:
    write_csv(output, spreadsheets.answer_lines(definition_of(seat), studies.history(seat, limit=None).entries))


def write_study_workbook(seat: Seat, output: IO[bytes]) -> None:
    definition = definition_of(seat)
    contents: list[Iterable[Line]] = [
        spreadsheets.answer_lines(definition, studies.history(seat, limit=None).entries),
        definition_lines(definition),
        spreadsheets.candidate_lines(definition, studies.candidates(seat)),
        spreadsheets.log_lines(definition, studies.history(seat, limit=None, superseded=True).entries),
    ]
    sheets = dict(zip(EXPORT_SHEETS, contents, strict=True))
    if weighed := studies.trade_offs(seat):
        sheets["Trade-offs"] = spreadsheets.trade_off_lines(weighed)
    if definition.candidates is not None:
        sheets["List of candidates"] = listed_lines(definition)
    write_workbook(output, sheets)


def write_run_sheet(seat: Seat, format: SheetFormat, output: IO[bytes]) -> None:
    definition = definition_of(seat)
    if not Layout(definition).typed:
        raise Conflict("A run sheet is for a study of measurements or scores, and this one asks for comparisons.")
    questions = [] if definition.compared else studies.sample_sheet(seat)
    owed = [each for each in studies.owed_results(seat) if each.question not in {asked.id for asked in questions}]
    tasters = studies.tasters_awaited(seat)
    lines = spreadsheets.run_sheet_lines(definition, seat.study_id, questions, owed, tasters)
    if format == "csv":
        write_csv(output, lines)
    else:
        write_workbook(output, {"Run sheet": lines})
