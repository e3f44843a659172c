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

from facetwise.app.errors import Unavailable, invalid
from facetwise.app.settings import DATABASE_FILE, Settings
from facetwise.app.storage.tables import Table
from facetwise.engine.errors import FacetwiseError

logger = logging.getLogger(__name__)

# How long a write waits for another program's lock on SQLite.
BUSY_SECONDS = 5
# How long it waits behind Facetwise's own writes, such as a large import: for its turn on SQLite, a row on PostgreSQL.
TURN_SECONDS = 30
LOCK_SECONDS = 30
CONNECT_SECONDS = 5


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
        """PostgreSQL's address as psycopg takes it."""
        return self.url.set(drivername="postgresql").render_as_string(hide_password=False)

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


def database_url(settings: Settings) -> sa.URL:
    if settings.database_url is None:
        return sqlite_url(settings.data_dir / DATABASE_FILE)
    try:
        url = sa.make_url(settings.database_url.get_secret_value())
        backend = url.get_backend_name()
    except (sa.exc.ArgumentError, ValueError):
        backend = ""
    if backend in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if backend == "sqlite" and url.database and url.database != ":memory:":
        return sqlite_url(Path(url.database))
    raise invalid("FACETWISE_DATABASE_URL", "write it as postgresql://user:password@host/name or sqlite:///path")


def sqlite_url(file: Path) -> sa.URL:
    return sa.URL.create("sqlite", database=str(file.expanduser().absolute()))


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
        said = str(getattr(error, "orig", error))
        logger.error("The database failed: %s", said)
        raise Unavailable(f"{_cause(said.lower())}, so nothing was stored. Try again once that is mended.") from error


def _cause(said: str) -> str:
    if "disk is full" in said or "no space left" in said or "disk full" in said:
        return "The server's disk is full"
    if "locked" in said or "lock timeout" in said or "deadlock" in said:
        return "The database is locked by another program"
    if "i/o error" in said or "readonly" in said or "unable to open" in said:
        return "The database cannot be written (its disk may be full or read-only)"
    return "The database cannot be reached"


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    engine = sa.create_engine(url, connect_args={"timeout": BUSY_SECONDS}, max_overflow=-1, hide_parameters=True)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        # The driver's own BEGIN comes too late for a snapshot and cannot be IMMEDIATE.
        connection.isolation_level = None
        # FULL: an acknowledged answer also survives a power cut.
        for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgres_engine(url: sa.URL) -> sa.Engine:
    engine = sa.create_engine(
        url,
        pool_size=5,
        max_overflow=10,
        pool_pre_ping=True,
        hide_parameters=True,
        connect_args={"connect_timeout": CONNECT_SECONDS},
    )

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        connection.execute(f"SET lock_timeout = '{LOCK_SECONDS}s'")
        connection.commit()

    return engine
