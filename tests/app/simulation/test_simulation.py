import itertools
import math
from collections import Counter
from statistics import NormalDist, fmean, stdev

import pytest

from facetwise.app.simulation.decision_maker import DecisionMaker
from facetwise.app.simulation.judge import Flaws, Judge, panel
from facetwise.app.simulation.paper import PROBLEMS, categorical, continuous, integer, study
from facetwise.app.simulation.problem import Problem, mean_best, table_problem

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


def places(*numbers):
    return [{"x": number} for number in numbers]


def test_a_ranking_has_ties_and_leaves_out_what_cannot_be_made():
    reply = Judge(COST, 0, tie=0.5).answer(places(5, -1, 1, 5.2, 3))
    assert (reply.ranking, reply.unusable) == ([[2], [4], [0, 3]], [1])


def test_a_person_errs_between_close_candidates_and_seldom_between_distant_ones():
    (judge,) = panel(COST, 0, Flaws.of_a_person(gap=1))

    def wrong(apart):
        return fmean(judge.compare(*places(1, 1 + apart)) == "b" for _ in range(4000))

    looks = NormalDist(0, 0.25 * math.sqrt(2)).cdf(-0.25)
    assert wrong(0.25) == pytest.approx(0.97 * looks + 0.03 * (1 - looks), abs=0.02)
    assert wrong(5) == pytest.approx(0.03, abs=0.008)


def test_a_slip_swaps_the_favourite_with_any_other():
    judge = Judge(COST, 0, reverse=1)
    orders = Counter(tuple(tied[0] for tied in judge.answer(places(1, 2, 3, 4)).ranking) for _ in range(900))
    assert orders == pytest.approx({(1, 0, 2, 3): 300, (2, 1, 0, 3): 300, (3, 1, 2, 0): 300}, abs=45)


@pytest.mark.parametrize(("others", "noise"), [((), 1), ((90, 95, 99), 1.5)])
def test_a_tiring_judge_is_noisier_by_half_at_five_samples(others, noise):
    judge = Judge(COST, 0, noise=1, fatigue=0.5)
    wrong = fmean(judge.answer(places(1, 2.5, *others)).ranking[0] == [1] for _ in range(4000))
    assert wrong == pytest.approx(NormalDist(0, noise * math.sqrt(2)).cdf(-1.5), abs=0.02)


def test_a_hint_names_the_best_change_when_it_is_worth_mentioning():
    variables = [continuous("x", 0, 10), integer("y", 0, 2), categorical("kind", "A", "B")]
    problem = Problem(study("Hill", "maximize", variables), lambda at: 2 * at["y"] - abs(at["x"] - 4), 4)

    def hints(x, y, **flaws):
        judge = Judge(problem, 0, **{"hints": 1, **flaws})
        return [judge.answer([{"x": 10, "y": 0}, {"x": x, "y": y}]).hint for _ in range(500)]

    assert hints(8, 1)[0] == {"y": "more"}
    assert hints(8, 2, hint_gain=1.4)[0] == {"x": "less"}
    assert hints(8, 2, hint_gain=1.6)[0] == hints(4, 2)[0] == {}
    assert fmean(map(bool, hints(8, 2, hints=0.3))) == pytest.approx(0.3, abs=0.06)


def test_a_panel_errs_each_by_themselves_and_the_careless_at_random():
    judges = panel(COST, 0, Flaws(noise=1), size=3, careless=1)
    first, second, careless = ([judge.compare(*places(1, 3)) for _ in range(1000)] for judge in judges)
    assert first != second
    assert [each.count("a") for each in (first, second, careless)] == pytest.approx([920, 920, 500], abs=45)


def dear_table(**cost):
    outcomes = [{"name": "yield", "goal": "maximize", "high": 100}, {"name": "cost", **cost}]
    rows = [({"x": x}, {"yield": 100 * math.sqrt(x / 20), "cost": x}) for x in range(21)]
    return table_problem({"name": "Dear", "outcomes": outcomes, "variables": [integer("x", 0, 20)]}, rows)


def test_the_optimum_meets_the_limits_and_a_reading_stays_on_its_scale():
    problem = dear_table(at_most=5)
    assert problem.optimum == 50
    judge = Judge(problem, 0, noise=5)
    assert max(judge.answer(places(20)).results["yield"] for _ in range(20)) == 100


def test_decision_makers_differ_and_mostly_choose_what_they_like():
    problem = dear_table(goal="minimize")
    makers = [DecisionMaker(problem, seed) for seed in range(12)]
    assert len({maker.taste for maker in makers}) == 4
    assert len({maker.favourite()["cost"] for maker in makers}) > 5
    ideal, middling, worst = ({"yield": share, "cost": 20 - share / 5} for share in (100, 50, 0))
    for maker in makers:
        assert (maker.worth(ideal), maker.worth(worst)) == pytest.approx((1, 0), abs=1e-6)
        assert sum(maker.choose(worst, middling) == "b" for _ in range(100)) >= 90


def test_chance_is_the_mean_best_of_every_set_of_draws_with_a_success():
    values = [4.0, 1.0, None, 1.0, 9.0]
    sets = ([each for each in drawn if each is not None] for drawn in itertools.product(values, repeat=3))
    assert mean_best({"goal": "minimize"}, values, 3) == pytest.approx(fmean(min(each) for each in sets if each))
