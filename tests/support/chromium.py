"""Find a Chromium for the browser tests. Run as a module, install one where there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path


def executable():
    """The system's browser, or None for Playwright's own."""
    # The headless shell takes half the processor time for each page.
    names = (os.environ.get("CHROMIUM", ""), "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def _playwright_has_one():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        return Path(playwright.chromium.executable_path).exists()


def install():
    from tests.support.system import apt_install

    if executable() or _playwright_has_one():
        return
    # Ubuntu's package is a stub for a snap, which a container cannot run.
    on_debian = Path("/etc/os-release").exists() and "ID=debian" in Path("/etc/os-release").read_text().splitlines()
    if on_debian and apt_install("chromium-headless-shell", "fonts-dejavu-core"):
        return
    libraries = ["--with-deps"] if sys.platform == "linux" and os.geteuid() == 0 else []
    if subprocess.run([sys.executable, "-m", "playwright", "install", *libraries, "chromium"], check=False).returncode:
        sys.exit("Chromium could not be installed. Install it, or name a Chrome or Chromium in the variable CHROMIUM.")


if __name__ == "__main__":
    install()
