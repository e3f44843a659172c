"""The queue for PostgreSQL: procrastinate's, shared by every web process and worker."""

import asyncio
import contextlib
import logging
import threading
from collections.abc import Awaitable, Callable
from functools import partial

import procrastinate
import psycopg
import sqlalchemy as sa
from procrastinate.exceptions import ConnectorException
from procrastinate.jobs import Job, Status
from procrastinate.manager import JobManager
from psycopg_pool import AsyncConnectionPool
from sqlmodel import Session

from facetwise.app.errors import Unavailable
from facetwise.app.jobs.notices import Notices
from facetwise.app.jobs.queue import Jobs
from facetwise.app.storage.database import Database, unavailable

logger = logging.getLogger(__name__)

CHANNEL = "facetwise_study"
OWED, AHEAD = "advance", "work_ahead"
HEARTBEAT_SECONDS = 2.0
# A worker that has been silent for this long is taken for dead, and its jobs go to the others.
STALLED_SECONDS = 10.0
SWEEP_SECONDS = 2.0
JOIN_SECONDS = 10.0
RETRY_SECONDS = 1.0
# How long the pool tries to connect before it starts afresh. Its pauses double, and would soon last minutes.
CONNECT_SECONDS = 5.0


async def _without_waiting_for_disk(connection: psycopg.AsyncConnection) -> None:
    await connection.set_autocommit(True)
    # Jobs are safe to repeat and the sweep finds lost ones, so their bookkeeping need not queue with answers to sync.
    await connection.execute("SET synchronous_commit = off")


async def _require_writable(connection: psycopg.AsyncConnection) -> None:
    """Stands in for the pool's ping, since a connection that was made to a read-only database stays read-only."""
    read_only = await (await connection.execute("SHOW transaction_read_only")).fetchone()
    if read_only == ("on",):
        await connection.close()
        raise psycopg.OperationalError("the database is read-only")


class _Bookkeeper(JobManager):
    def __init__(self, connector: procrastinate.BaseConnector, stopped: threading.Event) -> None:
        super().__init__(connector)
        self._stopped = stopped

    async def finish_job(self, job: Job, status: Status, delete_job: bool) -> None:
        """Insist. A job that stays "doing" under a live worker keeps its study's lock, and no sweep would free it."""
        while True:
            try:
                return await super().finish_job(job, status, delete_job)
            except ConnectorException as error:
                if isinstance(error.__cause__, psycopg.errors.RaiseException):
                    # The job has gone: the last attempt got through after all, or another worker took it up.
                    return None
                logger.warning("The end of a job could not be stored yet: %s", error.__cause__)
            if self._stopped.is_set():
                return None
            await asyncio.sleep(RETRY_SECONDS)


