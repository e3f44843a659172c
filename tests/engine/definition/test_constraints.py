import itertools

import numpy as np
import pytest

from facetwise.engine.errors import InputError
from facetwise.engine.reports.definition_check import require_feasible, survey
from facetwise.engine.solver.feasible_set import FeasibleSet
from facetwise.engine.solver.milp import Affine, Effort
from facetwise.engine.space.validation import violations
from tests.support.engine import defined, spaced
from tests.support.variables import categorical, continuous, integer

EXACT = Effort(nodes=10_000, gap=1e-9, thorough=True)
VARIABLES = [
    integer("a", -1, 2),
    continuous("b", 0, 0.3, step=0.1),
    {"name": "g", "type": "ordinal", "values": [8, 1, 2.5]},
    categorical("k", "A", "B", "C\\D"),
]
GRID = list(itertools.product([-1, 0, 1, 2], [0, 0.1, 0.2, 0.3], [1, 2.5, 8], ["A", "B", "C\\D"]))


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("a + 10*b = 2", lambda a, b, g, k: a + round(10 * b) == 2),
        ("b + b + b == 0.3", lambda a, b, g, k: b == 0.1),
        ("2*(a - 1) ≤ −g/4", lambda a, b, g, k: 2 * (a - 1) <= -g / 4),
        ("0 < a < g", lambda a, b, g, k: 0 < a < g),
        ("b != 0.2 and g > 2.5", lambda a, b, g, k: b != 0.2 and g > 2.5),
        ("k in [\"A\", 'C\\D'] or not a ≥ 0", lambda a, b, g, k: k != "B" or a < 0),
        ('k not in ["A"] and g in [1, 8]', lambda a, b, g, k: k != "A" and g != 2.5),
        ('g + 6*("B" == k) <= 7', lambda a, b, g, k: g + 6 * (k == "B") <= 7),
        ('if k != "A" then if a > 0 then b == 0', lambda a, b, g, k: k == "A" or a <= 0 or b == 0),
        ("a == 0 or a == 1 and g == 8", lambda a, b, g, k: a == 0 or (a == 1 and g == 8)),
        ("not (a == 1 or b < 0.15)", lambda a, b, g, k: a != 1 and b > 0.15),
        ('count(a > 0, b > 0, k == "B") == 2', lambda a, b, g, k: (a > 0) + (b > 0) + (k == "B") == 2),
        ("count(count(a > 0, b > 0) != 1, g < 2) >= 1", lambda a, b, g, k: (a > 0) == (b > 0) or g < 2),
    ],
)
def test_the_check_and_the_milp_both_mean_what_is_written(text, meaning):
    space = spaced(VARIABLES, [text])
    expected = {values for values in GRID if meaning(*values)}
    points = space.points([dict(zip("abgk", values, strict=True)) for values in GRID])
    assert set(itertools.compress(GRID, space.feasible(points))) == expected
    # The raw solutions, without the repair that would hide a wrong row.
    for values, point in list(zip(GRID, points, strict=True))[::5]:
        pinned = FeasibleSet(space)
        for value, coordinate in zip(pinned.value, point, strict=True):
            pinned.program.zero(value - coordinate)
        assert (pinned.program.minimize(Affine(), EXACT) is not None) == (values in expected)


@pytest.mark.parametrize(
    ("text", "position", "cause"),
    [
        ("a <= log(2 - 2)", 5, "undefined"),
        ("a <= (-8)^0.5", 9, "undefined"),
        ("a <= 9^9^9", 6, "beyond the limit"),
        ("a <= exp(1000)", 5, "too large"),
        ("a <= 1 else a <= 2", 7, "if … then … else"),
        ("a" + "*a" * 201 + " <= 1", 401, "limit of 200"),
        ("a / (1 - 1) <= 1", 2, "divides by zero"),
        ("a² <= 1", 0, "Write a power with ^"),
        ("|a| <= 1", 0, "abs(x)"),
        ("2a <= 1", 1, "Write * to multiply"),
        ("a <= 1,5", 6, "decimals with a point"),
        ("(a <= 1", 7, "never closed"),
        ('k == "A', 5, "never closed"),
        ("a + b", 0, "needs a comparison"),
        ("k <= 1", 0, "has labels"),
        ("k == A", 5, "Labels go in quotes"),
        ('a == "A"', 5, "only be compared with a categorical"),
        ("sin(a) <= 1", 0, "not a function"),
        ("min(a) <= 1", 0, "two numbers or more"),
        ("abs(a, b) <= 1", 0, "takes one number"),
        ("a <= 1e999999999", 5, "too large"),
        ("", 0, "is empty"),
        ("__import__('os')", 0, "not a function"),
    ],
)
def test_a_fault_is_refused_at_its_place(text, position, cause):
    with pytest.raises(InputError) as caught:
        defined(VARIABLES, ["a <= 2", text])
    (problem,) = caught.value.problems
    assert (problem.field, problem.position) == ("constraints[1]", position)
    assert cause in problem.message


