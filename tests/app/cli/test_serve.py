"""`facetwise serve`, as a process."""

import csv
import io
import socket

import psutil
from click.testing import CliRunner

from facetwise.app.cli import main
from facetwise.engine import Optimizer
from tests.support.studies import create, eventually, hotter, measurement, run, values_of


def test_a_study_goes_on_through_a_kill_as_if_nothing_had_happened(start_server):
    definition = measurement(budget=10, initial=3)
    server = start_server({"FACETWISE_ADMIN_TOKEN": ""})
    with server.client() as client:
        study = create(client, definition)
        asked = run(client, study, hotter, rounds=5)
    web = psutil.Process(server.pid)
    solvers = web.children()
    assert {each.laddr.ip for each in web.net_connections() if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    # The sixth step is owed or under way.
    server.kill()
    eventually(lambda: all(has_ended(solver) for solver in solvers))
    with server.start().client() as client:
        asked += run(client, study, hotter)
        exported = client.get(f"/api/studies/{study}/export?format=csv").content.decode("utf-8-sig")
    assert server.log().count(server.token) == 1
    assert f"{server.url}/signin?" in CliRunner().invoke(main, ["token", "--data-dir", str(server.data_dir)]).output

    optimizer, expected = Optimizer(definition), []
    while question := optimizer.ask():
        expected.append(question.candidates[0].values)
        optimizer.tell(question.id, **hotter(expected[-1]))
    assert [values_of(question)[0] for question in asked] == expected
    rows = [
        (float(row["temperature"]), row["solvent"], float(row["yield"]))
        for row in csv.DictReader(io.StringIO(exported))
    ]
    assert rows == [(values["temperature"], values["solvent"], values["temperature"]) for values in expected]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_port_that_is_taken_is_named_and_uses_up_no_admin_link(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = CliRunner().invoke(main, ["serve", "--port", str(port), "--data-dir", str(tmp_path)])
    assert (result.exit_code, f"Cannot listen on 127.0.0.1:{port}" in result.output) == (1, True)
    assert list(tmp_path.iterdir()) == []
