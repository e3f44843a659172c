"""Play one study to its end, and keep the outcomes in a CSV file."""

import csv
import json
import math
import time
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks import players, problems
from benchmarks.players import Candidates, Reply
from benchmarks.suites import SETTINGS
from facetwise.app.simulation.judge import Judge

RESULTS = Path(__file__).parent / "results"
CHECKPOINT = 5
COLUMNS = ("setting", "method", "problem", "seed", "step_ms", "top_ten", "curve")


class Job(NamedTuple):
    setting: str
    method: str
    problem: str
    seed: int


@dataclass(frozen=True)
class Run:
    job: Job
    step_ms: float
    """The median CPU time of a step, after the initial design."""
    top_ten: int
    """How many of a table's ten best rows were tried."""
    curve: tuple[float, ...]
    """The true value of the recommendation after every fifth answer and the last. NaN while there is none."""


def checkpoints(budget: int) -> list[int]:
    return [*range(CHECKPOINT, budget, CHECKPOINT), budget]


@cache
def reference(problem: str) -> tuple[float, float]:
    """A problem's optimum and the mean best of 40 random draws, as `write_references` stored them."""
    stored = json.loads((RESULTS / "references.json").read_text(encoding="utf-8"))[problem]
    return stored["optimum"], stored["chance"]


def write_references(data: Path | None) -> None:
    loaded = {name: problems.load(name, data) for name in problems.NAMES if name != "xg-mnist"}
    stored = {
        name: {"optimum": benchmark.problem.optimum, "chance": float(f"{benchmark.chance():.5g}")}
        for name, benchmark in loaded.items()
    }
    (RESULTS / "references.json").write_text(json.dumps(stored, indent=1) + "\n", encoding="utf-8")


def answer(judge: Judge, candidates: Candidates) -> Reply:
    return judge.measure(*candidates) if len(candidates) == 1 else judge.compare(*candidates)


def play(job: Job, data: Path | None) -> Run:
    setting, benchmark = SETTINGS[job.setting], problems.load(job.problem, data)
    problem = benchmark.problem
    definition = setting.pose(problem, job.method, job.seed)
    noise = setting.noise * abs(problem.optimum - reference(job.problem)[1]) if setting.noise else 0
    judge = Judge(problem, job.seed, reverse=setting.reverse, noise=noise)
    player = players.start(job.method, benchmark, definition)

    def recommended() -> float:
        settings = player.best()
        value = None if settings is None else problem.value(settings)
        return math.nan if value is None else value

    seconds, curve, seen = [], [], set[float | None]()
    for answered in range(setting.budget):
        started = time.process_time()
        candidates = player.ask()
        seconds.append(time.process_time() - started)
        if candidates is None:
            break
        # After the timed step, so that a fit which both share counts as the step's.
        if answered and answered % CHECKPOINT == 0:
            curve.append(recommended())
        player.tell(candidates, answer(judge, candidates))
        seen.update(map(problem.value, candidates))
    curve += [recommended()] * (len(checkpoints(setting.budget)) - len(curve))
    top_ten = sorted(benchmark.results, key=lambda value: -problem.sign * value)[:10]
    steps = seconds[definition.get("initial", 10) :] or seconds
    return Run(job, 1000 * median(steps), len(seen.intersection(top_ten)), tuple(curve))


def read(paths: Iterable[Path]) -> dict[Job, Run]:
    """A later row replaces an earlier one of the same job."""
    runs = {}
    for path in filter(Path.exists, paths):
        with path.open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                job = Job(row["setting"], row["method"], row["problem"], int(row["seed"]))
                curve = tuple(map(float, row["curve"].split()))
                runs[job] = Run(job, float(row["step_ms"]), int(row["top_ten"]), curve)
    return runs


def append(path: Path, runs: Iterable[Run]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        if not file.tell():
            writer.writerow(COLUMNS)
        for run in runs:
            curve = " ".join(f"{value:.6g}" for value in run.curve)
            writer.writerow((*run.job, f"{run.step_ms:.1f}", run.top_ten, curve))
