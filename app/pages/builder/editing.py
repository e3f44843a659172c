"""The study builder, for a new study, for changing a running one, and for adapting a copy.

The whole form is posted for everything, with `do` saying what for, so it also works without script.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from facetwise.app import studies
from facetwise.app.access.rules import Admin, Managing
from facetwise.app.errors import NotFound
from facetwise.app.pages.admin.presentation import read_presentation
from facetwise.app.pages.builder import examples
from facetwise.app.pages.builder.assessment import Assessment, assess, effort_of, problems_of
from facetwise.app.pages.builder.draft import Draft
from facetwise.app.pages.builder.field_text import shown
from facetwise.app.pages.builder.parsing import ParsedDraft
from facetwise.app.pages.builder.remarks import PLACES, TITLES
from facetwise.app.pages.builder.source import Source, consequences, digest, learnt_from
from facetwise.app.pages.builder.sums import RELATIONS
from facetwise.app.pages.builder.tables import Form, Posted, draft_of, take_files
from facetwise.app.pages.frame import render_study
from facetwise.app.pages.rendering import redirect, render, url
from facetwise.app.pages.submissions import form_key, submission_of
from facetwise.app.pages.uploads import TAKES_TABLE
from facetwise.app.service import Service
from facetwise.engine.definition import Options
from facetwise.engine.definition.outcomes import MAX_OUTCOMES
from facetwise.engine.errors import FacetwiseError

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
    source = Source(seat, as_copy=True)
    fields = source.study.settings.model_dump() | {"with_results": "on" * source.has_results}
    if source.study.settings.hold_until_ready == bool(source.study.panel):
        del fields["hold_until_ready"]  # nobody chose it, so it follows the copy's panel
    return _drawn(request, source, fields)


@router.post("/studies/{study_id}/adapt", **TAKES_TABLE)
def copy(request: Request, seat: Managing, form: Posted, do: str = "save", row: int = 0) -> Response:
    source = Source(seat, as_copy=True)
    return Builder(request, seat.service, Draft.from_form(form.fields), form.fields, source).handle(form, do, row)


@router.get("/studies/{study_id}/edit")
def start_change(request: Request, seat: Managing) -> Response:
    return _drawn(request, Source(seat), {})


@router.post("/studies/{study_id}/edit", **TAKES_TABLE)
def change(request: Request, seat: Managing, form: Posted, do: str = "save", row: int = 0) -> Response:
    source, draft, fields = Source(seat), Draft.from_form(form.fields), form.fields
    if "drawn_from" not in fields:
        # A page that was opened before an upgrade could rename nothing but an outcome.
        fields = fields | {"drawn_from": str(studies.version(seat).number)}
        for variable in draft.variables:
            variable["was"] = variable["name"]
        for outcome, stored in zip(draft.outcomes, source.study.outcomes, strict=False):
            outcome["was"] = shown(stored.name)
    return Builder(request, seat.service, draft, fields, source).handle(form, do, row)


def _drawn(request: Request, source: Source, fields: dict[str, Any]) -> Response:
    now = studies.version(source.seat)
    fields |= {"drawn_from": str(now.number)}
    return Builder(request, source.seat.service, source.draft(now.document), fields, source).page()


@dataclass(frozen=True)
class Builder:
    """One request's builder. It has a `source` when the draft was drawn from a study."""

    request: Request
    service: Service
    draft: Draft
    fields: Mapping[str, str]
    source: Source | None = None

    @property
    def kept(self) -> Source | None:
        """The study whose results come along."""
        return self.source if self.source and (not self.source.as_copy or self.fields.get("with_results")) else None

    @property
    def drawn_from(self) -> int:
        number = self.fields.get("drawn_from", "")
        return int(number) if number.isdecimal() and len(number) < 10 else 0

    def handle(self, form: Form, do: str, row: int) -> Response:
        if do == "watch":
            return render(self.request, "builder/watch.html", **self._shown(self._assess()))
        if form.files:
            # Whatever was pressed, what a file turned into is shown before anything is saved.
            taken = take_files(self.service, self.draft, form.files)
            return self.page(files=Assessment(problems=taken.problems, notes=taken.notes))
        if do.startswith(("add-", "remove-", "use-step-")):
            return self.page(focus=self.draft.rearrange(do, row))
        if do == "check":
            return self.page(self._assess())
        if do not in ("save", "review", "copy", "download"):
            raise NotFound("The builder has no such command.")
        return self._submit(do, submission_of(self.fields, self.request.url.path))

    def page(self, assessment: Assessment | None = None, *, status: int = 200, **extra: object) -> HTMLResponse:
        context: dict[str, Any] = self._shown(assessment or Assessment(steps=ParsedDraft(self.draft).steps())) | {
            "fields": self.fields,
            "form_key": form_key(self.fields),
            "source": self.source,
            "changing": bool(self.source and not self.source.as_copy),
            "refused": status == 422,
            "defaults": Options().model_dump(),
            "titles": TITLES,
            "relations": RELATIONS,
            "constraint_forms": examples.CONSTRAINT_FORMS,
            "most_outcomes": MAX_OUTCOMES,
        }
        context |= dict.fromkeys(("advice", "clashes", "dropped", "consequences"), ())
        context |= {"focus": "", "learnt_from": "", "files": Assessment()} | extra
        if self.source and not self.source.as_copy:
            seat = self.source.seat
            return render_study(self.request, seat, "builder/change.html", tab="settings", status=status, **context)
        return render(self.request, "builder/new.html", status=status, **context)

    def _assess(self) -> Assessment:
        if not self.kept or self.drawn_from == studies.version(self.kept.seat).number:
            return assess(self.service, self.kept, self.draft, self.fields)
        own, assessment = self.draft, Assessment()
        merged = replace(self.kept.caught_up(own, self.drawn_from)[0], constraints=own.constraints)
        # Remarks are placed by row, so they can be shown only while the page has the same rows.
        if (len(merged.variables), len(merged.outcomes)) == (len(own.variables), len(own.outcomes)):
            assessment = assess(self.service, self.kept, merged, self.fields)
        meanwhile = "Someone else has changed the study since you opened it. Saving keeps their changes."
        return replace(assessment, results=f"{meanwhile} {assessment.results}")

    def _shown(self, assessment: Assessment) -> dict[str, Any]:
        parts: tuple[str, ...] = ("/builder",)
        if self.source:
            parts = ("/studies", self.source.seat.study_id, "adapt" if self.source.as_copy else "edit")
        context = {"draft": self.draft, "assessment": assessment, "effort": effort_of(self.draft), "places": PLACES}
        return context | {"address": url(self.request, *parts)}

    def _submit(self, do: str, submission: str | None) -> Response:
        parsed = ParsedDraft(self.draft, with_results=bool(self.kept and self.kept.has_results and do != "download"))
        problems = parsed.problems
        try:
            if not problems and do == "download":
                listed = studies.parse_definition(self.service, parsed.data).candidates
                return definition_file(parsed.data | ({"candidates": list(listed)} if listed else {}))
            if not problems:
                return self._keep(self.kept, parsed, do, submission) if self.kept else self._create(parsed, submission)
        except FacetwiseError as error:
            problems = parsed.place(problems_of(error))
        dropped = self.kept.dropped_labels(self.draft) if self.kept else []
        return self.page(
            Assessment(problems=problems), status=422, dropped=[each for each in dropped if each.field in self.fields]
        )

    def _create(self, parsed: ParsedDraft, submission: str | None) -> Response:
        settings = read_presentation(self.fields, panel="panel" in parsed.data)
        study = studies.create_study(self.service, parsed.data, settings, submission)
        if upload := self.fields.get("upload"):
            return redirect(self.request, "/studies", study.id, "import", upload=upload)
        return redirect(self.request, "/studies", study.id)

    def _keep(self, source: Source, parsed: ParsedDraft, do: str, submission: str | None) -> Response:
        """Save a draft whose study's results come along, once the person has seen what becomes of them."""
        draft, clashes, number = source.caught_up(self.draft, self.drawn_from)
        if number != self.drawn_from:
            merged = replace(
                self, draft=draft, fields={**self.fields, "drawn_from": str(number)}, source=replace(source)
            )
            return merged.page(status=409, clashes=clashes) if clashes else merged._submit(do, submission)
        dropped = source.dropped_labels(self.draft)
        if not all(self.fields.get(each.field) for each in dropped):
            return self.page(status=200 if do == "review" else 409, dropped=dropped)
        edit = source.edit(parsed, dropped, self.fields)
        found = studies.review_edit(source.seat, edit, as_copy=source.as_copy or do == "copy")
        if do == "copy":
            return self._copy_without_results(source, found, submission)
        lines = consequences(found)
        # A yes counts only for what was asked: the form may have been changed again since.
        asked = digest(lines)
        if do == "review" or (lines and self.fields.get("asked") != asked):
            card: dict[str, Any] = {
                "dropped": dropped,
                "consequences": lines,
                "learnt_from": learnt_from(found),
                "asked": asked,
            }
            return self.page(status=200 if do == "review" else 409, **card)
        if source.as_copy:
            settings = read_presentation(self.fields, panel="panel" in parsed.data)
            study = studies.start_from_results(source.seat, edit, settings, submission)
            notice = "This is the new study. It starts from the old one’s results."
            return redirect(self.request, "/studies", study.id, notice=notice)
        try:
            studies.amend_study(source.seat, edit, number)
        except studies.ChangedMeanwhile:
            return replace(self, source=replace(source))._submit(do, submission)
        return redirect(self.request, "/studies", source.seat.study_id, notice="The study is changed.")

    def _copy_without_results(self, source: Source, found: studies.Reviewed, submission: str | None) -> Response:
        data = found.amendment.after.to_dict()
        name = None if data["name"] == found.amendment.before.name else data["name"]
        study = studies.start_afresh(source.seat, studies.as_copy(data, name), submission)
        notice = "This is a new study with your changes, and no results yet. The original is as it was."
        return redirect(self.request, "/studies", study.id, notice=notice)


def definition_file(data: dict[str, object]) -> Response:
    text = json.dumps(data, indent=2, ensure_ascii=False) + "\n"
    attachment = {"Content-Disposition": 'attachment; filename="definition.json"'}
    return Response(text, media_type="application/json", headers=attachment)
