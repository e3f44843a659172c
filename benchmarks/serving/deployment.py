"""A web process on SQLite, or one on PostgreSQL with its workers, in a temporary folder."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.clicks import Client
from tests.support.postgres import Postgres
from tests.support.servers import Process, Server


@dataclass(frozen=True)
class Deployment:
    server: Server
    workers: list[Process]
    postgres: Postgres | None

    @property
    def processes(self) -> list[Process]:
        return [self.server, *self.workers]

    def client(self, token: str | None = None) -> Client:
        """With the admin's token, unless another is given."""
        return Client(self.server.port, token or self.server.token)

    def complaints(self) -> list[str]:
        """The errors in the logs."""
        lines = (line for process in self.processes for line in process.log().splitlines())
        return [line for line in lines if " ERROR " in line or line.startswith("Traceback")]


def family(pid: int) -> list[psutil.Process]:
    """A process and its descendants."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        return [parent, *parent.children(recursive=True)]
    return []


@contextmanager
def deployed(workers: int = 0, settings: dict[str, str] | None = None) -> Iterator[Deployment]:
    """With workers, the database is a PostgreSQL that syncs to disk, and the web process computes no steps."""
    env, postgres = dict(settings or {}), None
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="facetwise-")))
        if workers:
            postgres = Postgres(durable=True)
            cleanup.callback(postgres.close)
            env |= {"FACETWISE_DATABASE_URL": postgres.url(postgres.new_database()), "FACETWISE_WORKER": "false"}
        server = Server(folder / "data", folder / "server.log", env)
        working = [Process(["worker"], folder / f"worker-{number}.log", env) for number in range(workers)]
        for process in (server, *working):
            process.launch()
            cleanup.callback(process.stop)
        server.await_log("Sign in")
        for worker in working:
            worker.await_log("Working for")
        yield Deployment(server, working, postgres)
