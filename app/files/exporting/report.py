"""A study as one HTML file that needs nothing else, and prints well."""

import base64
from datetime import UTC, datetime
from importlib.metadata import version
from typing import IO

from facetwise.app import plots, studies
from facetwise.app.files.exporting.answer_kinds import kind_of, suggested_instead
from facetwise.app.files.exporting.spreadsheets import without_skips
from facetwise.app.pages.rendering import templates
from facetwise.app.service import Seat
from facetwise.engine.definition import Categorical, Variable

REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'"

_MOST_EFFECTS = 8
# In characters. Where the variables do not fit across a printed page, each row lists its settings in one cell.
_PAGE_WIDTH = 58


def _column_width(variable: Variable) -> int:
    """Its longest word, or a number, and the space around it."""
    texts = [variable.name, *(variable.values if isinstance(variable, Categorical) else ["1234.5"])]
    return 2 + max(len(word) for text in texts for word in text.split())


def write_report(seat: Seat, output: IO[bytes]) -> None:
    definition, history = studies.engine_history(seat)
    results = studies.results(seat)
    figures = []
    if results.best is not None:
        names = plots.by_influence(definition, history)
        figures.append(("Progress", plots.progress(definition, history)))
        if len(names) > 1:
            title = f"The model’s view of {names[0]} and {names[1]}"
            figures.append((title, plots.surface(definition, history, names[0], names[1])))
        figures += [
            (f"The effect of {name}", plots.effect(definition, history, name)) for name in names[:_MOST_EFFECTS]
        ]
    page = templates.get_template("report.html").generate(
        study=studies.get_study(seat),
        definition=definition,
        results=results,
        kind_template=kind_of(definition).report_template,
        entries=without_skips(studies.history(seat, limit=None).entries),
        figures=[(title, base64.b64encode(svg.encode()).decode()) for title, svg in figures],
        unplotted=max(0, len(definition.variables) - _MOST_EFFECTS),
        in_columns=sum(map(_column_width, definition.variables)) <= _PAGE_WIDTH,
        suggested_instead=suggested_instead,
        policy=REPORT_POLICY,
        made=datetime.now(UTC),
        release=version("facetwise"),
    )
    for piece in page:
        output.write(piece.encode())
