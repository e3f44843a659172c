"""The pool of solver processes."""

import os
import pickle
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest

from facetwise.app.errors import Unavailable
from facetwise.app.jobs import solvers as pool_module
from facetwise.app.jobs.solvers import SolverFailed, Solvers
from tests.support.studies import PATIENCE, eventually


def busy(solvers):
    return any(process.busy_since for process in solvers._processes)


def test_stuck_calls_hold_up_no_other_and_none_outlives_the_pool(monkeypatch):
    monkeypatch.setattr(pool_module, "YIELD_SECONDS", 0)
    with ThreadPoolExecutor() as threads, closing(Solvers(1)) as solvers:
        first = solvers.run(os.getpid, timeout=PATIENCE)
        assert solvers.run(print, "noise on standard output", timeout=PATIENCE) is None

        # Work done ahead is killed for an owed call.
        ahead = threads.submit(solvers.run, time.sleep, 600, timeout=600, ahead=True)
        eventually(lambda: busy(solvers))
        second = solvers.run(os.getpid, timeout=PATIENCE)
        with pytest.raises(SolverFailed):
            ahead.result()

        # An owed call that hangs is left its time, and another process stands in.
        monkeypatch.setattr(pool_module, "STUCK_SECONDS", 0)
        hanging = threads.submit(solvers.run, time.sleep, 600, timeout=600)
        eventually(lambda: busy(solvers))
        third = solvers.run(os.getpid, timeout=PATIENCE)
        assert (len({first, second, third}), hanging.done()) == (3, False)
    with pytest.raises(Unavailable):
        hanging.result()
    assert not any(map(psutil.pid_exists, (first, second, third)))


def test_work_ahead_does_not_start_beside_an_owed_call(solvers, monkeypatch):
    monkeypatch.setattr(pool_module, "STUCK_SECONDS", PATIENCE)
    with ThreadPoolExecutor() as threads:
        # Two calls at once leave both processes started.
        while sum(process.ready for process in solvers._processes) < 2:
            list(threads.map(lambda _: solvers.run(time.sleep, 0.2, timeout=PATIENCE), range(2)))
        eventually(lambda: not busy(solvers))
        began = time.time()
        owed = threads.submit(solvers.run, time.sleep, 0.5, timeout=PATIENCE)
        eventually(lambda: busy(solvers) or owed.done())
        assert solvers.run(time.time, timeout=PATIENCE, ahead=True) >= began + 0.5


def test_a_solver_gives_way_to_requests_and_is_spared_ctrl_c(solvers):
    assert solvers.run(os.nice, 0, timeout=PATIENCE) == min(os.nice(0) + 10, 19)
    assert solvers.run(os.getsid, 0, timeout=PATIENCE) == os.getsid(0)
    assert solvers.run(os.getpgid, 0, timeout=PATIENCE) != os.getpgid(0)


def test_a_busy_solver_ends_with_its_pipe_though_its_parents_id_stays_as_on_windows():
    process = pool_module._Process("info")
    try:
        process.exchange(None, PATIENCE)
        pickle.dump((time.sleep, (600,)), process.popen.stdin)
        process.popen.stdin.close()
        assert process.popen.wait(PATIENCE) == 0
    finally:
        process.reap()
