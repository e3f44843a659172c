"""Reading the answer log."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import sqlalchemy as sa
from sqlmodel import col

from facetwise.app.errors import invalid
from facetwise.app.jobs.tasks import json_column
from facetwise.app.service import Seat
from facetwise.app.storage.tables import MAX_NUMBER, EntryRow, QuestionRow
from facetwise.app.studies.answering.statements import Statement, blinded
from facetwise.app.studies.answering.tasters import bench_answers, speaker
from facetwise.app.studies.answering.undoing import own_latest, own_latest_save, sum_of, undone_with, versions
from facetwise.app.studies.asking.questions import answers_by_question
from facetwise.app.studies.records.amendments import former_in
from facetwise.app.studies.records.candidates import FEW, candidate_views
from facetwise.app.studies.records.record import Record, reading
from facetwise.app.studies.records.snapshots import columns, fetch, in_force
from facetwise.app.studies.views import Entry, HistoryPage
from facetwise.engine.amendments.amendment import needed_by
from facetwise.engine.definition import Definition
from facetwise.engine.errors import quoted
from facetwise.engine.feedback.codec import decode
from facetwise.engine.history import Candidate, Measured, Question, Values
from facetwise.engine.space.formulas import evaluator
from facetwise.engine.space.points import space_of

Query = sa.Select[*tuple[Any, ...]]
Readings = dict[str, float | None]

BY_VARIABLE, BY_OUTCOME = "variable:", "outcome:"
_AS_STORED = ("id", "question", "kind", "who", "judge", "at", "note", "imported", "import_id", "supersedes")
ENTRIES = columns(EntryRow, " ".join([*_AS_STORED, "shown", "said"]))


def outcomes_of(definition: Definition, results: Sequence[tuple[Measured, Values | None]]) -> list[Readings]:
    """Every outcome of each result, by name. Formulas are worked out from its settings, unless those are hidden."""
    names = [outcome.name for outcome in definition.outcomes]
    found = [dict(zip_longest(names, said.readings)) for said, _ in results]
    used = [said.actual or values for said, values in results if values is not None]
    for outcome in definition.outcomes:
        if outcome.formula and used:
            numbers = evaluator(definition, outcome.formula)(space_of(definition).points(used))
            needs = needed_by(definition, outcome.formula)
            for readings, values, number in zip(found, used, numbers.tolist(), strict=True):
                readings[outcome.name] = number if math.isfinite(number) and needs <= values.keys() else None
    return found


def entries(record: Record, query: Query, instead: Mapping[int, Statement] | None = None) -> list[Entry]:
    """The entries that a narrowing of ENTRIES selects. Those in `instead` state that, and not what they hold."""
    rows, study_id = fetch(record, query), record.study.id
    asked = columns(QuestionRow, "id candidates rematch round").where(col(QuestionRow.study_id) == study_id)
    later = columns(EntryRow, "supersedes").where(
        col(EntryRow.study_id) == study_id, col(EntryRow.supersedes).is_not(None)
    )
    if len(rows) <= FEW:
        asked = asked.where(col(QuestionRow.id).in_({row[1] for row in rows}))
        later = later.where(col(EntryRow.supersedes).in_([row[0] for row in rows]))
    questions = {id_: facts for id_, *facts in fetch(record, asked)}
    superseded = {id_ for (id_,) in fetch(record, later)}
    orders = json_column(rows, -2)
    known = candidate_views(record, set().union(*orders), with_media=False)
    found, feedback, seen = [], record.feedback, blinded if record.blind else lambda said: said
    instead = instead or {}
    told = [
        seen(instead[row[0]].said if row[0] in instead else decode(data)) if data else None
        for row, data in zip(rows, json_column(rows, -1), strict=True)
    ]
    results = [
        (said, known[ids[0]].known) for said, ids in zip(told, orders, strict=True) if isinstance(said, Measured)
    ]
    outcomes = iter(outcomes_of(feedback.definition, results))
    for row, order, said in zip(rows, orders, told, strict=True):
        stored = dict(zip(_AS_STORED, row, strict=False))
        if stored["id"] in instead:
            stored["note"] = instead[stored["id"]].note
        if stored["kind"] == "undo":
            stored["kind"] = "correction"  # which is what it is to a reader of the log
        engine_order, rematch, round_ = questions[stored["question"]]
        served = Question(stored["question"], tuple(Candidate(id_, {}) for id_ in order))
        entry = Entry(
            **stored,
            said=said,
            body=feedback.write(served, said) if said else {},
            outcomes=next(outcomes) if isinstance(said, Measured) else None,
            candidates=tuple(known[id_] for id_ in order),
            in_force=said is not None and stored["id"] not in superseded,
            swapped=len(order) == 2 and row[-2] != engine_order,
            repeat=rematch,
            round=round_,
            former=former_in(row[-1] if not record.blind else None),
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
        keys: dict[str, list[Any]] = {"order": [], "at": [col(EntryRow.at)], "who": [sa.func.lower(EntryRow.who)]}
        if sort not in keys:
            return _sorted_page(record, ENTRIES.where(wanted).order_by(order), sort, descending, offset, limit)
        ordering = [key.desc() if descending else key.asc() for key in (*keys[sort], order)]
        ((total,),) = fetch(record, sa.select(sa.func.count()).select_from(EntryRow).where(wanted))
        return HistoryPage(
            entries(record, ENTRIES.where(wanted).order_by(*ordering).offset(offset).limit(limit)), total
        )


def _sort_key(definition: Definition, sort: str) -> Callable[[Entry], Any]:
    if sort == "result" and not definition.compared and (objective := definition.objective):
        sort = BY_OUTCOME + objective.name
    if sort == "result":
        return lambda entry: entry.body.get("choice")
    if sort in {BY_VARIABLE + variable.name for variable in definition.variables}:
        return lambda entry: (entry.values or {}).get(sort.removeprefix(BY_VARIABLE))
    if sort in {BY_OUTCOME + outcome.name for outcome in definition.outcomes}:
        return lambda entry: (entry.outcomes or {}).get(sort.removeprefix(BY_OUTCOME))
    raise invalid(
        "sort", f'{quoted(sort)} is not order, at, who, result, or "{BY_VARIABLE}" or "{BY_OUTCOME}" and a name'
    )


def _typed_place(definition: Definition, sort: str) -> int | None:
    """Where in a result's readings the outcome to sort by stands, if it is one that people type."""
    for place, outcome in enumerate(definition.outcomes):
        is_meant = outcome == definition.objective if sort == "result" else sort == BY_OUTCOME + outcome.name
        if is_meant and not outcome.formula:
            return place
    return None


