"""What is kept of a study that was played to its end, and the CSV files that keep it."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from benchmarks.scores import gap_left

COLUMNS = ("setting", "method", "problem", "seed", "step_ms", "top_ten", "curve", "figures")


class Job(NamedTuple):
    setting: str
    method: str
    problem: str
    seed: int


@dataclass(frozen=True)
class Run:
    job: Job
    step_ms: float
    """The median CPU time of asking for a question or a batch, after the initial design."""
    top_ten: int
    """How many of a table's ten best rows were tried."""
    curve: tuple[float, ...]
    """The score at each checkpoint: the recommendation's true value (NaN without one), or the hypervolume."""
    figures: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """Whatever else was recorded, by name. `play.py` and `audit.py` say what."""

    def gap(self, checkpoint: int = -1) -> float:
        return gap_left(self.job.problem, self.curve[checkpoint])


def read(paths: Iterable[Path]) -> dict[Job, Run]:
    """A later row replaces an earlier one of the same job."""
    runs = {}
    for path in filter(Path.exists, paths):
        with path.open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                job = Job(row["setting"], row["method"], row["problem"], int(row["seed"]))
                named = (figure.split("=") for figure in (row["figures"] or "").split(";") if figure)
                figures = {name: _numbers(text) for name, text in named}
                runs[job] = Run(job, float(row["step_ms"]), int(row["top_ten"]), _numbers(row["curve"]), figures)
    return runs


def append(path: Path, runs: Iterable[Run]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        if not file.tell():
            writer.writerow(COLUMNS)
        for run in runs:
            figures = ";".join(f"{name}={_text(values, 4)}" for name, values in run.figures.items())
            writer.writerow((*run.job, f"{run.step_ms:.1f}", run.top_ten, _text(run.curve, 6), figures))


def _numbers(text: str) -> tuple[float, ...]:
    return tuple(map(float, text.split()))


def _text(numbers: Iterable[float], digits: int) -> str:
    return " ".join(f"{number:.{digits}g}" for number in numbers)
