"""The two ends of a problem's score: its optimum, and what random candidates reach.

With several goals the score is a hypervolume: how much of the space of outcomes some tried result dominates.
"""

import json
import random
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from statistics import fmean

from benchmarks import problems
from facetwise.app.simulation.outcomes import Results, Scales, meets_limits
from facetwise.app.simulation.problem import CHANCE_DRAWS, Problem

RESULTS = Path(__file__).parent / "results"
REFERENCES = RESULTS / "references.json"
RANDOM_STUDIES = 4000


class Hypervolume:
    """Each goal is scaled to its range, with its worst as the reference. What breaks a limit counts for nothing."""

    def __init__(self, problem: Problem) -> None:
        self._definition = problem.definition
        self._scales = Scales(problem.definition, problem.possible)

    def __call__(self, results: Iterable[Results]) -> float:
        import moocore

        points = [self._scales(each) for each in results if meets_limits(self._definition, each)]
        return float(moocore.hypervolume(points, ref=[0.0] * len(points[0]), maximise=True)) if points else 0.0


@cache
def reference(problem: str) -> tuple[float, float]:
    """A problem's optimum and the mean best of its random draws, as `write_references` stored them."""
    stored = json.loads(REFERENCES.read_text(encoding="utf-8"))[problem]
    return stored["optimum"], stored["chance"]


def denominator(problem: str) -> float:
    optimum, chance = reference(problem)
    return abs(optimum - chance)


def gap_left(problem: str, value: float) -> float:
    optimum, chance = reference(problem)
    # An optimum is known to a few digits, and a run can pass it in the last one.
    return max((value - optimum) / (chance - optimum), 0)


def work_out(name: str, data: Path | None) -> tuple[float, float]:
    benchmark = problems.load(name, data)
    problem = benchmark.problem
    if name not in problems.FRONTS:
        return problem.optimum, benchmark.chance()
    volume, generator = Hypervolume(problem), random.Random(0)
    studies = (generator.choices(problem.possible, k=CHANCE_DRAWS) for _ in range(RANDOM_STUDIES))
    return volume(problem.possible), fmean(map(volume, studies))


def write_references(data: Path | None) -> None:
    ends = {name: work_out(name, data) for name in problems.NAMES if name != "xg-mnist"}
    stored = {name: {"optimum": optimum, "chance": float(f"{chance:.5g}")} for name, (optimum, chance) in ends.items()}
    REFERENCES.write_text(json.dumps(stored, indent=1) + "\n", encoding="utf-8")
