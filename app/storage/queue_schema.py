"""The job queue's tables on PostgreSQL. They are procrastinate's, which ships migrations but does not run them."""

from pathlib import Path

import sqlalchemy as sa
from procrastinate.schema import SchemaManager

from facetwise.engine.errors import FacetwiseError

# The latest migration that has run is kept as the comment on the jobs' table. Facetwise 0.1.0 left none, at this one.
FIRST_RELEASES = "03.04.00_50_post_add_retry_failed_job_procedure.sql"


def migrate_queue(connection: sa.Connection) -> None:
    """Bring the tables to the schema of the installed procrastinate. The caller holds the migration lock."""
    folder = Path(SchemaManager.get_migrations_path())
    names = sorted(file.name for file in folder.glob("*.sql"))
    table = sa.func.to_regclass("procrastinate_jobs")
    if connection.scalar(sa.select(table)) is None:
        _apply(connection, SchemaManager.get_schema(), names[-1])
        return
    latest = connection.scalar(sa.select(sa.func.obj_description(table, "pg_class"))) or FIRST_RELEASES
    if latest > names[-1]:
        raise FacetwiseError(
            f"This database's job queue was set up by a newer procrastinate (migration {latest}). "
            "Upgrade procrastinate to open it."
        )
    for name in names:
        if name > latest:
            _apply(connection, (folder / name).read_text(encoding="utf-8"), name)


def _apply(connection: sa.Connection, script: str, name: str) -> None:
    connection.exec_driver_sql(script.replace("%", "%%"))
    connection.exec_driver_sql(f"COMMENT ON TABLE procrastinate_jobs IS '{name}'")
    # One at a time: a value that a script adds to an enum cannot be used until it is committed.
    connection.commit()
