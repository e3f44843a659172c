"""What differs on other systems, imitated on this one, and what the pins give them."""

import asyncio
import json
import mimetypes
import subprocess
import sys
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from packaging.requirements import Requirement

from facetwise.app import studies
from facetwise.app.web import create_app
from tests.support.servers import FACETWISE, environment
from tests.support.studies import eventually, measurement

PINS = (Path(__file__).parents[2] / "pinned.txt").read_text().splitlines()


def pinned(**system):
    pins = [Requirement(line) for line in PINS if not line.startswith("#")]
    return {
        pin.name: next(iter(pin.specifier)).version for pin in pins if not pin.marker or pin.marker.evaluate(system)
    }


def test_a_later_python_is_not_held_to_the_last_numpy_that_runs_on_the_first():
    first, later = pinned(python_full_version="3.11.0"), pinned(python_full_version="3.15.0")
    assert all(first[name] != later[name] for name in ("numpy", "scipy"))


def test_windows_on_arm_needs_no_wheel_of_psycopg():
    assert "psycopg-binary" in pinned(sys_platform="win32", platform_machine="AMD64")
    assert "psycopg-binary" not in pinned(sys_platform="win32", platform_machine="ARM64")


def test_without_libpq_sqlite_works_and_postgresql_says_what_is_missing(tmp_path):
    script = """
import sys
sys.modules["psycopg"] = None
import facetwise.app.web
from facetwise.app.cli import main
from facetwise.app.service import open_service
from facetwise.app.settings import load_settings
with open_service(load_settings(database_url="sqlite:///lab.db"), create=True):
    main(["token"])
"""
    env = environment({"FACETWISE_DATABASE_URL": "postgresql://127.0.0.1/unused"})
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.stderr.startswith("Error: PostgreSQL's client library")


def test_scripts_and_styles_keep_their_types_whatever_the_registry_says(new_service, monkeypatch):
    mimetypes.init()
    for suffix in (".js", ".css"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    client = TestClient(create_app(new_service(jobs=False)), base_url="http://localhost")
    types = [client.get(f"/static/{name}").headers["content-type"] for name in ("app.js", "style.css")]
    assert types == ["text/javascript; charset=utf-8", "text/css; charset=utf-8"]


def test_the_queue_does_not_take_the_systems_default_loop(new_service, monkeypatch):
    service = new_service(jobs=False, kind="postgres")
    seat = service.seat(studies.create_study(service, measurement()).id)
    monkeypatch.setattr(asyncio.events, "new_event_loop", lambda: pytest.fail("On Windows, psycopg cannot use it"))
    studies.start_jobs(service)
    eventually(lambda: studies.get_study(seat).state == "asking")


def test_a_console_in_cp1252_gets_an_escape_for_a_letter_that_it_lacks(tmp_path):
    definition = measurement(variables=[{"name": "Δt", "type": "continuous", "low": 1, "high": 2, "unit": "°C"}])
    (tmp_path / "study.json").write_text(json.dumps(definition))
    env = environment({"PYTHONIOENCODING": "cp1252"})
    done = subprocess.run([*FACETWISE, "check", tmp_path / "study.json"], env=env, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert rb"\u0394t" in done.stdout
    assert "°C".encode("cp1252") in done.stdout
