"""What is run: the settings of a study, and the named sets of runs."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from benchmarks.ablations import ABLATIONS
from benchmarks.problems import (
    BOXES,
    CAMPAIGNS,
    EVERYDAY,
    FRONTS,
    HELD_OUT,
    INVENTED,
    LIMITED,
    SEVEN,
    SIX,
    SPACES,
    SYNTHETIC,
)
from benchmarks.problems.benchmark import Benchmark
from facetwise.app.simulation.judge import Flaws, Judge, panel
from facetwise.app.simulation.problem import Problem

PAPER = (*SYNTHETIC, "xg-mnist")


@dataclass(frozen=True)
class Setting:
    title: str
    feedback: str
    budget: int
    batch: int = 1
    compare: int = 2
    panel: int = 1
    trade_offs: int = 0
    noise: float = 0
    """The standard deviation of a reading, as a share of the gap that chance leaves."""
    reverse: float = 0
    person: bool = False
    hints: float = 0
    fatigue: float = 0
    careless: int = 0
    """How many of the panel answer at random."""
    audited: bool = False
    """Whether the engine's stated chances, intervals and advice are checked against the truth."""

    def pose(self, benchmark: Benchmark, method: str, seed: int) -> dict[str, Any]:
        definition = benchmark.problem.posed(seed, feedback=self.feedback, budget=self.budget)
        if self.compare > 2:
            definition["compare"] = self.compare
        if self.panel > 1:
            definition["panel"] = self.panel
        if method == "pwas" and self.budget >= 99:
            # The paper's settings, from its section 5.
            definition["initial"] = 25 if definition["constraints"] else 20
            delta = 0.05 if self.feedback == "measurement" else 1
            definition["options"] = {"partitions": 20, "delta": delta, "acquisition": "multi-step"}
        if method == "shuffled":
            _shuffle_descriptors(definition, random.Random(f"descriptors {seed}"))
        if method == "workaround":
            if benchmark.workaround is None:
                raise ValueError(f"{definition['name']} has no workaround.")
            return benchmark.workaround.pose(definition)
        return definition

    def judges(self, problem: Problem, seed: int, gap: float) -> list[Judge]:
        """`gap` is the score's denominator."""
        flaws = Flaws.of_a_person(gap) if self.person else Flaws(self.noise * gap, self.reverse)
        return panel(problem, seed, flaws._replace(fatigue=self.fatigue, hints=self.hints), self.panel, self.careless)


def _shuffle_descriptors(definition: dict[str, Any], generator: random.Random) -> None:
    for variable in definition["variables"]:
        if table := variable.get("descriptors"):
            variable["descriptors"] = dict(zip(table, generator.sample(list(table.values()), len(table)), strict=True))


_MEASURED = Setting("40 measurements", "measurement", 40, audited=True)
_PERSON = Setting("39 pairs", "preference", 39, person=True, audited=True)
_RANKED = replace(_PERSON, title="13 rankings of 5", budget=13, compare=5)
_PANEL = replace(_PERSON, title="A panel of 6, 6 rankings of 6", budget=6, compare=6, panel=6)

SETTINGS = {
    "measured": _MEASURED,
    "batches": replace(_MEASURED, title="5 batches of 8", batch=8),
    "noisy": replace(_MEASURED, title="40 noisy measurements", noise=0.25),
    "noisy-batches": replace(_MEASURED, title="5 noisy batches of 8", noise=0.25, batch=8),
    "compared": Setting("39 pairs, exact judge", "preference", 39),
    "reversed": Setting("39 pairs, 10% reversed", "preference", 39, reverse=0.1),
    "person": _PERSON,
    "hinted": replace(_PERSON, title="39 pairs, with hints", hints=0.3),
    "ranked": _RANKED,
    "ranked-tired": replace(_RANKED, title="13 rankings of 5, tiring judge", fatigue=0.5),
    "panel": _PANEL,
    "panel-careless": replace(_PANEL, title="The same panel, one judge answering at random", careless=1),
    "trade-offs": Setting("40 measurements and 15 trade-off answers", "measurement", 40, trade_offs=15),
    "measured-20": Setting("20 measurements", "measurement", 20),
    "measured-100": Setting("100 measurements", "measurement", 100),
    "compared-100": Setting("99 comparisons", "preference", 99),
}

# A setting, a method and the problems that they are run on.
Arm = tuple[str, str, Sequence[str]]

BENCH_SETTINGS = ("batches", "noisy", "noisy-batches")
CAMPAIGN_SETTINGS = ("measured", "noisy-batches")
PEOPLE_SETTINGS = ("person", "hinted", "ranked", "ranked-tired", "panel", "panel-careless")
SPACE_SETTINGS = {name: "batches" if name == "oven" else "measured" for name in SPACES}

SUITES: dict[str, list[Arm]] = {
    "measured": [("measured", "auto", SEVEN)],
    "compared": [("compared", "auto", SEVEN)],
    "reversed": [("reversed", "auto", SIX)],
    "campaigns": [(setting, "auto", CAMPAIGNS) for setting in CAMPAIGN_SETTINGS],
    "honesty": [(setting, "auto", HELD_OUT) for setting in ("noisy", "noisy-batches", "person", "ranked", "panel")],
    "everyday": [("measured", "auto", INVENTED)],
    "bench": [(setting, "auto", EVERYDAY) for setting in BENCH_SETTINGS],
    "people": [(setting, "auto", EVERYDAY) for setting in PEOPLE_SETTINGS],
    "fronts": [("measured", "auto", FRONTS), ("trade-offs", "auto", FRONTS)],
    "limits": [("measured", "auto", LIMITED)],
    "spaces": [
        (setting, method, [name]) for name, setting in SPACE_SETTINGS.items() for method in ("auto", "workaround")
    ],
    "descriptors": [("measured-20", method, ["redoxmer"]) for method in ("auto", "workaround", "shuffled")],
    "solvent": [("measured", "auto", ["solvent"])],
    "long": [("measured-100", "auto", PAPER), ("compared-100", "auto", PAPER)],
    "paper": [("measured-100", "pwas", SYNTHETIC), ("compared-100", "pwas", SYNTHETIC)],
    "pwas": [("measured", "pwas", SEVEN), ("compared", "pwas", SEVEN)],
    "ablation": [(each.setting, name, each.problems) for name, each in ABLATIONS.items()],
    "campaign-peers": [
        (setting, method, problems)
        for setting in CAMPAIGN_SETTINGS
        for method, problems in (("optuna-gp", BOXES), ("qlognei-own", CAMPAIGNS))
    ],
    "peers": [
        ("measured", "tpe", SEVEN),
        ("measured", "optuna-gp", SEVEN),
        ("compared", "botorch", SEVEN),
        ("reversed", "botorch", SIX),
        ("person", "botorch", EVERYDAY),
        *((setting, "qlognei", EVERYDAY) for setting in BENCH_SETTINGS),
        ("measured", "baybe", ["arylation-cost"]),
    ],
}
