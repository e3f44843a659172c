"""A new study from an old one: its definition alone, or its results too."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sqlmodel import col

from facetwise.app.errors import Conflict
from facetwise.app.limits import MAX_NAME_LENGTH as MAX_IMPORT_NAME_LENGTH
from facetwise.app.service import Seat
from facetwise.app.storage.database import insert_many
from facetwise.app.storage.tables import CandidateRow, EntryRow, ImportRecord, QuestionRow
from facetwise.app.studies.managing.amending import Edit, review_edit, store_amendment
from facetwise.app.studies.managing.lifecycle import (
    create_study,
    created_once,
    founding,
    get_study,
    require_still_feasible,
)
from facetwise.app.studies.records.amendments import amendments_of, stored_amendment, stored_said
from facetwise.app.studies.records.definitions import parse_definition, stored_form
from facetwise.app.studies.records.record import Record, reading
from facetwise.app.studies.records.snapshots import columns, fetch, in_force
from facetwise.app.studies.views import StudySettings, StudyView
from facetwise.engine.definition import notes
from facetwise.engine.errors import InputError, Problem
from facetwise.engine.history import Skipped
from facetwise.engine.limits import MAX_NAME_LENGTH
from facetwise.engine.space.baseline import check_baseline

Row = dict[str, Any]


def as_copy(data: Mapping[str, Any], name: str | None = None) -> dict[str, Any]:
    """The definition under another name, and without its seed."""
    suffix = " (copy)"
    return {**data, "name": name or data["name"][: MAX_NAME_LENGTH - len(suffix)] + suffix, "seed": None}


def duplicate(seat: Seat, name: str | None = None, submission: str | None = None) -> StudyView:
    """A new study with the same definition and settings, a seed of its own, and no history or invitations."""
    return start_afresh(seat, as_copy(get_study(seat).document, name), submission)


def start_afresh(seat: Seat, data: Mapping[str, Any], submission: str | None = None) -> StudyView:
    """A study without results, from a definition of this one. A running study may have left its baseline behind."""
    definition, warnings = parse_definition(seat.service, data), []
    try:
        check_baseline(definition)
    except InputError:
        data = {**data, "baseline": None}
        warnings.append(Problem("baseline", "the baseline is left out, since the study no longer allows it"))
    study = create_study(seat.service, data, get_study(seat).settings, submission)
    return replace(study, warnings=(*warnings, *study.warnings))


def start_from_results(
    seat: Seat, edit: Edit, settings: StudySettings | None = None, submission: str | None = None
) -> StudyView:
    """A new study that has this one's results as an import, so that they cost none of its budget."""
    return created_once(seat.service, submission, lambda: _start_from_results(seat, edit, settings, submission))


def _start_from_results(seat: Seat, edit: Edit, settings: StudySettings | None, submission: str | None) -> StudyView:
    found = review_edit(seat, edit, as_copy=True)
    stored = stored_form(found.amendment.after)
    require_still_feasible(seat.service, stored)
    with reading(seat) as source:
        if source.stored != found.old:
            raise Conflict("Someone else changed the study meanwhile. Look at it again.")
        settings, past = settings or source.settings, amendments_of(source.session, source.study)
        candidates = _rows(source, CandidateRow, "id settings former fingerprint code")
        questions = _rows(source, QuestionRow, "id candidates shown")
        results = _rows(source, EntryRow, "question judge who at said shown note")
    with founding(seat.service, stored, settings, submission) as record:
        # These say what the results hold of variables and outcomes that were removed.
        for _, amendment in past if results else ():
            change = record.note("inherited")
            change.amendment, record.study.last_amendment = stored_amendment(amendment), change.id
        _import(record, f"Results of {found.amendment.before.name}", candidates, questions, results)
        store_amendment(record, found.amendment, "created")
        record.moved(evidence=True)
        record.settle()
        return replace(record.view(), warnings=(*found.review.warnings, *notes.warnings(found.amendment.after)))


def _rows(record: Record, model: Any, names: str) -> list[Row]:
    query = columns(model, names).where(model.study_id == record.study.id)
    if model is EntryRow:
        query = query.where(in_force(record.study.id), col(EntryRow.said) != stored_said(Skipped()))
    found = fetch(record, query.order_by(col(EntryRow.first) if model is EntryRow else model.id))
    return [dict(zip(names.split(), row, strict=True)) for row in found]


def _import(record: Record, name: str, candidates: list[Row], questions: list[Row], results: list[Row]) -> None:
    """Candidates keep their codes, and questions their numbers."""
    if not results:
        return
    study, person, answered = record.study, record.seat.person, {row["question"] for row in results}
    name = name[:MAX_IMPORT_NAME_LENGTH]
    record.session.add(
        ImportRecord(study_id=study.id, id=1, name=name, who=person.name, added=len(results), answered=0)
    )
    asked = {"study_id": study.id, "origin": "import", "status": "answered", "handed_out": True}
    logged = {"study_id": study.id, "kind": "answer", "owner": person.id, "imported": True, "import_id": 1}
    insert_many(record.session, CandidateRow, [row | {"study_id": study.id} for row in candidates])
    insert_many(record.session, QuestionRow, [row | asked for row in questions if row["id"] in answered])
    insert_many(record.session, EntryRow, [row | logged | {"id": n, "first": n} for n, row in enumerate(results, 1)])
    study.last_candidate, study.last_question = candidates[-1]["id"], max(answered)
    study.last_entry = study.imported = len(results)
