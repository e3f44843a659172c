"""The system's Firefox and WebKitGTK, the nearest thing to an iPhone's Safari that runs on Linux.

Playwright drives only its own builds of them. Both speak WebDriver: WebKitGTK to Selenium, and Firefox to Mozilla's
own client, since Debian has no geckodriver.
"""

import os
import subprocess
from contextlib import contextmanager

from marionette_driver.marionette import Marionette
from selenium import webdriver

from tests.support.studies import PATIENCE, eventually
from tests.support.system import find_program

NOTE_ERRORS = """window.errors = [];
addEventListener("error", (event) => errors.push(event.message));
addEventListener("unhandledrejection", (event) => errors.push(String(event.reason)));"""


class Window:
    """What the two clients have in common. Each step waits for its element."""

    def __init__(self, client, navigate, run):
        self._client, self._navigate, self._run = client, navigate, run

    def open(self, url, width):
        """Neither browser's window gets much narrower than 450 pixels, which is still a phone's layout."""
        self._client.set_window_rect(width=width, height=900)
        self._navigate(url)
        self._run(NOTE_ERRORS, [])

    def value(self, expression, *arguments):
        return self._run(f"return {expression};", list(arguments))

    def each(self, selector, expression):
        """The value of an expression in `it`, for each element."""
        return self.value(f"[...document.querySelectorAll(arguments[0])].map((it) => {expression})", selector)

    def element(self, selector):
        eventually(lambda: self.each(selector, "1"), PATIENCE / 4)
        return self._client.find_element("css selector", selector)

    def click(self, selector):
        element = self.element(selector)
        # WebDriver would leave it at the window's edge, under the buttons that stay in view.
        self.value("arguments[0].scrollIntoView({block: 'center'})", element)
        element.click()

    def wait_for(self, text):
        eventually(lambda: text in self.value("document.body.innerText"), PATIENCE / 4)

    def check(self):
        """No script has failed since the page was opened, and the page does not scroll sideways."""
        assert self.value("window.errors") == []
        assert self.value("document.documentElement.scrollWidth - innerWidth") <= 0


def _program(*names):
    found = next(filter(None, map(find_program, names)), None)
    assert found, f"These tests need {names[0]}. `make test` installs it where apt needs no password."
    return found


@contextmanager
def firefox(folder):
    program = _program("firefox-esr", "firefox")
    client = Marionette(bin=program, headless=True, port=0, workspace=str(folder), gecko_log=str(folder / "log"))
    try:
        client.start_session()
        yield Window(client, client.navigate, lambda script, given: client.execute_script(script, given, sandbox=None))
    finally:
        client.cleanup()


@contextmanager
def _display():
    """WebKitGTK has no headless mode. Xvfb picks a free display, and names it once it is ready."""
    command = [_program("Xvfb"), "-displayfd", "1", "-screen", "0", "1400x1000x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield f":{int(server.stdout.readline())}"
        finally:
            server.terminate()


@contextmanager
def webkit(folder):
    with _display() as display:
        own = {"DISPLAY": display, "GDK_BACKEND": "x11", "HOME": str(folder), "WEBKIT_DISABLE_COMPOSITING_MODE": "1"}
        service = webdriver.WebKitGTKService(_program("WebKitWebDriver"), env=os.environ | own)
        with webdriver.WebKitGTK(options=webdriver.WebKitGTKOptions(), service=service) as client:
            yield Window(client, client.get, lambda script, given: client.execute_script(script, *given))
