"""A pool of solver processes. One that crashes or hangs is replaced, and harms no other study.

The standard library's pools cannot kill one call, and break as a whole when a process dies.
"""

import contextlib
import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

from facetwise.app.errors import Unavailable

logger = logging.getLogger(__name__)

T = TypeVar("T")

# How long an owed call waits for work done ahead before it kills that work. A new process takes about as long.
YIELD_SECONDS = 1.0
# A process that has been at one call for this long no longer counts toward the pool's size.
STUCK_SECONDS = 5.0
START_SECONDS = 120.0
# One thread each: the same history then gives the same step on any machine, and steps do not fight for cores.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class SolverFailed(Exception):
    """The call raised, or its process died."""


class SolverTimedOut(SolverFailed):
    pass


class _Process:
    def __init__(self, log_level: str) -> None:
        self.popen = subprocess.Popen(
            [sys.executable, "-P", "-m", "facetwise.app.jobs.child", log_level],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={name: value for name, value in os.environ.items() if not name.startswith("FACETWISE_")} | ONE_THREAD,
            # Ctrl-C is for the parent, which then ends its processes in order. Not a session of its own: Linux
            # shares the processor equally between sessions, whatever their priority.
            process_group=0,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.ready = False
        self.busy_since: float | None = None
        self.ahead = False
        self.killed = False

    @property
    def stuck(self) -> bool:
        return self.busy_since is not None and time.monotonic() - self.busy_since >= STUCK_SECONDS

    def kill(self) -> None:
        self.killed = True
        self.popen.kill()

    def exchange(self, call: object, timeout: float) -> tuple[str, Any]:
        """Send a call (None: send nothing) and read one reply."""
        assert self.popen.stdin
        assert self.popen.stdout
        deadline = time.monotonic() + timeout
        timer = threading.Timer(timeout, self.kill)
        timer.daemon = True
        timer.start()
        try:
            if call is not None:
                pickle.dump(call, self.popen.stdin)
                self.popen.stdin.flush()
            return cast(tuple[str, Any], pickle.load(self.popen.stdout))
        except Exception as error:
            # Whatever went wrong, the pipes may hold half a message.
            self.kill()
            if time.monotonic() >= deadline:
                raise SolverTimedOut(f"the solver took more than {timeout:g} seconds") from None
            raise SolverFailed("the solver's process ended unexpectedly") from error
        finally:
            timer.cancel()

    def reap(self) -> None:
        self.kill()
        with contextlib.suppress(OSError), self.popen:
            pass


class Solvers:
    """Processes start as they are needed, up to `size`, and as many again to stand in for stuck ones."""

    def __init__(self, size: int, log_level: str = "info") -> None:
        self.size = size
        self._log_level = log_level
        self._changed = threading.Condition()
        self._processes: list[_Process] = []
        self._owed_waiting = 0
        self._failed_starts = 0
        self._closed = False

    def warm_up(self) -> None:
        with self._changed:
            if not self._processes:
                self._start()

    def run(self, function: Callable[..., T], *arguments: object, timeout: float, ahead: bool = False) -> T:
        """Call a module-level function in a solver process. A `FacetwiseError` there is raised here.

        With `ahead`, the call starts only when the owed ones leave room, and is killed if it keeps one waiting.
        """
        process = self._acquire(ahead)
        try:
            status, result = process.exchange((function, arguments), timeout)
        except SolverFailed:
            self._require_open()
            raise
        finally:
            self._release(process)
        if status == "refused":
            raise result
        if status == "failed":
            raise SolverFailed(f"the solver raised {result}")
        return cast(T, result)

    def close(self) -> None:
        with self._changed:
            self._closed = True
            for process in list(self._processes):
                process.kill()
                if process.ready and process.busy_since is None:
                    self._remove(process)
            self._changed.notify_all()

    def _require_open(self) -> None:
        if self._closed:
            raise Unavailable("The server is shutting down. Try again in a moment.")

    def _acquire(self, ahead: bool) -> _Process:
        began = time.monotonic()
        with self._changed:
            failed_starts = self._failed_starts
            self._owed_waiting += not ahead
            try:
                while (process := None if ahead and self._is_pressed() else self._idle()) is None:
                    self._require_open()
                    if self._failed_starts > failed_starts + 1:
                        raise SolverFailed("no solver process could be started")
                    if not ahead:
                        self._make_room(time.monotonic() - began)
                    elif not self._processes:
                        self._start()
                    self._changed.wait(0.25)
            finally:
                self._owed_waiting -= not ahead
                self._changed.notify_all()
            process.busy_since, process.ahead = time.monotonic(), ahead
            return process

    def _idle(self) -> _Process | None:
        for process in [each for each in self._processes if each.ready and each.busy_since is None]:
            if process.popen.poll() is None:
                return process
            self._remove(process)
        return None

    def _is_pressed(self) -> bool:
        """Whether an owed call waits, or the next one would if work ahead took a process now."""
        busy = sum(each.busy_since is not None and not each.stuck for each in self._processes)
        return self._owed_waiting > 0 or busy >= max(self.size - 1, 1)

    def _working(self) -> int:
        return sum(not each.stuck for each in self._processes)

    def _make_room(self, waited: float) -> None:
        if any(not process.ready for process in self._processes):
            return
        if len(self._processes) < self.size or (self._working() == 0 and len(self._processes) < 2 * self.size):
            self._start()
        elif waited > YIELD_SECONDS:
            for process in self._processes:
                if process.ahead:
                    process.kill()

    def _start(self) -> None:
        try:
            process = _Process(self._log_level)
        except OSError as error:
            raise SolverFailed(f"no solver process could be started ({error.strerror})") from error
        self._processes.append(process)
        threading.Thread(target=self._await_start, args=(process,), daemon=True).start()

    def _await_start(self, process: _Process) -> None:
        try:
            process.exchange(None, START_SECONDS)
        except SolverFailed as error:
            if not self._closed:
                logger.error("A solver process did not start: %s", error)
        with self._changed:
            process.ready = True
            if process.killed:
                self._failed_starts += 1
                self._remove(process)
            self._changed.notify_all()

    def _release(self, process: _Process) -> None:
        with self._changed:
            process.busy_since, process.ahead = None, False
            if process.killed or self._working() > self.size:
                self._remove(process)
            self._changed.notify_all()

    def _remove(self, process: _Process) -> None:
        self._processes.remove(process)
        process.reap()
