"""Consistent copies of a database that is in use."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import sqlalchemy as sa
from sqlmodel import Session

from facetwise.app.storage.database import Database, explained
from facetwise.app.storage.tables import Table

# Rows in memory at a time. A row of these tables can hold megabytes.
BATCH = 2000
SMALL_BATCHES = {"chunk": 16, "upload": 1, "candidate_list": 1}


@contextmanager
def appearing_whole(target: Path) -> Iterator[Path]:
    """Give a scratch file that becomes `target` only if the block succeeds, so no half copy looks like a backup."""
    target.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    partial = target.with_name(target.name + ".partial")
    partial.unlink(missing_ok=True)
    partial.touch(mode=0o600)
    try:
        yield partial
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def copy_sqlite(source: Path, target: Path) -> None:
    with (
        explained(),
        appearing_whole(target) as partial,
        closing(sqlite3.connect(source)) as original,
        closing(sqlite3.connect(partial)) as copy,
    ):
        original.backup(copy)


def copy_rows(source: Database, target: Session) -> None:
    """Copy one snapshot of every table into an empty database of the same schema and of either kind."""
    with source.read() as reading:
        for table in Table.metadata.sorted_tables:
            rows = sa.select(table).execution_options(yield_per=SMALL_BATCHES.get(table.name, BATCH))
            for batch in reading.connection().execute(rows).mappings().partitions():
                target.connection().execute(sa.insert(table), [dict(row) for row in batch])
