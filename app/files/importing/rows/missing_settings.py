"""Settings that a file needs no column for: those of a coded experiment, and a context that held for all its rows."""

from facetwise.app.files.errors import quoted
from facetwise.app.files.importing.results import FROM_CODE, Reading, Section
from facetwise.app.files.parsing.cells.grid import text_of
from facetwise.app.files.parsing.numbers import write_number
from facetwise.engine.definition import Categorical, Variable
from facetwise.engine.history import Value

_MOST_OFFERED = 50


def excuse_missing_settings(reading: Reading, section: Section) -> None:
    layout, columns = reading.layout, section.columns
    missing = [wanted for wanted in layout.settings if not columns.mentions(wanted)]
    if missing and _has_our_codes(reading, section):
        columns.needless |= dict.fromkeys((wanted.name for wanted in missing), FROM_CODE)
        return
    for wanted in missing:
        if wanted.variable and wanted.variable.context is not None:
            value = reading.context[wanted.variable.name] = _context_of_all_rows(reading, wanted.variable)
            columns.needless[wanted.name] = f"None: {_written(value)} in every row"


def _has_our_codes(reading: Reading, section: Section) -> bool:
    if (column := section.columns.found.get(reading.layout.code.name)) is None or reading.is_export:
        return False
    codes = [code for row in section.table.rows if (code := text_of(row.cell(column)).strip().removesuffix(".0"))]
    # A long log's own run numbers reach three digits too, but they start below.
    is_counting = any(code.isdigit() and len(code) < 3 for code in codes)
    return not is_counting and 2 * sum(reading.settings_of(code) is not None for code in codes) > len(codes)


def _context_of_all_rows(reading: Reading, variable: Variable) -> Value:
    """An earlier campaign's file does not name its own site or substrate, so the person can."""
    value: Value = variable.context
    if isinstance(variable, Categorical):
        labels = dict.fromkeys([*variable.values[:_MOST_OFFERED], str(value)])
        question = f"The file has no column for {quoted(variable.name)}. Which was it for these rows?"
        value = reading.doubts.ask(f"context {variable.name}", question, {label: label for label in labels}, str(value))
    if value == variable.context:
        reading.warnings.append(
            f"No column was found for {quoted(variable.name)}, so every row gets today's, {_written(value)}."
        )
    return value


def _written(value: Value) -> str:
    return write_number(value) if isinstance(value, int | float) else quoted(value or "")
