"""A real server and a real Chromium. Any error in a page's console fails the test."""

import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.slow_line import SlowLine
from tests.support import chromium
from tests.support.studies import PATIENCE, ask, create, ok

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# Without a graphics card, Chromium would spend most of its time imitating one.
QUIET += ["--disable-gpu", "--disable-software-rasterizer"]
# Chromium logs each refusal of a form, though the page that comes with it is the intended one.
REFUSAL = re.compile(r"Failed to load resource: the server responded with a status of (409|422)")


class Site:
    """The server, with short cuts through its API."""

    def __init__(self, server, api):
        self.url = server.url
        self.sign_in_url = server.sign_in_url
        self.api = api

    def create(self, definition, **settings):
        study = create(self.api, definition)
        if settings:
            ok(self.api.patch(f"/api/studies/{study}/settings", json=settings))
        return study

    def invite(self, study, name, role):
        return ok(self.api.post(f"/api/studies/{study}/invitations", json={"name": name, "role": role}), 201)["url"]

    def study(self, study):
        return ok(self.api.get(f"/api/studies/{study}"))

    def open_question(self, study):
        return ask(self.api, study)[0]

    def history(self, study, **query):
        return ok(self.api.get(f"/api/studies/{study}/history", params=query))["entries"]


@pytest.fixture(scope="session")
def site(server):
    with server.client() as api:
        yield Site(server, api)


# Playwright keeps an event loop running in this thread, and other modules' tests start their own.
@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE * 500)
    with sync_playwright() as playwright:
        running = playwright.chromium.launch(executable_path=chromium.executable(), args=QUIET)
        yield running
        running.close()


@pytest.fixture
def console():
    """The errors logged so far. A test that provokes one takes it out."""
    errors = []
    yield errors
    assert errors == []


@pytest.fixture
def slow_line(request):
    """Puts every browser of the test on a slow line, whose delays are seeded by the test's name."""
    return SlowLine(request.node.name)


@pytest.fixture
def visit(request, browser, console):
    """Opens an address in a browser of its own, as another person would."""

    def watch(page):
        page.on(
            "console",
            lambda message: (
                message.type == "error" and not REFUSAL.match(message.text) and console.append(message.text)
            ),
        )
        page.on("pageerror", lambda error: console.append(str(error)))

    with ExitStack() as contexts:

        def open_page(url, javascript=True, width=1280, **options):
            viewport = {"width": width, "height": 844}
            context = browser.new_context(
                viewport=viewport, java_script_enabled=javascript, reduced_motion="reduce", **options
            )
            contexts.callback(context.close)
            context.set_default_timeout(PATIENCE * 500)
            if "slow_line" in request.fixturenames:
                request.getfixturevalue("slow_line").connect(context)
            context.on("page", watch)
            page = context.new_page()
            page.goto(url)
            return page

        yield open_page


@pytest.fixture
def admin(site, visit):
    return visit(site.sign_in_url)
