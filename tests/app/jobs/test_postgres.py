"""The queue on PostgreSQL goes on, whenever the database drops it and however its address is written."""

import logging
import subprocess
from contextlib import closing

import psycopg
import pytest

from facetwise.app import studies
from facetwise.app.jobs import postgres as queue
from facetwise.app.settings import load_settings
from facetwise.app.storage.database import open_database
from tests.support.postgres import Postgres
from tests.support.servers import FACETWISE, Process, environment
from tests.support.studies import answer, ask, create, eventually, measurement, next_questions

# The first job to end cuts its own connection. A sequence, unlike a table, remembers that through the rollback.
DROP_AT_THE_FIRST_END = """
CREATE SEQUENCE ends;
CREATE FUNCTION drop_once() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF nextval('ends') = 1 THEN PERFORM pg_terminate_backend(pg_backend_pid()); PERFORM pg_sleep(5); END IF;
    RETURN OLD;
END $$;
CREATE TRIGGER drop_once BEFORE DELETE ON procrastinate_jobs FOR EACH ROW EXECUTE FUNCTION drop_once();
"""


@pytest.fixture
def database_kind(postgres):
    return "postgres"


def test_a_connection_that_drops_as_a_job_ends(service, client, caplog):
    with psycopg.connect(service.database.conninfo) as connection:
        connection.execute(DROP_AT_THE_FIRST_END)
    study = create(client, measurement())
    answer(client, study, ask(client, study)[0]["id"], value=1)
    assert [each["id"] for each in ask(client, study)] == [2]
    assert "could not be stored yet" in caplog.text


def test_a_database_that_is_away_when_the_jobs_start(postgres, new_service, monkeypatch, caplog):
    monkeypatch.setattr(queue, "CONNECT_SECONDS", 0.5)
    service = new_service(jobs=False)
    seat = service.seat(studies.create_study(service, measurement()).id)
    admit = f"ALTER DATABASE {service.database.url.database} ALLOW_CONNECTIONS "
    postgres.execute(admit + "false")
    studies.start_jobs(service)
    # Until the pool has given up, and each duty's wait for it has run out.
    eventually(lambda: "reconnection attempt" in caplog.text and caplog.text.count("couldn't get a connection") >= 3)
    postgres.execute(admit + "true")
    assert len(next_questions(seat).questions) == 1


def test_a_worker_waits_for_a_database_that_starts_after_it(tmp_path):
    with closing(Postgres()) as late:
        late.stop()
        worker = Process(["worker"], tmp_path / "log", {"FACETWISE_DATABASE_URL": late.url("postgres")}).launch()
        try:
            worker.await_log("Waiting for the database")
            late.start()
            worker.await_log("Working for the database")
        finally:
            assert worker.stop() == 0


@pytest.mark.parametrize(
    ("written", "password"),
    [
        ("lab:open sesame@db/lab", "open sesame"),
        ("lab:open%20sesame@db:5433/lab", "open sesame"),
        ("lab:open@sesame@db/lab", "open@sesame"),
        ("lab:open@se/sa?me#'\\@db/lab?sslmode=require", "open@se/sa?me#'\\"),
        ("lab@cloud:open+sesame@db/lab?application_name=a@b", "open+sesame"),
        ("lab@db/lab?password=open%20sesame", "open sesame"),
    ],
)
def test_a_password_arrives_as_it_was_meant_and_is_never_shown(written, password):
    database = open_database(load_settings(database_url=f"postgresql://{written}"))
    keywords = psycopg.conninfo.conninfo_to_dict(database.conninfo)
    assert (keywords["password"], keywords["host"], keywords["dbname"]) == (password, "db", "lab")
    assert "open" not in database.location
    assert "sesame" not in database.location


def test_an_address_with_spaces_works(postgres_url, new_service, caplog):
    caplog.set_level(logging.DEBUG)
    address = postgres_url.replace("postgres@", "postgres:open sesame@") + "?options=-c%20statement_timeout%3D60s"
    service = new_service(database_url=address + "&application_name=Our lab")
    seat = service.seat(studies.create_study(service, measurement()).id)
    assert len(next_questions(seat).questions) == 1
    assert "sesame" not in caplog.text


def test_a_worker_that_is_refused_says_so_without_its_password(postgres):
    address = postgres.url("postgres").replace("postgres@", "nobody:open@ sesame@")
    env = environment({"FACETWISE_DATABASE_URL": address, "FACETWISE_LOG_LEVEL": "debug"})
    done = subprocess.run([*FACETWISE, "worker"], env=env, capture_output=True, text=True, timeout=120)
    assert (done.returncode, "refused Facetwise's user" in done.stderr, "sesame" in done.stderr) == (1, True, False)
