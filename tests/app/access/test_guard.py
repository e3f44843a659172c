"""What every request passes first: the Host and cross-site checks, and the reply's headers."""

import pytest
from fastapi.testclient import TestClient
from starlette.responses import PlainTextResponse

from facetwise.app import studies
from facetwise.app.access.guard import Guard
from facetwise.app.settings import load_settings
from tests.support.studies import create, preference, read, refusal


@pytest.mark.parametrize(
    ("settings", "known", "unknown"),
    [
        ({}, ["localhost:8000", "127.0.0.1", "[::1]:80", "LOCALHOST."], ["192.0.2.1", "a@localhost", "localhost/", ""]),
        ({"host": "0.0.0.0"}, ["192.0.2.1:8000", "localhost"], ["192.0.2.1.example"]),
        ({"allowed_hosts": "lab.example, tasting.example"}, ["tasting.example:443"], ["x.lab.example"]),
        ({"public_url": "https://lab.example:8443"}, ["lab.example:8443", "127.0.0.1"], ["lab.example.test"]),
    ],
)
def test_only_the_servers_own_names_are_answered(settings, known, unknown):
    client = TestClient(Guard(PlainTextResponse("in"), load_settings(**settings)))
    statuses = {
        host: client.get("/api/studies", headers={"Host": host}) for host in [*known, *unknown, "other.example"]
    }
    assert [host for host, response in statuses.items() if response.text == "in"] == known
    assert "FACETWISE_ALLOWED_HOSTS" in refusal(statuses["other.example"], 400)


def test_a_write_from_another_site_is_refused_and_changes_nothing(client):
    study = create(client, preference())
    for headers in (
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site", "Origin": "http://localhost"},
        {"Origin": "http://other.example"},
        {"Origin": "http://localhost:9000"},
        # A sandboxed preview.
        {"Origin": "null"},
    ):
        for route in (f"/api/studies/{study}/finish", f"/studies/{study}/finish", "/signin", "/signout"):
            assert client.post(route, headers=headers).status_code == 403, (route, headers)
        assert client.get(f"/studies/{study}", headers=headers).status_code == 200
    assert len(read(client, study, "/changes")) == 1
    for headers in ({"Sec-Fetch-Site": "same-origin"}, {"Origin": "http://localhost"}, {}):
        assert client.post(f"/api/studies/{study}/finish", headers=headers).status_code == 200


def test_every_reply_has_the_strict_policy_and_is_not_cached(client, client_for):
    replies = [client.get(route) for route in ("/new", "/docs", "/api/studies", "/nowhere")]
    replies += [client_for(None).get("/new"), client.get("/new", headers={"Host": "other.example"})]
    assert [response.status_code for response in replies] == [200, 200, 200, 404, 401, 400]
    for response in replies:
        policy = dict(part.strip().split(" ", 1) for part in response.headers["content-security-policy"].split(";"))
        assert (policy["default-src"], policy["frame-ancestors"], policy["base-uri"]) == ("'none'",) * 3
        assert (policy["script-src"], policy["style-src"], policy["form-action"]) == ("'self'",) * 3
        assert response.headers["x-content-type-options"] == "nosniff"
        assert (response.headers["referrer-policy"], response.headers["cache-control"]) == ("same-origin", "no-store")


def test_a_crash_is_logged_and_its_text_is_not_shown(client, monkeypatch, caplog):
    def crash(_service):
        raise RuntimeError("the secret recipe")

    monkeypatch.setattr(studies, "list_studies", crash)
    assert "secret" not in refusal(client.get("/api/studies"), 500)
    assert "the secret recipe" in caplog.text
