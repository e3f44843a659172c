"""Invented problems with the shapes of real studies. They model no real recipe or process."""

import math
import random
from itertools import pairwise

from benchmarks.problems.benchmark import Benchmark, bell
from facetwise.app.simulation.paper import categorical, continuous, integer, study
from facetwise.app.simulation.problem import Problem, Settings

# A mixture: a Scheffé polynomial whose best blend lies on a face of the simplex.
_PARTS = ("resin", "filler", "fibre", "plasticiser", "hardener")


def _blend(at: Settings) -> float:
    # As shares of their sum, so that a judge can imagine more of one part with the rest in proportion.
    total = sum(at[part] for part in _PARTS) or 1
    resin, filler, fibre, plasticiser, hardener = (float(at[part] / total) for part in _PARTS)
    bond = {"none": 20, "silane": 130, "titanate": 85}[at["coupling"]]
    pure = 30 * resin + 22 * filler + 25 * fibre + 12 * plasticiser + 5 * hardener
    pairs = 110 * resin * hardener + bond * resin * fibre + 45 * resin * filler - 60 * filler * fibre
    return pure + pairs + 420 * resin * fibre * hardener + 40 * plasticiser * filler


def _draw_blend(generator: random.Random) -> Settings:
    cuts = [0, *sorted(generator.uniform(0, 100) for _ in _PARTS[1:]), 100]
    parts = {part: high - low for part, (low, high) in zip(_PARTS, pairwise(cuts), strict=True)}
    return {**parts, "coupling": generator.choice(["none", "silane", "titanate"])}


_BLEND = study(
    "Blend",
    "maximize",
    [*(continuous(part, 0, 100) for part in _PARTS), categorical("coupling", "none", "silane", "titanate")],
    [" + ".join(_PARTS) + " == 100", "fibre <= 25"],
)


# Steps and ordinal lists: a narrow ridge of time against heat, and a budget that binds.
def _biscuit(at: Settings) -> float:
    baked: float = math.log(at["minutes"] / 12) + (at["oven"] - 180) / 45 - 0.6 * math.log(at["thickness"] / 6)
    rich = bell((at["butter"] - 150) / 70, (at["sugar"] - 0.6 * at["butter"] - 20) / 45)
    crisp = bell((at["oven"] - 190) / 60, math.log(at["thickness"] / 5))
    return 6 * rich * (0.4 + 0.6 * bell(baked / 0.3)) + 2 * crisp + bell((at["salt"] - 2.5) / 1.5) - baked**2


_BISCUIT = study(
    "Biscuit",
    "maximize",
    [
        continuous("butter", 50, 200, step=10),
        continuous("sugar", 30, 180, step=10),
        continuous("salt", 0, 6, step=0.5),
        integer("oven", 150, 230, step=10),
        integer("minutes", 6, 24, step=2),
        {"name": "thickness", "type": "ordinal", "values": [3, 4, 6, 9, 12]},
    ],
    ["butter + sugar <= 220"],
)


# Log scales: saturation and inhibition over decades, with a dose that depends on the buffer.
def _assay(at: Settings) -> float:
    gain, best_salt = {"tris": (0.8, 30), "hepes": (1.0, 120), "phosphate": (0.55, 8), "mops": (0.7, 60)}[at["buffer"]]
    substrate = float(at["substrate"])
    rate = substrate / (0.2 + substrate + substrate**2 / 5) * 1.4
    signal = bell(math.log10(at["enzyme"] * at["minutes"] / 0.06) / 1.1, math.log10(at["minutes"] / 20) / 1.2)
    return 100 * gain * rate * signal * bell(math.log10(at["salt"] / best_salt) / 1.2)


_ASSAY = study(
    "Assay",
    "maximize",
    [
        continuous("enzyme", 1e-5, 1, log=True),
        continuous("substrate", 1e-3, 100, log=True),
        continuous("salt", 1, 1000, log=True),
        continuous("minutes", 1, 300, log=True),
        categorical("buffer", "tris", "hepes", "phosphate", "mops"),
    ],
)

# Logic and counting: the best pair of additives is not the two that do best alone.
_ADDITIVES = {"a": (3.0, 4), "b": (2.2, 6), "c": (2.0, 3), "d": (1.0, 7), "e": (-1.0, 5)}


def _coating(at: Settings) -> float:
    dose = {name: at[name] / best * math.exp(1 - at[name] / best) for name, (_, best) in _ADDITIVES.items()}
    alone = sum(gain * dose[name] for name, (gain, _) in _ADDITIVES.items())
    paired = 2.5 * dose["b"] * dose["c"] - 2 * dose["a"] * dose["b"]
    base, cure = {"water": (3.0, 95), "alcohol": (1.5, 60), "oil": (2.0, 130)}[at["base"]]
    return float(alone + paired + base + 3 * bell((at["cure"] - cure) / 30))


def _coating_excess(at: Settings) -> list[float]:
    return [
        sum(at[name] > 0 for name in _ADDITIVES) - 2,
        at["cure"] - 80 if at["base"] == "water" else 0,
        2 - at["c"] if at["c"] else 0,
    ]


