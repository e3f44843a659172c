"""Speed, as ratios in one run on one core: `python -m benchmarks.speed --help`."""

import multiprocessing
import os
import random
import resource
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from statistics import median

import click
from threadpoolctl import threadpool_limits

from benchmarks import players, problems
from benchmarks.clicks import time_clicks
from benchmarks.players import PEERS, Candidates, Reply
from benchmarks.problems.benchmark import Benchmark
from benchmarks.problems.wide import wide
from benchmarks.quality import FIRST_FRESH_SEED, Names, data_option
from benchmarks.report import write_tables
from benchmarks.runs import answer
from benchmarks.tables import markdown, met
from facetwise.app.simulation.judge import Judge

PARTS = ("history", "peers", "size", "click")
CONSTRAINED = ("horst6", "ros-cam")
STRETCH_STARTS = (11, 22, 33)
STRETCH_STEPS = 4
MOST_MEGABYTES = 500
NOUNS = {"measurement": "measurements", "preference": "comparisons"}

Past = Sequence[tuple[Candidates, Reply]]


class Study:
    """A player, its simulated judge and the CPU seconds of its steps."""

    def __init__(self, method: str, benchmark: Benchmark, feedback: str, past: Past = (), budget: int = 40) -> None:
        definition = benchmark.problem.posed(FIRST_FRESH_SEED, feedback=feedback, budget=budget)
        self._player = players.start(method, benchmark, definition)
        self._judge = Judge(benchmark.problem, FIRST_FRESH_SEED)
        self.past = list(past)
        self.seconds: list[float] = []
        for candidates, reply in past:
            self._player.tell(candidates, reply)

    def advance(self) -> None:
        started = time.process_time()
        candidates = self._player.ask()
        self.seconds.append(time.process_time() - started)
        assert candidates is not None
        self.past.append((candidates, answer(self._judge, candidates)))
        self._player.tell(*self.past[-1])


def take_turns(studies: Sequence[Study], steps: int) -> None:
    """Interleaved, so that a change in the machine's pace falls on all alike."""
    # Limited here, once the players have loaded their libraries.
    with threadpool_limits(1):
        for _ in range(steps):
            for study in studies:
                study.advance()


def row(title: str, ours: float, other: float, target: float) -> list[str]:
    times = f"{1000 * ours:.1f} ms", f"{1000 * other:.1f} ms"
    return [title, *times, f"**{ours / other:.2f}×**", f"≤ {target}×", met(ours / other <= target)]


def against_peers(data: Path | None) -> Iterator[list[str]]:
    unconstrained = [name for name in problems.SEVEN if name not in CONSTRAINED]
    for title, names, feedback, peer, target in (
        ("unconstrained measurements", unconstrained, "measurement", "optuna-gp", 1),
        ("constrained measurements", CONSTRAINED, "measurement", "optuna-gp", 0.2),
        ("comparisons", problems.SEVEN, "preference", "botorch", 0.2),
    ):
        ours, theirs = [], []
        for name in names:
            benchmark = problems.load(name, data)
            source = Study("auto", benchmark, feedback)
            take_turns([source], STRETCH_STARTS[-1])
            for start in STRETCH_STARTS:
                pair = [Study(method, benchmark, feedback, source.past[:start]) for method in ("auto", peer)]
                take_turns(pair, 1 + STRETCH_STEPS)
                # The first step fills the caches that a peer carries from one step to the next.
                ours += pair[0].seconds[1:]
                theirs += pair[1].seconds[1:]
        yield row(f"A step, {title}, against {PEERS[peer]}", median(ours), median(theirs), target)


def long_study(feedback: str, length: int) -> Study:
    benchmark, generator = problems.load("coffee"), random.Random(0)
    judge = Judge(benchmark.problem, 0)
    drawn = [benchmark.draw(generator) for _ in range(length + 1)]
    asked = [tuple(drawn[index : index + (2 if feedback == "preference" else 1)]) for index in range(length)]
    return Study("auto", benchmark, feedback, [(each, answer(judge, each)) for each in asked], budget=2 * length)


def peak_megabytes(feedback: str) -> float:
    take_turns([long_study(feedback, 1000)], 2)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def by_history() -> Iterator[list[str]]:
    for feedback, noun in NOUNS.items():
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            peak = fresh.submit(peak_megabytes, feedback).result()
        long, short = long_study(feedback, 1000), long_study(feedback, 100)
        take_turns([long, short], 8)
        yield row(f"A step with 1,000 {noun}, against 100", median(long.seconds[1:]), median(short.seconds[1:]), 15)
        yield [
            "Its process's peak memory",
            f"{peak:.0f} MB",
            "",
            "",
            f"< {MOST_MEGABYTES} MB",
            met(peak < MOST_MEGABYTES),
        ]


def by_size() -> Iterator[list[str]]:
    shapes = {
        "100 variables and 100 constraints": wide(70, 20, 10, 100),
        "21 continuous, 1 integer and 5 categorical variables": wide(21, 1, 5, 0),
    }
    for feedback, noun in NOUNS.items():
        small, *large = (Study("auto", each, feedback) for each in (problems.load("func-2c"), *shapes.values()))
        take_turns([small, *large], 40)
        for title, study in zip(shapes, large, strict=True):
            times = median(study.seconds[20:]), median(small.seconds[20:])
            yield row(f"A step with {title}, against Func-2C ({noun})", *times, 10)


def by_click() -> Iterator[list[str]]:
    times = time_clicks(problems.load("coffee").problem, FIRST_FRESH_SEED)
    yield row("Click to next pair over HTTP, against a read of the study", *times, 10)


@click.command()
@data_option
@click.option("--only", type=Names(PARTS), help=f"Some of {', '.join(PARTS)}. The docs are then left alone.")
def main(data: Path | None, only: Sequence[str] | None) -> None:
    """Time the engine and the server, print the table and put it into docs/benchmarks.md."""
    if "peers" in (only or PARTS) and not (data and find_spec("optuna") and find_spec("botorch")):
        raise click.UsageError("The peers need their environment and --data. Or give --only history,size,click.")
    if sys.platform == "linux":
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    # History comes first: a child's peak memory starts from its parent's, which torch would swell.
    parts = {"history": by_history(), "peers": against_peers(data), "size": by_size(), "click": by_click()}
    rows = []
    for name in (name for name in PARTS if name in (only or PARTS)):
        for measured in parts[name]:
            print(*measured, sep="  ", file=sys.stderr)
            rows.append(measured)
    table = markdown(["Median time", "Ours", "Against", "Ratio", "Target", "Met"], rows)
    print(table)
    if not only:
        write_tables({"speed": table})


if __name__ == "__main__":
    main()
