"""Real `facetwise` processes on loopback."""

import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import httpx2

from tests.support.studies import PATIENCE, eventually

ADMIN_TOKEN = "admin-token-of-the-tests"
FACETWISE = [sys.executable, "-P", "-m", "facetwise.app.cli"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def environment(extra=None):
    """The tests' environment, without the developer's own Facetwise settings."""
    return {name: value for name, value in os.environ.items() if not name.startswith("FACETWISE_")} | (extra or {})


class Process:
    """A `facetwise` command that runs until it is stopped. Its output goes to a file."""

    def __init__(self, arguments, log_file, env=None):
        self.arguments = arguments
        self.env = env or {}
        self._log_file = Path(log_file)
        self._popen = None

    def launch(self):
        with self._log_file.open("ab") as log:
            self._popen = subprocess.Popen(
                [*FACETWISE, *self.arguments], env=environment(self.env), stdout=log, stderr=log
            )
        return self

    @property
    def pid(self):
        return self._popen.pid

    @property
    def running(self):
        return self._popen is not None and self._popen.poll() is None

    def log(self):
        return self._log_file.read_text(errors="replace") if self._log_file.exists() else ""

    def await_log(self, pattern, after=0):
        def found():
            match = re.search(pattern, self.log()[after:])
            assert match or self.running, self.log()
            return match

        return eventually(found)

    def stop(self):
        """Send SIGTERM, and give the exit code."""
        self._popen.terminate()
        try:
            return self._popen.wait(60)
        finally:
            self.kill()

    def kill(self):
        self._popen.kill()
        self._popen.wait()


class Server(Process):
    """`facetwise serve`. It keeps its port and its data through a restart."""

    def __init__(self, data_dir, log_file, env=None):
        self.data_dir = Path(data_dir)
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        arguments = ["serve", "--port", str(self.port), "--data-dir", str(data_dir)]
        super().__init__(arguments, log_file, {"FACETWISE_ADMIN_TOKEN": ADMIN_TOKEN} | (env or {}))
        self.token = self.env["FACETWISE_ADMIN_TOKEN"]

    def start(self):
        earlier = len(self.log())
        self.launch().await_log("Sign in", earlier)
        if not self.token:
            self.token = self.await_log(r"/signin\?token=(\w+)")[1]
        assert httpx2.get(f"{self.url}/healthz", timeout=PATIENCE, trust_env=False).status_code == 200, self.log()
        return self

    @property
    def sign_in_url(self):
        return f"{self.url}/signin?token={self.token}"

    def client(self, token=""):
        """A client with the admin's token, another token, or (None) none."""
        headers = {} if token is None else {"Authorization": f"Bearer {token or self.token}"}
        return httpx2.Client(base_url=self.url, headers=headers, timeout=2 * PATIENCE, trust_env=False)