@pytest.mark.parametrize("text", ["not " * 2000 + "a > 0", "-" * 5000 + "a <= 1", "count(" * 500 + "a>0" + ")>0" * 500])
def test_deep_nesting_is_refused_not_overflowed(text):
    with pytest.raises(InputError, match="nested deeper"):
        defined(VARIABLES, [text])


def test_two_categories_can_be_compared():
    definition = defined([categorical("first", "A", "B"), categorical("second", "B", "C", "A")], ["first != second"])
    assert survey(definition).size == 4
    assert violations(definition, {"first": "A", "second": "A"})


def test_a_strict_bound_on_a_free_variable_keeps_its_gap():
    feasible_set = FeasibleSet(spaced([continuous("x", 0, 10)], ["x > 2"]))
    assert feasible_set.minimize(feasible_set.value[0], EXACT)[0] == pytest.approx(2.001)


def test_a_big_m_leaks_nothing_into_an_ingredient_that_must_be_absent():
    space = spaced([continuous("x", 0, 1e7), continuous("y", 0, 1e7)], ["count(x > 0, y > 0) <= 1", "x + y >= 5"])
    feasible_set = FeasibleSet(space)
    assert feasible_set.minimize(feasible_set.unit[0] * -1 - feasible_set.unit[1] * 2, EXACT).tolist() == [0, 1e7]


def test_a_log_scale_is_constrained_on_its_value():
    space = spaced([continuous("x", 1e-4, 100, log=True), continuous("y", 0, 1)], ["x + y <= 1.5"])
    feasible_set = FeasibleSet(space)
    cost = feasible_set.unit[0] * -1 - feasible_set.unit[1]
    point = feasible_set.minimize(cost, EXACT)
    assert point == pytest.approx([0.5, 1])
    assert cost.at(feasible_set.program.minimize(cost, EXACT)) == pytest.approx(
        -space.unit(point[None]).sum(), abs=0.02
    )


def test_excluded_points_leave_exactly_the_rest():
    space = spaced([integer("n", 0, 4), categorical("k", "A", "B")], ['n + (k == "B") <= 4'])
    feasible_set, found = FeasibleSet(space), []
    while (point := feasible_set.minimize(Affine(), EXACT)) is not None and len(found) < 20:
        found.append(tuple(point))
        feasible_set.exclude(point)
    assert sorted(found) == [(n, k) for n in range(5) for k in (0, 1) if n + k <= 4]


def test_the_smallest_conflict_is_named_not_just_an_irreducible_one():
    variables = [continuous(name, 0, 10) for name in "wxyz"]
    constraints = ["w <= x", "x <= y", "y + 1 <= w", "z >= 8", "x + z <= 7"]
    with pytest.raises(InputError) as caught:
        require_feasible(defined(variables, constraints))
    assert [problem.field for problem in caught.value.problems] == ["constraints[3]", "constraints[4]"]


def test_a_survey_says_what_can_never_occur():
    variables = [continuous("x", 0, 10), continuous("y", 0, 10), continuous("z", 0, 1, step=0.3), integer("n", 0, 9)]
    found = survey(defined(variables, ["x + y <= 8", "x - y >= 2", "n == 0 or n >= 4"]))
    assert [(allowed.low, allowed.high) for allowed in found.reach] == [(2, 8), (0, 3), (0, 0.9), (0, 9)]
    assert [note.message for note in found.notes] == [
        '"x" can never be below 2 or above 8 under the constraints',
        '"y" can never be above 3 under the constraints',
        '"z" can never be 1: its last step is 0.9',
        '"n" can never be between 0 and 4',
    ]
    assert len(np.unique([list(values.values()) for values in found.samples], axis=0)) == 4
