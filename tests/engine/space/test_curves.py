"""Nonlinear constraints and formulas."""

import math

import numpy as np
import pytest

from facetwise.engine.errors import InputError
from facetwise.engine.reports.definition_check import require_feasible, survey
from facetwise.engine.sampling.feasible_points import sample
from facetwise.engine.space.formulas import evaluator
from facetwise.engine.space.points import space_of
from facetwise.engine.space.validation import feasible
from tests.support.engine import FEEDBACKS, Study, defined, spaced
from tests.support.variables import categorical, continuous, integer

A, B, K = continuous("a", 0, 10), continuous("b", 0, 10), categorical("k", "A", "B")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('0.4*a + 3*(k == "B")', [0.8, 3]),
        ("-a^2 + 2^3^2 + 2**-1", [508.5, 512.5]),
        ("b/a", [2, math.nan]),
        ("log(a) + sqrt(b)*exp(1)", [math.log(2) + 2 * math.e, math.nan]),
        ("min(a, b, 1) + max(a, 1) + abs(a - b)", [5, 10]),
        ("if a > 0 then b/a else 7", [2, 7]),
        ("count(b/a > 1, a >= 0)", [2, math.nan]),
        ("a^b + dose", [21, math.nan]),
        ("dose", [5, 0]),
        ("3", [3, 3]),
    ],
)
def test_a_formula_is_worked_out_or_undefined(text, expected):
    definition = defined([A, B, K, continuous("dose", 1, 9, when='k == "A"')])
    rows = [{"a": 2, "b": 4, "k": "A", "dose": 5}, {"a": 0, "b": 9, "k": "B", "dose": None}]
    assert evaluator(definition, text)(space_of(definition).points(rows)) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    "text",
    [
        "a/b <= 2",
        "a/(a + b) == 0.3",
        "3/(a - 5) > 1",
        "abs(a - b) >= 2",
        "max(a, 2*b) == 4",
        "log(a/b) <= 1",
        "sqrt(a) > 2",
    ],
)
def test_what_can_be_made_linear_is(text):
    region = spaced([A, B], [text]).region
    assert not region.curves


@pytest.mark.parametrize(
    ("text", "verdict"),
    [("a/b <= 2", False), ("not a/b <= 2", False), ("log(b) != 1", False), ("if b > 0 then a/b <= 2", True)],
)
def test_an_undefined_value_is_infeasible_unless_its_branch_is_not_taken(text, verdict):
    assert feasible(defined([A, B], [text]), [{"a": 0, "b": 0}]) == [verdict]


def test_a_variable_called_else_still_works():
    assert feasible(defined([continuous("else", 0, 9)], ["else <= 2"]), [{"else": 1}, {"else": 3}]) == [True, False]


def test_else_within_conditions_does_not_double_the_work_each_time():
    text = "a > 1"
    for _ in range(30):
        text = f"if ({text}) then a <= 5 else a >= 3"
    assert len(spaced([A], [text]).region.nodes) < 1000


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("24.999 <= a^2 + b^2 <= 25.001", lambda a, b: 24.999 - 1e-8 <= a * a + b * b <= 25.001 + 1e-8),
        ("a*b == 30", lambda a, b: a * b == pytest.approx(30, rel=1e-9)),
        ("sqrt(0.01 - (a - 3)^2 - (b - 7)^2) >= a - 3", lambda a, b: math.hypot(a - 3, b - 7) <= 0.1 + 1e-9),
        ("exp(a) + log(b) == 5", lambda a, b: math.exp(a) + math.log(b) == pytest.approx(5, rel=1e-9)),
    ],
)
def test_repair_fills_a_thin_curved_region(text, holds):
    points = sample(spaced([A, B], [text]), np.random.default_rng(0), 100)
    assert len(points) > 25  # by chance, not one in a thousand would be inside
    assert all(holds(*point) for point in points.tolist())


