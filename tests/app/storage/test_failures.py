"""A database that is full, locked or gone: a clear error, never a false success, and recovery."""

import errno
import sqlite3
import tempfile
from contextlib import closing

import psycopg
import pytest
import sqlalchemy as sa

from facetwise.app.limits import MB
from facetwise.app.storage import database
from tests.support.postgres import Postgres
from tests.support.studies import PNG, answer, ask, attach, create, measurement, ok, read, refusal

NOTE = "x" * 9000


def put(client, study):
    return client.put(f"/api/studies/{study}/questions/1/answer", json={"value": 1, "note": NOTE})


def assert_recovers(client, study):
    assert read(client, study, "/history", superseded=True)["total"] == 0
    assert ok(put(client, study))["answered"] == 1
    assert ask(client, study)[0]["id"] == 2


def test_a_full_disk(service, client):
    study = create(client, measurement())
    ask(client, study)

    # Migrations leave free pages in the file, which would take the answer.
    with closing(service.database.engine.raw_connection()) as connection:
        connection.execute("VACUUM")

    def no_room(connection, *_):
        # SQLite then fails as it does on a full disk.
        connection.execute("PRAGMA max_page_count = 1")

    sa.event.listen(service.database.engine, "checkout", no_room)
    assert "disk is full" in refusal(put(client, study), 503)
    assert read(client, study)["answered"] == 0
    sa.event.remove(service.database.engine, "checkout", no_room)
    service.database.engine.dispose()
    assert_recovers(client, study)


def test_a_full_disk_under_an_upload_or_an_export(client, monkeypatch):
    def no_room(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    study = create(client, measurement())
    ask(client, study)
    large = PNG.ljust(3 * MB, b"\0")
    with monkeypatch.context() as full:
        full.setattr(tempfile.SpooledTemporaryFile, "rollover", no_room)
        assert "disk is full" in refusal(attach(client, study, 1, large), 503)
        full.setattr("xlsxwriter.workbook.ZipFile", no_room)
        assert "disk is full" in refusal(client.get(f"/api/studies/{study}/export?format=xlsx"), 503)
    ok(attach(client, study, 1, large), 201)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(database, "BUSY_SECONDS", 0.2)
    monkeypatch.setattr(database, "LOCK_SECONDS", 0.2)


@pytest.mark.both_databases
def test_a_locked_database(impatient, service, client):
    study = create(client, measurement())
    ask(client, study)
    if service.database.is_sqlite:
        other, lock = sqlite3.connect(service.database.file), "BEGIN IMMEDIATE"
    else:
        other, lock = psycopg.connect(service.database.conninfo), "LOCK TABLE study IN EXCLUSIVE MODE"
    with closing(other):
        other.execute(lock)
        assert "locked" in refusal(put(client, study), 503)
        assert read(client, study)["answered"] == 0
    assert_recovers(client, study)


def set_read_only(postgres, service, value):
    """As a fail-over does, this also ends the connections that were made before."""
    name = service.database.url.database
    postgres.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = {value}")
    if value == "on":
        postgres.execute(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'")


class TestOnPostgres:
    @pytest.fixture
    def database_kind(self, postgres):
        return "postgres"

    def test_a_read_only_database(self, postgres, service, client):
        study = create(client, measurement())
        ask(client, study)
        set_read_only(postgres, service, "on")
        assert read(client, study)["answered"] == 0
        assert "is read-only" in refusal(put(client, study), 503)
        assert "is read-only" in refusal(client.post("/api/studies", json=measurement()), 503)
        set_read_only(postgres, service, "off")
        assert_recovers(client, study)


def test_sqlite_empties_the_drives_cache_on_macos(new_service):
    with new_service(jobs=False).database.engine.connect() as connection:
        assert connection.exec_driver_sql("PRAGMA fullfsync").scalar() == 1


class TestRestartOfPostgres:
    @pytest.fixture
    def own_postgres(self):
        with closing(Postgres()) as server:
            yield server

    @pytest.fixture
    def service(self, own_postgres, new_service):
        return new_service(database_url=own_postgres.url("postgres"))

    def test_the_app_and_its_queue_recover(self, own_postgres, client):
        study = create(client, measurement())
        ask(client, study)
        own_postgres.stop()
        try:
            assert "cannot be reached" in refusal(put(client, study), 503)
            refusal(client.get("/healthz"), 503)
        finally:
            own_postgres.start()
        assert_recovers(client, study)
        answer(client, study, 2, value=2)
        assert ask(client, study)[0]["id"] == 3
