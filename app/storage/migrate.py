"""Bring a database to this release's schema."""

import logging
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from facetwise.app.storage.database import LOCK_SECONDS, Database, explained
from facetwise.app.storage.snapshot import copy_sqlite
from facetwise.app.storage.tables import now
from facetwise.engine.errors import FacetwiseError

logger = logging.getLogger(__name__)

MIGRATIONS = Path(__file__).parents[2] / "migrations"
# Any number that other programs on the same PostgreSQL are unlikely to lock.
MIGRATION_LOCK = 0xFACE7


def migrate(database: Database, scripts: Path = MIGRATIONS) -> None:
    """Run the migrations that are due, all or none. Several processes may call this at once."""
    config = Config()
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    directory = ScriptDirectory.from_config(config)
    try:
        with explained(), database.engine.connect() as connection:
            config.attributes["connection"] = connection
            if not database.is_sqlite:
                _migrate_postgres(connection, config, directory)
            elif _is_due(connection, directory):
                _migrate_sqlite(database, connection, config, directory)
    except sa.exc.DatabaseError as error:
        raise FacetwiseError(f"The database at {database.location} cannot be opened: {error.orig}") from error


def is_current(database: Database) -> bool:
    """Whether the schema is this release's. A newer one is refused."""
    with explained(), database.engine.connect() as connection:
        return not _is_due(connection, ScriptDirectory(MIGRATIONS))


def _revision(connection: sa.Connection) -> str | None:
    return MigrationContext.configure(connection).get_current_revision()


def _is_due(connection: sa.Connection, directory: ScriptDirectory) -> bool:
    current = _revision(connection)
    if current is not None and current not in {script.revision for script in directory.walk_revisions()}:
        raise FacetwiseError(
            f"This database was written by a newer release of Facetwise (schema {current}). "
            "Upgrade Facetwise to open it. Nothing was changed."
        )
    return current != directory.get_current_head()


def _migrate_sqlite(database: Database, connection: sa.Connection, config: Config, directory: ScriptDirectory) -> None:
    # With foreign keys on, rebuilding a table would cascade into its children.
    connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
    try:
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        if not _is_due(connection, directory):
            return
        if current := _revision(connection):
            backup = database.file.parent / "backups" / f"schema-{current}-{now():%Y%m%d-%H%M%S}" / database.file.name
            copy_sqlite(database.file, backup)
            logger.info("Backed the database up to %s before migrating it", backup)
        command.upgrade(config, "head")
        if connection.exec_driver_sql("PRAGMA foreign_key_check").first():
            raise FacetwiseError("A migration would have broken the database's references, so nothing was changed.")
        connection.commit()
    finally:
        # Closing rolls back what is unfinished, and the next connection has its foreign keys on again.
        connection.invalidate()


def _migrate_postgres(connection: sa.Connection, config: Config, directory: ScriptDirectory) -> None:
    from facetwise.app.storage.queue_schema import migrate_queue

    try:
        # Another process's migration may take longer than a request would wait.
        connection.exec_driver_sql("SET lock_timeout = 0")
        connection.execute(sa.select(sa.func.pg_advisory_lock(MIGRATION_LOCK)))
        connection.exec_driver_sql(f"SET lock_timeout = '{LOCK_SECONDS}s'")
        if _is_due(connection, directory):
            command.upgrade(config, "head")
        migrate_queue(connection)
        connection.commit()
    finally:
        # Closing gives up the lock, and rolls back what is unfinished.
        connection.invalidate()
