from statistics import fmean, stdev

import pytest

from facetwise.app.simulation.judge import Judge
from facetwise.app.simulation.paper import PROBLEMS, continuous, study
from facetwise.app.simulation.problem import Problem

COST = Problem(study("Cost", "minimize", [continuous("x", -1, 9)]), lambda at: at["x"] if at["x"] >= 0 else None, 0)


@pytest.mark.parametrize(
    ("name", "point", "published"),
    [
        ("func-2c", [0.0898, -0.7126, "1", "1"], 0.20632),
        ("func-3c", [-0.0898, 0.7126, "1", "1", "0"], 0.72214),
        ("ackley-5c", [0, *"88888"], 0),
        ("horst6", [5.21066, 5.0279, 0, 0, 3, 0, 4, "2", "1"], -62.579),
        ("ros-cam", [0.0781, 0.6562, 5, "1", "1"], -1.81),
    ],
)
def test_the_papers_optima(name, point, published):
    problem = PROBLEMS[name]
    names = [variable["name"] for variable in problem.definition["variables"]]
    assert problem.value(dict(zip(names, point, strict=True))) == pytest.approx(published, abs=5e-4)
    assert problem.optimum == pytest.approx(published, abs=5e-4)


def test_labels_are_shuffled_by_seed_in_a_copy():
    problem = PROBLEMS["ackley-5c"]
    first, again, other = (problem.posed(seed)["variables"][1]["values"] for seed in (1, 1, 2))
    assert first == again != other
    assert sorted(first, key=int) == problem.definition["variables"][1]["values"]


@pytest.mark.parametrize(
    ("a", "b", "choice"), [(1, 2, "a"), (2, 1, "b"), (1, 1.4, "tie"), (-1, 1, "a_failed"), (1, -1, "b_failed")]
)
def test_a_careful_judge(a, b, choice):
    assert Judge(COST, 0, tie=0.5).compare({"x": a}, {"x": b}) == choice


def test_a_flawed_judge_errs_at_the_stated_rates():
    slipping, noisy = Judge(COST, 0, reverse=0.1), Judge(COST, 0, noise=2)
    assert fmean(slipping.compare({"x": 1}, {"x": 2}) == "b" for _ in range(4000)) == pytest.approx(0.1, abs=0.015)
    readings = [noisy.measure({"x": 5}) for _ in range(4000)]
    assert (fmean(readings), stdev(readings)) == pytest.approx((5, 2), abs=0.1)
