"""Spaces and constraints of the kinds that trip optimisers up, under each method and each kind of feedback."""

import itertools
import json
import math
from fractions import Fraction

import pytest

from facetwise.engine import Definition, Optimizer
from facetwise.engine.errors import InputError
from facetwise.engine.reports.definition_check import survey
from tests.support.engine import stated
from tests.support.variables import categorical, continuous, integer

INITIAL = 5


def definition(variables, constraints=(), **rest):
    own = {"objective": {"name": "result", "goal": "maximize"}, "budget": 11, "initial": INITIAL}
    return stated(variables, constraints, **own | rest)


@pytest.fixture(params=itertools.product(["auto", "pwas"], ["measurement", "preference"]), ids="-".join)
def suggest(request):
    """Runs a study that maximises `result`, and gives its distinct candidates in the order shown."""
    method, feedback = request.param

    def run(variables, constraints, result, **rest):
        optimizer = Optimizer(definition(variables, constraints, method=method, feedback=feedback, **rest))
        shown = []
        while (question := optimizer.ask()) is not None:
            values = [dict(candidate.values) for candidate in question.candidates]
            fresh = [each for each in values if each not in shown]
            assert fresh or question.repeat
            shown += fresh
            if feedback == "measurement":
                optimizer.tell(question.id, value=result(values[0]))
            else:
                optimizer.tell(question.id, choice="a" if result(values[0]) >= result(values[1]) else "b")
        assert len(shown) > INITIAL
        return shown

    return run


def refusal(variables, constraints):
    with pytest.raises(InputError) as caught:
        Optimizer(definition(variables, constraints))
    return caught.value


def test_eight_parts_that_sum_to_one_are_well_spread(suggest):
    names = [f"p{number}" for number in range(8)]
    shown = suggest(
        [continuous(name, 0, 1) for name in names],
        [" + ".join(names) + " == 1"],
        lambda at: -sum((at[name] - 0.125) ** 2 for name in names),
    )
    points = [list(each.values()) for each in shown]
    assert all(min(point) >= 0 and math.fsum(point) == pytest.approx(1, rel=2e-9, abs=0) for point in points)
    # Two uniformly random mixtures lie about 0.42 apart.
    assert min(itertools.starmap(math.dist, itertools.combinations(points[:INITIAL], 2))) > 0.25
    assert min(itertools.starmap(math.dist, itertools.combinations(points, 2))) > 0.005


def test_a_category_tied_by_an_equality_is_not_stuck(suggest):
    variables = [continuous("x", 0, 6), continuous("y", 0, 6), categorical("kind", "A", "B")]
    shown = suggest(variables, ['x + y == 5 + 3*(kind == "B")'], lambda at: -abs(at["x"] - 4) - abs(at["y"] - 2.5))
    for at in shown:
        assert at["x"] + at["y"] == pytest.approx(8 if at["kind"] == "B" else 5, rel=2e-9)
    assert {at["kind"] for at in shown} == {"A", "B"}
    assert len({round(at["x"], 3) for at in shown[INITIAL:]}) >= 3


def test_stepped_parts_sum_exactly(suggest):
    variables = [continuous(name, 0, 100, step=5) for name in "abc"]
    for at in suggest(variables, ["a + b + c == 100"], lambda at: at["a"] * at["b"]):
        assert sum(at.values()) == 100
        assert all(value % 5 == 0 for value in at.values())


def test_steps_that_cannot_reach_the_sum_are_refused():
    error = refusal([continuous(name, 0, 100, step=3) for name in "abc"], ["a <= 90", "a + b + c == 100"])
    assert [problem.field for problem in error.problems] == ["constraints[1]"]


def test_an_order_holds_when_only_one_side_is_stepped(suggest):
    variables = [continuous("p1", 0, 1), continuous("p2", 0, 1, step=0.3)]
    for at in suggest(variables, ["p1 <= p2"], lambda at: 2 * at["p1"] - at["p2"]):
        assert at["p2"] in (0, 0.3, 0.6, 0.9)
        assert at["p1"] <= at["p2"] * (1 + 2e-9)


def test_an_awkward_bound_is_reached_and_never_passed(suggest):
    shown = json.loads(json.dumps(suggest([continuous("x", -3.07596, 0.32121)], [], lambda at: at["x"])))
    assert max(at["x"] for at in shown) == 0.32121
    assert min(at["x"] for at in shown) >= -3.07596


def test_the_top_of_a_stepped_range_is_reached(suggest):
    # In floats, (0.7 - 0.1) / 0.1 falls short of 6.
    shown = suggest([continuous("x", 0.1, 0.7, step=0.1)], [], lambda at: at["x"])
    assert sorted(at["x"] for at in shown) == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]


