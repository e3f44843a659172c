"""Backups. A backup is a data directory of its own, whichever database it came from."""

import shutil
import tempfile
from contextlib import closing
from pathlib import Path

from sqlmodel import delete, select

from facetwise.app.settings import DATABASE_FILE
from facetwise.app.storage.address import sqlite_url
from facetwise.app.storage.database import Database
from facetwise.app.storage.migrate import is_current, migrate
from facetwise.app.storage.snapshot import appearing_whole, copy_rows, copy_sqlite
from facetwise.app.storage.tables import AdminRow, ServerRow, SignInRow, StudyRow, UploadRow
from facetwise.engine.errors import FacetwiseError


def back_up(database: Database, directory: Path) -> None:
    """Copy a database as it is. It is not migrated, because an older release may be serving it."""
    target = directory / DATABASE_FILE
    if target.exists():
        raise FacetwiseError(f"{directory} already holds a database. Name a new folder.")
    if database.is_sqlite:
        copy_sqlite(database.file, target)
        return
    if not is_current(database):
        raise FacetwiseError(
            f"The database at {database.location} is empty or from an earlier release. "
            "Back it up with the release that wrote it, or with pg_dump."
        )
    with appearing_whole(target) as partial, closing(Database(sqlite_url(partial))) as copy:
        migrate(copy)
        with copy.write() as session:
            copy_rows(database, session)


def restore(directory: Path, database: Database) -> None:
    """Fill a database that holds no study from a backup, which is left as it is."""
    source = directory / DATABASE_FILE
    if not source.is_file():
        raise FacetwiseError(f"{directory} is not a backup: it holds no {DATABASE_FILE}.")
    # An older backup needs migrating, and that happens to a copy.
    with tempfile.TemporaryDirectory() as scratch:
        for file in directory.glob(f"{DATABASE_FILE}*"):
            shutil.copyfile(file, Path(scratch) / file.name)
        with closing(Database(sqlite_url(Path(scratch) / DATABASE_FILE))) as copy:
            _migrate_copy(copy, source)
            with database.write() as session:
                if session.exec(select(StudyRow.id)).first():
                    raise FacetwiseError(
                        f"The database at {database.location} already holds studies. Restore into an empty one."
                    )
                for model in (AdminRow, ServerRow, SignInRow, UploadRow):
                    session.exec(delete(model))
                copy_rows(copy, session)


def _migrate_copy(copy: Database, source: Path) -> None:
    try:
        migrate(copy)
    except FacetwiseError as error:
        raise FacetwiseError(str(error).replace(copy.location, str(source))) from error
