"""Reading the answer log."""

import json
from typing import Any

import sqlalchemy as sa
from sqlmodel import col

from facetwise.app.errors import invalid
from facetwise.app.service import Seat
from facetwise.app.storage.tables import MAX_NUMBER, EntryRow, QuestionRow
from facetwise.app.studies.answers import own_latest
from facetwise.app.studies.records import Record, reading
from facetwise.app.studies.samples import FEW, candidate_views, candidates_of, shown
from facetwise.app.studies.snapshots import columns, fetch, in_force
from facetwise.app.studies.views import Entry, HistoryPage
from facetwise.engine.errors import quoted

BY_VARIABLE = "variable:"
ENTRIES = columns(EntryRow, "id question kind who at value failed choice actual note imported import_id supersedes")


def entries(record: Record, query: sa.Select[*tuple[Any, ...]]) -> list[Entry]:
    """The entries that a narrowing of ENTRIES selects."""
    rows, study_id = fetch(record, query), record.study.id
    asked = columns(QuestionRow, "id a b swapped repeat").where(col(QuestionRow.study_id) == study_id)
    later = columns(EntryRow, "supersedes").where(
        col(EntryRow.study_id) == study_id, col(EntryRow.supersedes).is_not(None)
    )
    if len(rows) <= FEW:
        asked = asked.where(col(QuestionRow.id).in_({row[1] for row in rows}))
        later = later.where(col(EntryRow.supersedes).in_([row[0] for row in rows]))
    questions = {question[0]: question[1:] for question in fetch(record, asked)}
    superseded = {id_ for (id_,) in fetch(record, later)}
    known = candidate_views(record, candidates_of(questions[row[1]][:2] for row in rows), with_media=False)
    found, blind = [], record.blind
    for id_, question, kind, who, at, value, failed, choice, actual, note, imported, import_id, supersedes in rows:
        a, b, swapped, repeat = questions[question]
        entry = Entry(
            id=id_,
            question=question,
            kind=kind,
            who=who,
            at=at,
            candidates=tuple(known[each] for each in shown(a, b)),
            value=value,
            failed=failed,
            choice=choice,
            actual=json.loads(actual) if actual and not blind else None,
            note=note,
            imported=imported,
            import_id=import_id,
            supersedes=supersedes,
            in_force=kind != "withdrawal" and id_ not in superseded,
            swapped=swapped,
            repeat=repeat,
        )
        found.append(entry)
    return found


def history(
    seat: Seat,
    sort: str = "order",
    descending: bool = False,
    offset: int = 0,
    limit: int | None = 50,
    superseded: bool = False,
) -> HistoryPage:
    """A page of the answers in force, or with `superseded` of the whole log. Those without a result sort last."""
    offset = min(max(offset, 0), MAX_NUMBER)
    with reading(seat) as record:
        wanted = col(EntryRow.study_id) == seat.study_id if superseded else in_force(seat.study_id)
        order = col(EntryRow.id if superseded else EntryRow.first)
        keys: dict[str, list[Any]] = {
            "order": [],
            "at": [col(EntryRow.at)],
            "who": [sa.func.lower(EntryRow.who)],
            "result": [col(EntryRow.value), col(EntryRow.choice)],
        }
        if sort not in keys:
            name = _variable(record, sort)
            found = entries(record, ENTRIES.where(wanted).order_by(order))
            found.sort(key=lambda entry: (entry.values or {}).get(name, 0), reverse=descending)
            return HistoryPage(found[offset:][:limit], len(found))
        ordering = [(key.desc() if descending else key.asc()).nulls_last() for key in (*keys[sort], order)]
        ((total,),) = fetch(record, sa.select(sa.func.count()).select_from(EntryRow).where(wanted))
        return HistoryPage(
            entries(record, ENTRIES.where(wanted).order_by(*ordering).offset(offset).limit(limit)), total
        )


def _variable(record: Record, sort: str) -> str:
    for variable in record.definition.variables:
        if sort == BY_VARIABLE + variable.name:
            return variable.name
    raise invalid("sort", f'{quoted(sort)} is not order, at, who, result, or "{BY_VARIABLE}" and a variable\'s name')


def _entry(record: Record, entry_id: int) -> Entry:
    return entries(record, ENTRIES.where(col(EntryRow.study_id) == record.study.id, col(EntryRow.id) == entry_id))[0]


def get_entry(seat: Seat, entry_id: int) -> Entry:
    with reading(seat) as record:
        return _entry(record, record.find(EntryRow, entry_id, "answer").id)


def last_answer(seat: Seat) -> Entry | None:
    """The answer that `undo` would withdraw."""
    with reading(seat) as record:
        latest = own_latest(record)
        return _entry(record, latest.id) if latest else None