def _in_order(keys: Mapping[int, Any], descending: bool) -> list[int]:
    """The ids, with those that have no key last either way."""
    keyed = sorted((id_ for id_, key in keys.items() if key is not None), key=keys.__getitem__, reverse=descending)
    return keyed + [id_ for id_, key in keys.items() if key is None]


def _sorted_page(
    record: Record, query: Query, sort: str, descending: bool, offset: int, limit: int | None
) -> HistoryPage:
    key, place = _sort_key(record.definition, sort), _typed_place(record.definition, sort)
    if place is None or limit is None or limit > FEW:
        found = {entry.id: entry for entry in entries(record, query)}
        ids = _in_order({id_: key(entry) for id_, entry in found.items()}, descending)
    else:
        # The usual sort needs only the readings, and is ten times quicker without the rest.
        rows = fetch(record, query.with_only_columns(col(EntryRow.id), col(EntryRow.said)))
        readings = (dict(enumerate(said.get("readings", ()))) if said else {} for said in json_column(rows, 1))
        ids = _in_order({id_: each.get(place) for (id_, _), each in zip(rows, readings, strict=True)}, descending)
        found = {entry.id: entry for entry in entries(record, query.where(col(EntryRow.id).in_(ids[offset:][:limit])))}
    return HistoryPage([found[id_] for id_ in ids[offset:][:limit]], len(ids))


def _entry(record: Record, entry_id: int) -> Entry:
    return entries(record, ENTRIES.where(col(EntryRow.study_id) == record.study.id, col(EntryRow.id) == entry_id))[0]


def get_entry(seat: Seat, entry_id: int) -> Entry:
    with reading(seat) as record:
        return _entry(record, record.find(EntryRow, entry_id, "answer").id)


def latest_version(seat: Seat, entry_id: int) -> Entry:
    """What has become of an entry's answer: the entry in force, or its withdrawal."""
    with reading(seat) as record:
        return _entry(record, versions(record, record.find(EntryRow, entry_id, "answer"))[-1].id)


def answers_in_force(seat: Seat, questions: Collection[int], judge: str | None = None) -> dict[int, list[Entry]]:
    """For each of these questions that has any, the bench's answers, or else this `judge`'s, with the newest last."""
    found: dict[int, list[Entry]] = {}
    if not questions:
        return found
    with reading(seat) as record:
        rows = [entry for its in answers_by_question(record, questions).values() for entry in its]
        taster = speaker(record, judge)
        rows = bench_answers(record, rows) if judge is None else [entry for entry in rows if entry.owner == taster.id]
        query = ENTRIES.where(col(EntryRow.study_id) == seat.study_id, col(EntryRow.id).in_([row.id for row in rows]))
        for entry in entries(record, query.order_by(col(EntryRow.id))):
            found.setdefault(entry.question, []).append(entry)
    return found


def _own_parts(record: Record, rows: Sequence[EntryRow]) -> list[Entry]:
    """These entries, each with only what undoing it would take back. A mere note or setting has no `said`."""
    parts, notes = {}, {}
    for row in rows:
        if row.kind != "answer":
            its = versions(record, row)
            if part := sum_of(its, {each.id for each in undone_with(its, row)}):
                parts[row.id] = part
            else:
                notes[row.id] = row.note.removeprefix(its[its.index(row) - 1].note).strip()
    query = ENTRIES.where(col(EntryRow.study_id) == record.study.id, col(EntryRow.id).in_([row.id for row in rows]))
    return [
        replace(each, said=None, body={}, outcomes=None, note=notes[each.id]) if each.id in notes else each
        for each in entries(record, query.order_by(col(EntryRow.id)), parts)
    ]


def last_answer(seat: Seat) -> Entry | None:
    """What this person's Undo would take back."""
    with reading(seat) as record:
        latest = own_latest(record)
        return _own_parts(record, [latest])[0] if latest else None


def last_answers(seat: Seat) -> list[Entry]:
    """`last_answer` and those that were saved with it, oldest first."""
    with reading(seat) as record:
        rows = own_latest_save(record)
        return _own_parts(record, rows) if rows else []