class PostgresQueue:
    def __init__(self, database: Database, notices: Notices, concurrency: int) -> None:
        self._database = database
        self._notices = notices
        self._concurrency = concurrency
        # This one is never opened: it only adds jobs, on the connection of the transaction that owes them.
        self._sender = procrastinate.App(connector=procrastinate.SyncPsycopgConnector())
        self._stopped = threading.Event()
        self._thread: threading.Thread | None = None

    def owe(self, session: Session, study_id: str) -> None:
        self._defer(session, OWED, study_id)

    def suggest(self, session: Session, study_id: str) -> None:
        self._defer(session, AHEAD, study_id)

    def _defer(self, session: Session, task: str, study_id: str) -> None:
        connection = session.connection().connection.driver_connection
        job = self._sender.configure_task(task, queue=task, lock=f"{task}:{study_id}", connection=connection)
        try:
            job.defer(study_id=study_id)
        except ConnectorException as error:
            raise unavailable(error.__cause__) from error

    def announce(self, session: Session, study_id: str) -> None:
        session.connection().execute(sa.select(sa.func.pg_notify(CHANNEL, study_id)))

    def start(self, jobs: Jobs | None) -> None:
        def run() -> None:
            # psycopg cannot use the loop that Windows has by default.
            with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
                runner.run(self._run(jobs))

        self._thread = threading.Thread(target=run, name="facetwise-jobs", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopped.set()

    def join(self) -> None:
        if self._thread:
            self._thread.join(JOIN_SECONDS)

    async def _run(self, jobs: Jobs | None) -> None:
        duties: list[Callable[[], Awaitable[None]]] = [self._listen]
        async with contextlib.AsyncExitStack() as stack:
            if jobs:
                app = self._worker_app(jobs)
                await app.open_async(await stack.enter_async_context(self._pool()))
                duties += [
                    partial(self._work, app, OWED, self._concurrency),
                    partial(self._work, app, AHEAD, 1),
                    partial(self._sweep, app, jobs),
                ]
            tasks = [asyncio.create_task(self._keep_up(duty)) for duty in duties]
            while not self._stopped.is_set():
                await asyncio.sleep(0.05)
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    async def _keep_up(self, duty: Callable[[], Awaitable[None]]) -> None:
        """Begin a duty again when it ends, as it does when the database restarts."""
        while not self._stopped.is_set():
            try:
                await duty()
            except Exception as error:
                logger.warning("The job queue lost the database and will try again: %s", error.__cause__ or error)
            await asyncio.sleep(RETRY_SECONDS)

    async def _listen(self) -> None:
        async with await psycopg.AsyncConnection.connect(self._database.conninfo, autocommit=True) as connection:
            await connection.execute(f"LISTEN {CHANNEL}")
            async for notice in connection.notifies():
                self._notices.announce(notice.payload)

    def _pool(self) -> AsyncConnectionPool:
        """It connects in the background. procrastinate's own closes for good if its first 30 seconds bring nothing."""
        return AsyncConnectionPool(
            self._database.conninfo,
            min_size=1,
            max_size=4,
            open=False,
            configure=_without_waiting_for_disk,
            check=_require_writable,
            timeout=CONNECT_SECONDS,
            reconnect_timeout=CONNECT_SECONDS,
        )

    def _worker_app(self, jobs: Jobs) -> procrastinate.App:
        app = procrastinate.App(connector=procrastinate.PsycopgConnector())
        app.job_manager = _Bookkeeper(app.connector, self._stopped)

        # A job that cannot store its step ends quietly. The study stays owed, and the sweep queues it again.
        @app.task(name=OWED)
        def advance(study_id: str) -> None:
            with contextlib.suppress(Unavailable):
                jobs.advance(study_id)

        @app.task(name=AHEAD)
        def work_ahead(study_id: str) -> None:
            with contextlib.suppress(Unavailable):
                while not self._stopped.is_set() and jobs.work_ahead(study_id):
                    pass

        return app

    async def _work(self, app: procrastinate.App, queue: str, concurrency: int) -> None:
        await app.run_worker_async(
            queues=[queue],
            name=queue,
            concurrency=concurrency,
            delete_jobs="always",
            install_signal_handlers=False,
            fetch_job_polling_interval=1,
            update_heartbeat_interval=HEARTBEAT_SECONDS,
        )

    async def _sweep(self, app: procrastinate.App, jobs: Jobs) -> None:
        while True:
            for job in await app.job_manager.get_stalled_jobs(seconds_since_heartbeat=STALLED_SECONDS):
                # Another worker's sweep may get there first.
                with contextlib.suppress(ConnectorException):
                    await app.job_manager.retry_job(job)
                    logger.warning("Took up study %s from a worker that has gone", job.task_kwargs["study_id"])
            owed = await asyncio.to_thread(jobs.owed)
            queued = {job.task_kwargs["study_id"] for job in await app.job_manager.list_jobs_async(queue=OWED)}
            for study_id in set(owed) - queued:
                await app.configure_task(OWED, queue=OWED, lock=f"{OWED}:{study_id}").defer_async(study_id=study_id)
            await asyncio.sleep(SWEEP_SECONDS)
