"""A study's life: checked, created, paused, changed, finished, copied and deleted."""

import json
import logging
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from sqlmodel import col, select

from facetwise.app.errors import Conflict, Unavailable, invalid
from facetwise.app.jobs import tasks
from facetwise.app.jobs.solvers import SolverFailed, SolverTimedOut
from facetwise.app.service import Seat, Service
from facetwise.app.storage.tables import ChangeRow, StudyRow
from facetwise.app.studies.questions import misfits, withdraw_open
from facetwise.app.studies.records import Record, editing, reading
from facetwise.app.studies.views import Change, StudySettings, StudyView
from facetwise.engine.definition import Definition
from facetwise.engine.definition.changes import check_change
from facetwise.engine.limits import MAX_NAME_LENGTH

logger = logging.getLogger(__name__)

T = TypeVar("T")

# The engine bounds its own effort. This is the backstop.
CHECK_SECONDS = 60.0
# The builder checks a draft as it is typed. One at a time leaves the other solvers to the running studies.
_one_draft = threading.Lock()


def stored_form(definition: Definition) -> str:
    return json.dumps(definition.to_dict())


def examine(service: Service, task: Callable[[str], T], definition: Definition) -> T:
    """Have a solver process look at a definition. Never call this inside a transaction."""
    timeout = min(CHECK_SECONDS, service.settings.step_timeout)
    try:
        return service.solvers.run(task, stored_form(definition), timeout=timeout)
    except SolverTimedOut:
        message = f"too hard to decide in {timeout:g} seconds whether any candidate meets them. Simplify them."
        raise invalid("constraints", message) from None
    except SolverFailed as error:
        raise Unavailable(f"The definition could not be checked, because {error}. Try again.") from error


def check_definition(service: Service, data: Mapping[str, Any]) -> tasks.Check:
    definition = Definition.parse(data)
    with _one_draft:
        return examine(service, tasks.check_definition, definition)


@contextmanager
def founding(service: Service, definition: Definition, settings: StudySettings) -> Iterator[Record]:
    """A new study in a transaction of its own. The block ends with `settle`."""
    study = StudyRow(definition=stored_form(definition), settings=settings.model_dump_json())
    with service.database.write() as session:
        session.add(study)
        session.flush()
        yield Record(service.seat(study.id), session, study)
    logger.info("Study %s: created", study.id)


def create_study(service: Service, data: Mapping[str, Any], settings: StudySettings | None = None) -> StudyView:
    definition = Definition.parse(data)
    examine(service, tasks.require_feasible, definition)
    with founding(service, definition, settings or StudySettings()) as record:
        record.note("created", record.study.definition)
        record.settle()
        return record.view()


def duplicate(seat: Seat, name: str | None = None) -> StudyView:
    """A new study with the same definition and settings, a seed of its own, and no history or invitations."""
    study = get_study(seat)
    data = {key: value for key, value in study.document.items() if key != "seed"}
    suffix = " (copy)"
    data["name"] = name or study.name[: MAX_NAME_LENGTH - len(suffix)] + suffix
    return create_study(seat.service, data, study.settings)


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
        seat.service.queue.announce(record.session, seat.study_id)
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


def change_settings(seat: Seat, settings: StudySettings) -> StudyView:
    with editing(seat) as record:
        if settings != record.settings:
            record.settings = settings
            record.study.settings = settings.model_dump_json()
            record.note("settings")
            record.settle()
        return record.view()


def _redefine(record: Record, definition: Definition, kind: str) -> StudyView:
    study, text = record.study, stored_form(definition)
    if text != study.definition:
        if definition.budget < min(study.spent, record.definition.budget):
            raise invalid("budget", f"must be at least {study.spent}, the number of answers given so far")
        if definition.budget > record.definition.budget:
            study.finished_early = False
        study.definition = text
        record.note(kind, text)
        record.moved(evidence=True)
        withdraw_open(record, lambda row: not row.handed_out or bool(misfits(record, row)))
        record.settle()
    return record.view()


def extend(seat: Seat, budget: int) -> StudyView:
    """Set the budget to a new total. Raising it reopens a study that has finished."""
    with editing(seat) as record:
        return _redefine(record, Definition.parse({**record.definition.to_dict(), "budget": budget}), "budget")


def change_definition(seat: Seat, data: Mapping[str, Any]) -> StudyView:
    """Change a running study. The history is kept, and open questions that no longer fit are withdrawn."""
    with reading(seat) as record:
        old = record.definition
    new = Definition.parse({**data, "seed": old.seed} if data.get("seed") is None else data)
    check_change(old, new)
    examine(seat.service, tasks.require_feasible, new)
    with editing(seat) as record:
        if record.definition != old:
            raise Conflict("Someone else changed the study meanwhile. Look at it again.")
        return _redefine(record, new, "definition")


def change_views(record: Record) -> list[Change]:
    rows = record.session.exec(
        select(ChangeRow).where(ChangeRow.study_id == record.study.id).order_by(col(ChangeRow.id))
    )
    return [Change(row.id, row.at, row.who, row.kind, json.loads(row.definition or "null")) for row in rows]


def changes(seat: Seat) -> list[Change]:
    with reading(seat) as record:
        return change_views(record)
