"""Means with their errors over stored runs, and Markdown to show them in."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from benchmarks.players import PEERS
from benchmarks.runs import Run

MISSING = "–"
NOT_MEASURED = "Not measured."
TITLES = {
    "auto": "Facetwise `auto`",
    "pwas": "Facetwise `pwas`",
    **PEERS,
}

Measure = Callable[[Run], float]


class Estimate(NamedTuple):
    mean: float
    error: float

    def show(self, style: str = ".2f") -> str:
        return f"{self.mean:{style}}" + ("" if math.isnan(self.error) else f" ± {self.error:{style.lstrip('+')}}")


def estimate(values: Sequence[float]) -> Estimate:
    known = len(values) > 1 and all(map(math.isfinite, values))
    return Estimate(fmean(values), stdev(values) / math.sqrt(len(values)) if known else math.nan)


def average(parts: Sequence[Estimate]) -> Estimate:
    """Of independent estimates, each with the same weight."""
    return Estimate(fmean(part.mean for part in parts), math.hypot(*(part.error for part in parts)) / len(parts))


def ratio(pairs: Sequence[tuple[float, float]]) -> Estimate | None:
    """The ratio of two sums. Each pair is one run's part in both, so its error allows for their going together."""
    below = sum(second for _, second in pairs)
    if not below:
        return None
    mean = sum(first for first, _ in pairs) / below
    return Estimate(mean, estimate([first - mean * second for first, second in pairs]).error * len(pairs) / below)


def shown(figure: Estimate | None, style: str = ".2f") -> str:
    return figure.show(style) if figure else MISSING


def figure(name: str) -> Measure:
    """The last value that a run recorded under this name."""
    return lambda run: run.figures[name][-1]


class Stored:
    """Runs, grouped by setting, method and problem."""

    def __init__(self, runs: Iterable[Run]) -> None:
        self.cells: dict[tuple[str, str, str], list[Run]] = defaultdict(list)
        for run in runs:
            self.cells[run.job[:3]].append(run)

    def runs(self, setting: str, method: str, *problems: str) -> list[Run]:
        return [run for problem in problems for run in self.cells.get((setting, method, problem), ())]

    def mean(self, setting: str, method: str, problems: Sequence[str], measure: Measure) -> Estimate | None:
        """The mean over `problems`, or None unless each has been run."""
        groups = [self.runs(setting, method, problem) for problem in problems]
        return average([estimate(list(map(measure, runs))) for runs in groups]) if all(groups) else None

    def gap(self, setting: str, method: str, problems: Sequence[str], checkpoint: int = -1) -> Estimate | None:
        return self.mean(setting, method, problems, lambda run: run.gap(checkpoint))

    def seeds(self, setting: str, method: str, problems: Sequence[str]) -> str:
        counts = sorted({len(self.runs(setting, method, problem)) for problem in problems} - {0})
        return str(counts[0]) if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"


def paired(runs: Iterable[Run], others: Iterable[Run]) -> list[tuple[Run, Run]]:
    """Each run with the other one of its problem and seed."""
    partners = {(run.job.problem, run.job.seed): run for run in others}
    return [(run, partner) for run in runs if (partner := partners.get((run.job.problem, run.job.seed)))]


def change(pairs: Sequence[tuple[Run, Run]], measure: Measure = Run.gap) -> Estimate:
    """By how much the first of a pair exceeds the second."""
    return estimate([measure(first) - measure(second) for first, second in pairs])


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(row) + " |" for row in (header, *rows)]
    if len(lines) == 1:
        return NOT_MEASURED
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])
