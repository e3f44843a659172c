"""What any release stored opens whole, and its studies go on."""

import json
import shutil
from importlib.metadata import version

import pytest

from facetwise.app.service import open_service
from facetwise.app.settings import DATABASE_FILE, load_settings
from facetwise.app.storage.backup import restore
from facetwise.app.studies import start_jobs
from tests.app.release.fixtures import RELEASES, contents
from tests.support.studies import answer, ask, ok, read, refusal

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
    measures = expected["study"]["definition"]["feedback"] == "measurement"
    best = read(admin, study)["best"]
    assert best["value"] == 85 if measures else best["values"].keys() == {"sugar", "herb"}
    ok(admin.post(f"/api/studies/{study}/resume"))
    # Past the stored questions, so that the engine takes a step on the stored history.
    for _ in range(len(expected["open"]) + 1):
        (question, *_) = ask(person, study)
        answer(person, study, question["id"], **({"value": 1} if measures else {"choice": "a"}))
    assert read(admin, study)["answered"] == expected["study"]["answered"] + len(expected["open"]) + 1


def test_this_version_has_its_fixtures():
    assert (RELEASES / version("facetwise")).is_dir(), "Run `make fixtures`."


@EACH_RELEASE
class TestDatabase:
    @pytest.fixture(params=["in place", "restored to postgres"])
    def service(self, request, release, tmp_path, new_service, solvers):
        if request.param == "in place":
            shutil.copy(release / DATABASE_FILE, tmp_path)
            with open_service(load_settings(data_dir=tmp_path), solvers=solvers) as service:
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


@EACH_RELEASE
def test_an_archive_from_a_newer_release_is_refused(release, client):
    archive = json.loads((release / "lab.json").read_bytes())
    assert "newer release" in refusal(client.post("/api/studies/restore", json=archive | {"version": 9999}), 422)
