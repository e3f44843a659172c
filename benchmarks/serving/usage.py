"""The memory and processor time of running processes."""

import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import psutil

from benchmarks.serving.deployment import family

SAMPLE_SECONDS = 0.5


@dataclass(frozen=True)
class Usage:
    """`megabytes` is the peak of the summed resident sets, which counts a shared library once in every process."""

    megabytes: float
    cpu_seconds: float


def _so_far(pids: Sequence[int]) -> Usage:
    resident, cpu = 0, 0.0
    for process in (process for pid in pids for process in family(pid)):
        with suppress(psutil.NoSuchProcess):
            resident += process.memory_info().rss
            times = process.cpu_times()
            # The time of a child that has ended moves to its parent.
            cpu += times.user + times.system + times.children_user + times.children_system
    return Usage(resident / 1e6, cpu)


def watch(groups: Mapping[str, Sequence[int]], seconds: float) -> dict[str, Usage]:
    """What each group of processes, with their descendants, uses in the next `seconds`."""
    deadline = time.monotonic() + seconds
    samples = {name: [_so_far(pids)] for name, pids in groups.items()}
    while (left := deadline - time.monotonic()) > 0:
        time.sleep(min(left, SAMPLE_SECONDS))
        for name, pids in groups.items():
            samples[name].append(_so_far(pids))
    return {
        name: Usage(max(each.megabytes for each in taken), taken[-1].cpu_seconds - taken[0].cpu_seconds)
        for name, taken in samples.items()
    }