@FEEDBACKS
def test_ratios_products_and_else_always_hold_and_the_search_reaches_their_edge(feedback):
    variables = [A, B, K, continuous("r", 1, 10), continuous("h", 1, 30, step=0.5)]
    texts = ["a/b <= 2", "a*b <= 30", "3.14*r^2*h <= 500", 'if k == "A" then a <= 3 else a >= 5']
    shown = Study(variables, texts, feedback=feedback, budget=12).play(lambda at: -at["a"] * at["b"])
    for a, b, k, r, h in map(dict.values, shown):
        assert max(a / b - 2, a * b - 30, 3.14 * r * r * h - 500, a - 3 if k == "A" else 5 - a) <= 1e-7
    assert max(at["a"] * at["b"] for at in shown) > 29


def test_an_equality_is_met_as_shown_with_one_long_number_at_most():
    shown = Study([A, B, continuous("c", 0, 10)], ["a*b*c == 30"], budget=10).play(lambda at: at["a"] + at["b"])
    assert [math.prod(at.values()) for at in shown] == pytest.approx([30] * 10, rel=1e-9)
    assert all(sum(value != round(value, 2) for value in at.values()) <= 1 for at in shown)


def test_an_equality_on_fine_steps_has_its_few_points_listed():
    variables = [A | {"step": 0.01}, B | {"step": 0.01}]
    assert survey(defined(variables, ["a*b == 30"])).size == sum(300_000 % a == 0 for a in range(300, 1001))


@pytest.mark.filterwarnings("error")
def test_a_small_region_is_found_in_a_vast_box_where_exponentials_overflow():
    variables = [continuous(name, -1000, 1000) for name in "ab"]
    shown = Study(variables, ["a^2 + b^2 <= 1", "exp(a)*b >= 0.5"], budget=4).play(lambda at: at["a"])
    assert len(shown) == 4
    assert all(math.hypot(a, b) <= 1 + 1e-9 and math.exp(a) * b >= 0.5 - 1e-9 for a, b in map(dict.values, shown))


def test_a_study_ends_when_an_equality_has_no_more_points():
    assert sorted(at["x"] for at in Study([continuous("x", -5, 5)], ["x^2 == 4"]).play(lambda at: at["x"])) == [-2, 2]


@pytest.mark.parametrize(
    ("variables", "texts", "said"),
    [
        ([integer(name, 2, 20) for name in "ab"], ["a*b == 31"], "allow a margin, such as abs(a*b - (31)) <= 0.3"),
        (
            [A | {"step": 0.1}, B | {"step": 0.1}, continuous("c", 0, 1)],
            ["c <= a", "a*b == 30.005"],
            "constraints[1]: a*b == 30.005 is met by no candidate that was found within",
        ),
        ([A, B], ["a*b >= 101"], "Loosen it"),
        ([A, B, K], ['k == "A"', "a + b <= 5", "a*b >= 7"], "constraints[1]: a + b <= 5 is one of 2 constraints"),
        ([A, continuous("wet", 0, 99, context=80)], ["a <= 9", "a >= wet/4"], 'while "wet" is 80'),
    ],
)
def test_a_refusal_names_the_cause_and_what_to_write(variables, texts, said):
    with pytest.raises(InputError) as caught:
        require_feasible(defined(variables, texts))
    assert said in str(caught.value)


def test_a_survey_never_rules_out_what_a_curve_allows():
    found = survey(defined([A, B], ["a*b >= 30", "a^2 + b^2 <= 100"]))
    for allowed in found.reach:
        assert 2.5 <= allowed.low <= math.sqrt(10)
        assert math.sqrt(90) <= allowed.high < 10


def test_repair_gives_up_a_branch_that_no_move_can_reach():
    variables = [continuous("x", 0, 100), continuous("y", 0, 100), integer("n", 0, 0)]
    points = sample(spaced(variables, ["if x^2*n >= 0 then x*y == 50"]), np.random.default_rng(0), 50)
    assert len(points) >= 10
    assert points[:, 0] * points[:, 1] == pytest.approx(50)
