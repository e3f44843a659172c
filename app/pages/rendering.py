"""Templates, links and redirects, all correct under a path prefix."""

import hashlib
from functools import cache, partial
from pathlib import Path
from urllib.parse import quote, unquote, urlencode

import jinja2
from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse

from facetwise.app.links import path
from facetwise.app.pages import columns, wording
from facetwise.app.pages.forms import Typed, drawn, field_name, setting_fields
from facetwise.app.pages.kinds import cells, experiments, readings
from facetwise.app.studies import Entry, StudyView

ROOT = Path(__file__).parents[2]
NOTICE_COOKIE = "facetwise_notice"

templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader(ROOT / "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.filters.update(
    cause=wording.cause,
    chance=wording.chance,
    count=wording.count,
    number=wording.number,
    record=wording.record,
    rounded=wording.rounded,
    sentence=wording.sentence,
    when=wording.when,
    worked_out=wording.worked_out,
)


def _kind_part(study: StudyView, name: str, entry: Entry | None = None) -> str:
    """The template that holds one part of the pages for this study's kind of answer, or for this entry's."""
    return f"kinds/{'measurement' if entry and len(entry.candidates) == 1 else study.feedback}/{name}.html"


templates.globals.update(kind_part=_kind_part, columns=columns.columns, present=columns.present, no_typing=Typed)
templates.globals.update(
    measured=readings.measured,
    field_name=field_name,
    drawn=drawn,
    cells=cells,
    given_in=readings.given_in,
    fields_of=readings.fields_of,
    what_failed=readings.WHAT_FAILED,
    setting_fields=setting_fields,
    rows_of=experiments.rows_of,
)


def url(request: Request, *parts: object, **query: object) -> str:
    """The address of a page: `url(request, "/studies", 3, "history", page=2)`. A query of None is left out."""
    route = "/".join([str(parts[0]), *(quote(str(part), safe="") for part in parts[1:])])
    given = {key: value for key, value in query.items() if value is not None}
    return path(request, route) + (f"?{urlencode(given)}" if given else "")


@cache
def _fingerprint(name: str) -> str:
    return hashlib.sha256((ROOT / "static" / name).read_bytes()).hexdigest()[:10]


def _static(request: Request, name: str) -> str:
    # The fingerprint keeps a browser from pairing a new release's pages with an old stylesheet.
    return url(request, f"/static/{name}", v=_fingerprint(name))


@cache
def _assets(template: str) -> list[str]:
    """The stylesheets and scripts in static/shared, and in the folder that is named like the template's own."""
    static = ROOT / "static"
    rooms = ("shared", *Path(template).parts[:-1])
    files = [file for room in rooms for kind in ("css", "js") for file in sorted(static.glob(f"{room}/*.{kind}"))]
    return [file.relative_to(static).as_posix() for file in files]


def render(request: Request, template: str, *, status: int = 200, **context: object) -> HTMLResponse:
    """Fill a template. It also gets `request`, `url`, `static`, `assets`, and the `notice` that a redirect left."""
    shared = {
        "request": request,
        "url": partial(url, request),
        "static": partial(_static, request),
        "assets": _assets(template),
        "notice": unquote(request.cookies.get(NOTICE_COOKIE, "")),
    }
    # Never stored, so that Back cannot bring up a question that has been answered.
    response = HTMLResponse(
        templates.get_template(template).render(shared | context), status, headers={"Cache-Control": "no-store"}
    )
    if NOTICE_COOKIE in request.cookies:
        _set_notice(request, response, "", seconds=0)
    return response


def by_htmx(request: Request) -> bool:
    return "HX-Request" in request.headers


def redirect(request: Request, *parts: object, notice: str = "", **query: object) -> RedirectResponse:
    """Send the browser on after a form, with a line that the next page shows once."""
    response = RedirectResponse(url(request, *parts, **query), 303)
    if notice:
        _set_notice(request, response, notice, seconds=30)
    return response


def _set_notice(request: Request, response: HTMLResponse | RedirectResponse, text: str, seconds: int) -> None:
    response.set_cookie(
        NOTICE_COOKIE,
        quote(text[:300], safe=""),
        max_age=seconds,
        path=url(request, "/"),
        httponly=True,
        samesite="lax",
        secure=request.url.scheme == "https",
    )
