"""Changing a running study's definition, budget or context, and the list of all that was changed."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sqlmodel import col, func, select

from facetwise.app.errors import Conflict, invalid
from facetwise.app.jobs.tasks import Stored
from facetwise.app.service import Seat
from facetwise.app.storage.tables import ChangeRow, QuestionRow
from facetwise.app.studies.answering.trade_offs import withdraw_open_trade_offs
from facetwise.app.studies.asking.panels import recount
from facetwise.app.studies.asking.questions import engine_question, misfits, tally, withdraw_open
from facetwise.app.studies.managing.amending import Edit, Reviewed, review_edit, store_amendment
from facetwise.app.studies.managing.lifecycle import require_still_feasible
from facetwise.app.studies.records.amendments import parsed_amendment
from facetwise.app.studies.records.definitions import stored_form
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.views import Change, StudyView
from facetwise.engine.amendments.amendment import Amendment
from facetwise.engine.definition import notes
from facetwise.engine.definition.changes import with_context
from facetwise.engine.errors import quoted
from facetwise.engine.history import Values


class ChangedMeanwhile(Conflict):
    def __init__(self, message: str = "Someone else changed the study meanwhile. Look at it again.") -> None:
        super().__init__(message)


def _current(seat: Seat) -> Stored:
    with reading(seat) as record:
        return record.stored


def _redefine(
    seat: Seat,
    old: Stored,
    new: Stored,
    kind: str,
    is_outdated: Callable[[Record, QuestionRow], bool],
    amendment: Amendment | None = None,
    drawn_from: int | None = None,
) -> StudyView:
    """Questions that nobody has seen are made again, and so are those that are outdated."""
    # Parsed before the lock, which a long list of candidates would hold for seconds.
    before, after = old.definition, new.definition
    amendment = amendment or Amendment(before, after)
    with editing(seat) as record:
        study = record.study
        if record.stored == new and not amendment.alters_names:
            withdraw_open(record, lambda row: is_outdated(record, row))
            record.settle()
            return record.view()
        if record.stored != old or (drawn_from is not None and drawn_from != _latest_version(record)):
            raise ChangedMeanwhile
        record.define(new)
        store_amendment(record, amendment, kind)
        if after.seats != before.seats or (after.seats and amendment.alters_outcomes):
            recount(record)
        if (after.seats is None) != (before.seats is None):
            _recount_budget(record)
        if after.budget < min(study.spent, before.budget):
            counted = "rounds" if after.panel and after.compared else "answers"
            raise invalid("budget", f"must be at least {study.spent}, the number of {counted} so far")
        if after.budget > before.budget:
            study.finished_early = False
        if after.outcomes != before.outcomes:
            withdraw_open_trade_offs(record)
        record.moved(evidence=True)
        withdraw_open(record, lambda row: not row.handed_out or is_outdated(record, row))
        record.settle()
        return record.view()


def _recount_budget(record: Record) -> None:
    """Scoring has begun or ended. A scored sample costs one unit, and an experiment one for each run."""
    answered = (QuestionRow.study_id == record.study.id, QuestionRow.status == "answered", QuestionRow.spent > 0)
    for row in record.session.exec(select(QuestionRow).where(*answered)).all():
        # Without rounds, an experiment whose result is taken back is asked again.
        row.closed = record.definition.seats is not None
        tally(record, row)


def extend(seat: Seat, budget: int, seen: int | None = None) -> StudyView:
    """Set the budget to a new total, unless it is no longer the one `seen`. Raising it reopens a finished study."""
    old = _current(seat)
    if seen is not None and old.definition.budget not in (seen, budget):
        raise ChangedMeanwhile
    new = replace(old, text=json.dumps(json.loads(old.text) | {"budget": budget}))
    return _redefine(seat, old, new, "budget", lambda _record, _row: False)


def _has_other_context(record: Record, row: QuestionRow) -> bool:
    candidates = engine_question(record, row).candidates
    return any(each.values.get(name) != now for each in candidates for name, now in record.context.items())


def set_context(seat: Seat, values: Values, remake: bool = False) -> StudyView:
    """State the conditions that hold now. With `remake`, questions handed out under others are made again too."""
    old = _current(seat)
    new = stored_form(with_context(old.definition, values))
    if new != old:
        require_still_feasible(seat.service, new)
    return _redefine(seat, old, new, "context", lambda record, row: remake and _has_other_context(record, row))


def _save(seat: Seat, found: Reviewed, drawn_from: int | None = None) -> StudyView:
    amendment = found.amendment
    new = stored_form(amendment.after)
    require_still_feasible(seat.service, new)
    study = _redefine(
        seat, found.old, new, "definition", lambda record, row: bool(misfits(record, row)), amendment, drawn_from
    )
    return replace(study, warnings=(*found.review.warnings, *notes.warnings(amendment.after)))


def amend_study(seat: Seat, edit: Edit, drawn_from: int | None = None) -> StudyView:
    """Change a running study, unless its version is no longer `drawn_from`. Questions that misfit are withdrawn."""
    return _save(seat, review_edit(seat, edit), drawn_from)


def change_definition(seat: Seat, data: Mapping[str, Any]) -> StudyView:
    """`amend_study` for a definition alone, where a variable or an outcome that is missing may be a slip."""
    found = review_edit(seat, Edit(data))
    amendment = found.amendment
    for field, gone in (("variables", amendment.removed_variables), ("outcomes", amendment.removed_outcomes)):
        if gone:
            raise invalid(field, f"{quoted(gone[0].name)} is missing. To remove it, use POST /changes")
    return _save(seat, found)


@dataclass(frozen=True)
class Version:
    """A study's definition as of the change with this number. `since` are the later changes that renamed something."""

    number: int
    document: dict[str, Any]
    since: tuple[Amendment, ...] = ()

    def name_today(self, name: str) -> str:
        for amendment in self.since:
            name = amendment.new_name(name)
        return name


def _defining(record: Record) -> tuple[Any, ...]:
    return ChangeRow.study_id == record.study.id, col(ChangeRow.definition).is_not(None)


def _latest_version(record: Record) -> int:
    return record.session.exec(select(func.max(ChangeRow.id)).where(*_defining(record))).one() or 0


def version(seat: Seat, number: int | None = None) -> Version:
    """The latest, without a `number`."""
    with reading(seat) as record:
        if number is None:
            return Version(_latest_version(record), json.loads(record.study.definition))
        text = record.session.exec(
            select(ChangeRow.definition).where(*_defining(record), ChangeRow.id == number)
        ).first()
        if text is None:
            raise ChangedMeanwhile
        later = select(ChangeRow.amendment).where(*_defining(record), ChangeRow.id > number).order_by(col(ChangeRow.id))
        since = tuple(parsed_amendment(each)[1] for each in record.session.exec(later) if each)
        return Version(number, json.loads(text), since)


def changes(seat: Seat) -> list[Change]:
    with reading(seat) as record:
        query = select(ChangeRow).where(ChangeRow.study_id == seat.study_id).order_by(col(ChangeRow.id))
        return [
            Change(
                *(row.id, row.at, row.who, row.kind, json.loads(row.definition or "null")),
                parsed_amendment(row.amendment)[1] if row.amendment else None,
            )
            for row in record.session.exec(query)
        ]