def test_a_long_chain_holds_without_falling_back(suggest, caplog):
    names = [f"x{number}" for number in range(1, 8)]
    shown = suggest(
        [continuous(name, 200, 8000) for name in names], [" <= ".join(names)], lambda at: at["x1"] - at["x7"]
    )
    for at in shown:
        assert all(low <= high * (1 + 2e-9) for low, high in itertools.pairwise([200, *at.values(), 8000]))
    assert not caplog.records


def test_at_most_two_ingredients_with_a_minimum_dose(suggest):
    variables = [continuous("a", 0, 100), continuous("b", 0, 100), continuous("c", 0, 3), categorical("base", "X", "Y")]
    constraints = ["count(a > 0, b > 0, c > 0) <= 2", "c == 0 or 2 <= c <= 3"]
    shown = suggest(variables, constraints, lambda at: at["a"] + at["b"] + 40 * at["c"])
    for at in shown:
        assert 0 in (at["a"], at["b"], at["c"])
        assert at["c"] == 0 or 2 <= at["c"] <= 3
    assert {at["c"] == 0 for at in shown} == {True, False}


IMPOSSIBLE_LABEL = [continuous("x", 0, 10), categorical("kind", "A", "B")], ['x + 20*(kind == "B") <= 10']


def test_an_impossible_label_is_never_suggested(suggest):
    assert {at["kind"] for at in suggest(*IMPOSSIBLE_LABEL, lambda at: -abs(at["x"] - 3))} == {"A"}


def test_an_impossible_label_is_pointed_out():
    (note,) = survey(Definition.parse(definition(*IMPOSSIBLE_LABEL))).notes
    assert '"B"' in note.message
    assert "never" in note.message


def test_two_conflicting_constraints_of_ten_are_named():
    constraints = [f"a + {weight}*b <= 90" for weight in range(1, 9)]
    constraints[2:2] = ["a + b >= 12"]
    constraints[7:7] = ["2*a + 2*b <= 20"]
    error = refusal([continuous("a", 0, 10), continuous("b", 0, 10)], constraints)
    assert [index for index in range(10) if f"constraints[{index}]" in str(error)] == [2, 7]


@pytest.mark.parametrize(
    ("constraint", "place", "advice"),
    [
        ("sugar*sin(salt) <= 3", "sin", "not a function"),
        ("salt + suger <= 3", "suger", '"sugar"'),
        ('salt <= 1 or roast == "drak"', '"drak"', '"dark"'),
    ],
)
def test_a_faulty_constraint_is_refused_at_its_place(constraint, place, advice):
    variables = [continuous("sugar", 0, 5), continuous("salt", 0, 5), categorical("roast", "light", "dark")]
    (problem,) = refusal(variables, [constraint]).problems
    assert (problem.field, problem.position) == ("constraints[0]", constraint.index(place))
    assert advice in problem.message


def test_any_text_is_a_name(suggest):
    names = ["distance to target", "Temp (°C)", "E", "lambda", "count", "id"]
    constraints = ["`distance to target` + `Temp (°C)` + 2*E <= 9", "count(lambda > 0, count > 0, id > 0) <= 1"]
    for at in suggest([integer(name, 0, 5) for name in names], constraints, lambda at: sum(at.values())):
        assert list(at) == names
        assert at["distance to target"] + at["Temp (°C)"] + 2 * at["E"] <= 9
        assert sum(at[name] > 0 for name in names[3:]) <= 1


def test_labels_that_look_alike_stay_apart(suggest):
    labels = ["1", "01", "1.0", "None", "NA", "nan"]
    variables = [categorical("code", *labels)]
    stored = json.dumps(Definition.parse(definition(variables)).to_dict())
    assert json.loads(stored)["variables"] == variables
    assert sorted(at["code"] for at in suggest(variables, [], lambda at: labels.index(at["code"]))) == sorted(labels)


def test_fixed_variables_and_far_apart_scales(suggest):
    variables = [
        continuous("fixed", 2.5, 2.5),
        categorical("only", "one"),
        continuous("tiny", 1e-9, 1e-6),
        continuous("huge", 0, 1e7),
    ]
    shown = suggest(variables, ["1e13*tiny + huge <= 1.2e7"], lambda at: 2e13 * at["tiny"] + at["huge"])
    for at in shown:
        assert (at["fixed"], at["only"]) == (2.5, "one")
        assert 1e-9 <= at["tiny"] <= 1e-6
        assert 0 <= 10**13 * Fraction(at["tiny"]) + Fraction(at["huge"]) <= 1.2e7 * (1 + 2e-9)
    assert max(at["tiny"] for at in shown) > 8e-7
    assert max(at["huge"] for at in shown) > 5e6
