"""The study builder, for a new study and for changing a running one.

The whole form is posted for everything, with `do` saying what for, so it also works without script.
"""

import json
from collections.abc import Sequence

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from facetwise.app import studies
from facetwise.app.access.rules import Admin, Managing
from facetwise.app.errors import NotFound
from facetwise.app.pages.builder import examples
from facetwise.app.pages.builder.draft import Draft, Reading
from facetwise.app.pages.builder.outlook import Outlook, look_ahead, problems_of
from facetwise.app.pages.forms import Fields, read_presentation
from facetwise.app.pages.frame import full_definition, render_study
from facetwise.app.pages.rendering import redirect, render
from facetwise.app.service import Seat, Service
from facetwise.engine.definition import Definition, Options
from facetwise.engine.errors import FacetwiseError

router = APIRouter()


def open_builder(
    request: Request, definition: dict[str, object], *, upload: str = "", remarks: Sequence[str] = ()
) -> HTMLResponse:
    """The builder, filled with a definition. After creation it goes on to the import of `upload`, if there is one."""
    return _page(request, None, Draft.from_definition(definition), {"upload": upload}, advice=remarks)


@router.get("/builder")
def start(request: Request, service: Admin, example: str = "") -> Response:
    if not example:
        return _page(request, None, Draft(), {})
    chosen = examples.find(example)
    return _page(request, None, Draft.from_definition(chosen.definition), {"preview": chosen.preview})


@router.post("/builder")
def build(request: Request, service: Admin, fields: Fields, do: str = "save", row: int = 0) -> Response:
    return _handle(request, service, None, fields, do, row)


@router.get("/studies/{study_id}/adapt")
def start_copy(request: Request, seat: Managing) -> Response:
    study = studies.get_study(seat)
    draft = Draft.from_definition(study.document | {"name": f"{study.name} (copy)", "seed": None})
    return _page(request, None, draft, study.settings.model_dump(exclude={"judge_batches"}))


@router.get("/studies/{study_id}/edit")
def start_change(request: Request, seat: Managing) -> Response:
    return _page(request, seat, Draft.from_definition(full_definition(seat).to_dict()), {})


@router.post("/studies/{study_id}/edit")
def change(request: Request, seat: Managing, fields: Fields, do: str = "save", row: int = 0) -> Response:
    return _handle(request, seat.service, seat, fields, do, row)


def _handle(request: Request, service: Service, seat: Seat | None, fields: Fields, do: str, row: int) -> Response:
    draft = Draft.from_form(fields)
    if do.startswith(("add-", "remove-")):
        return _page(request, seat, draft, fields, focus=draft.rearrange(do, row))
    if do == "watch":
        return render(request, "builder/watch.html", draft=draft, outlook=look_ahead(service, seat, draft))
    if do == "check":
        return _page(request, seat, draft, fields, look_ahead(service, seat, draft))
    if do not in ("save", "download"):
        raise NotFound("The builder has no such command.")
    reading = Reading(draft)
    problems = reading.problems
    try:
        if not problems:
            return _download(reading) if do == "download" else _save(request, service, seat, reading, fields)
    except FacetwiseError as error:
        problems = reading.place(problems_of(error))
    return _page(request, seat, draft, fields, Outlook(problems=problems), status=422)


def _save(request: Request, service: Service, seat: Seat | None, reading: Reading, fields: Fields) -> Response:
    if seat:
        studies.change_definition(seat, reading.data)
        return redirect(request, "/studies", seat.study_id, notice="The study is changed. Its history is kept.")
    study = studies.create_study(service, reading.data, read_presentation(fields))
    if upload := fields.get("upload"):
        return redirect(request, "/studies", study.id, "import", upload=upload)
    return redirect(request, "/studies", study.id)


def _download(reading: Reading) -> Response:
    Definition.parse(reading.data)
    return definition_file(reading.data)


def definition_file(data: dict[str, object]) -> Response:
    text = json.dumps(data, indent=2, ensure_ascii=False) + "\n"
    attachment = {"Content-Disposition": 'attachment; filename="definition.json"'}
    return Response(text, media_type="application/json", headers=attachment)


def _page(
    request: Request,
    seat: Seat | None,
    draft: Draft,
    fields: dict[str, str],
    outlook: Outlook | None = None,
    *,
    status: int = 200,
    focus: str = "",
    advice: Sequence[str] = (),
) -> HTMLResponse:
    context = {
        "draft": draft,
        "fields": fields,
        "outlook": outlook or Outlook(),
        "refused": status != 200,
        "focus": focus,
        "advice": advice,
        "defaults": Options().model_dump(),
    }
    if seat:
        return render_study(request, seat, "builder/change.html", tab="settings", status=status, study=None, **context)
    return render(request, "builder/new.html", status=status, **context)
