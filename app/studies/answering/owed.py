"""The readings that the bench has yet to give."""

import json
from collections import defaultdict
from typing import NamedTuple

from sqlmodel import col

from facetwise.app.jobs.tasks import json_column
from facetwise.app.service import Seat
from facetwise.app.storage.tables import EntryRow, QuestionRow
from facetwise.app.studies.answering.history import outcomes_of
from facetwise.app.studies.answering.tasters import has_readings, has_tasters
from facetwise.app.studies.records.candidates import candidate_views
from facetwise.app.studies.records.record import Record, reading
from facetwise.app.studies.records.snapshots import columns, fetch, in_force
from facetwise.app.studies.views import Owed
from facetwise.engine.feedback.codec import decode
from facetwise.engine.history import Measured, Ranked, Said


class _Sample(NamedTuple):
    """`told` is what the bench has said of it, by entry."""

    question: int | None
    candidate: int
    told: dict[int, Said]


def served_candidates(record: Record) -> list[int]:
    """Those of the questions that people have been given, in the order first served."""
    served = (col(QuestionRow.handed_out), col(QuestionRow.status) != "withdrawn", col(QuestionRow.origin) != "import")
    query = columns(QuestionRow, "candidates").where(col(QuestionRow.study_id) == record.study.id, *served)
    lists = json_column(fetch(record, query.order_by(col(QuestionRow.id))), 0)
    return list(dict.fromkeys(id_ for ids in lists for id_ in ids))


def _samples(record: Record) -> list[_Sample]:
    """Those that have been made, oldest first."""
    definition = record.definition
    log = columns(EntryRow, "id question shown said").where(in_force(record.study.id)).order_by(col(EntryRow.first))
    rows = fetch(record, log)
    told = zip(rows, json_column(rows, 2), map(decode, json_column(rows, 3)), strict=True)
    if not has_tasters(definition):
        return [_Sample(row[1], ids[0], {row[0]: said}) for row, ids, said in told if isinstance(said, Measured)]
    made: dict[int, int] = {}
    unusable: set[int] = set()
    at_the_bench = defaultdict[int, dict[int, Said]](dict)
    for (entry, question, *_), ids, said in told:
        if isinstance(said, Ranked):
            unusable.update(said.unusable)
        if isinstance(said, Measured):
            made[question] = ids[0]
        if has_readings(definition, said):
            at_the_bench[question][entry] = said
    samples = [_Sample(question, candidate, at_the_bench[question]) for question, candidate in made.items()]
    if not definition.compared:
        return samples
    alone = columns(QuestionRow, "id candidates").where(col(QuestionRow.study_id) == record.study.id)
    rows = fetch(record, alone.where(col(QuestionRow.origin) == "import", ~col(QuestionRow.candidates).contains(",")))
    questions, read = {json.loads(ids)[0]: id_ for id_, ids in rows}, unusable.union(made.values())
    unread = ((questions.get(id_), id_) for id_ in served_candidates(record) if id_ not in read)
    return samples + [_Sample(question, id_, at_the_bench.get(question or 0, {})) for question, id_ in unread]


def owed_in(record: Record) -> list[Owed]:
    definition, feedback = record.definition, record.feedback
    is_complete_at_once = len(feedback.owed([])) < (1 if has_tasters(definition) else 2)
    if not feedback.owed([]) or (is_complete_at_once and not record.study.last_amendment):
        return []
    lacking = [(each, missing) for each in _samples(record) if (missing := feedback.owed(list(each.told.values())))]
    known = candidate_views(record, {each.candidate for each, _ in lacking}, with_media=False)
    newest = [max(each.told, default=None) for each, _ in lacking]
    told = [each.told.get(entry or 0) for (each, _), entry in zip(lacking, newest, strict=True)]
    results = [said if isinstance(said, Measured) else Measured(()) for said in told]
    views = [known[each.candidate] for each, _ in lacking]
    outcomes = outcomes_of(definition, [(said, view.known) for said, view in zip(results, views, strict=True)])
    return [
        Owed(each.question, entry, view, missing, readings, said)
        for (each, missing), entry, view, readings, said in zip(lacking, newest, views, outcomes, results, strict=True)
    ]


def owed_results(seat: Seat) -> list[Owed]:
    """The samples that lack a reading, oldest first."""
    with reading(seat) as record:
        return owed_in(record)
