"""`facetwise backup`, `restore` and `token`."""

import re
import threading

import pytest
from click.testing import CliRunner

from facetwise.app import studies
from facetwise.app.access.tokens import first_admin_token, identify
from facetwise.app.cli import main
from facetwise.app.service import ADMIN, open_service
from facetwise.app.settings import load_settings
from tests.support.studies import PNG, measurement, next_questions


def facetwise(service, *arguments):
    url = service.settings.database_url
    env = {
        "FACETWISE_DATA_DIR": str(service.settings.data_dir),
        "FACETWISE_DATABASE_URL": url and url.get_secret_value(),
    }
    return CliRunner().invoke(main, list(map(str, arguments)), env=env, catch_exceptions=False)


@pytest.mark.parametrize(("source", "target"), [("sqlite", "postgres"), ("postgres", "sqlite")])
def test_a_backup_taken_under_writes_restores_whole(new_service, tmp_path, source, target):
    service = new_service(kind=source)
    seat = service.seat(studies.create_study(service, measurement()).id)
    token = studies.invite(seat, "Ada", "experimenter").token
    studies.answer(seat, next_questions(seat).questions[0].id, {"value": 0})
    media = studies.attach_file(seat, 1, PNG, "flask.png")
    done = threading.Event()

    def keep_correcting():
        for value in range(1, 10_000):
            studies.answer(seat, 1, {"value": value}, replace=True)
            if done.wait(0.005):
                return

    writer = threading.Thread(target=keep_correcting)
    writer.start()
    try:
        assert facetwise(service, "backup", tmp_path).exit_code == 0
    finally:
        done.set()
        writer.join()
    assert [file.name for file in tmp_path.iterdir()] == ["facetwise.db"]
    assert "already holds a database" in facetwise(service, "backup", tmp_path).output
    assert "already holds studies" in facetwise(service, "restore", tmp_path).output

    other = new_service(kind=target)
    assert facetwise(other, "restore", tmp_path).exit_code == 0
    restored = other.seat(seat.study_id, identify(other, token).person)
    log = studies.history(restored, superseded=True, limit=None).entries
    assert [entry.body["value"] for entry in log] == list(range(len(log)))
    assert (studies.best(restored).value, studies.read_media(restored, media.id)) == (log[-1].body["value"], PNG)
    assert studies.answer(restored, next_questions(restored).questions[0].id, {"value": 1}).answer == len(log) + 1


def test_a_backup_is_a_data_directory(new_service):
    service = new_service(jobs=False)
    study = studies.create_study(service, measurement())
    folder = facetwise(service, "backup").output.removeprefix("Backed up to ").strip()
    with open_service(load_settings(data_dir=folder)) as copy:
        assert studies.list_studies(copy) == [study]


def test_a_backup_leaves_another_releases_schema_as_it_is(new_service, tmp_path):
    service = new_service(jobs=False)
    with service.database.write() as session:
        session.connection().exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    assert facetwise(service, "backup", tmp_path).exit_code == 0

    other = new_service(jobs=False, admin_token=None)
    token = first_admin_token(other)
    assert "newer release" in facetwise(other, "restore", tmp_path).output
    (tmp_path / "facetwise.db").write_text("Shopping list " * 100)
    assert f"{tmp_path / 'facetwise.db'} cannot be opened" in facetwise(other, "restore", tmp_path).output
    assert identify(other, token).person == ADMIN


def test_a_mistyped_data_directory_is_not_made(tmp_path):
    result = CliRunner().invoke(main, ["backup", "--data-dir", str(tmp_path / "dta")])
    assert (result.exit_code, "no database" in result.output, list(tmp_path.iterdir())) == (1, True, [])


def test_a_new_admin_token_ends_the_old_one(new_service):
    service = new_service(jobs=False, admin_token=None)
    old, new = (re.search(r"token=(\w+)", facetwise(service, "token").output)[1] for _ in range(2))
    assert (identify(service, old), identify(service, new).person) == (None, ADMIN)


@pytest.mark.parametrize(
    ("env", "said"),
    [
        ({}, "needs FACETWISE_DATABASE_URL"),
        ({"FACETWISE_DATABASE_URL": "mysql://user:hunter2@localhost/lab"}, "FACETWISE_DATABASE_URL: write it as"),
        ({"FACETWISE_PUBLIC_URL": "lab.example.com"}, "FACETWISE_PUBLIC_URL: write it as"),
    ],
)
def test_bad_settings_are_named(env, said):
    result = CliRunner().invoke(main, ["worker"], env=env)
    assert (result.exit_code, said in result.output, "hunter2" in result.output) == (1, True, False)
