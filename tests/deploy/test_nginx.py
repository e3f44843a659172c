"""Behind deploy/nginx.conf: TLS, a path prefix, the logs of both, and shutting down."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

from facetwise.app.limits import MAX_BODY_BYTES, MB
from tests.deploy.nginx import Nginx
from tests.support import chromium
from tests.support.servers import Server
from tests.support.studies import (
    PATIENCE,
    PNG,
    answer,
    ask,
    attach,
    create,
    eventually,
    invite,
    measurement,
    ok,
    preference,
    read,
    refusal,
)

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def _site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    with closing(Nginx()) as nginx:
        env = {"FACETWISE_PUBLIC_URL": nginx.url, "FACETWISE_SOLVERS": "1"}
        server = Server(folder / "data", folder / "server.log", env)
        nginx.start(server.port)
        try:
            yield nginx, server.start()
        finally:
            server.stop()


@pytest.fixture
def nginx(_site):
    return _site[0]


@pytest.fixture
def upstream(_site):
    server = _site[1]
    return server if server.running else server.start()


@pytest.fixture
def api(nginx, upstream):
    with nginx.client(upstream.token) as client:
        yield client


@pytest.fixture
def visit(nginx):
    """Opens an address as a new person. A request that fails or leaves the prefix fails the test."""
    faults = []

    def check(response):
        if response.status >= 400 or not response.url.startswith(nginx.url):
            faults.append((response.status, response.url))

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium.executable(), args=QUIET)
        expect.set_options(timeout=PATIENCE * 500)

        def open_page(url):
            page = browser.new_page(ignore_https_errors=True, reduced_motion="reduce")
            page.set_default_timeout(PATIENCE * 500)
            page.on("response", check)
            page.on("pageerror", faults.append)
            page.on("console", lambda message: message.type == "error" and faults.append(message.text))
            page.goto(url)
            return page

        yield open_page
        browser.close()
    assert faults == []


def test_an_invited_judge_answers_in_a_browser(nginx, upstream, api, visit):
    study = create(api, preference(budget=2))
    ok(api.patch(f"/api/studies/{study}/settings", json={"preview": "<p>A glass of lemonade</p>"}))
    admin = visit(f"{nginx.url}/signin?token={upstream.token}")
    assert admin.url == f"{nginx.url}/"
    admin.goto(f"{nginx.url}/studies/{study}/people")
    admin.locator("[name=name]").fill("Ada")
    admin.locator("[name=name]").press("Enter")
    link = admin.locator("#link").input_value()
    assert link.startswith(f"{nginx.url}/signin?token=")

    judge = visit(link)
    assert judge.url == f"{nginx.url}/studies/{study}/answer"
    expect(judge.frame_locator("iframe").first.get_by_text("A glass of lemonade")).to_be_visible()
    for question in (1, 2):
        expect(judge.locator(f'[data-question="{question}"]')).to_be_visible()
        judge.locator("#choose-a").click()
    expect(judge.locator("[data-question]")).to_have_count(0)
    assert [(each["who"], each["choice"]) for each in read(api, study, "/history")["entries"]] == [("Ada", "a")] * 2

    for page in (admin, judge):
        (cookie,) = page.context.cookies()
        assert [cookie[key] for key in ("secure", "httpOnly", "sameSite", "path")] == [True, True, "Lax", "/facetwise"]


def test_every_address_on_every_page_stays_under_the_prefix(nginx, upstream, api):
    study = create(api, measurement())
    (question,) = ask(api, study)
    ok(attach(api, study, question["candidates"][0]["id"]), 201)
    answer(api, study, question["id"], value=3.5)
    api.get("/signin", params={"token": upstream.token})
    waiting, seen = [nginx.url, f"{nginx.url}/docs"], set()
    while waiting:
        reply = api.get(waiting.pop(), follow_redirects=True)
        assert (reply.status_code, str(reply.url).startswith(nginx.url)) == (200, True), reply.url
        if not reply.headers["content-type"].startswith("text/html"):
            continue
        for attribute, address in re.findall(r'([\w-]+)="(/[^"]*)"', reply.text):
            assert address.startswith("/facetwise/"), (reply.url, attribute, address)
            # One of each kind. Plots and downloads are slow, and lead nowhere.
            kind = re.sub(r"/studies/\w+|\?.*", "", address)
            if attribute in ("href", "src", "data-url") and kind not in seen and not re.search("plots/|export", kind):
                seen.add(kind)
                waiting.append(nginx.origin + address.replace("&amp;", "&"))
    assert {"/facetwise/static/style.css", "/facetwise/openapi.json", "/facetwise/history"} <= seen
    assert ok(api.get("/openapi.json"))["servers"] == [{"url": "/facetwise"}]


def test_the_limits_on_bodies_are_the_apps(nginx, api):
    study = create(api, preference())
    candidate = ask(api, study)[0]["candidates"][0]["id"]
    large = PNG + bytes(3 * MB)
    media = ok(attach(api, study, candidate, large), 201)
    assert api.get(f"/api/studies/{study}/media/{media['id']}").content == large
    assert "limit of 2 MB" in refusal(api.post("/api/join", content=bytes(MAX_BODY_BYTES + 1)), 413)
    with nginx.client() as stranger:
        assert "Sign in" in refusal(attach(stranger, study, candidate, large), 401)


def test_plain_http_is_sent_on_to_https(nginx, api):
    reply = api.get(f"http://127.0.0.1:{nginx.plain_port}/facetwise/signin?token=sent-in-the-clear")
    assert reply.headers["location"] == "https://localhost/facetwise/signin?token=sent-in-the-clear"
    eventually(lambda: '"/facetwise/signin" 308' in nginx.logs())
    assert "sent-in-the-clear" not in nginx.logs()


def test_sigterm_ends_a_wait_and_the_logs_hold_no_token(nginx, upstream, api):
    study = create(api, preference())
    token = invite(api, study, "judge")
    ask(api, study)
    ok(api.patch(f"/api/studies/{study}/settings", json={"hold_for_media": True}))
    link = f"{nginx.url}/signin?token={token}"
    with nginx.client() as judge, ThreadPoolExecutor(1) as background:
        assert judge.get(link, headers={"X-Forwarded-For": "forged"}).status_code == 303
        waiting = background.submit(judge.post, f"/api/studies/{study}/ask?wait=300", headers={"Referer": link})
        # That request leaves no trace until it ends, so give it the time of a few others to arrive.
        for _ in range(20):
            read(api, study)
        solvers = psutil.Process(upstream.pid).children()
        assert not waiting.done()

        assert upstream.stop() == 0
        assert ok(waiting.result())["held"] == 1
        assert solvers
        assert not any(solver.is_running() for solver in solvers)
        assert [file.name for file in upstream.data_dir.iterdir()] == ["facetwise.db"]
        assert judge.get(link).status_code == 502
        assert judge.get(link.replace("/signin", "/join")).status_code == 502

    eventually(lambda: '"/facetwise/join" 502' in nginx.logs())
    log = upstream.log()
    assert re.search(rf"127.0.0.1 POST /api/studies/{study}/ask 200 \d+ ms", log)
    assert log.endswith("Stopped\n")
    for secret in (token, upstream.token, "token=", "forged", "Traceback"):
        assert secret not in log + nginx.logs()
