"""Migrations: they match the tables, back SQLite up first, and refuse a newer schema."""

import shutil
import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from procrastinate.schema import SchemaManager

from facetwise.app import studies
from facetwise.app.service import open_service
from facetwise.app.settings import load_settings
from facetwise.app.storage.migrate import MIGRATIONS, migrate
from facetwise.app.storage.tables import Table
from facetwise.engine.errors import FacetwiseError
from tests.support.studies import measurement

HEAD = ScriptDirectory(str(MIGRATIONS)).get_current_head()
LATER = f"""
import sqlalchemy as sa
from alembic import op

revision, down_revision = "later", "{HEAD}"

def upgrade():
    with op.batch_alter_table("study", recreate="always") as study:
        study.add_column(sa.Column("colour", sa.String()))
"""


def later_release(folder, script):
    shutil.copytree(MIGRATIONS, folder / "migrations")
    (folder / "migrations" / "versions" / "later.py").write_text(script)
    return folder / "migrations"


def schema_of(file):
    with closing(sqlite3.connect(file)) as connection:
        names = [column[1] for column in connection.execute("PRAGMA table_info(study)")]
        return connection.execute("SELECT version_num FROM alembic_version").fetchone()[0], "colour" in names


@pytest.mark.both_databases
def test_the_migrations_make_exactly_the_tables(new_service):
    def ours(name, kind, _parents):
        return not (kind == "table" and name.startswith("procrastinate"))

    with new_service(jobs=False).database.engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"include_name": ours})
        assert compare_metadata(context, Table.metadata) == []


def test_a_migration_backs_up_first_and_keeps_a_rebuilt_tables_children(new_service, tmp_path):
    service = new_service(jobs=False)
    seat = service.seat(studies.create_study(service, measurement()).id)
    studies.invite(seat, "Ada", "judge")
    migrate(service.database, later_release(tmp_path, LATER))
    (backup,) = service.settings.data_dir.glob("backups/*/facetwise.db")
    assert (schema_of(backup), schema_of(service.database.file)) == ((HEAD, False), ("later", True))
    assert len(studies.invitations(seat)) == 1
    with service.database.engine.connect() as connection:
        assert connection.exec_driver_sql("PRAGMA foreign_keys").scalar() == 1


def test_a_migration_that_fails_changes_nothing(new_service, tmp_path):
    database = new_service(jobs=False).database
    with pytest.raises(ZeroDivisionError):
        migrate(database, later_release(tmp_path, LATER + "    1 / 0\n"))
    assert schema_of(database.file) == (HEAD, False)


@pytest.mark.both_databases
def test_a_database_from_a_newer_release_is_refused(new_service):
    service = new_service(jobs=False)
    with service.database.write() as session:
        session.connection().exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(FacetwiseError, match="newer release"), open_service(service.settings):
        pass


@pytest.mark.parametrize("made_by", ["this release", "0.1.0"])
def test_the_job_queue_follows_a_later_procrastinate(new_service, postgres, tmp_path, monkeypatch, made_by):
    database = new_service(jobs=False, kind="postgres").database
    if made_by == "0.1.0":
        with database.write() as session:
            session.connection().exec_driver_sql("COMMENT ON TABLE procrastinate_jobs IS NULL")
    later = shutil.copytree(SchemaManager.get_migrations_path(), tmp_path / "later")
    (later / "03.98.00_01_pre.sql").write_text("ALTER TYPE procrastinate_job_status ADD VALUE 'paused';")
    (later / "03.98.00_50_post.sql").write_text(
        "ALTER TABLE procrastinate_jobs ADD before procrastinate_job_status DEFAULT 'paused'; -- 100%"
    )
    with monkeypatch.context() as upgraded:
        upgraded.setattr(SchemaManager, "get_migrations_path", lambda: str(later))
        migrate(database)
        migrate(database)
    with database.read() as session:
        assert "before" in session.connection().exec_driver_sql("SELECT * FROM procrastinate_jobs").keys()  # noqa: SIM118
    with pytest.raises(FacetwiseError, match="newer procrastinate"):
        migrate(database)


def test_a_file_that_is_no_database_is_refused_and_left(tmp_path):
    (tmp_path / "facetwise.db").write_text("Shopping list " * 100)
    with pytest.raises(FacetwiseError, match="not a database"), open_service(load_settings(data_dir=tmp_path)):
        pass
    assert (tmp_path / "facetwise.db").read_text() == "Shopping list " * 100
