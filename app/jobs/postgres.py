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
from sqlmodel import Session

from facetwise.app.errors import Unavailable
from facetwise.app.jobs.notices import Notices
from facetwise.app.jobs.queue import Jobs
from facetwise.app.storage.database import Database

logger = logging.getLogger(__name__)

CHANNEL = "facetwise_study"
OWED, AHEAD = "advance", "work_ahead"
HEARTBEAT_SECONDS = 2.0
# A worker that has been silent for this long is taken for dead, and its jobs go to the others.
STALLED_SECONDS = 10.0
SWEEP_SECONDS = 2.0
JOIN_SECONDS = 10.0


async def _without_waiting_for_disk(connection: psycopg.AsyncConnection) -> None:
    # Jobs are safe to repeat and the sweep finds lost ones, so their bookkeeping need not queue with answers to sync.
    await connection.execute("SET synchronous_commit = off")
    await connection.commit()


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
        except procrastinate.exceptions.ConnectorException as error:
            logger.error("The job queue failed: %s", error.__cause__)
            raise Unavailable("The job queue cannot be reached, so nothing was stored. Try again.") from error

    def announce(self, session: Session, study_id: str) -> None:
        session.connection().execute(sa.select(sa.func.pg_notify(CHANNEL, study_id)))

    def start(self, jobs: Jobs | None) -> None:
        self._thread = threading.Thread(target=lambda: asyncio.run(self._run(jobs)), name="facetwise-jobs", daemon=True)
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
                stack.push_async_callback(app.close_async)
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
            await asyncio.sleep(1)

    async def _listen(self) -> None:
        async with await psycopg.AsyncConnection.connect(self._database.conninfo, autocommit=True) as connection:
            await connection.execute(f"LISTEN {CHANNEL}")
            async for notice in connection.notifies():
                self._notices.announce(notice.payload)

    def _worker_app(self, jobs: Jobs) -> procrastinate.App:
        connector = procrastinate.PsycopgConnector(
            conninfo=self._database.conninfo, min_size=1, max_size=4, configure=_without_waiting_for_disk
        )
        app = procrastinate.App(connector=connector)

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
        await app.open_async()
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
        await app.open_async()
        while True:
            for job in await app.job_manager.get_stalled_jobs(seconds_since_heartbeat=STALLED_SECONDS):
                # Another worker's sweep may get there first.
                with contextlib.suppress(procrastinate.exceptions.ConnectorException):
                    await app.job_manager.retry_job(job)
                    logger.warning("Took up study %s from a worker that has gone", job.task_kwargs["study_id"])
            owed = await asyncio.to_thread(jobs.owed)
            queued = {job.task_kwargs["study_id"] for job in await app.job_manager.list_jobs_async(queue=OWED)}
            for study_id in set(owed) - queued:
                await app.configure_task(OWED, queue=OWED, lock=f"{OWED}:{study_id}").defer_async(study_id=study_id)
            await asyncio.sleep(SWEEP_SECONDS)
