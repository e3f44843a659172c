"""A study as one HTML file that needs nothing else, and prints well."""

import base64
from datetime import UTC, datetime
from importlib.metadata import version
from typing import IO

from facetwise.app import plots, studies
from facetwise.app.files.exporting.answer_kinds import kind_of, suggested_instead
from facetwise.app.files.exporting.spreadsheets import without_skips
from facetwise.app.limits import MB
from facetwise.app.pages.rendering import ROOT, templates
from facetwise.app.pages.results.summary import Summary
from facetwise.app.service import Seat
from facetwise.app.studies import CandidateView, MediaView
from facetwise.engine.definition import Categorical, Definition, Variable
from facetwise.engine.history import History

REPORT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; media-src data:; base-uri 'none'; form-action 'none'"
)
# A preview's frame is sandboxed, but inherits the policy of the file that holds it.
_WITH_PREVIEWS = REPORT_POLICY + "; script-src 'unsafe-inline'; font-src data:"
# Media are carried in the file up to this size in all, the best candidate's first.
_MOST_MEDIA_BYTES = 15 * MB

_MOST_EFFECTS, _MOST_SURFACES = 8, 3
# In characters. Where the variables do not fit across a printed page, each row lists its settings in one cell.
_PAGE_WIDTH, _NUMBER_WIDTH = 58, 6


def _column_width(variable: Variable) -> int:
    """Its longest word, or a number, and the space around it."""
    texts = [variable.name, *(variable.values if isinstance(variable, Categorical) else ["1234.5"])]
    return 2 + max(len(word) for text in texts for word in text.split())


def _data_address(content_type: str, data: bytes) -> str:
    return f"data:{content_type};base64,{base64.b64encode(data).decode()}"


class _Media:
    """What there is to see or hear of a candidate, in a form that needs no server."""

    def __init__(self, seat: Seat, preview: str) -> None:
        self._seat, self._preview, self._left = seat, preview.strip(), _MOST_MEDIA_BYTES

    def preview(self, candidate: CandidateView) -> str:
        return studies.render_preview(self._preview, candidate.values or {}) if self._preview else ""

    def address(self, item: MediaView) -> str:
        """Empty for a note, and once the report is full."""
        if not 0 < item.size <= self._left or item.kind not in ("image", "audio", "video"):
            return ""
        self._left -= item.size
        return _data_address(item.content_type, studies.read_media(self._seat, item.id))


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
    drawn = [(title, _data_address("image/svg+xml", svg.encode())) for title, svg in figures]
    return drawn, max(0, len(definition.variables) - most)


def write_report(seat: Seat, output: IO[bytes]) -> None:
    definition, history = studies.engine_history(seat)
    study = studies.get_study(seat)
    summary = Summary(seat, study)
    figures, unplotted = _figures(definition, history, summary) if summary.best or summary.nearest else ([], 0)
    more_outcomes = _NUMBER_WIDTH * max(0, len(definition.outcomes) - 1)
    page = templates.get_template("report.html").generate(
        study=study,
        definition=definition,
        summary=summary,
        kind_template=kind_of(definition).report_template,
        entries=without_skips(studies.history(seat, limit=None).entries),
        figures=figures,
        unplotted=unplotted,
        media=_Media(seat, study.settings.preview),
        in_columns=sum(map(_column_width, definition.variables)) + more_outcomes <= _PAGE_WIDTH,
        suggested_instead=suggested_instead,
        front_style=(ROOT / "static" / "results" / "front.css").read_text(encoding="utf-8"),
        policy=_WITH_PREVIEWS if study.settings.preview.strip() else REPORT_POLICY,
        made=datetime.now(UTC),
        release=version("facetwise"),
    )
    for piece in page:
        output.write(piece.encode())
