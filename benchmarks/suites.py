"""What is run: the settings of a study, and the named sets of runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from benchmarks.problems import EVERYDAY, SEVEN, SIX, SYNTHETIC
from facetwise.app.simulation.problem import Problem

PAPER = (*SYNTHETIC, "xg-mnist")


@dataclass(frozen=True)
class Setting:
    title: str
    feedback: str
    budget: int
    reverse: float = 0
    noise: float = 0
    """The standard deviation of a reading, as a share of the gap that chance leaves."""

    def pose(self, problem: Problem, method: str, seed: int) -> dict[str, Any]:
        definition = problem.posed(seed, feedback=self.feedback, budget=self.budget)
        if method == "pwas" and self.budget >= 99:
            # The paper's settings, from its section 5.
            definition["initial"] = 25 if definition["constraints"] else 20
            delta = 0.05 if self.feedback == "measurement" else 1
            definition["options"] = {"partitions": 20, "delta": delta, "acquisition": "multi-step"}
        return definition


SETTINGS = {
    "measured": Setting("40 measurements", "measurement", 40),
    "compared": Setting("39 comparisons", "preference", 39),
    "reversed": Setting("39 comparisons, 10% reversed", "preference", 39, reverse=0.1),
    "noisy": Setting("40 noisy measurements", "measurement", 40, noise=0.25),
    "measured-50": Setting("50 measurements", "measurement", 50),
    "measured-100": Setting("100 measurements", "measurement", 100),
    "compared-100": Setting("99 comparisons", "preference", 99),
}

# A setting, a method and the problems that they are run on.
Arm = tuple[str, str, Sequence[str]]

SUITES: dict[str, list[Arm]] = {
    "measured": [("measured", "auto", SEVEN)],
    "compared": [("compared", "auto", SEVEN)],
    "reversed": [("reversed", "auto", SIX)],
    "noisy": [("noisy", "auto", SEVEN)],
    "suzuki": [("measured-50", "auto", ["suzuki"])],
    "solvent": [("measured-50", "auto", ["solvent"])],
    "long": [("measured-100", "auto", PAPER), ("compared-100", "auto", PAPER)],
    "paper": [("measured-100", "pwas", SYNTHETIC), ("compared-100", "pwas", SYNTHETIC)],
    "pwas": [("measured", "pwas", SEVEN), ("compared", "pwas", SEVEN)],
    "everyday": [("measured", "auto", EVERYDAY), ("compared", "auto", EVERYDAY)],
    "ablation": [
        *((setting, method, SEVEN) for setting in ("measured", "compared") for method in ("no-milp", "no-gp")),
        ("compared", "no-rematches", SEVEN),
        ("reversed", "no-rematches", SIX),
    ],
    "peers": [
        ("measured", "tpe", SEVEN),
        ("measured", "optuna-gp", SEVEN),
        ("compared", "botorch", SEVEN),
        ("reversed", "botorch", SIX),
    ],
}
