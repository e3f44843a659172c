"""The queue for SQLite: threads in the web process. The `owed` column is its durable part."""

import logging
import threading
import time
from collections.abc import Callable

from sqlmodel import Session

from facetwise.app.errors import Unavailable
from facetwise.app.jobs.notices import Notices
from facetwise.app.jobs.queue import Jobs
from facetwise.app.storage.database import after_commit

logger = logging.getLogger(__name__)

SWEEP_SECONDS = 2.0
JOIN_SECONDS = 10.0
# Work ahead is ordered by the request that hands out a pair. It waits this long, so that the reply leaves first.
AHEAD_DELAY_SECONDS = 0.05


class _Lane:
    """Studies in the order they came, each waiting at most once and run by one thread at a time."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        # When each may begin.
        self._waiting: dict[str, float] = {}
        self._running: set[str] = set()
        self._closed = False

    def put(self, study_id: str, delay: float = 0.0) -> None:
        with self._changed:
            self._waiting.setdefault(study_id, time.monotonic() + delay)
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def _take(self) -> str | None:
        with self._changed:
            while not self._closed:
                study_id = next((each for each in self._waiting if each not in self._running), None)
                early = self._waiting[study_id] - time.monotonic() if study_id else None
                if study_id and early is not None and early <= 0:
                    del self._waiting[study_id]
                    self._running.add(study_id)
                    return study_id
                self._changed.wait(early)
        return None

    def serve(self, job: Callable[[str], bool | None]) -> None:
        """Run `job` on each study in turn. One for which it returns True goes to the back again."""
        while study_id := self._take():
            try:
                if job(study_id):
                    self.put(study_id)
            except Unavailable:
                logger.debug("Study %s waits for the next sweep", study_id)
            except Exception:
                logger.exception("A job for study %s failed", study_id)
            with self._changed:
                self._running.remove(study_id)


class LocalQueue:
    def __init__(self, notices: Notices, concurrency: int) -> None:
        self._notices = notices
        self._concurrency = concurrency
        self._owed = _Lane()
        self._ahead = _Lane()
        self._stopped = threading.Event()
        self._threads: list[threading.Thread] = []

    def owe(self, session: Session, study_id: str) -> None:
        after_commit(session, lambda: self._owed.put(study_id))

    def suggest(self, session: Session, study_id: str) -> None:
        after_commit(session, lambda: self._ahead.put(study_id, AHEAD_DELAY_SECONDS))

    def announce(self, session: Session, study_id: str) -> None:
        after_commit(session, lambda: self._notices.announce(study_id))

    def start(self, jobs: Jobs | None) -> None:
        if jobs is None:
            return
        loops: list[Callable[[], None]] = [lambda: self._owed.serve(jobs.advance)] * self._concurrency
        loops += [lambda: self._ahead.serve(jobs.work_ahead), lambda: self._sweep(jobs)]
        self._threads = [threading.Thread(target=loop, name="facetwise-jobs", daemon=True) for loop in loops]
        for thread in self._threads:
            thread.start()

    def _sweep(self, jobs: Jobs) -> None:
        # Finds what was owed before a restart, and what could not be stored while the disk was full.
        while not self._stopped.is_set():
            try:
                for study_id in jobs.owed():
                    self._owed.put(study_id)
            except Exception:
                logger.exception("Looking for owed steps failed")
            self._stopped.wait(SWEEP_SECONDS)

    def stop(self) -> None:
        self._stopped.set()
        self._owed.close()
        self._ahead.close()

    def join(self) -> None:
        for thread in self._threads:
            thread.join(JOIN_SECONDS)
