"""A study as one HTML file that needs nothing else, and prints well."""

import base64
from datetime import UTC, datetime
from importlib.metadata import version
from typing import IO

from facetwise.app import plots, studies
from facetwise.app.files.exporting.columns import suggested_instead
from facetwise.app.pages.judging.embedding import embed
from facetwise.app.pages.rendering import ROOT, templates
from facetwise.app.pages.results.summary import Summary
from facetwise.app.service import Seat
from facetwise.engine.definition import Categorical, Definition, Variable
from facetwise.engine.history import History

REPORT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; media-src data:; base-uri 'none'; form-action 'none'"
)

_MOST_EFFECTS, _MOST_SURFACES = 8, 3
# In characters. Where the variables do not fit across a printed page, each row lists its settings in one cell.
_PAGE_WIDTH, _NUMBER_WIDTH = 58, 6


def _column_width(variable: Variable) -> int:
    """Its longest word, or a number, and the space around it."""
    texts = [variable.name, *(variable.values if isinstance(variable, Categorical) else ["1234.5"])]
    return 2 + max(len(word) for text in texts for word in text.split())


def _figures(definition: Definition, history: History, summary: Summary) -> tuple[list[tuple[str, str]], int]:
    """Each plot with its title, and how many variables have none. Several outcomes share the room for effects."""
    outcomes: list[str | None] = [each.name for each in definition.outcomes if each.matters]
    outcomes = outcomes if len(definition.outcomes) > 1 else [None]
    figures, most = [], max(1, _MOST_EFFECTS // len(outcomes))
    for outcome in outcomes:
        names, on = plots.by_influence(definition, history, outcome), f"{outcome}: " if outcome else ""
        figures.append((f"{on}Progress", plots.progress(definition, history, outcome=outcome)))
        if len(names) > 1 and len(outcomes) <= _MOST_SURFACES:
            title = f"{on}The model’s view of {names[0]} and {names[1]}"
            figures.append((title, plots.surface(definition, history, names[0], names[1], outcome=outcome)))
        for name in names[:most]:
            figures.append((f"{on}The effect of {name}", plots.effect(definition, history, name, outcome=outcome)))
    for each, _ in summary.checks:
        figures.append((f"Predicted against measured {each.name}", plots.check(definition, history, outcome=each.name)))
    drawn = [(title, base64.b64encode(svg.encode()).decode()) for title, svg in figures]
    return drawn, max(0, len(definition.variables) - most)


def write_report(seat: Seat, output: IO[bytes]) -> None:
    definition, history = studies.engine_history(seat)
    study = studies.get_study(seat)
    summary = Summary(seat, study)
    figures, unplotted = _figures(definition, history, summary) if summary.best or summary.nearest else ([], 0)
    pictured = [*(each.candidate for each in summary.results.standings), *(each for _, each in summary.groups)]
    more_outcomes = _NUMBER_WIDTH * max(0, len(definition.outcomes) - 1)
    page = templates.get_template("report.html").generate(
        study=study,
        definition=definition,
        summary=summary,
        kind_template="report/comparisons.html" if definition.compared else "report/measurements.html",
        entries=[entry for entry in studies.history(seat, limit=None).entries if not entry.skipped],
        figures=figures,
        unplotted=unplotted,
        media=embed(seat, {each.id: each for each in pictured}.values()),
        in_columns=sum(map(_column_width, definition.variables)) + more_outcomes <= _PAGE_WIDTH,
        suggested_instead=suggested_instead,
        front_style=(ROOT / "static" / "results" / "front.css").read_text(encoding="utf-8"),
        policy=REPORT_POLICY,
        made=datetime.now(UTC),
        release=version("facetwise"),
    )
    for piece in page:
        output.write(piece.encode())
