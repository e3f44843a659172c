"""The Docker files. No engine is needed: they are validated, and their commands run directly."""

import json
import subprocess
import sys
from contextlib import ExitStack

import httpx2
import psutil
import psycopg
import pytest
from check_jsonschema import main as check_jsonschema
from click.testing import CliRunner

from tests.deploy import containers
from tests.deploy.containers import IMAGE, ROOT, instruction
from tests.support.servers import ADMIN_TOKEN, Process, environment
from tests.support.studies import PATIENCE, PNG, answer, ask, attach, create, eventually, measurement, ok, read

PASSWORD = "password-of-the-tests"


def test_the_compose_file_meets_the_specification():
    arguments = ["--builtin-schema", "vendor.compose-spec", str(ROOT / "docker-compose.yml")]
    result = CliRunner().invoke(check_jsonschema, arguments)
    assert result.exit_code == 0, result.output


def test_the_image_runs_as_the_owner_of_its_data_who_is_not_root():
    user, data = instruction("USER"), IMAGE.envs["FACETWISE_DATA_DIR"]
    assert int(user) > 0
    assert f"install -d -o {user} -m 700 {data}" in instruction("RUN")
    assert json.loads(instruction("ENTRYPOINT")) == ["facetwise"]


def test_the_default_is_one_process_on_a_volume_and_on_loopback():
    (web,) = containers.services().values()
    assert {name for name, value in web["environment"].items() if value} == {"FACETWISE_PORT"}
    assert web["volumes"] == [f"data:{IMAGE.envs['FACETWISE_DATA_DIR']}"]
    assert web["ports"] == [f"127.0.0.1:8000:{IMAGE.envs['FACETWISE_PORT']}"]


def test_the_port_in_the_env_file_is_the_one_that_is_listened_on_and_published():
    (web,) = containers.services(FACETWISE_PORT="9100").values()
    assert (web["environment"]["FACETWISE_PORT"], web["ports"]) == ("9100", ["127.0.0.1:9100:9100"])


def test_every_start_builds_the_one_image_that_the_web_app_and_the_workers_run():
    web, worker = map(containers.services(["workers"]).get, ("web", "worker"))
    assert (web["build"], web["pull_policy"]) == (".", "build")
    assert (worker["image"], worker["pull_policy"], "build" in worker) == (web["image"], "never", False)


def test_a_database_that_the_env_file_names_is_used():
    own = {"FACETWISE_DATABASE_URL": "postgresql://lab@db.example.com/lab", "PGPASSWORD": PASSWORD}
    own["FACETWISE_PORT"] = "8000"
    (web,) = containers.services(**own).values()
    assert web["environment"] == own | {"FACETWISE_WORKER": ""}
    own["FACETWISE_WORKER"] = "false"
    started = containers.services(["workers"], **own)
    assert {name: each["environment"] for name, each in started.items()} == {"web": own, "worker": own}


@pytest.fixture
def cluster(postgres, postgres_url, tmp_path_factory):
    """Starts one more container of a service in the profile `postgres`. No two share a folder."""
    services = containers.services(["postgres"], FACETWISE_POSTGRES_PASSWORD=PASSWORD)
    database = services["postgres"]["environment"]
    address = f"postgresql://{database['POSTGRES_USER']}@postgres/{database['POSTGRES_DB']}"
    with ExitStack() as cleanup:

        def start(name):
            folder = tmp_path_factory.mktemp(name)
            env = containers.environment(services[name], folder / "data")
            assert (env["FACETWISE_DATABASE_URL"], env["PGPASSWORD"]) == (address, database["POSTGRES_PASSWORD"])
            env["FACETWISE_DATABASE_URL"] = postgres_url
            process = Process(containers.command(services[name]), folder / "log", env).launch()
            cleanup.callback(process.kill)
            return process

        yield start


def client_of(web):
    url = web.await_log(r"running at (\S+)")[1]
    headers = {"Authorization": f"Bearer {ADMIN_TOKEN}"}
    return httpx2.Client(base_url=url, headers=headers, timeout=2 * PATIENCE, trust_env=False)


def is_healthy(web):
    check = [sys.executable, *containers.health_check()[1:]]
    return subprocess.run(check, env=environment(web.env), capture_output=True, timeout=PATIENCE).returncode == 0


def steps_under_way(url):
    with psycopg.connect(url) as connection:
        query = "SELECT count(*) FROM procrastinate_jobs WHERE task_name = 'advance' AND status = 'doing'"
        return connection.execute(query).fetchone()[0]


def test_a_cluster_shares_its_studies_and_outlives_a_worker_and_a_database_restart(cluster, postgres, postgres_url):
    # All three find an empty database, and migrate it at once.
    webs, doomed = [cluster("web"), cluster("web")], cluster("worker")
    with client_of(webs[0]) as first, client_of(webs[1]) as second:
        study = create(first, measurement())
        (question,) = ask(second, study)
        media = ok(attach(first, study, question["candidates"][0]["id"]), 201)
        assert second.get(f"/api/studies/{study}/media/{media['id']}").content == PNG

        # Frozen solvers hold the worker in the middle of its step.
        eventually(lambda: steps_under_way(postgres_url) == 0)
        solvers = psutil.Process(doomed.pid).children()
        try:
            for solver in solvers:
                solver.suspend()
            answer(second, study, question["id"], value=41.5)
            eventually(lambda: steps_under_way(postgres_url) == 1)
            doomed.kill()
        finally:
            for solver in solvers:
                solver.kill()
        assert read(first, study)["state"] == "thinking"

        heir = cluster("worker")
        assert [each["id"] for each in ask(first, study)] == [question["id"] + 1]
        assert read(second, study)["best"]["value"] == 41.5
        assert f"Took up study {study}" in heir.log()

        assert not any("Traceback" in process.log() for process in (*webs, heir))

        assert is_healthy(webs[0])
        postgres.stop()
        try:
            assert not is_healthy(webs[0])
        finally:
            postgres.start()
        eventually(lambda: is_healthy(webs[0]))
        answer(first, study, question["id"] + 1, value=12)
        assert [each["id"] for each in ask(second, study)] == [question["id"] + 2]
    assert [process.stop() for process in (*webs, heir)] == [0, 0, 0]
