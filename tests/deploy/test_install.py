"""Facetwise installed outside the checkout, with only the dependencies that it declares."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.deploy.containers import ROOT, copy_build_context
from tests.support import servers
from tests.support.studies import ask, ok, read, run


def uv(*arguments):
    """From uv's cache if it can be, which is quicker and works on a train."""
    for offline in (["--offline"], []):
        done = subprocess.run(
            [sys.executable, ROOT / ".ci/uv.py", *offline, *arguments], capture_output=True, text=True
        )
        if done.returncode == 0:
            return
    pytest.fail(done.stderr)


def git(folder, *arguments):
    env = os.environ | {"GIT_CONFIG_GLOBAL": os.devnull}
    env = {name: value for name, value in env.items() if name not in ("GIT_DIR", "GIT_INDEX_FILE")}
    identity = ["-c", "user.name=Tests", "-c", "user.email=tests@example.com"]
    return subprocess.check_output(["git", *identity, *arguments], cwd=folder, env=env, text=True)


def wheel(folder):
    """Built from what the Docker image is built from."""
    copy_build_context(folder / "source")
    uv("build", "--wheel", "--python", sys.executable, "--out-dir", folder, folder / "source")
    return next(folder.glob("*.whl"))


def git_url(folder):
    """A repository of the work tree as it is now, so that a change is tested before it is committed."""
    for name in git(ROOT, "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    for arguments in (["init", "--quiet"], ["add", "--all"], ["commit", "--quiet", "--message", "Everything"]):
        git(folder, *arguments)
    return f"git+{folder.as_uri()}"


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    """Shared, so that the libraries are compiled once."""
    folder = tmp_path_factory.mktemp("venv")
    uv("venv", "--python", sys.executable, folder)
    yield folder
    shutil.rmtree(folder)


@pytest.fixture(params=[wheel, git_url])
def installed(request, venv, tmp_path_factory, tmp_path, monkeypatch):
    """Makes the tests' servers run that installation, in the folder of a user who has an app.py and an engine.py."""
    source = request.param(tmp_path_factory.mktemp("package"))
    uv("pip", "install", "--python", venv, "--constraint", ROOT / "pinned.txt", source)
    for name in ("app.py", "engine.py"):
        (tmp_path / name).write_text("raise SystemExit('This file is the user’s own.')", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    monkeypatch.setattr(servers, "FACETWISE", [venv / "bin" / "facetwise"])
    yield next(venv.glob("lib/*/site-packages/facetwise"))
    uv("pip", "uninstall", "--python", venv, "facetwise")


def test_an_installation_runs_a_whole_study(installed, start_server):
    for package in ("app", "engine", "examples", "migrations", "static", "templates"):
        names = git(ROOT, "ls-files", package).splitlines()
        assert [name for name in names if (ROOT / name).exists() and not (installed / name).exists()] == []

    server = start_server({"FACETWISE_ADMIN_TOKEN": "", "FACETWISE_WORK_AHEAD": "false"})
    with server.client(None) as browser, server.client() as api:
        assert browser.get(server.sign_in_url, follow_redirects=True).status_code == 200
        page = browser.post("/examples/colour-theme", follow_redirects=True)
        assets = re.findall(r'"(/static/[^"]+)"', page.text)
        assert {browser.get(address).status_code for address in assets} == {200}

        (study,) = ok(api.get("/api/studies"))
        budget, study = study["definition"]["budget"], study["id"]
        asked = run(api, study, lambda a, b: {"choice": "a" if a["saturation"] >= b["saturation"] else "b"})
        assert (len(asked), ask(api, study), read(api, study)["state"]) == (budget, [], "finished")
        assert read(api, study)["best"]["values"]["saturation"] >= 70
        assert len(api.get(f"/api/studies/{study}/export?format=csv").text.splitlines()) == 1 + budget
        # These need the plotting and workbook libraries.
        assert "<svg" in api.get(f"/api/studies/{study}/plots/progress").text
        assert api.get(f"/api/studies/{study}/export?format=xlsx").content.startswith(b"PK")
    assert server.stop() == 0
    assert "Traceback" not in server.log()
