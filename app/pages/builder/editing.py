"""The study builder, for a new study and for changing a running one.

The whole form is posted for everything, with `do` saying what for, so it also works without script.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from facetwise.app import studies
from facetwise.app.access.rules import Admin, Managing
from facetwise.app.errors import NotFound
from facetwise.app.pages.admin.presentation import read_presentation
from facetwise.app.pages.builder import examples
from facetwise.app.pages.builder.draft import Draft
from facetwise.app.pages.builder.outlook import Outlook, effort_of, look_ahead, problems_of
from facetwise.app.pages.builder.reading import Reading
from facetwise.app.pages.builder.remarks import PLACES, TITLES
from facetwise.app.pages.builder.sums import RELATIONS
from facetwise.app.pages.builder.tables import Form, Posted, draft_of, take_files
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.rendering import redirect, render
from facetwise.app.pages.uploads import TAKES_TABLE
from facetwise.app.service import Seat, Service
from facetwise.engine.definition import Options
from facetwise.engine.definition.outcomes import MAX_OUTCOMES
from facetwise.engine.errors import FacetwiseError, Problem
from facetwise.engine.limits import MAX_NAME_LENGTH

router = APIRouter()


def open_builder(
    request: Request, definition: Mapping[str, Any], *, upload: str = "", remarks: Sequence[str] = ()
) -> HTMLResponse:
    """The builder, filled with a definition. After creation it goes on to the import of `upload`, if there is one."""
    service: Service = request.app.state.service
    return Builder(request, service, draft_of(service, definition), {"upload": upload}).page(advice=remarks)


@router.get("/builder")
def start(request: Request, service: Admin, example: str = "") -> Response:
    if not example:
        return Builder(request, service, Draft(), {}).page()
    chosen = examples.find(example)
    return Builder(request, service, draft_of(service, chosen.definition), chosen.presentation).page()


@router.post("/builder", **TAKES_TABLE)
def build(request: Request, service: Admin, form: Posted, do: str = "save", row: int = 0) -> Response:
    return Builder(request, service, Draft.from_form(form.fields), form.fields).handle(form, do, row)


@router.get("/studies/{study_id}/adapt")
def start_copy(request: Request, seat: Managing) -> Response:
    study = studies.get_study(seat)
    draft = draft_of(seat.service, _as_copy(study.document))
    fields = study.settings.model_dump(exclude={"judge_batches"})
    if study.settings.hold_until_ready == ("panel" in study.document):
        del fields["hold_until_ready"]  # nobody chose it, so it follows the copy's panel
    return Builder(request, seat.service, draft, fields).page()


@router.get("/studies/{study_id}/edit")
def start_change(request: Request, seat: Managing) -> Response:
    return Builder(request, seat.service, draft_of(seat.service, studies.get_study(seat).document), {}, seat).page()


@router.post("/studies/{study_id}/edit", **TAKES_TABLE)
def change(request: Request, seat: Managing, form: Posted, do: str = "save", row: int = 0) -> Response:
    return Builder(request, seat.service, Draft.from_form(form.fields), form.fields, seat).handle(form, do, row)


@dataclass(frozen=True)
class Builder:
    """One request's builder. It has a `seat` when it changes a running study."""

    request: Request
    service: Service
    draft: Draft
    fields: Mapping[str, str]
    seat: Seat | None = None

    def handle(self, form: Form, do: str, row: int) -> Response:
        if do == "watch":
            return render(self.request, "builder/watch.html", **self._shown(self._look_ahead()))
        if form.files:
            # Whatever was pressed, what a file turned into is shown before anything is saved.
            taken = take_files(self.service, self.draft, form.files)
            return self.page(files=Outlook(problems=taken.problems, notes=taken.notes))
        if do.startswith(("add-", "remove-")):
            return self.page(focus=self.draft.rearrange(do, row))
        if do == "check":
            return self.page(self._look_ahead())
        if do not in ("save", "confirm", "copy", "download"):
            raise NotFound("The builder has no such command.")
        reading = Reading(self.draft)
        problems = reading.problems
        try:
            if not problems:
                return self._finish(reading, do)
        except FacetwiseError as error:
            problems = reading.place(problems_of(error))
        return self.page(Outlook(problems=problems), status=422)

    def page(self, outlook: Outlook | None = None, *, status: int = 200, **extra: object) -> HTMLResponse:
        context: dict[str, Any] = self._shown(outlook or Outlook()) | {
            "fields": self.fields,
            "refused": status == 422,
            "defaults": Options().model_dump(),
            "titles": TITLES,
            "relations": RELATIONS,
            "constraint_forms": examples.CONSTRAINT_FORMS,
            "most_outcomes": MAX_OUTCOMES,
        }
        context |= {"focus": "", "advice": (), "doubts": (), "files": Outlook()} | extra
        if self.seat:
            return render_study(
                self.request, self.seat, "builder/change.html", tab="settings", status=status, **context
            )
        return render(self.request, "builder/new.html", status=status, **context)

    def _look_ahead(self) -> Outlook:
        return look_ahead(self.service, self.seat, self.draft)

    def _shown(self, outlook: Outlook) -> dict[str, Any]:
        return {"draft": self.draft, "outlook": outlook, "effort": effort_of(self.draft), "places": PLACES}

    def _finish(self, reading: Reading, do: str) -> Response:
        if do == "download":
            listed = studies.parse_definition(self.service, reading.data).candidates
            return definition_file(reading.data | ({"candidates": list(listed)} if listed else {}))
        if self.seat:
            return self._copy(self.seat, reading) if do == "copy" else self._change(self.seat, reading, do == "confirm")
        settings = read_presentation(self.fields, panel="panel" in reading.data)
        study = studies.create_study(self.service, reading.data, settings)
        if upload := self.fields.get("upload"):
            return redirect(self.request, "/studies", study.id, "import", upload=upload)
        return redirect(self.request, "/studies", study.id)

    def _change(self, seat: Seat, reading: Reading, confirmed: bool) -> Response:
        doubts = studies.change_warnings(seat, reading.data)
        # A yes counts only for what was asked: the form may have been changed again since.
        if doubts and not (confirmed and self.fields.get("asked") == _fingerprint(doubts)):
            return self.page(status=409, doubts=doubts, asked=_fingerprint(doubts))
        studies.change_definition(seat, reading.data)
        return redirect(self.request, "/studies", seat.study_id, notice="The study is changed. Its history is kept.")

    def _copy(self, seat: Seat, reading: Reading) -> Response:
        original = studies.get_study(seat)
        data = _as_copy(reading.data) if reading.data["name"] == original.name else reading.data | {"seed": None}
        study = studies.create_study(self.service, data, original.settings)
        notice = "This is a new study with your changes, and no results yet. The original is as it was."
        return redirect(self.request, "/studies", study.id, notice=notice)


def _as_copy(data: Mapping[str, Any]) -> dict[str, Any]:
    suffix = " (copy)"
    return {**data, "name": data["name"][: MAX_NAME_LENGTH - len(suffix)] + suffix, "seed": None}


def _fingerprint(doubts: Sequence[Problem]) -> str:
    return hashlib.sha256("\n".join(map(str, doubts)).encode()).hexdigest()[:16]


def definition_file(data: dict[str, object]) -> Response:
    text = json.dumps(data, indent=2, ensure_ascii=False) + "\n"
    attachment = {"Content-Disposition": 'attachment; filename="definition.json"'}
    return Response(text, media_type="application/json", headers=attachment)
