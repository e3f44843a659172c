"""A study's history in the form that the engine takes. Linear in its size: three scans and no join."""

from collections.abc import Callable
from typing import Any, TypeVar

import sqlalchemy as sa
from sqlmodel import col

from facetwise.app.errors import Unavailable
from facetwise.app.jobs.solvers import SolverFailed
from facetwise.app.jobs.tasks import Rows
from facetwise.app.service import Seat, Service
from facetwise.app.storage.tables import CandidateRow, EntryRow, QuestionRow
from facetwise.app.studies.records import Record, reading
from facetwise.engine.definition import Definition
from facetwise.engine.history import History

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
    record.session.flush()
    return [tuple(row) for row in record.session.connection().execute(query).all()]


def load_rows(record: Record) -> Rows:
    study_id = record.study.id
    candidates = columns(CandidateRow, "id settings").where(col(CandidateRow.study_id) == study_id)
    questions = columns(QuestionRow, "id a b swapped repeat").order_by(col(QuestionRow.id))
    questions = questions.where(col(QuestionRow.study_id) == study_id, col(QuestionRow.status) != "withdrawn")
    answers = columns(EntryRow, "question value failed choice actual imported").order_by(col(EntryRow.first))
    return Rows(
        record.study.definition,
        fetch(record, candidates),
        fetch(record, questions),
        fetch(record, answers.where(in_force(study_id))),
    )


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
