"""What any release stored opens whole, and its studies go on."""

import json
import shutil
import zipfile
from contextlib import closing
from importlib.metadata import version

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.config import Config

from facetwise.app.service import open_service
from facetwise.app.settings import DATABASE_FILE, load_settings
from facetwise.app.storage.backup import restore
from facetwise.app.storage.database import open_database
from facetwise.app.storage.migrate import MIGRATIONS
from facetwise.app.studies import start_jobs
from facetwise.engine import Optimizer
from tests.app.release.fixtures import RELEASES, SAVED, contents
from tests.support.studies import answer, ask, ids_of, ok, read, refusal

EACH_RELEASE = pytest.mark.parametrize("release", sorted(RELEASES.iterdir()), ids=lambda folder: folder.name)


def expected_of(release):
    return json.loads((release / "expected.json").read_text(encoding="utf-8"))


def narrowed(found, expected):
    """`found` without the keys that later releases have added."""
    if isinstance(found, dict) and isinstance(expected, dict):
        return {key: narrowed(value, expected[key]) for key, value in found.items() if key in expected}
    if isinstance(found, list) and isinstance(expected, list) and len(found) == len(expected):
        return [narrowed(*pair) for pair in zip(found, expected, strict=True)]
    return found


def assert_whole_and_running(admin, person, study, expected):
    assert narrowed(contents(admin, study), expected) == expected
    definition, best = expected["study"]["definition"], read(admin, study)["best"]
    assert best["values"].keys() == {variable["name"] for variable in definition["variables"]}
    assert best["value"] == 85 or "objective" not in definition
    if "panel" in definition:
        rounds, done = (
            [question["round"] for question in read(admin, study, "/questions")],
            expected["study"]["answered"],
        )
        assert rounds == list(range(done + 1, done + 1 + len(expected["open"]))) != []
    ok(admin.post(f"/api/studies/{study}/resume"))
    # Past the stored questions, so that the engine takes a step on the stored history.
    for _ in range(len(expected["open"]) + 1):
        (question, *_) = ask(person, study)
        ids = ids_of(question)
        answer(person, study, question["id"], **[{"value": 1}, {"choice": "a"}, {"ranking": ids}][min(len(ids), 3) - 1])
        if "panel" in definition:
            ok(admin.post(f"/api/studies/{study}/questions/{question['id']}/close"))
    assert read(admin, study)["answered"] == expected["study"]["answered"] + len(expected["open"]) + 1


def fill_as_released(file, database):
    """Give an empty database the schema and the rows that a release left in its SQLite file."""
    source = sa.create_engine(f"sqlite:///file:{file.as_posix()}?immutable=1&uri=true")
    with closing(database), source.connect() as released, database.engine.begin() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(MIGRATIONS))
        command.upgrade(config, released.exec_driver_sql("SELECT version_num FROM alembic_version").scalar())
        (schema := sa.MetaData()).reflect(released)
        connection.exec_driver_sql("SET TIME ZONE 'UTC'")
        for table in schema.sorted_tables:
            if table.name != "alembic_version" and (rows := released.execute(table.select()).mappings().all()):
                connection.execute(table.insert(), [dict(row) for row in rows])
    source.dispose()


def test_this_version_has_its_fixtures():
    assert (RELEASES / version("facetwise")).is_dir(), "Run `make fixtures`."


@EACH_RELEASE
class TestDatabase:
    @pytest.fixture(params=["in place", "restored to postgres", "migrated on postgres"])
    def service(self, request, release, tmp_path, new_service, solvers):
        if request.param == "in place":
            shutil.copy(release / DATABASE_FILE, tmp_path)
            with open_service(load_settings(data_dir=tmp_path), solvers=solvers) as service:
                start_jobs(service)
                yield service
        elif request.param == "migrated on postgres":
            settings = load_settings(data_dir=tmp_path, database_url=request.getfixturevalue("postgres_url"))
            fill_as_released(release / DATABASE_FILE, open_database(settings))
            with open_service(settings, solvers=solvers) as service:
                start_jobs(service)
                yield service
        else:
            service = new_service(kind="postgres", admin_token=None)
            restore(release, service.database)
            yield service

    def test_it_opens_with_its_tokens(self, release, client_for):
        expected = expected_of(release)
        admin = client_for(expected["admin_token"])
        for study in expected["studies"].values():
            assert_whole_and_running(admin, client_for(study["token"]), study["id"], study["contents"])


@EACH_RELEASE
def test_archives_restore(release, client):
    for archive, study in expected_of(release)["studies"].items():
        restored = ok(client.post("/api/studies/restore", content=(release / archive).read_bytes()), 201)
        assert_whole_and_running(client, client, restored["id"], study["contents"])


@pytest.mark.parametrize("file", sorted(RELEASES.glob(f"*/{SAVED}")), ids=lambda file: file.parent.name)
def test_saved_optimizers_load_whole_and_go_on(file):
    for saved in json.loads(file.read_text(encoding="utf-8")):
        optimizer = Optimizer.from_dict(saved)
        assert narrowed(optimizer.to_dict(), saved) == saved
        assert optimizer.best() is not None
        assert len(optimizer.ask_batch(3)) == 3


@pytest.mark.parametrize(
    ("table", "change", "field"),
    [
        ("questions", {"b": None}, "questions[0]"),
        ("questions", {"a": 999}, "questions[0].candidates"),
        ("log", {"choice": None}, "log[0]"),
        ("log", {"value": 1.5}, "log[0]"),
        ("log", {"choice": "both"}, "log[0].choice"),
        ("log", {"question": 999}, "log[0].question"),
    ],
)
def test_a_damaged_archive_of_version_1_is_refused_at_its_place(client, table, change, field):
    with zipfile.ZipFile(RELEASES / "0.1.0" / "tasting.zip") as packed:
        archive = json.loads(packed.read("study.json"))
    archive[table][0] |= change
    assert refusal(client.post("/api/studies/restore", json=archive), 422).startswith(f"{field}:")


@EACH_RELEASE
def test_an_archive_from_a_newer_release_is_refused(release, client):
    archive = json.loads((release / "lab.json").read_bytes())
    assert "newer release" in refusal(client.post("/api/studies/restore", json=archive | {"version": 9999}), 422)
