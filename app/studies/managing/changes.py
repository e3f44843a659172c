"""Changing a running study's definition, budget or context, and the list of all that was changed."""

import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from sqlmodel import col, select

from facetwise.app.errors import Conflict, invalid
from facetwise.app.jobs.tasks import Stored
from facetwise.app.service import Seat
from facetwise.app.storage.tables import ChangeRow, QuestionRow
from facetwise.app.studies.answering.trade_offs import withdraw_open_trade_offs
from facetwise.app.studies.asking.panels import recount
from facetwise.app.studies.asking.questions import engine_question, misfits, withdraw_open
from facetwise.app.studies.managing.lifecycle import require_still_feasible
from facetwise.app.studies.records.definitions import parse_definition, stored_form
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.records.snapshots import load_rows
from facetwise.app.studies.views import Change, StudyView
from facetwise.engine.amendments.review import review
from facetwise.engine.amendments.rules import amend
from facetwise.engine.definition import Definition, notes
from facetwise.engine.definition import changes as rules
from facetwise.engine.errors import Problem, quoted
from facetwise.engine.history import Values


def _current(seat: Seat) -> Stored:
    with reading(seat) as record:
        return record.stored


def _redefine(
    seat: Seat, old: Stored, new: Stored, kind: str, is_outdated: Callable[[Record, QuestionRow], bool]
) -> StudyView:
    """Questions that nobody has seen are made again, and so are those that are outdated."""
    # Parsed before the lock, which a long list of candidates would hold for seconds.
    before, after = old.definition, new.definition
    with editing(seat) as record:
        study = record.study
        if record.stored == new:
            withdraw_open(record, lambda row: is_outdated(record, row))
            record.settle()
            return record.view()
        if record.stored != old:
            raise Conflict("Someone else changed the study meanwhile. Look at it again.")
        record.define(new)
        if after.panel != before.panel:
            recount(record)
        if after.budget < min(study.spent, before.budget):
            raise invalid("budget", f"must be at least {study.spent}, the number of answers given so far")
        if after.budget > before.budget:
            study.finished_early = False
        if after.outcomes != before.outcomes:
            withdraw_open_trade_offs(record)
        record.note(kind, new.text)
        record.moved(evidence=True)
        withdraw_open(record, lambda row: not row.handed_out or is_outdated(record, row))
        record.settle()
        return record.view()


def extend(seat: Seat, budget: int) -> StudyView:
    """Set the budget to a new total. Raising it reopens a study that has finished."""
    old = _current(seat)
    new = replace(old, text=json.dumps(json.loads(old.text) | {"budget": budget}))
    return _redefine(seat, old, new, "budget", lambda _record, _row: False)


def _has_other_context(record: Record, row: QuestionRow) -> bool:
    candidates = engine_question(record, row).candidates
    return any(each.values[name] != now for each in candidates for name, now in record.context.items())


def set_context(seat: Seat, values: Values, remake: bool = False) -> StudyView:
    """State the conditions that hold now. With `remake`, questions handed out under others are made again too."""
    old = _current(seat)
    new = stored_form(rules.with_context(old.definition, values))
    if new != old:
        require_still_feasible(seat.service, new)
    return _redefine(seat, old, new, "context", lambda record, row: remake and _has_other_context(record, row))


def _reviewed(seat: Seat, data: Mapping[str, Any]) -> tuple[Stored, Definition, list[Problem]]:
    """Today's definition, the one that `data` would make it, and what that would do to the results."""
    with reading(seat) as record:
        old, rows = record.stored, load_rows(record)
    amendment = amend(
        old.definition,
        parse_definition(seat.service, {**data, "seed": old.definition.seed} if data.get("seed") is None else data),
    )
    if gone := [*amendment.removed_variables, *amendment.removed_outcomes]:
        raise invalid("definition", f"{quoted(gone[0].name)} cannot be removed")
    names = [outcome.name for outcome in amendment.after.outcomes]
    if [amendment.new_name(each.name) for each in old.definition.outcomes] != names[: len(old.definition.outcomes)]:
        raise invalid("outcomes", "must keep their places")
    return old, amendment.after, list(review(amendment, rows.history(), guessed=True).warnings)


def change_warnings(seat: Seat, data: Mapping[str, Any]) -> list[Problem]:
    """Where this change would alter what the stored numbers mean. Nothing is changed."""
    return _reviewed(seat, data)[2]


def change_definition(seat: Seat, data: Mapping[str, Any]) -> StudyView:
    """Change a running study. The history is kept, and open questions that no longer fit are withdrawn."""
    old, definition, warnings = _reviewed(seat, data)
    new = stored_form(definition)
    require_still_feasible(seat.service, new)
    study = _redefine(seat, old, new, "definition", lambda record, row: bool(misfits(record, row)))
    return replace(study, warnings=(*warnings, *notes.warnings(definition)))


def changes(seat: Seat) -> list[Change]:
    with reading(seat) as record:
        rows = record.session.exec(
            select(ChangeRow).where(ChangeRow.study_id == seat.study_id).order_by(col(ChangeRow.id))
        )
        return [Change(row.id, row.at, row.who, row.kind, json.loads(row.definition or "null")) for row in rows]
