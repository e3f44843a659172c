"""A browser's sign-ins: apart from other servers', never the token, and counted only when a person came."""

from datetime import timedelta
from http.cookiejar import CookieJar

import pytest
from fastapi.testclient import TestClient

from facetwise.app.access import sign_ins
from facetwise.app.access.tokens import first_admin_token
from facetwise.app.web import create_app
from tests.support.servers import ADMIN_TOKEN
from tests.support.studies import create, invite, ok, preference, read, refusal

PHONE = "Mozilla/5.0 (Linux; Android 13; CUBOT KingKong 9) AppleWebKit/537.36 Chrome/130.0 Mobile Safari/537.36"


@pytest.fixture
def service(new_service):
    return new_service(jobs=False)


def enter(browser, token, **options):
    return browser.get("/signin", params={"token": token}, **options)


def test_two_servers_on_one_host_keep_their_sign_ins_apart(app, new_service):
    # Like a browser's, this jar knows hosts and not ports.
    jar = CookieJar()
    other = create_app(new_service(jobs=False, admin_token="the other token"))
    first = TestClient(app, base_url="http://localhost:8000", cookies=jar)
    second = TestClient(other, base_url="http://localhost:8001", cookies=jar)
    enter(first, ADMIN_TOKEN)
    refusal(second.get("/api/studies"), 401)
    enter(second, "the other token")
    assert [each.get("/api/studies").status_code for each in (first, second)] == [200, 200]
    assert len(jar) == 2
    second.post("/signout")
    assert [each.get("/api/studies").status_code for each in (first, second)] == [200, 401]
    ok(TestClient(app, base_url="http://localhost:8080", cookies=jar).get("/api/studies"))


@pytest.mark.both_databases
def test_a_cookie_is_no_token_and_ends_with_signing_out(client_for):
    browser = client_for(None)
    enter(browser, ADMIN_TOKEN)
    ((name, value),) = browser.cookies.items()
    assert ADMIN_TOKEN not in value
    refusal(client_for(value).get("/api/studies"), 401)
    assert enter(client_for(None), value).status_code == 401
    copy = client_for(None, cookies={name: value})
    ok(copy.get("/api/studies"))
    browser.post("/signout")
    refusal(copy.get("/api/studies"), 401)


def test_a_sign_in_runs_out(client_for, monkeypatch):
    browser = client_for(None)
    enter(browser, ADMIN_TOKEN)
    monkeypatch.setattr(sign_ins, "LIFETIME", timedelta(0))
    refusal(browser.get("/api/studies"), 401)


@pytest.mark.both_databases
def test_those_who_signed_in_with_the_first_release_stay_so_and_lose_the_token(client, client_for):
    study = create(client, preference())
    for name, token in (("facetwise_admin", ADMIN_TOKEN), (f"facetwise_{study}", invite(client, study, "judge"))):
        browser = client_for(None)
        browser.cookies.set(name, token, domain="localhost.local")
        read(browser, study)
        (value,) = browser.cookies.values()
        assert value != token
        read(browser, study)


def test_the_admin_who_replaces_the_token_stays_signed_in(app, new_service, client_for):
    app.state.service = new_service(jobs=False, admin_token=None)
    browser = client_for(None)
    browser.cookies.set("facetwise_admin", first_admin_token(app.state.service), domain="localhost.local")
    for _ in range(2):
        assert browser.post("/account").status_code == 200
        ok(browser.get("/api/studies"))


@pytest.mark.both_databases
def test_a_preview_of_a_link_is_no_visit(client, client_for):
    study = create(client, preference())
    token = invite(client, study, "judge")
    # Any program that keeps no cookies, and then those that do.
    enter(client_for(None), token, follow_redirects=False)
    for headers in (
        {"User-Agent": "Slackbot-LinkExpanding 1.0 (+https://api.slack.com/robots)"},
        {"User-Agent": "Mozilla/5.0 (Macintosh) Safari/601.2.4 facebookexternalhit/1.1 Facebot Twitterbot/1.0"},
        {"User-Agent": "Mozilla/5.0 (Windows NT 6.1; WOW64) SkypeUriPreview Preview/0.5"},
        {"User-Agent": "Mozilla/5.0 (compatible; Discordbot/2.0; +https://discordapp.com)"},
        {"User-Agent": "WhatsApp/2.23.20.0"},
        {"User-Agent": PHONE, "Sec-Purpose": "prefetch;prerender"},
    ):
        assert enter(client_for(None), token, headers=headers).status_code == 200
        assert read(client, study, "/invitations")[0]["last_used_at"] is None, headers
    phone, visits = client_for(None), set()
    for _ in range(2):
        enter(phone, token, headers={"User-Agent": PHONE})
        visits.add(read(client, study, "/invitations")[0]["last_used_at"])
    assert len(visits - {None}) == 2
