"""An invented problem for each kind of space, with the way that one would get by without it.

Each is at most 100, and reaches that by construction unless its optimum is worked out from a list.
"""

import math
import random
from collections.abc import Callable, Sequence
from typing import Any

from benchmarks.problems.benchmark import Benchmark, Workaround, bell, draw_in_box
from facetwise.app.simulation.paper import categorical, continuous, integer, study
from facetwise.app.simulation.problem import Problem, Settings, table_problem


def _problem(
    name: str, variables: list[dict[str, Any]], value: Callable[[Settings], float | None], *constraints: str
) -> Problem:
    return Problem(study(name, "maximize", variables, constraints), value, 100.0)


def filler() -> Benchmark:
    """Conditional variables: each filler has settings of its own."""

    def value(at: Settings) -> float:
        match at["filler"]:
            case "silica":
                gain = 40 * bell((at["dose"] - 12) / 9, math.log10(at["grain"] / 40) / 0.7)
            case "fibre":
                gain = 55 * bell((at["dose"] - 20) / 9, (at["length"] - 4) / 3)
            case "clay":
                gain = 35 * bell((at["dose"] - 6) / 9, (at["shear"] - 700) / 350)
            case _:
                gain = 15
        return (45 + gain) * bell((at["cure"] - 130) / 50, (at["hardener"] - 12) / 9)

    variables = [
        categorical("filler", "none", "silica", "fibre", "clay"),
        continuous("dose", 1, 30, when='filler != "none"'),
        continuous("grain", 5, 500, log=True, when='filler == "silica"'),
        continuous("length", 1, 12, when='filler == "fibre"'),
        continuous("shear", 100, 1000, when='filler == "clay"'),
        continuous("cure", 60, 180),
        continuous("hardener", 5, 25),
    ]
    return Benchmark(_problem("Filler", variables, value), workaround=Workaround("Every variable always", "when"))


def paint() -> Benchmark:
    """Context: damp air spoils the finish, and asks for less thinner and more heat."""

    def value(at: Settings) -> float:
        damp = (at["humidity"] - 70) / 50
        offsets = (at["thinner"] - 8 + 10 * damp) / 8, (at["heat"] - 60 - 20 * damp) / 20, (at["pressure"] - 2.6) / 1.1
        return float((100 - 20 * damp) * bell(*offsets, (at["distance"] - 22) / 12))

    variables = [
        continuous("thinner", 0, 25),
        continuous("heat", 20, 80),
        continuous("pressure", 1, 4),
        continuous("distance", 10, 40),
        continuous("humidity", 20, 90, context=70),
    ]
    return Benchmark(
        _problem("Paint", variables, value),
        workaround=Workaround("Humidity left out", "context"),
        conditions=lambda generator: {"humidity": generator.randint(25, 85)},
    )


def substrate() -> Benchmark:
    """A context label: 30 results on a similar substrate are known at the start."""

    def value(at: Settings) -> float:
        shift, top = {"old": (0.3, 80), "new": (0.0, 100)}[at["substrate"]]
        ligand = {"A": 0.5, "B": 0.75, "C": 1.0, "D": 0.3, "E": 0.85, "F": 0.6}[at["ligand"]]
        heat, hours = (at["heat"] - 95) / 25, math.log(at["hours"] / 6)
        return top * ligand * bell(heat + 0.5 * hours + shift, hours / 1.2, (at["base"] - 2.2), (at["water"] - 8) / 9)

    variables = [
        categorical("ligand", *"ABCDEF"),
        continuous("heat", 40, 130),
        continuous("hours", 0.5, 24, log=True),
        continuous("base", 1, 4),
        continuous("water", 0, 30),
        categorical("substrate", "old", "new") | {"context": "new"},
    ]
    return Benchmark(
        _problem("Substrate", variables, value),
        workaround=Workaround("A fresh start", "context"),
        earlier=lambda generator: [draw_in_box(variables, generator) | {"substrate": "old"} for _ in range(30)],
    )


def oven() -> Benchmark:
    """One value for a batch: eight loaves share the oven, and the best time depends on its heat."""

    def value(at: Settings) -> float:
        heat = (at["oven"] - 215) / 40
        return 100 * bell(heat, (at["minutes"] - 32) / 12 + 0.6 * heat, (at["water"] - 72) / 12, at["yeast"] - 1.2)

    def at_the_first_heat(batch: Sequence[Settings]) -> list[Settings]:
        return [{**each, "oven": batch[0]["oven"]} for each in batch]

    variables = [
        integer("oven", 150, 260, step=5, per_batch=True),
        continuous("minutes", 15, 60),
        continuous("water", 55, 85),
        continuous("yeast", 0.3, 3),
    ]
    workaround = Workaround("All at the first one's heat", "per_batch", at_the_first_heat)
    return Benchmark(_problem("Oven", variables, value), workaround=workaround)


def tank() -> Benchmark:
    """Nonlinear constraints: a thin curved band of volumes, with the optimum on its edge; a ratio; a product."""

    def excess(at: Settings) -> list[float]:
        volume = at["radius"] ** 2 * at["height"]
        return [volume - 12, 9 - volume, at["height"] / at["radius"] - 4, at["speed"] * math.sqrt(at["radius"]) - 400]

    def value(at: Settings) -> float | None:
        if max(excess(at)) > 1e-6:
            return None
        volume, shape = at["radius"] ** 2 * at["height"], math.log(at["height"] / at["radius"] / 1.5)
        return float(100 * volume / 12 * bell(shape / 0.9, (at["speed"] - 220) / 130, (at["baffle"] - 0.12) / 0.12))

    variables = [
        continuous("radius", 0.5, 4),
        continuous("height", 0.5, 8),
        continuous("speed", 50, 500),
        continuous("baffle", 0, 0.3),
    ]
    rules = "radius^2 * height <= 12", "radius^2 * height >= 9", "height / radius <= 4", "speed * sqrt(radius) <= 400"
    workaround = Workaround("What breaks them fails", "constraints")
    return Benchmark(_problem("Tank", variables, value, *rules), excess, workaround=workaround)


