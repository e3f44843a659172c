"""Transactions that behave alike on SQLite and PostgreSQL."""

import logging
import sqlite3
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlmodel import Session

from facetwise.app.errors import Unavailable
from facetwise.app.settings import Settings
from facetwise.app.storage.address import database_url
from facetwise.app.storage.tables import Table
from facetwise.engine.errors import FacetwiseError

logger = logging.getLogger(__name__)

# How long a write waits for another program's lock on SQLite.
BUSY_SECONDS = 5
# How long it waits behind Facetwise's own writes, such as a large import: for its turn on SQLite, a row on PostgreSQL.
TURN_SECONDS = 30
LOCK_SECONDS = 30
# For PostgreSQL, unless its address says otherwise. Keepalives end the wait on a server that vanished without a word.
CONNECTION_DEFAULTS = {"connect_timeout": "5", "keepalives_idle": "30", "keepalives_interval": "5"}

# The first whose words are in the database's own message names the cause.
CAUSES = {
    "The server's disk is full": ("disk is full", "no space left", "disk full"),
    "The database is read-only": ("read-only", "during recovery"),
    "The database does not let Facetwise's user do this": ("permission denied",),
    "The database is locked by another program": ("locked", "lock timeout", "deadlock"),
    "The database cannot be written (its disk may be full or read-only)": ("i/o error", "readonly", "unable to open"),
    "The database refused Facetwise's user, password or database name": ("password", "does not exist", "pg_hba.conf"),
}
# PostgreSQL's codes for faults of its set-up that the driver files under faults of the program.
READ_ONLY, NO_PRIVILEGE = "25006", "42501"


class Unreachable(Unavailable):
    """The database does not answer, as while it starts."""


class Database:
    def __init__(self, url: sa.URL) -> None:
        self.url = url
        self.is_sqlite = url.get_backend_name() == "sqlite"
        self.engine = _sqlite_engine(url) if self.is_sqlite else _postgres_engine(url)
        self._turn = threading.Lock()
        self._reader = (
            self.engine if self.is_sqlite else self.engine.execution_options(isolation_level="REPEATABLE READ")
        )

    @property
    def file(self) -> Path:
        """SQLite's file."""
        return Path(self.url.database or "")

    @property
    def location(self) -> str:
        """Fit for a log: without the password, wherever the address gave it."""
        return str(self.file if self.is_sqlite else self.url.set(drivername="postgresql", query={}))

    @property
    def conninfo(self) -> str:
        """PostgreSQL's address as keywords. libpq reads a URL otherwise than SQLAlchemy writes one."""
        from psycopg.conninfo import make_conninfo

        _, keywords = self.engine.dialect.create_connect_args(self.engine.url)
        return make_conninfo(**{name: value for name, value in keywords.items() if name != "context"})

    @contextmanager
    def read(self) -> Iterator[Session]:
        """One consistent snapshot."""
        with explained(), Session(self._reader, autoflush=False) as session:
            if self.is_sqlite:
                session.connection().exec_driver_sql("BEGIN")
            yield session

    @contextmanager
    def write(self) -> Iterator[Session]:
        """A transaction that is on disk when the block ends, or else has raised and left nothing."""
        with explained(), self._writers_turn(), Session(self.engine, expire_on_commit=False) as session:
            if self.is_sqlite:
                session.connection().exec_driver_sql("BEGIN IMMEDIATE")
            yield session
            session.commit()
        for callback in session.info.get("after_commit", ()):
            callback()

    @contextmanager
    def _writers_turn(self) -> Iterator[None]:
        # SQLite has one writer, and the others would sleep in growing steps. A lock hands over at once.
        if not self.is_sqlite:
            yield
            return
        if not self._turn.acquire(timeout=TURN_SECONDS):
            raise Unavailable("The database is busy or locked, so nothing was stored. Try again in a moment.")
        try:
            yield
        finally:
            self._turn.release()

    def close(self) -> None:
        self.engine.dispose()


def open_database(settings: Settings, create: bool = False) -> Database:
    database = Database(database_url(settings))
    if database.is_sqlite and not database.file.exists():
        if not create:
            raise FacetwiseError(f"There is no database at {database.file}. Name its folder with --data-dir.")
        try:
            database.file.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            database.file.touch(mode=0o600)
        except OSError as error:
            raise FacetwiseError(f"The database {database.file} cannot be made: {error.strerror}.") from error
    return database


def after_commit(session: Session, callback: Callable[[], None]) -> None:
    session.info.setdefault("after_commit", []).append(callback)


def insert_many(session: Session, model: type[Table], rows: Sequence[Mapping[str, Any]]) -> None:
    """Insert rows that all have the same keys, without building an object for each."""
    if rows:
        session.flush()
        session.connection().execute(sa.insert(model), rows)


@contextmanager
def explained() -> Iterator[None]:
    """Turn a failure of the database itself into an error that names the cause."""
    try:
        yield
    except (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError, sqlite3.OperationalError) as error:
        raise unavailable(getattr(error, "orig", error)) from error
    except sa.exc.DatabaseError as error:
        if getattr(error.orig, "sqlstate", None) not in (READ_ONLY, NO_PRIVILEGE):
            raise
        raise unavailable(error.orig) from error


def unavailable(error: BaseException | None) -> Unavailable:
    """Log a driver's error, and give the refusal that names its cause."""
    logger.error("The database failed: %s", error)
    # PostgreSQL may speak another language, but its code is the same.
    said = "read-only" if getattr(error, "sqlstate", None) == READ_ONLY else str(error).lower()
    advice = "so nothing was stored. Try again once that is mended."
    for cause, signs in CAUSES.items():
        if any(sign in said for sign in signs):
            return Unavailable(f"{cause}, {advice}")
    return Unreachable(f"The database cannot be reached, {advice}")


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    engine = sa.create_engine(url, connect_args={"timeout": BUSY_SECONDS}, max_overflow=-1, hide_parameters=True)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        # The driver's own BEGIN comes too late for a snapshot and cannot be IMMEDIATE.
        connection.isolation_level = None
        # FULL: an acknowledged answer also survives a power cut. On macOS, only fullfsync empties the drive's cache.
        for pragma in ("fullfsync = ON", "journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgres_engine(url: sa.URL) -> sa.Engine:
    url = url.set(query={**CONNECTION_DEFAULTS, **url.query})
    try:
        engine = sa.create_engine(url, pool_size=5, max_overflow=10, pool_pre_ping=True, hide_parameters=True)
    except ImportError as error:
        raise FacetwiseError(
            "PostgreSQL's client library, libpq, was not found. Install PostgreSQL's client and put it on the PATH."
        ) from error

    @sa.event.listens_for(engine, "handle_error")
    def leave_a_standby(context: sa.engine.ExceptionContext) -> None:
        # These connections would stay read-only after a fail-over, or after the setting is put right.
        if getattr(context.original_exception, "sqlstate", None) == READ_ONLY:
            context.is_disconnect = True

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        connection.execute(f"SET lock_timeout = '{LOCK_SECONDS}s'")
        connection.commit()

    return engine
