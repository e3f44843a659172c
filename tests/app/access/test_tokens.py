"""Tokens: hashed, out of logs and referrers, rotated, kept in safe cookies, and slow to guess at."""

import logging
from dataclasses import replace
from http.cookies import SimpleCookie

import pytest
import sqlalchemy as sa
from pydantic import SecretStr

from facetwise.app.access import attempts
from facetwise.app.access.tokens import first_admin_token
from facetwise.app.limits import MAX_FAILED_SIGN_INS_A_MINUTE
from facetwise.app.storage.tables import Table
from tests.support.studies import create, invite, ok, preference, read, refusal


@pytest.fixture
def service(new_service):
    return new_service(jobs=False, admin_token=None)


@pytest.fixture
def admin_token(service):
    return first_admin_token(service)


@pytest.fixture
def client(client_for, admin_token):
    return client_for(admin_token)


def signed_in(client_for, token, **options):
    browser = client_for(None, follow_redirects=False, **options)
    return browser, browser.get("/signin", params={"token": token})


@pytest.mark.both_databases
def test_no_token_is_stored_logged_exported_or_shown_again(service, client, client_for, admin_token, caplog):
    caplog.set_level(logging.DEBUG, "facetwise")
    study = create(client, preference())
    token = invite(client, study, "judge")
    for each in (admin_token, token, "mistyped" + token):
        signed_in(client_for, each)
    with service.database.read() as session:
        stored = [session.connection().execute(sa.select(table)).all() for table in Table.metadata.sorted_tables]
    logged = [record.getMessage() for record in caplog.records if record.name.startswith("facetwise")]
    shown = [read(client, study, "/invitations"), read(client, study, "/export", format="json")]
    assert sum("GET /signin" in line for line in logged) == 3
    assert [each for each in (admin_token, token) if each in f"{stored}{logged}{shown}"] == []
    assert first_admin_token(service) is None


def test_a_link_leaves_the_address_bar_and_is_no_referrer(client, client_for, admin_token):
    _, entered = signed_in(client_for, admin_token)
    assert (entered.status_code, entered.headers["location"]) == (303, "/")
    assert entered.headers["referrer-policy"] == "no-referrer"
    _, refused = signed_in(client_for, "mistyped")
    assert (refused.status_code, refused.headers["referrer-policy"]) == (401, "strict-origin")
    refusal(client_for(None).get("/api/studies", params={"token": admin_token}), 401)


@pytest.mark.parametrize(("address", "secure"), [("http://localhost", False), ("https://localhost", True)])
def test_a_cookie_is_hidden_from_script_and_other_sites(client_for, admin_token, address, secure):
    browser, response = signed_in(client_for, admin_token, base_url=address)
    (cookie,) = SimpleCookie(response.headers["set-cookie"]).values()
    assert (cookie["httponly"], cookie["samesite"], bool(cookie["secure"])) == (True, "lax", secure)
    ok(browser.get("/api/studies"))
    browser.post("/signout")
    refusal(browser.get("/api/studies"), 401)


@pytest.mark.both_databases
def test_an_invitation_is_revoked_and_rotated_and_stays_the_same_person(client, client_for):
    study = create(client, preference())
    made = ok(client.post(f"/api/studies/{study}/invitations", json={"name": "Ada", "role": "viewer"}), 201)
    assert made["url"] == f"http://localhost/signin?token={made['token']}"
    assert made["qr"].startswith("data:image/svg+xml")
    route, old = f"/api/studies/{study}/invitations/{made['id']}", client_for(made["token"])
    browser, _ = signed_in(client_for, made["token"])
    assert read(old, study) == read(browser, study)
    assert ok(client.delete(route))["revoked"] is True
    for holder in (old, browser):
        assert "revoked" in refusal(holder.get(f"/api/studies/{study}"), 401)
    rotated = ok(client.post(f"{route}/rotate"))
    assert (rotated["id"], read(client_for(rotated["token"]), study)["id"]) == (made["id"], study)
    for holder in (old, browser):
        refusal(holder.get(f"/api/studies/{study}"), 401)


@pytest.mark.both_databases
def test_rotating_the_admins_token_signs_every_browser_out(client, client_for, admin_token):
    browser, _ = signed_in(client_for, admin_token)
    token = ok(client.post("/api/admin/token"))["token"]
    assert [each.get("/api/studies").status_code for each in (client, browser, client_for(token))] == [401, 401, 200]


def test_a_token_from_the_environment_replaces_the_stored_one(app, service, client, client_for):
    settings = service.settings.model_copy(update={"admin_token": SecretStr("pässwörd 1")})
    app.state.service = replace(service, settings=settings)
    refusal(client.get("/api/studies"), 401)
    browser, _ = signed_in(client_for, "pässwörd 1")
    assert "FACETWISE_ADMIN_TOKEN" in refusal(browser.post("/api/admin/token"), 409)


def test_failed_sign_ins_are_limited_and_lock_out_no_valid_token(client, client_for, admin_token, monkeypatch):
    stranger = client_for("a guess")
    for _ in range(MAX_FAILED_SIGN_INS_A_MINUTE):
        refusal(stranger.get("/api/studies"), 401)
    limited = stranger.get("/api/studies")
    assert (limited.status_code, limited.headers["retry-after"]) == (429, "60")
    assert signed_in(client_for, "another guess")[1].status_code == 429
    ok(client.get("/api/studies"))
    assert signed_in(client_for, admin_token)[1].status_code == 303
    # Only a trusted proxy may say where a request came from.
    refusal(stranger.get("/api/studies", headers={"X-Forwarded-For": "192.0.2.1"}), 429)
    refusal(client_for("a guess", client=("192.0.2.2", 1)).get("/api/studies"), 401)
    monkeypatch.setattr(attempts, "WINDOW_SECONDS", 0)
    refusal(stranger.get("/api/studies"), 401)
