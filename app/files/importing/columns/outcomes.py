"""The columns of outcomes that their names alone do not give: replicates, tasters, and a tool's unnamed results."""

import re
from collections.abc import Container
from dataclasses import replace

from facetwise.app.files.importing.columns.matching import Columns, loose
from facetwise.app.files.layout import Field, Layout
from facetwise.app.files.parsing.cells.contents import is_nothing, number_in
from facetwise.app.files.parsing.cells.grid import text_of
from facetwise.app.files.parsing.tables.column_names import copied_columns, replicate_columns
from facetwise.app.files.parsing.tables.other_tools import UNNAMED_RESULTS
from facetwise.app.files.parsing.tables.source import Table
from facetwise.app.files.parsing.tables.summaries import names_run_numbers
from facetwise.app.files.parsing.text import fold, tidy
from facetwise.app.files.parsing.units import split_unit

_MEAN = re.compile(r"\b(?:mean|average|avg|median|mittel(?:wert)?|moyenne|media|promedio)\b")
_SUMMARY = re.compile(rf"{_MEAN.pattern}|\b(?:total|sum|sd|std|stdev|sem|min|max|n|count|rank)\b")


def find_outcome_columns(layout: Layout, table: Table, columns: Columns, chosen: Container[str]) -> None:
    """Of several outcomes, a file need have only some."""
    header, scored = table.header, [f for f in layout.answers if f.outcome and f.outcome.is_judged]
    for wanted in layout.answers:
        if wanted.name not in chosen:
            _find_replicates(wanted, header, columns, is_alone=len(layout.answers) == 1)
    for wanted in scored if layout.judge.name not in columns.found else ():
        if wanted.name not in chosen:
            _find_tasters(wanted, table, columns, is_alone=len(scored) == 1)
        columns.tasters |= {at: _taster(header[at], wanted.name) for at in columns.replicates.get(wanted.name, ())}
    if not any(columns.mentions(wanted) or wanted.name in chosen for wanted in layout.answers):
        _find_unnamed(layout.answers, columns.unused(header), columns)
    if any(map(columns.mentions, layout.answers)):
        columns.needless |= {
            wanted.name: "None: still owed" for wanted in layout.answers if not columns.mentions(wanted)
        }


def _find_replicates(wanted: Field, header: list[str], columns: Columns, is_alone: bool) -> None:
    """They stand in for the outcome or for its mean."""
    name = wanted.name
    found = columns.found.get(name)
    others = replace(columns, found={other: column for other, column in columns.found.items() if other != name})
    free = others.unused(header)
    groups = {loose(stem): group for stem, group in (replicate_columns(free) | copied_columns(free)).items()}
    group = groups.get(loose(split_unit(name)[0])) or groups.get(loose(name)) or (groups.get("") if is_alone else None)
    if group and (found is None or found in group or _MEAN.search(fold(header[found]))):
        columns.doubts.pop(name, None)
        columns.found[name], columns.replicates[name] = group[0], group


def _taster(name: str, outcome: str) -> str:
    """Ann, from "Ann", "liking (Ann)" or "Ann: liking"."""
    return tidy(re.sub(rf"(?i)(?<![^\W_]){re.escape(outcome)}(?![^\W_])", "", name)).strip(" _:,-()[]") or tidy(name)


def _find_tasters(wanted: Field, table: Table, columns: Columns, is_alone: bool) -> None:
    """Columns that have the outcome's name beside another or, after all that the study knows, hold marks."""
    found, free = columns.found.get(wanted.name), columns.unused(table.header)
    names = {at: name for at, name in enumerate(table.header) if name.strip() and (free[at] or at == found)}
    names = {at: name for at, name in names.items() if not _SUMMARY.search(fold(name).replace("_", " "))}
    group = [at for at, name in names.items() if _taster(name, wanted.name) != tidy(name)]
    if not group and found is None and is_alone and (scale := wanted.outcome):
        labels, start = set(map(fold, scale.labels or ())), min(columns.used(), default=0)

        def holds_marks(column: int) -> bool:
            cells = [row.cell(column) for row in table.rows if not is_nothing(row.cell(column))]
            numbers = [number for number in map(number_in, cells) if number is not None]
            marks = sum((scale.low or 0) <= number <= (scale.high or 0) for number in numbers)
            return 2 * (marks + sum(fold(text_of(cell)) in labels for cell in cells)) > len(cells)

        group = [at for at in names if at > start and not names_run_numbers(names[at]) and holds_marks(at)]
    if group[1:] and found in (None, *group):
        columns.doubts.pop(wanted.name, None)
        columns.found[wanted.name], columns.replicates[wanted.name] = group[0], group


def _find_unnamed(outcomes: list[Field], free: list[str], columns: Columns) -> None:
    """Optuna calls one objective "value", and several "values_0", "values_1" and so on."""
    names = [fold(split_unit(text)[0]) for text in free]
    if len(outcomes) == 1:
        unnamed = [column for column, name in enumerate(names) if name in UNNAMED_RESULTS]
    else:
        unnamed = [column for column, name in enumerate(names) if re.fullmatch(r"values_[0-9]", name)]
    if len(unnamed) == len(outcomes):
        columns.found |= {wanted.name: column for wanted, column in zip(outcomes, unnamed, strict=True)}
        columns.guessed += [wanted.name for wanted in outcomes]
