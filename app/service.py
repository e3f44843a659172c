"""The parts that a running Facetwise shares, and a person's seat at a study."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Literal

from facetwise.app.collector import collect_less_often
from facetwise.app.jobs.local import LocalQueue
from facetwise.app.jobs.notices import Notices
from facetwise.app.jobs.queue import Queue
from facetwise.app.jobs.solvers import Solvers
from facetwise.app.settings import Settings
from facetwise.app.storage.database import Database, open_database
from facetwise.app.storage.migrate import migrate

InvitedRole = Literal["judge", "experimenter", "viewer"]
Role = Literal["admin", InvitedRole]


@dataclass(frozen=True)
class Person:
    """The holder of a token. `id` is the invitation's, and outlives a rotation of the token."""

    id: str
    name: str
    role: Role


ADMIN = Person("admin", "Admin", "admin")


@dataclass(frozen=True)
class Service:
    settings: Settings
    database: Database
    solvers: Solvers
    queue: Queue
    notices: Notices

    def seat(self, study_id: str, person: Person = ADMIN) -> "Seat":
        return Seat(self, study_id, person)


@dataclass(frozen=True)
class Seat:
    service: Service
    study_id: str
    person: Person


def _queue(database: Database, notices: Notices, settings: Settings) -> Queue:
    # Twice the solvers, so that steps which hang do not hold up the rest.
    concurrency = 2 * settings.solvers
    if database.is_sqlite:
        return LocalQueue(notices, concurrency)
    from facetwise.app.jobs.postgres import PostgresQueue

    return PostgresQueue(database, notices, concurrency)


@contextmanager
def open_service(settings: Settings, *, create: bool = False, solvers: Solvers | None = None) -> Iterator[Service]:
    """Open and migrate the database. No job runs until `studies.start_jobs`. Solvers passed in stay the caller's."""
    collect_less_often()
    with ExitStack() as closing:
        database = open_database(settings, create)
        closing.callback(database.close)
        migrate(database)
        notices = Notices()
        queue = _queue(database, notices, settings)
        # In reverse order: take no new job, kill the solvers under the running ones, and see those end.
        closing.callback(queue.join)
        if solvers is None:
            solvers = Solvers(settings.solvers, settings.log_level)
            closing.callback(solvers.close)
        closing.callback(queue.stop)
        yield Service(settings, database, solvers, queue, notices)