def dough() -> Benchmark:
    """A ratio in a narrow band, with the optimum inside it."""

    def excess(at: Settings) -> list[float]:
        return [0.6 - at["water"] / at["flour"], at["water"] / at["flour"] - 0.7]

    def value(at: Settings) -> float | None:
        if max(excess(at)) > 1e-6:
            return None
        wetness, hours = (at["water"] / at["flour"] - 0.67) / 0.04, math.log(at["hours"] / 3)
        return 100 * bell(wetness, (at["flour"] - 480) / 200, (at["yeast"] - 7) / 5 + hours / 2, hours, at["salt"] - 2)

    variables = [
        continuous("water", 200, 400),
        continuous("flour", 300, 600),
        continuous("yeast", 1, 15),
        continuous("hours", 1, 16, log=True),
        continuous("salt", 0.5, 3),
    ]
    workaround = Workaround("What breaks it fails", "constraints")
    return Benchmark(_problem("Dough", variables, value, "0.6 <= water / flour <= 0.7"), excess, workaround=workaround)


def shelf(size: int = 500) -> Benchmark:
    """A list of candidates: compounds known by five properties, which go together as real ones do."""
    generator = random.Random(0)

    def compound() -> Settings:
        bulk, polar, own = generator.random(), generator.random(), generator.random
        shares = bulk, polar, (bulk + 1 - polar + own()) / 3, (2 * polar + own()) / 3, own()
        return {f"p{number}": round(10 * share, 3) for number, share in enumerate(shares)}

    def value(at: Settings) -> float:
        return 100 * bell(*((at[f"p{number}"] - best) / 3 for number, best in enumerate((7, 3, 5, 5, 8))))

    def nearest(batch: Sequence[Settings]) -> list[Settings]:
        return [min(rows, key=lambda row: sum((row[name] - each[name]) ** 2 for name in row)) for each in batch]

    rows = [compound() for _ in range(size)]
    definition = study("Shelf", "maximize", [continuous(name, 0, 10) for name in rows[0]]) | {"candidates": rows}
    return Benchmark(
        table_problem(definition, ((row, {"result": value(row)}) for row in rows)),
        propose=lambda generator: generator.choice(rows),
        workaround=Workaround("The nearest on the shelf", "candidates", nearest),
    )


def solvents() -> Benchmark:
    """Descriptors: 40 solvents, of whose four descriptors two matter."""
    generator, names = random.Random(0), ("polarity", "donor", "density", "boiling")
    table = {f"S{number}": {name: round(generator.uniform(0, 10), 1) for name in names} for number in range(40)}

    def value(at: Settings) -> float:
        own, best = table[at["solvent"]], table["S0"]
        fit = bell((own["polarity"] - best["polarity"]) / 3, (own["donor"] - best["donor"]) / 3)
        return 100 * fit * bell((at["heat"] - 40 - 4 * own["polarity"]) / 35, math.log(at["strength"] / 0.3) / 1.5)

    variables = [
        categorical("solvent", *table) | {"descriptors": table},
        continuous("heat", 20, 120),
        continuous("strength", 0.02, 2, log=True),
    ]
    return Benchmark(_problem("Solvents", variables, value), workaround=Workaround("Labels alone", "descriptors"))


def angles() -> Benchmark:
    """Periodic variables: three angles. Two of the best lie near the seam, and one does not."""

    def value(at: Settings) -> float:
        first, second, third = (math.radians(at[name] - best) for name, best in (("a", 345), ("b", 20), ("c", 140)))
        closeness = math.cos(first) + math.cos(second) + math.cos(third) + 0.5 * math.cos(first - second) - 3.5
        return 100 * math.exp(closeness / 2) * bell((at["power"] - 6) / 4)

    variables = [*(continuous(name, 0, 360, periodic=True) for name in "abc"), continuous("power", 0, 10)]
    return Benchmark(_problem("Angles", variables, value), workaround=Workaround("A plain range", "periodic"))


def counts() -> Benchmark:
    """Integers on a log scale: what matters is each count's order of magnitude."""

    def value(at: Settings) -> float:
        batch, width, rounds = (
            math.log10(at[name] / best) for name, best in (("batch", 24), ("width", 300), ("rounds", 60))
        )
        return 100 * bell(batch / 0.9, width / 0.8, rounds - 0.5 * batch, (at["dropout"] - 0.2) / 0.3)

    variables = [
        integer("batch", 1, 4096, log=True),
        integer("width", 4, 4096, log=True),
        integer("rounds", 1, 10_000, log=True),
        continuous("dropout", 0, 0.8),
    ]
    return Benchmark(_problem("Counts", variables, value), workaround=Workaround("A plain range", "log"))


BENCHMARKS: dict[str, Callable[[], Benchmark]] = {
    each.__name__: each for each in (filler, paint, substrate, oven, tank, dough, shelf, solvents, angles, counts)
}
