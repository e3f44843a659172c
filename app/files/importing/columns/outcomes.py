"""The columns of outcomes that their names alone do not give: replicates, and a tool's unnamed results."""

import re
from collections.abc import Container
from dataclasses import replace

from facetwise.app.files.importing.columns.matching import Columns, loose
from facetwise.app.files.layout import Field, Layout
from facetwise.app.files.parsing.tables.column_names import copied_columns, replicate_columns
from facetwise.app.files.parsing.tables.other_tools import UNNAMED_RESULTS
from facetwise.app.files.parsing.text import fold
from facetwise.app.files.parsing.units import split_unit

_MEAN = re.compile(r"\b(?:mean|average|avg|median|mittel(?:wert)?|moyenne|media|promedio)\b")


def find_outcome_columns(layout: Layout, header: list[str], columns: Columns, chosen: Container[str]) -> None:
    """Of several outcomes, a file need have only some."""
    for wanted in layout.answers:
        if wanted.name not in chosen:
            _find_replicates(wanted, header, columns, is_alone=len(layout.answers) == 1)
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
