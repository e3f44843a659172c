"""Every route with every kind of caller."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from facetwise.app import studies
from facetwise.app.access.attempts import Attempts
from facetwise.app.access.tokens import first_admin_token
from facetwise.app.studies import ImportRow, StudySettings
from facetwise.app.studies.asking import steps
from tests.support.routes import request_for, routes_of
from tests.support.studies import PNG, measurement, preference

ROLES = ("judge", "experimenter", "viewer")


def read_rules():
    rules, allowed = {}, None
    for line in Path(__file__).with_name("rules.txt").read_text().splitlines():
        if line.startswith("["):
            allowed = line.strip("[]").split()
        elif line and not line.startswith("#"):
            rules[line] = allowed
    return rules


@pytest.fixture
def service(new_service):
    """No job runs, so whatever changes in the database is a request's doing."""
    return new_service(jobs=False, admin_token=None)


def cookie_for(client_for, token):
    """The header of a browser that has opened the token's link."""
    browser = client_for(None)
    browser.get("/signin", params={"token": token})
    ((name, value),) = browser.cookies.items()
    return {"Cookie": f"{name}={value}"}


def answered_study(service, definition, reply, **settings):
    """A study with an answered question and an open one."""
    seat = service.seat(studies.create_study(service, definition, StudySettings(**settings)).id)
    steps.advance(service, seat.study_id)
    studies.answer(seat, studies.ask(seat).questions[0].id, reply)
    steps.advance(service, seat.study_id)
    studies.ask(seat)
    return seat


def test_every_route_has_a_rule(app):
    assert sorted(routes_of(app)) == sorted(read_rules()), "Say in rules.txt who may use each route."


def test_every_route_lets_in_only_those_that_its_rule_names(app, service, client_for):
    seat = answered_study(service, measurement(), {"value": 1}, preview="<p>{{solvent}}</p>")
    studies.store_import(seat, "old.csv", [ImportRow(({"temperature": 21, "solvent": "water"},), {"value": 2})])
    steps.advance(service, seat.study_id)
    other = service.seat(studies.create_study(service, measurement()).id)
    revoked = studies.invite(seat, "Gone", "experimenter")
    ids = {
        "study_id": seat.study_id,
        "media_id": studies.attach_file(seat, 1, PNG, "flask.png").id,
        "invitation_id": studies.invite(seat, "Ada", "judge").id,
    }
    # Each caller's token, and the status that must turn it away.
    callers = {
        "admin": (first_admin_token(service), None),
        **{role: (studies.invite(seat, role, role).token, 403) for role in ROLES},
        "another study's": (studies.invite(other, "Bo", "experimenter").token, 403),
        "revoked": (revoked.token, 401),
        "none": (None, 401),
    }
    cookies = {caller: cookie_for(client_for, token) for caller, (token, _) in callers.items() if token}
    studies.revoke(seat, revoked.id)
    client, wrong = client_for(None, follow_redirects=False), []
    with closing(sqlite3.connect(service.database.file)) as live, closing(sqlite3.connect(":memory:")) as start:
        live.backup(start)
        for route, allowed in read_rules().items():
            method, address = request_for(route, **ids)
            app.state.attempts = Attempts()
            for caller, (token, refusal) in callers.items():
                # Programs send a header and browsers a cookie. One function reads both, for every route.
                header = {"Authorization": f"Bearer {token}"}
                before = live.execute("PRAGMA data_version").fetchone()
                client.cookies.clear()
                sent = {} if token is None else header if address.startswith("/api/") else cookies[caller]
                response = client.request(method, address, headers=sent)
                changed = live.execute("PRAGMA data_version").fetchone() != before
                if allowed == ["anyone"] or caller in allowed:
                    right = response.status_code < 500 and response.status_code not in (401, 403)
                    # These pages take a token in their form, which anyone may try, and refuse a form without one.
                    right |= route in ("POST /signin", "GET /join", "POST /join") and response.status_code == 401
                else:
                    right = response.status_code == refusal and not changed
                if caller in ("revoked", "none"):
                    right &= "Coupling" not in response.text
                if not right:
                    wrong.append(f"{route} as {caller}: {response.status_code}")
                if changed:
                    start.backup(live)
    assert wrong == []


