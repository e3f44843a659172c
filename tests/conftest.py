"""Fixtures for the app's tests. The app is imported inside them, so the engine's tests need none of it."""

import os
import shutil
from contextlib import ExitStack
from pathlib import Path

import pytest

os.environ.setdefault("OMP_NUM_THREADS", "1")
# No test may reach the developer's own database.
for _name in [name for name in os.environ if name.startswith("FACETWISE_") and not name.startswith("FACETWISE_TEST_")]:
    del os.environ[_name]


# `make quick` leaves out the tests that run whole studies, draw, or fuzz, and those that need other processes.
SLOW_FOLDERS = ("benchmarks", "browser", "deploy", "fuzz", "engine/methods", "app/jobs", "app/simulation")
SLOW_FOLDERS += ("app/cli", "app/files/proposing", "app/test_plots.py")
SLOW_FIXTURES = {"solvers", "server", "start_server", "postgres", "own_postgres"}


def _is_slow(item):
    def lies_in(folder):
        return item.path.is_relative_to(Path(__file__).parent / folder)

    return (
        any(map(lies_in, SLOW_FOLDERS))
        or not SLOW_FIXTURES.isdisjoint(item.fixturenames)
        or "postgres" in item.name.partition("[")[2]
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in filter(_is_slow, items):
        item.add_marker("slow")


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("both_databases") and "database_kind" in metafunc.fixturenames:
        metafunc.parametrize("database_kind", ["sqlite", "postgres"])


@pytest.fixture
def database_kind():
    return "sqlite"


@pytest.fixture(scope="session")
def postgres():
    from tests.support.postgres import Postgres

    server = Postgres()
    yield server
    server.close()


@pytest.fixture
def postgres_url(postgres):
    """An empty database."""
    name = postgres.new_database()
    yield postgres.url(name)
    postgres.drop(name)


def _migrated(**settings):
    from facetwise.app.service import open_service
    from facetwise.app.settings import load_settings

    with open_service(load_settings(**settings), create=True):
        pass


@pytest.fixture(scope="session")
def _sqlite_template(tmp_path_factory):
    folder = tmp_path_factory.mktemp("template")
    _migrated(data_dir=folder)
    return folder


@pytest.fixture(scope="session")
def _postgres_template(postgres):
    name = postgres.new_database()
    _migrated(database_url=postgres.url(name))
    return name


@pytest.fixture
def new_settings(request, database_kind, tmp_path_factory):
    """Makes the settings of a fresh database of the test's kind."""
    from facetwise.app.settings import load_settings
    from tests.support.servers import ADMIN_TOKEN

    with ExitStack() as cleanup:

        def make(kind=database_kind, **overrides):
            settings = {"data_dir": tmp_path_factory.mktemp("data"), "admin_token": ADMIN_TOKEN}
            if kind == "sqlite":
                shutil.copytree(request.getfixturevalue("_sqlite_template"), settings["data_dir"], dirs_exist_ok=True)
            else:
                server = request.getfixturevalue("postgres")
                name = server.new_database(request.getfixturevalue("_postgres_template"))
                cleanup.callback(server.drop, name)
                settings["database_url"] = server.url(name)
            return load_settings(**settings | overrides)

        yield make


@pytest.fixture(scope="session")
def solvers():
    """Solver processes take seconds to start, so the tests share them."""
    from facetwise.app.jobs.solvers import Solvers

    pool = Solvers(2)
    yield pool
    pool.close()


@pytest.fixture
def new_service(new_settings, solvers):
    """Makes a service on a fresh database. With `jobs=False`, the test runs the jobs itself."""
    from facetwise.app.service import open_service
    from facetwise.app.studies import start_jobs

    with ExitStack() as cleanup:

        def make(jobs=True, solvers=solvers, **settings):
            service = cleanup.enter_context(open_service(new_settings(**settings), solvers=solvers))
            if jobs:
                start_jobs(service)
            return service

        yield make


@pytest.fixture
def service(new_service):
    return new_service()


@pytest.fixture(scope="session")
def _apps():
    return {}


@pytest.fixture
def app(service, _apps):
    """An app takes a while to build its routes, so tests with the same settings share one, each on its own service."""
    from facetwise.app.access.attempts import Attempts
    from facetwise.app.web import create_app

    key = service.settings.model_dump_json(exclude={"data_dir", "database_url"})
    if key not in _apps:
        _apps[key] = create_app(service)
    _apps[key].state.service, _apps[key].state.attempts = service, Attempts()
    return _apps[key]


@pytest.fixture
def client_for(app):
    """Makes a client with a token, or with None."""
    from fastapi.testclient import TestClient

    with ExitStack() as cleanup:

        def make(token, **options):
            headers = {} if token is None else {"Authorization": f"Bearer {token}"}
            return cleanup.enter_context(TestClient(app, headers=headers, **{"base_url": "http://localhost"} | options))

        yield make


@pytest.fixture
def client(client_for):
    from tests.support.servers import ADMIN_TOKEN

    return client_for(ADMIN_TOKEN)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A real server that the tests share. Each makes its own studies."""
    from tests.support.servers import Server

    folder = tmp_path_factory.mktemp("server")
    running = Server(folder / "data", folder / "server.log")
    try:
        yield running.start()
    finally:
        running.stop()


@pytest.fixture
def start_server(tmp_path_factory):
    """Starts a server of the test's own."""
    from tests.support.servers import Server

    with ExitStack() as cleanup:

        def start(env=None, data_dir=None):
            folder = tmp_path_factory.mktemp("server")
            running = Server(data_dir or folder / "data", folder / "server.log", env)
            cleanup.callback(running.kill)
            return running.start()

        yield start
