"""The study builder, for a new study and for changing a running one.

The whole form is posted for everything, with `do` saying what for, so it also works without script.
"""

import json
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from facetwise.app import studies
from facetwise.app.access.rules import Admin, Managing
from facetwise.app.errors import NotFound
from facetwise.app.pages import examples
from facetwise.app.pages.draft import REQUIRED, Draft, Reading
from facetwise.app.pages.forms import Fields, read_presentation
from facetwise.app.pages.frame import full_definition, render_study
from facetwise.app.pages.rendering import redirect, render
from facetwise.app.service import Seat, Service
from facetwise.app.studies import Check
from facetwise.engine.definition import Definition, Options
from facetwise.engine.errors import FacetwiseError, InputError, Problem
from facetwise.engine.feedback.validation import check_change

router = APIRouter()

SECTIONS = ("objective", "variables", "constraints", "options")


@dataclass
class Outlook:
    """What the builder has to say about a draft."""

    check: Check | None = None
    problems: Sequence[Problem] = ()
    notes: Sequence[Problem] = ()
    # Fields that are merely empty so far. While someone is typing, those are not mistakes.
    missing: Sequence[Problem] = ()
    remarks: dict[str, list[tuple[str, Problem]]] = field(init=False)

    def __post_init__(self) -> None:
        self.remarks = defaultdict(list)
        for kind, problems in (("error", self.problems), ("warning", self.notes)):
            for problem in problems:
                self.remarks[place_of(problem)].append((kind, problem))

    def faults(self, name: str) -> bool:
        return any(problem.field == name or problem.field.startswith(f"{name}[") for problem in self.problems)


def place_of(problem: Problem) -> str:
    """Where on the page a problem is shown: under its row, or else under its section."""
    if row := re.match(r"(variables|constraints)\[(\d+)]", problem.field):
        return f"{row[1]}-{row[2]}"
    head = problem.field.partition(".")[0]
    if head in ("initial", "seed", "method"):
        return "options"
    return head if head in (*SECTIONS, "name", "description", "budget") else "general"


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
    return _page(request, None, draft, study.settings.model_dump())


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
        return render(request, "builder/watch.html", draft=draft, outlook=_look_ahead(service, seat, draft))
    if do == "check":
        return _page(request, seat, draft, fields, _look_ahead(service, seat, draft))
    if do not in ("save", "download"):
        raise NotFound("The builder has no such command.")
    reading = Reading(draft)
    problems = reading.problems
    try:
        if not problems:
            return _download(reading) if do == "download" else _save(request, service, seat, reading, fields)
    except FacetwiseError as error:
        problems = reading.place(_problems(error))
    return _page(request, seat, draft, fields, Outlook(problems=problems), status=422)


def _look_ahead(service: Service, seat: Seat | None, draft: Draft) -> Outlook:
    # The names are not needed to find samples, so the preview does not wait for them.
    names = {name: draft.fields[name].strip() or f"({name})" for name in ("name", "objective.name")}
    reading = Reading(replace(draft, fields=draft.fields | names))
    if reading.problems:
        missing = [problem for problem in reading.problems if problem.message == REQUIRED]
        return Outlook(problems=[problem for problem in reading.problems if problem not in missing], missing=missing)
    # One seed keeps the samples from changing at every key.
    data = {"seed": 0} | reading.data
    try:
        if seat:
            check_change(full_definition(seat), Definition.parse(data))
        check = studies.check_definition(service, data)
    except FacetwiseError as error:
        return Outlook(problems=reading.place(_problems(error)))
    return Outlook(check, notes=reading.place(check.notes))


def _problems(error: FacetwiseError) -> Sequence[Problem]:
    return error.problems if isinstance(error, InputError) else [Problem("", str(error))]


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
