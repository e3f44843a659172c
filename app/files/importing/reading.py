"""A file read as a study's results."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from facetwise.app.files.errors import listed, quoted
from facetwise.app.files.importing.columns.matching import Columns, describe_header, name_filter
from facetwise.app.files.importing.doubts import Doubts
from facetwise.app.files.importing.locating import locate_table
from facetwise.app.files.importing.results import AS_A_LIST, NO_RESULT, Fault, Options, Reading, Section
from facetwise.app.files.importing.rows.comparisons import ComparisonRows
from facetwise.app.files.importing.rows.experiments import ExperimentRows
from facetwise.app.files.importing.rows.implied_variables import complete, could_be_implied
from facetwise.app.files.importing.rows.kind import RowKind
from facetwise.app.files.importing.rows.missing_settings import excuse_missing_settings
from facetwise.app.files.importing.rows.ranks import RankRows
from facetwise.app.files.importing.rows.reader import RowReader
from facetwise.app.files.importing.rows.rounded_sums import meet_sums
from facetwise.app.files.layout import Field, Form, Layout
from facetwise.app.files.parsing.cells.contents import is_numeric
from facetwise.app.files.parsing.cells.grid import HEAD_ROWS, text_of
from facetwise.app.files.parsing.tables.column_names import comparison_columns
from facetwise.app.files.parsing.tables.source import Source, Table
from facetwise.app.files.parsing.tables.tidying import corrected, name_key, split_tables
from facetwise.app.files.parsing.text import fold
from facetwise.engine.definition import Categorical, Definition
from facetwise.engine.history import Values

ROW_KINDS: dict[str, type[RowKind]] = {"samples": ExperimentRows, "comparisons": ComparisonRows, "ranks": RankRows}


def read_results(
    definition: Definition,
    data: bytes,
    options: Options | None = None,
    settings_of: Callable[[str], Values | None] | None = None,
) -> Reading:
    """Raises FileError only when the file holds no table at all. Lesser trouble is in the reading."""
    options = options or Options()
    source = open_source(data, Layout(definition))
    layout = Layout(definition, _form_of(source, definition, options) if definition.compared else None)
    return read_rows(source, layout, ROW_KINDS[layout.form], options, settings_of)


def open_source(data: bytes, layout: Layout) -> Source:
    """The study's own words tell one legacy encoding from another."""
    labels = [label for v in layout.definition.variables if isinstance(v, Categorical) for label in v.values]
    return Source(data, [*(f.name for f in layout.required), *(f.unit or "" for f in layout.required), *labels])


def read_rows(
    source: Source,
    layout: Layout,
    kind: type[RowKind],
    options: Options,
    settings_of: Callable[[str], Values | None] | None = None,
) -> Reading:
    table, held = corrected(locate_table(source, layout, kind, options), options.corrections or {})
    sections = _sections(table, layout, kind, options)
    reading = Reading(source, table, layout, sections, Doubts(options.settle), warnings=list(source.warnings))
    reading.settings_of = settings_of or reading.settings_of
    reading.corrected = held
    meant = options.corrections or {}
    reading.warnings += [f"Cell {at}: {quoted(text)} was read as {quoted(meant[at])}." for at, text in held.items()]
    _take_rows_above(reading)
    for section in sections:
        reading.header_rows |= {section.table.header_row, *(row.number for row in section.table.above)} - {0}
        if problems := _read_section(kind, reading, section, options):
            if section is sections[0]:
                reading.obstacles += problems
                break
            reading.faults += [Fault(row.number, "", f"Row {row.number}: {problems[0]}") for row in section.table.rows]
    has_both = layout.form == "comparisons" and layout.typed and not reading.obstacles
    if has_both:
        _read_readings(reading, options)
    meet_sums(reading)
    (ExperimentRows if has_both else kind).finish(reading)
    if reading.obstacles:
        reading.joined = None
        reading.results, reading.skipped, reading.faults = [], {}, []
    elif len(reading.header_rows) == reading.filled_rows:
        reading.warnings.append(f"There are no rows below the names in row {table.header_row}.")
    elif _is_only_recipes(reading):
        reading.warnings.append(f"No row has a result. {AS_A_LIST}")
    reading.warnings = list(dict.fromkeys(reading.warnings))
    return reading


def _form_of(source: Source, definition: Definition, options: Options) -> Form:
    """For a study that compares: by the columns that are chosen, or else by their names."""
    rank, typed = Layout(definition, "ranks").answers[0].name, [each.name for each in Layout(definition).typed]
    if chosen := [name for name in (rank, *typed) if name in (options.mapping or {})]:
        return "ranks" if rank in chosen else "samples"
    sheet = source.sheet_named(options.sheet) if options.sheet else source.first_sheet_with_data()
    for row in source.rows(sheet, HEAD_ROWS):
        names = [fold(text_of(cell)) for cell in row.cells]
        if rank in names and not comparison_columns(names, names.index(rank)):
            return "ranks"
        if any(fold(name) in text for name in typed for text in names) and not comparison_columns(names):
            return "samples"
    return "comparisons"


def _read_readings(reading: Reading, options: Options) -> None:
    """Among comparisons, a row with only the first side and no verdict holds that candidate's readings."""
    layout, (table, sides) = Layout(reading.layout.definition, "samples"), reading.sections[0]
    first = {f.variable.name: [at + 1 for at in sides.all_of(f)] for f in reading.layout.sides[0] if f.variable}
    columns = ExperimentRows.find_columns(layout, table, {name: at for name, at in first.items() if at})
    rows = [row for row in table.rows if reading.skipped.get(row.number) == NO_RESULT]
    if rows and any(map(columns.all_of, layout.answers)):
        for row in rows:
            del reading.skipped[row.number]
        # Its warnings would call the other side's columns unread.
        beside = replace(reading, layout=layout, warnings=[])
        reading.obstacles += _read_section(ExperimentRows, beside, Section(table.with_rows(rows), columns), options)
        reading.warnings += [text for text in beside.warnings if not text.startswith("Not imported, though")]
        reading.results.sort(key=lambda result: result.row)


