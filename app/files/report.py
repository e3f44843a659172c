"""A study as one HTML file that needs nothing else, and prints well."""

import base64
from datetime import UTC, datetime
from importlib.metadata import version
from typing import IO

from facetwise.app import plots, studies
from facetwise.app.files.sheets import outcomes, suggested_instead
from facetwise.app.pages.rendering import templates
from facetwise.app.service import Seat

REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'"

_MOST_EFFECTS = 8
# With more variables than fit across a printed page, the history lists each row's settings in one cell.
_MOST_COLUMNS = 8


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
        entries=outcomes(studies.history(seat, limit=None).entries),
        figures=[(title, base64.b64encode(svg.encode()).decode()) for title, svg in figures],
        unplotted=max(0, len(definition.variables) - _MOST_EFFECTS),
        in_columns=len(definition.variables) <= _MOST_COLUMNS,
        suggested_instead=suggested_instead,
        policy=REPORT_POLICY,
        made=datetime.now(UTC),
        release=version("facetwise"),
    )
    for piece in page:
        output.write(piece.encode())