def test_an_id_from_another_study_opens_nothing(service, client_for):
    secret = answered_study(service, measurement(), {"value": 1})
    media, invitation = studies.attach_file(secret, 1, PNG, "flask.png"), studies.invite(secret, "Ada", "judge")
    own = studies.create_study(service, measurement()).id
    token = studies.invite(service.seat(own), "Bo", "experimenter").token
    for method in ("GET", "DELETE"):
        assert client_for(token).request(method, f"/api/studies/{own}/media/{media.id}").status_code == 404
    admin = client_for(first_admin_token(service))
    assert admin.post(f"/api/studies/{own}/invitations/{invitation.id}/rotate").status_code == 404
    # A cookie's name is the browser's to choose, so it must count for nothing.
    cookie = cookie_for(client_for, token)["Cookie"]
    for scope in (secret.study_id, "admin"):
        for renamed in (cookie.replace(own, scope), f"facetwise_{scope}={token}"):
            response = client_for(None).get(f"/api/studies/{secret.study_id}", headers={"Cookie": renamed})
            assert response.status_code == 403


def test_a_judge_gets_the_best_unless_the_study_is_blind_and_never_the_results(service, client_for):
    seat = answered_study(service, measurement(), {"value": 7})
    judge, route = client_for(studies.invite(seat, "Ada", "judge").token), f"/api/studies/{seat.study_id}"
    assert judge.get(route).json()["best"]["value"] == 7
    assert judge.get(f"{route}/results").status_code == 403
    studies.change_settings(seat, StudySettings(blind=True))
    assert judge.get(route).json()["best"] is None


SECRETS = ("quassia", "zedoary", "galangal", "pandan", "73519", "73,519", "86420")


@pytest.mark.parametrize(
    ("kind", "reply", "answer"),
    [
        (preference, {"choice": "a"}, {"choice": "b"}),
        (measurement, {"value": 1, "actual": {"quassia": 73519.125}}, {"value": 2}),
    ],
    ids=["preference", "measurement"],
)
def test_no_route_tells_a_blind_judge_a_setting(app, service, client_for, kind, reply, answer):
    variables = [
        {"name": "quassia", "type": "continuous", "low": 73519.1, "high": 73519.9},
        {"name": "zedoary", "type": "categorical", "values": ["galangal", "pandan"]},
    ]
    definition = kind(variables=variables, constraints=["quassia <= 86420"], budget=3)
    seat = answered_study(service, definition, reply, blind=True)
    ids = {"study_id": seat.study_id, "media_id": studies.attach_file(seat, 1, PNG, "galangal.png").id}
    judge = client_for(studies.invite(seat, "Ada", "judge").token)
    # Near misses, whose refusal could offer the right name or state a range.
    guess = {"quasia": 0, "zedory": "galangl"}
    bodies = [answer | {"actual": guess}, {"values": guess}, answer]
    routes = [route for route in routes_of(app) if "{study_id}" in route]

    def told(client, routes):
        found = []
        for route in routes:
            method, address = request_for(route, **ids)
            for body in [None] if method == "GET" else bodies:
                sent = {"json" if address.startswith("/api/") else "data": body}
                response = client.request(method, address, params={"wait": 0}, **sent)
                if any(secret in f"{response.headers}{response.text}" for secret in SECRETS):
                    found.append(route)
                steps.advance(service, seat.study_id)
        return found

    reads = [route for route in routes if route.startswith("GET")]
    assert told(judge, routes) == []
    studies.finish(seat)
    assert told(judge, [*reads, "GET /", "GET /api/studies"]) == []
    # The search does find settings where they are shown.
    studies.change_settings(seat, StudySettings(blind=False))
    assert told(judge, ["GET /api/studies/{study_id}/candidates/{candidate_id}"])
