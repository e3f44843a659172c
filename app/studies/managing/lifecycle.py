"""A study's life: checked, created, paused, finished and deleted."""

import logging
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from pydantic import ValidationError
from sqlalchemy.exc import IntegrityError
from sqlmodel import col, select

from facetwise.app.errors import Conflict, Unavailable, from_pydantic, invalid
from facetwise.app.jobs import tasks
from facetwise.app.jobs.solvers import SolverFailed, SolverTimedOut
from facetwise.app.jobs.tasks import Stored
from facetwise.app.service import Seat, Service
from facetwise.app.storage.tables import StudyRow
from facetwise.app.studies.records.definitions import parse_definition, stored_form
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.views import StudySettings, StudyView
from facetwise.engine.definition import Definition, notes

logger = logging.getLogger(__name__)

T = TypeVar("T")

# The engine bounds its own effort. This is the backstop.
CHECK_SECONDS = 60.0
# The builder checks a draft as it is typed. One at a time leaves the other solvers to the running studies.
_one_draft = threading.Lock()


def examine(service: Service, task: Callable[..., T], stored: Stored, *arguments: object) -> T:
    """Have a solver process look at a definition. Never call this inside a transaction."""
    timeout = min(CHECK_SECONDS, service.settings.step_timeout)
    try:
        return service.solvers.run(task, stored, *arguments, timeout=timeout)
    except SolverTimedOut:
        message = f"too hard to decide in {timeout:g} seconds whether any candidate meets them. Simplify them."
        raise invalid("constraints", message) from None
    except SolverFailed as error:
        raise Unavailable(f"The definition could not be checked, because {error}. Try again.") from error


def require_still_feasible(service: Service, stored: Stored) -> None:
    """For a study with a history, whose baseline may have been ruled out since it was tried."""
    examine(service, tasks.require_feasible, stored, True)


def check_definition(service: Service, data: Mapping[str, Any] | Definition) -> tasks.Check:
    stored = stored_form(data if isinstance(data, Definition) else parse_definition(service, data))
    with _one_draft:
        return examine(service, tasks.check_definition, stored)


@contextmanager
def founding(
    service: Service, stored: Stored, settings: StudySettings, submission: str | None = None
) -> Iterator[Record]:
    """A new study in a transaction of its own. The block ends with `settle`."""
    # Parsed before the transaction, which a long list of candidates would hold up.
    _ = stored.definition
    study = StudyRow(definition=stored.text, settings=settings.model_dump_json(), submission=submission)
    with service.database.write() as session:
        session.add(study)
        session.flush()
        record = Record(service.seat(study.id), session, study)
        record.define(stored)
        yield record
    logger.info("Study %s: created", study.id)


def created_once(service: Service, submission: str | None, create: Callable[[], StudyView]) -> StudyView:
    """The study that this submission of a form has created, now or before. `create` must store the submission."""

    def earlier() -> StudyView | None:
        with service.database.read() as session:
            row = session.exec(select(StudyRow).where(StudyRow.submission == submission)).first()
            return Record(service.seat(row.id), session, row).view() if row else None

    if submission is None:
        return create()
    try:
        return earlier() or create()
    except IntegrityError:
        # The two came at once.
        if study := earlier():
            return study
        raise


def create_study(
    service: Service, data: Mapping[str, Any], settings: StudySettings | None = None, submission: str | None = None
) -> StudyView:
    def create() -> StudyView:
        definition = parse_definition(service, data)
        stored = stored_form(definition)
        examine(service, tasks.require_feasible, stored)
        with founding(service, stored, settings or StudySettings(), submission) as record:
            record.note("created", stored.text)
            record.settle()
            return replace(record.view(), warnings=tuple(notes.warnings(definition)))

    return created_once(service, submission, create)


def get_study(seat: Seat) -> StudyView:
    with reading(seat) as record:
        return record.view()


def list_studies(service: Service) -> list[StudyView]:
    """The newest first."""
    with service.database.read() as session:
        rows = session.exec(select(StudyRow).order_by(col(StudyRow.created_at).desc()))
        return [Record(service.seat(row.id), session, row).view() for row in rows]


def delete_study(seat: Seat) -> None:
    with editing(seat) as record:
        record.session.delete(record.study)
        record.announce()
    logger.info("Study %s: deleted", seat.study_id)


def _set_flags(seat: Seat, kind: str, **flags: object) -> StudyView:
    with editing(seat) as record:
        if any(getattr(record.study, name) != value for name, value in flags.items()):
            record.study.sqlmodel_update(flags)
            record.note(kind)
            record.moved()
            record.settle()
            logger.info("Study %s: %s", seat.study_id, kind)
        return record.view()


def pause(seat: Seat) -> StudyView:
    return _set_flags(seat, "paused", paused=True)


def resume(seat: Seat) -> StudyView:
    """Go on with a study that was paused or finished early."""
    return _set_flags(seat, "resumed", paused=False, finished_early=False)


def finish(seat: Seat) -> StudyView:
    return _set_flags(seat, "finished", paused=False, finished_early=True)


def retry(seat: Seat) -> StudyView:
    return _set_flags(seat, "retried", error=None)


def change_settings(
    seat: Seat, changes: StudySettings | Mapping[str, Any], seen: Mapping[str, Any] | None = None
) -> StudyView:
    """Set only these. One that is no longer as it was `seen` is a Conflict."""
    with editing(seat) as record:
        now = record.settings.model_dump()
        if seen and any(now[name] not in (seen[name], value) for name, value in dict(changes).items()):
            raise Conflict("Someone else changed these settings meanwhile.")
        try:
            settings = StudySettings(**now | dict(changes))
        except ValidationError as error:
            raise from_pydantic(error.errors()) from None
        if settings != record.settings:
            record.settings = settings
            record.study.settings = settings.model_dump_json()
            record.note("settings")
            record.settle()
        return record.view()
