"""Large spaces for timing a step. Their results are a plain bowl."""

import math
import random
from typing import Any

from benchmarks.problems.benchmark import Benchmark
from facetwise.app.simulation.paper import categorical, continuous, integer, study
from facetwise.app.simulation.problem import Problem, Settings


def wide(continuous_count: int, integer_count: int, category_count: int, constraint_count: int) -> Benchmark:
    """Each constraint ties five numbers together, and cuts off about a tenth of the box."""
    generator = random.Random(0)
    numbers = [
        *(continuous(f"x{index}", 0, 9) for index in range(continuous_count)),
        *(integer(f"y{index}", 0, 9) for index in range(integer_count)),
    ]
    categories = [categorical(f"d{index}", "A", "B", "C") for index in range(category_count)]
    constraints = []
    for _ in range(constraint_count):
        terms = [(generator.choice((-2, -1, 1, 2)), each["name"]) for each in generator.sample(numbers, 5)]
        limit = 4.5 * sum(weight for weight, _ in terms) + 12
        constraints.append(" + ".join(f"{weight}*{name}" for weight, name in terms) + f" <= {limit}")
    centre: dict[str, Any] = {each["name"]: generator.uniform(3, 6) for each in numbers}

    def bowl(at: Settings) -> float:
        misses: float = sum((at[name] - middle) ** 2 for name, middle in centre.items())
        return misses + 5 * sum(at[each["name"]] != "B" for each in categories)

    return Benchmark(Problem(study("Wide", "minimize", numbers + categories, constraints), bowl, 0.0))


def many_outcomes(count: int) -> Benchmark:
    """Six numbers, and a goal to be near each of `count` different centres."""
    generator = random.Random(0)
    numbers = [continuous(f"x{index}", 0, 9) for index in range(6)]
    centres = {f"miss {index}": [generator.uniform(1, 8) for _ in numbers] for index in range(count)}

    def misses(at: Settings) -> dict[str, float]:
        return {name: math.dist([at[each["name"]] for each in numbers], centre) for name, centre in centres.items()}

    outcomes = [{"name": name, "goal": "minimize"} for name in centres]
    definition = {"name": "Many outcomes", "outcomes": outcomes, "variables": numbers}
    return Benchmark(Problem(definition, lambda at: misses(at)["miss 0"], 0.0, all_results=misses))
