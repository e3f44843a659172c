"""The live preview: the admin's HTML, filled with a candidate's values."""

import html
import re

from jinja2.utils import htmlsafe_json_dumps

from facetwise.app.errors import NotFound
from facetwise.app.service import Seat
from facetwise.app.studies.records.candidates import find_candidate
from facetwise.app.studies.records.record import reading
from facetwise.engine.history import Values

# `sandbox` gives the page an origin of its own, even when it is opened outside its frame. It can fetch nothing.
PREVIEW_POLICY = (
    "sandbox allow-scripts; default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    "img-src data: blob:; media-src data: blob:; font-src data:; form-action 'none'; base-uri 'none'; "
    "frame-ancestors 'self'"
)


def render_preview(template: str, values: Values) -> str:
    """Put each value, escaped, in place of `{{name}}`, and give scripts a global `values`."""
    names = "|".join(re.escape(name) for name in values)

    def filled(match: re.Match[str]) -> str:
        value = values[match[1]]
        if value is None:
            return ""
        return html.escape(value if isinstance(value, str) else repr(value).removesuffix(".0"))

    body = re.sub(rf"\{{\{{\s{{0,20}}({names})\s{{0,20}}\}}\}}", filled, template)
    script = f"<script>window.values = JSON.parse({htmlsafe_json_dumps(htmlsafe_json_dumps(dict(values)))})</script>"
    return f'<!doctype html><meta charset="utf-8">{script}{body}'


def candidate_preview(seat: Seat, candidate_id: int) -> str:
    with reading(seat) as record:
        values = find_candidate(record, candidate_id).values
        if values is None or not record.settings.preview.strip():
            raise NotFound("This study has no live preview.")
        return render_preview(record.settings.preview, values)
