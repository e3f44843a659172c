"""The wait between a click and the next pair, on a real server."""

import http.client
import json
import os
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from statistics import median
from typing import Any

from facetwise.app.simulation.judge import Judge
from facetwise.app.simulation.problem import Problem

START_SECONDS = 60


class Client:
    def __init__(self, port: int, token: str) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}

    def call(self, method: str, path: str, body: Any = None) -> Any:
        self._connection.request(method, path, None if body is None else json.dumps(body).encode(), self._headers)
        reply = self._connection.getresponse()
        text = reply.read()
        if reply.status >= 400:
            raise RuntimeError(f"{method} {path} gave {reply.status}: {text.decode()}")
        return json.loads(text)

    def close(self) -> None:
        self._connection.close()


@contextmanager
def _server() -> Iterator[Client]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    token = secrets.token_urlsafe(32)
    # Without the caller's own settings, which could name a real database.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("FACETWISE_")}
    with tempfile.TemporaryDirectory() as folder, closing(Client(port, token)) as client:
        command = [sys.executable, "-c", "from facetwise.app.cli import main; main()", "serve"]
        server = subprocess.Popen(
            [*command, "--port", str(port), "--data-dir", folder],
            env=environment | {"FACETWISE_ADMIN_TOKEN": token},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        try:
            _await_start(client, server)
            yield client
        finally:
            server.terminate()
            server.wait()


def _await_start(client: Client, server: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        try:
            client.call("GET", "/healthz")
            return
        except ConnectionError:
            client.close()
            time.sleep(0.2)
    raise RuntimeError("The server did not start: run `facetwise serve` to see why.")


def time_clicks(problem: Problem, seed: int) -> tuple[float, float]:
    """The median seconds from a click to the next pair, and for a plain read of the study."""
    judge = Judge(problem, seed)
    clicks, reads = [], []
    with _server() as client:
        created = client.call("POST", "/api/studies", problem.posed(seed, feedback="preference", budget=30))
        study = f"/api/studies/{created['id']}"
        questions = client.call("POST", f"{study}/ask?wait=60")["questions"]
        while questions:
            choice = judge.compare(*(candidate["values"] for candidate in questions[0]["candidates"]))
            # A second's thought. The reads come late in it, when the server has done its work ahead.
            time.sleep(0.9)
            for _ in range(3):
                started = time.perf_counter()
                client.call("GET", study)
                reads.append(time.perf_counter() - started)
            time.sleep(0.1)
            started = time.perf_counter()
            client.call("PUT", f"{study}/questions/{questions[0]['id']}/answer", {"choice": choice})
            questions = client.call("POST", f"{study}/ask?wait=60")["questions"]
            clicks.append(time.perf_counter() - started)
    # The last click ends the study, the first ones are the initial design's.
    return median(clicks[8:-1]), median(reads)
