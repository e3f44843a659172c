"""Invented problems with several outcomes. Their variables have steps, so that every result can be listed."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from benchmarks.problems.benchmark import Benchmark, bell
from facetwise.app.simulation.outcomes import Outcome, Results
from facetwise.app.simulation.paper import categorical, continuous
from facetwise.app.simulation.problem import Settings, listed_problem

Variable = Mapping[str, Any]


def _levels(variable: Variable) -> Sequence[Any]:
    if "values" in variable:
        return list(variable["values"])
    low, step = variable["low"], variable["step"]
    return [round(low + step * number, 12) for number in range(round((variable["high"] - low) / step) + 1)]


def _grid(
    name: str, variables: list[Variable], outcomes: list[Outcome], truth: Callable[[Settings], Results]
) -> Benchmark:
    definition = {"name": name, "feedback": "measurement", "outcomes": outcomes, "variables": variables, "budget": 40}
    names = [variable["name"] for variable in variables]
    points = itertools.product(*map(_levels, variables))
    return Benchmark(listed_problem(definition, truth, [truth(dict(zip(names, at, strict=True))) for at in points]))


def alloy() -> Benchmark:
    """Three goals that pull apart: what makes it strong makes it brittle or dear."""

    def truth(at: Settings) -> Results:
        hardening, toughness = {"air": (0.55, 1.0), "oil": (0.85, 0.85), "water": (1.0, 0.6)}[at["quench"]]
        carbon, softened = at["carbon"], 1 / (1 + math.exp((450 - at["temper"]) / 90))
        hard = hardening * (1 - math.exp(-carbon / 0.4)) * (1 - 0.6 * softened) * (1 + 0.12 * at["chromium"])
        brittle = 0.5 * bell((at["temper"] - 350) / 60)
        return {
            "strength": 300 + 1200 * hard + 25 * at["nickel"],
            "ductility": toughness * (8 + 22 * softened) * math.exp(-carbon) * (1 - brittle) * (1 + at["nickel"] / 6),
            "cost": 1 + 0.5 * at["nickel"] + 0.25 * at["chromium"] + at["temper"] / 1000,
        }

    variables: list[Variable] = [
        continuous("carbon", 0.1, 1.1, step=0.1),
        continuous("nickel", 0, 4, step=0.5),
        continuous("chromium", 0, 4, step=0.5),
        continuous("temper", 150, 700, step=50),
        categorical("quench", "air", "oil", "water"),
    ]
    goals = {"strength": "maximize", "ductility": "maximize", "cost": "minimize"}
    return _grid("Alloy", variables, [{"name": name, "goal": goal} for name, goal in goals.items()], truth)


def purity() -> Benchmark:
    """A limit that binds: the highest yields bring several times the impurity that is allowed."""

    def truth(at: Settings) -> Results:
        activity, side = {"A": (1.0, 1.6), "B": (0.6, 0.5), "C": (0.3, 0.45)}[at["catalyst"]]
        heat = (at["temperature"] - 80) / 30
        converted = 1 - math.exp(-activity * math.exp(heat) * at["hours"] / 5 * at["equivalents"])
        impurity = side * math.exp(1.3 * heat) * math.sqrt(at["hours"]) * at["equivalents"] ** 2 * (1.3 - at["water"])
        return {
            "yield": 100 * converted * bell((at["water"] - 0.3) / 0.5),
            "impurity": 0.3 + 20 * math.tanh(impurity / 20),
        }

    variables: list[Variable] = [
        continuous("temperature", 40, 120, step=5),
        continuous("hours", 1, 12, step=1),
        continuous("equivalents", 1, 2.4, step=0.2),
        continuous("water", 0, 1, step=0.1),
        categorical("catalyst", "A", "B", "C"),
    ]
    return _grid(
        "Purity", variables, [{"name": "yield", "goal": "maximize"}, {"name": "impurity", "at_most": 1.5}], truth
    )


def gel() -> Benchmark:
    """A goal, a target and a limit on a formula: the firmest gel sets at another pH than the one wanted."""

    def truth(at: Settings) -> Results:
        firm, offset = {"agar": (0.8, 0.0), "pectin": (1.0, -0.7), "alginate": (0.65, 0.4)}[at["gum"]]
        acidity = 7 + offset + 2 * math.tanh(at["base"] / 3 - 0.6 - 0.15 * at["dose"] - at["calcium"] / 20)
        linked = bell((at["calcium"] - 2.5 * at["dose"]) / 5, (acidity - 5.6) / 1.4, (at["setting"] - 20) / 25)
        cost = 2 * at["dose"] + 0.3 * at["calcium"]
        return {"firmness": 30 * firm * math.sqrt(at["dose"]) * linked, "pH": acidity, "cost": cost}

    variables: list[Variable] = [
        continuous("dose", 0.5, 5, step=0.5),
        continuous("calcium", 0, 12, step=1),
        continuous("base", 0, 8, step=0.5),
        continuous("setting", 5, 55, step=10),
        categorical("gum", "agar", "pectin", "alginate"),
    ]
    outcomes: list[Outcome] = [
        {"name": "firmness", "goal": "maximize"},
        {"name": "pH", "goal": "target", "target": 7.2},
        {"name": "cost", "at_most": 8.05, "formula": "2*dose + 0.3*calcium"},
    ]
    return _grid("Gel", variables, outcomes, truth)


BENCHMARKS = {"alloy": alloy, "purity": purity, "gel": gel}