def _is_only_recipes(reading: Reading) -> bool:
    is_run_sheet = reading.layout.run_code.name in reading.columns.found
    return set(reading.skipped.values()) == {NO_RESULT} and not (reading.results or reading.faults or is_run_sheet)


def _sections(table: Table, layout: Layout, kind: type[RowKind], options: Options) -> list[Section]:
    could_be_name = name_filter(layout)
    columns = kind.find_columns(layout, table, options.mapping)
    answers = [columns.found[wanted.name] for wanted in layout.answers if wanted.name in columns.found]

    def is_header(names: list[str]) -> bool | None:
        if any(kind.is_answer(layout, names[at]) for at in answers if at < len(names)) and names != table.header:
            return False
        found = kind.find_columns(layout, Table(None, 0, names, [])) if any(map(could_be_name, names)) else Columns()
        return sum(map(found.mentions, layout.required)) >= max(2, len(layout.required) - 1) or None

    first, *later = split_tables(table, is_header)
    sections = [Section(first, columns)]
    for part in later:
        same = part.header == first.header
        choices = options.mapping if same else _same_choices(options, columns, first, part)
        sections.append(Section(part, kind.find_columns(layout, part, choices)))
    return sections


def _same_choices(options: Options, columns: Columns, first: Table, later: Table) -> dict[str, list[int]]:
    """The columns that were chosen in the first table, found again in a later one by their names."""
    numbers = defaultdict(list)
    for number, name in enumerate(later.header, 1):
        numbers[name_key(name)].append(number)
    choices = {}
    for name in columns.found.keys() & (options.mapping or {}).keys():
        matches = [numbers[name_key(first.header[at])] for at in columns.replicates.get(name, [columns.found[name]])]
        if all(len(match) == 1 for match in matches):
            choices[name] = [match[0] for match in matches]
    return choices


def _take_rows_above(reading: Reading) -> None:
    """Rows above the header are its titles, unless they hold as many numbers as a result needs."""
    table, columns = reading.sections[0]
    numbers = max(2, sum(not isinstance(f.variable, Categorical) for f in reading.layout.required) - 1)
    if not (valued := [row for row in table.above if sum(map(is_numeric, row.cells)) >= numbers]):
        return
    question = (
        f"Row {valued[0].number} holds numbers, but stands above the names in row {table.header_row}. What is it?"
    )
    choices = {"skip": "No result: skip such rows", "keep": "A result, in the same columns"}
    if reading.doubts.ask("above", question, choices, "skip") == "keep":
        table = replace(table, rows=[*valued, *table.rows])
    else:
        reading.skipped |= dict.fromkeys((row.number for row in valued), "it stands above the columns' names")
    reading.sections[0] = Section(replace(table, above=[row for row in table.above if row not in valued]), columns)


def _read_section(kind: type[RowKind], reading: Reading, section: Section, options: Options) -> list[str]:
    """Adds one table's rows to the reading, or says why its columns will not do."""
    table, columns = section
    problems = list(dict.fromkeys(columns.doubts.values()))
    excuse_missing_settings(reading, section)
    missing = [wanted for wanted in reading.layout.required if not columns.mentions(wanted)]
    if not (problems or missing):
        RowReader(reading, section, reading.layout, kind, options.decimal).read_all()
    elif missing and (problems or not _read_without(missing, kind, reading, section, options)):
        names = listed([quoted(wanted.name) for wanted in missing])
        problems.append(
            f"No column was found for {names} in row {table.header_row}. {describe_header(table.header)}"
            if table.header_row
            else f"The file has no header: row {table.rows[0].number} holds values. Say which columns hold {names}."
        )
        if table.header_row and missing == reading.layout.answers:
            problems[-1] += f" {AS_A_LIST}"
    return problems


def _read_without(
    missing: list[Field], kind: type[RowKind], reading: Reading, section: Section, options: Options
) -> bool:
    """Adds one table's rows to the reading if its missing columns all follow from the others."""
    names = list(dict.fromkeys(wanted.variable.name for wanted in missing if wanted.variable))
    definition, layout = reading.layout.definition, reading.layout.without(names)
    if len(layout.required) + len(missing) != len(reading.layout.required) or not all(f.variable for f in missing):
        return False
    if not could_be_implied(definition, names):
        return False
    trial = replace(reading, results=[], skipped={}, faults=[], obstacles=[], warnings=[])
    RowReader(trial, section, layout, kind, options.decimal).read_all()
    partial = [values for result in trial.results for values in result.candidates]
    whole = complete(definition, names, partial) if partial else []
    if whole is None or not (whole or trial.faults):
        return False
    candidates = iter(whole)
    reading.results += [r._replace(candidates=tuple(next(candidates) for _ in r.candidates)) for r in trial.results]
    reading.skipped |= trial.skipped
    reading.faults += trial.faults
    reading.obstacles += trial.obstacles
    reading.implied += names
    reading.warnings += [
        *trial.warnings,
        f"No column was found for {listed(list(map(quoted, names)))}, so the values were worked out from the "
        "study's ranges and constraints.",
    ]
    return True