_COATING = study(
    "Coating",
    "maximize",
    [
        *(continuous(name, 0, 10, step=0.5) for name in _ADDITIVES),
        continuous("cure", 40, 160),
        categorical("base", "water", "alcohol", "oil"),
    ],
    ["count(a > 0, b > 0, c > 0, d > 0, e > 0) <= 2", 'if base == "water" then cure <= 80', "c == 0 or c >= 2"],
)


def _draw_coating(generator: random.Random) -> Settings:
    # Choosing two places reaches a recipe with fewer additives in several ways; redrawing evens that out.
    while True:
        doses = {name: generator.randint(0, 20) / 2 for name in generator.sample(list(_ADDITIVES), 2)}
        ways = (10, 4, 1)[sum(dose > 0 for dose in doses.values())]
        if generator.random() * ways < 1:
            base = generator.choice(["water", "alcohol", "oil"])
            return {**dict.fromkeys(_ADDITIVES, 0.0), **doses, "cure": generator.uniform(40, 160), "base": base}


# Failures: a third of the runs clog, and the best one lies just short of that.
def _reactor(at: Settings) -> float | None:
    if (at["temperature"] - 40) / 100 + at["concentration"] / 2 > 1.2:
        return None
    activity = {"A": 0.5, "B": 1.0, "C": 0.25}[at["catalyst"]]
    speed = activity * math.exp((at["temperature"] - 100) / 25) * at["concentration"] * at["minutes"] / 6
    decay = at["minutes"] / 70 * math.exp((at["temperature"] - 100) / 40)
    return 100 * (1 - math.exp(-speed)) * math.exp(-decay) * bell((at["ratio"] - 1.7) / 0.9)


_REACTOR = study(
    "Reactor",
    "maximize",
    [
        continuous("temperature", 40, 140),
        continuous("concentration", 0.1, 2),
        continuous("minutes", 1, 30),
        continuous("ratio", 1, 4),
        categorical("catalyst", "A", "B", "C"),
    ],
)


# A taste: eight mixed variables and one broad peak, where strength, bitterness and sweetness offset each other.
def _coffee(at: Settings) -> float:
    bitter, liking = {"light": (-0.5, 0.75), "medium": (0.0, 1.0), "dark": (0.7, 0.85)}[at["roast"]]
    extraction = math.log(at["hours"] / 15) - 0.8 * math.log(at["grind"] / 800) + (at["temperature"] - 10) / 25
    strength = (at["coffee"] - 85) / 30 + 0.5 * extraction - (at["milk"] - 30) / 80
    sweetness = (at["sugar"] - 5) / 6 - 0.6 * (bitter + extraction)
    rest = (at["milk"] - 30) / 70, (at["temperature"] - 10) / 30, math.log(at["grind"] / 800) / 1.5
    origin = {"Brazil": 0.0, "Ethiopia": 1.0, "Kenya": 0.6, "Sumatra": -0.5}[at["origin"]]
    return 8 * liking * bell(extraction / 0.9, strength, sweetness, *rest) + origin


_COFFEE = study(
    "Coffee",
    "maximize",
    [
        continuous("coffee", 40, 120, step=0.5),
        integer("hours", 8, 24),
        {"name": "grind", "type": "ordinal", "values": [400, 600, 800, 1000, 1200]},
        continuous("temperature", 2, 25),
        continuous("milk", 0, 120),
        continuous("sugar", 0, 20),
        categorical("roast", "light", "medium", "dark"),
        categorical("origin", "Brazil", "Ethiopia", "Kenya", "Sumatra"),
    ],
    ["coffee + 2*hours <= 150"],
)

# Hartmann's six-dimensional function: a weight, the widths and the centre of each well.
_WELLS = (
    (1.0, (10, 3, 17, 3.5, 1.7, 8), (0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886)),
    (1.2, (0.05, 10, 17, 0.1, 8, 14), (0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991)),
    (3.0, (3, 3.5, 1.7, 10, 17, 8), (0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.6650)),
    (3.2, (17, 8, 0.05, 10, 0.1, 14), (0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381)),
)


def _hartmann(at: Settings) -> float:
    return -sum(
        weight * math.exp(-sum(widths[i] * (at[f"x{i + 1}"] - centre[i]) ** 2 for i in range(6)))
        for weight, widths, centre in _WELLS
    )


_HARTMANN = study("Hartmann-6", "minimize", [continuous(f"x{number}", 0, 1) for number in range(1, 7)])

# The round optima hold by construction; the others come from long local searches from many starts.
BENCHMARKS = {
    "blend": Benchmark(Problem(_BLEND, _blend, 65.64136), lambda at: [at["fibre"] - 25], _draw_blend),
    "biscuit": Benchmark(Problem(_BISCUIT, _biscuit, 8.609628), lambda at: [at["butter"] + at["sugar"] - 220]),
    "assay": Benchmark(Problem(_ASSAY, _assay, 100.0)),
    "coating": Benchmark(Problem(_COATING, _coating, 12.347491), _coating_excess, _draw_coating),
    "reactor": Benchmark(Problem(_REACTOR, _reactor, 76.9981)),
    "coffee": Benchmark(Problem(_COFFEE, _coffee, 9.0), lambda at: [at["coffee"] + 2 * at["hours"] - 150]),
    "hartmann": Benchmark(Problem(_HARTMANN, _hartmann, -3.32237)),
}
