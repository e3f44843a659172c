"""A study's history in the form that the engine takes. Linear in its size: a few scans and no join."""

import json
from collections.abc import Callable
from typing import Any, TypeVar, cast

import sqlalchemy as sa
from sqlmodel import col, select

from facetwise.app.errors import Unavailable
from facetwise.app.jobs.solvers import SolverFailed
from facetwise.app.jobs.tasks import Rows, json_column
from facetwise.app.service import Seat, Service
from facetwise.app.storage.tables import CandidateRow, EntryRow, QuestionRow, TradeOffRow, WeighingRow
from facetwise.app.studies.records.amendments import amendments_of, restated
from facetwise.app.studies.records.record import Record, reading
from facetwise.engine.amendments.amendment import still_weighs
from facetwise.engine.definition import Definition
from facetwise.engine.history import History, TradeOffChoice, Weighed

T = TypeVar("T")


def in_force(study_id: str) -> sa.ColumnElement[bool]:
    """Selects the study's answers that nothing has corrected or withdrawn."""
    later = sa.orm.aliased(EntryRow)
    superseded = sa.select(col(later.supersedes)).where(
        col(later.study_id) == study_id, col(later.supersedes).is_not(None)
    )
    return sa.and_(
        col(EntryRow.study_id) == study_id, col(EntryRow.kind) != "withdrawal", col(EntryRow.id).not_in(superseded)
    )


def columns(model: Any, names: str) -> sa.Select[*tuple[Any, ...]]:
    """Select plain columns, for more rows than it pays to make objects of."""
    return sa.select(*(model.__table__.c[name] for name in names.split()))


def fetch(record: Record, query: sa.Select[*tuple[Any, ...]]) -> list[Any]:
    """The rows as tuples. An entry's `said` comes under today's names."""
    record.session.flush()
    connection, names = record.session.connection(), query.selected_columns.keys()
    if "said" not in names or not (amendments := amendments_of(record.session, record.study)):
        return [tuple(row) for row in connection.execute(query).all()]
    at, rows = names.index("said"), connection.execute(query.add_columns(col(EntryRow.id).label("entry_id")))
    return [(*row[:at], restated(amendments, row[-1], row[at]), *row[at + 1 : -1]) for row in rows]


def judge_key(owner: str, name: str, imported: bool) -> str:
    """What tells a panel's judges apart. Those in a file have only their names."""
    return f"imported {name}" if imported else owner


def weighings(record: Record) -> list[tuple[WeighingRow, TradeOffRow]]:
    """The answers to trade-offs that are in force, in the order first given."""
    its = (col(TradeOffRow.study_id) == WeighingRow.study_id) & (col(TradeOffRow.id) == WeighingRow.trade_off)
    query = select(WeighingRow, TradeOffRow).join(TradeOffRow, its).where(WeighingRow.study_id == record.study.id)
    latest = {}
    for weighing, trade_off in record.session.exec(query.order_by(col(WeighingRow.id))):
        latest[trade_off.id, weighing.owner] = (weighing, trade_off)
        if weighing.choice is None:
            del latest[trade_off.id, weighing.owner]
    return list(latest.values())


def _weighed(record: Record) -> list[Weighed]:
    size = len(record.definition.outcomes)
    if size < 2:
        return []
    found = []
    for weighing, trade_off in weighings(record):
        if trade_off.former and not still_weighs(json.loads(trade_off.former)):
            continue
        # An outcome that was added since was not weighed.
        a, b = ((*readings, *[None] * (size - len(readings))) for readings in json.loads(trade_off.options))
        found.append(Weighed((a, b), cast(TradeOffChoice, weighing.choice)))
    return found


def load_rows(record: Record, latest: int | None = None) -> Rows:
    """The whole history, or only that of the `latest` questions."""
    study = record.study
    since = 0 if latest is None else study.last_question - latest
    closed = col(QuestionRow.status) == "answered" if record.definition.seats else col(QuestionRow.closed)
    asked = columns(QuestionRow, "id candidates repeat").add_columns(closed).order_by(col(QuestionRow.id))
    asked = asked.where(col(QuestionRow.study_id) == study.id, col(QuestionRow.status) != "withdrawn")
    questions = fetch(record, asked.where(col(QuestionRow.id) > since))
    candidates = columns(CandidateRow, "id settings").where(col(CandidateRow.study_id) == study.id)
    if since > 0:
        candidates = candidates.where(col(CandidateRow.id).in_(set().union(*json_column(questions, 1))))
    log = columns(EntryRow, "question said owner judge imported").order_by(col(EntryRow.first))
    # Without a panel every answer counts alike, so a step can be worked out before it is known who will answer.
    by_judge = bool(record.definition.seats) or any(each.kind == "scored" for each in record.definition.outcomes)
    answers = [
        (question, said, judge_key(owner, name, imported) if by_judge else "", imported)
        for question, said, owner, name, imported in fetch(
            record, log.where(in_force(study.id), col(EntryRow.question) > since)
        )
    ]
    return Rows(record.stored, fetch(record, candidates), questions, answers, _weighed(record))


def engine_history(seat: Seat) -> tuple[Definition, History]:
    with reading(seat) as record:
        definition, rows = record.definition, load_rows(record)
    return definition, rows.history()


def solve_now(service: Service, task: Callable[..., T], *arguments: object) -> T:
    """Run a task for a request that waits on it. Never call this inside a transaction."""
    try:
        return service.solvers.run(task, *arguments, timeout=service.settings.step_timeout)
    except SolverFailed as error:
        raise Unavailable(f"Nothing was stored, because {error}. Try again.") from error
