"""Wake the requests that wait for a study to change."""

import asyncio
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

Watcher = tuple[asyncio.AbstractEventLoop, asyncio.Event]


class Notices:
    """A notice only saves time: a waiting request also looks for itself now and then."""

    def __init__(self) -> None:
        self.closed = False
        self._lock = threading.Lock()
        self._watchers: defaultdict[str, set[Watcher]] = defaultdict(set)

    @contextmanager
    def watch(self, study_id: str) -> Iterator[asyncio.Event]:
        watcher = (asyncio.get_running_loop(), asyncio.Event())
        with self._lock:
            self._watchers[study_id].add(watcher)
        try:
            yield watcher[1]
        finally:
            with self._lock:
                self._watchers[study_id].discard(watcher)
                if not self._watchers[study_id]:
                    del self._watchers[study_id]

    def announce(self, study_id: str) -> None:
        """Safe to call from any thread."""
        with self._lock:
            for loop, event in self._watchers.get(study_id, ()):
                loop.call_soon_threadsafe(event.set)

    def close(self) -> None:
        """End every wait, so that a shutdown need not sit them out."""
        self.closed = True
        for study_id in list(self._watchers):
            self.announce(study_id)
