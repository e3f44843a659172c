"""Several outcomes: limits, targets, formulas, results in parts, and a decision maker's trade-offs."""

import itertools
import math

import pytest

from facetwise.engine import FacetwiseError, Optimizer
from tests.support.engine import stated
from tests.support.variables import continuous

PLANE = [continuous("x", 0, 1), continuous("y", 0, 1)]
YIELD = {"name": "yield", "goal": "maximize", "low": 0, "high": 100}
COST = {"name": "cost", "goal": "minimize"}


def study(*outcomes, **rest):
    return Optimizer(stated(PLANE, objective=None, outcomes=list(outcomes), **rest))


def truth(at):
    """The front is y = 0.5, where the yield rises with the root of the cost."""
    return {"yield": 90 * math.sqrt(at["x"]) * (1 - 3 * (at["y"] - 0.5) ** 2), "cost": 10 * at["x"]}


def run(optimizer, batches, result=truth):
    typed, told = [each.name for each in optimizer.definition.outcomes if not each.formula], []
    for size in batches:
        for question in optimizer.ask_batch(size):
            told.append(result(question.candidates[0].values))
            optimizer.tell(question.id, outcomes={name: told[-1][name] for name in typed})
    return told


@pytest.fixture(scope="module")
def explored():
    optimizer = study(YIELD, COST, budget=40)
    return run(optimizer, [8, 8, 8]), optimizer.to_dict()


def weigh(optimizer, worth, count):
    for _ in range(count):
        trade_off = optimizer.ask_trade_off()
        a, b = trade_off.options
        assert (a["yield"] - b["yield"]) * (a["cost"] - b["cost"]) > 0, "one option is better at everything"
        optimizer.tell_trade_off(trade_off.id, choice="a" if worth(a) > worth(b) else "b")


def test_the_front_is_exactly_the_undominated_results_and_is_well_covered(explored):
    told, saved = explored
    optimizer = Optimizer.from_dict(saved)

    def beats(first, second):
        return first != second and first["yield"] >= second["yield"] and first["cost"] <= second["cost"]

    front = optimizer.front()
    expected = [each["cost"] for each in told if not any(beats(other, each) for other in told)]
    costs = [each.outcomes["cost"] for each in front]
    assert costs == sorted(expected, reverse=True)
    assert max(dear - cheap for dear, cheap in itertools.pairwise([10, *costs, 0])) < 2.5
    assert optimizer.best().id in [each.id for each in front[1:-1]]
    assert optimizer.best().value == optimizer.best().outcomes["yield"]


@pytest.mark.parametrize(("price", "best_cost"), [(5, 8.1), (15, 0.9)])
def test_trade_offs_choose_the_recommendation_and_cost_no_budget(explored, price, best_cost):
    optimizer = Optimizer.from_dict(explored[1])
    weigh(optimizer, lambda each: each["yield"] - price * each["cost"], 15)
    assert optimizer.best().outcomes["cost"] == pytest.approx(best_cost, abs=2)
    assert optimizer._findings.taste().rates[0].amount == pytest.approx(1 / price, rel=0.25)
    assert len(optimizer.ask_batch(100)) == 16


@pytest.mark.parametrize(("price", "best_cost"), [(5, 8.1), (15, 0.9)])
def test_trade_offs_steer_the_next_experiments_while_the_best_is_still_to_be_found(price, best_cost):
    optimizer = study(YIELD, COST)
    run(optimizer, [8])
    weigh(optimizer, lambda each: each["yield"] - price * each["cost"], 12)
    costs = sorted(each["cost"] for each in run(optimizer, [3, 2]))
    assert costs[2] == pytest.approx(best_cost, abs=2.5)


def test_a_trade_off_stays_open_and_can_be_taken_back(explored):
    optimizer = Optimizer.from_dict(explored[1])
    balanced, trade_off = optimizer.best(), optimizer.ask_trade_off()
    assert Optimizer.from_dict(optimizer.to_dict()).ask_trade_off() == trade_off
    optimizer.tell_trade_off(trade_off.id, choice="a")
    with pytest.raises(FacetwiseError, match="replace=True"):
        optimizer.tell_trade_off(trade_off.id, choice="b")
    optimizer.tell_trade_off(trade_off.id, choice="skip", replace=True)
    assert optimizer.best() == balanced
    assert optimizer.ask_trade_off().options != trade_off.options


def test_there_is_nothing_to_weigh_until_two_results_trade_off():
    optimizer = study(YIELD, COST)
    assert optimizer.ask_trade_off() is None
    optimizer.add({"x": 0.1, "y": 0.1}, outcomes={"yield": 50, "cost": 1})
    optimizer.add({"x": 0.2, "y": 0.1}, outcomes={"yield": 40, "cost": 2})
    assert optimizer.ask_trade_off() is None
    optimizer.add({"x": 0.3, "y": 0.1}, outcomes={"yield": 60, "cost": 3})
    assert set(optimizer.ask_trade_off().options[0]) == {"yield", "cost"}


@pytest.mark.parametrize("cost", [{}, {"formula": "10*x"}], ids=["typed", "formula"])
def test_a_binding_limit_is_met_and_approached(cost):
    optimizer = study(YIELD, {"name": "cost", "at_most": 3.6, **cost})
    run(optimizer, [1] * 20)
    assert optimizer.best().outcomes["cost"] <= 3.6
    assert optimizer.best().value > 52.5


def test_the_cheapest_candidate_that_yields_enough_is_found():
    optimizer = study({"name": "yield", "at_least": 54}, {**COST, "formula": "10*x"})
    run(optimizer, [8, 4, 4, 4, 4])
    assert optimizer.best().outcomes["yield"] >= 54
    assert optimizer.best().value < 4


def test_while_nothing_meets_the_limits_the_search_looks_for_something_that_does():
    optimizer = study(COST, {"name": "yield", "at_least": 88})
    told = run(optimizer, [8])
    assert (optimizer.best(), optimizer.front()) == (None, [])
    assert optimizer._findings.nearest().outcomes["yield"] == max(each["yield"] for each in told)
    run(optimizer, [1] * 6)
    assert optimizer.best().outcomes["yield"] >= 88
    assert optimizer._findings.nearest() is None


def test_a_target_is_hit_from_either_side():
    optimizer = study({"name": "yield", "goal": "target", "target": 47})
    told = run(optimizer, [1] * 16)
    assert optimizer.best().value == min((each["yield"] for each in told), key=lambda value: abs(value - 47))
    assert optimizer.best().value == pytest.approx(47, abs=0.5)


def test_a_result_comes_in_parts_at_no_further_cost():
    optimizer = study(YIELD, COST, {"name": "colour"}, budget=10)
    first = optimizer.ask_batch(8)
    for question in first:
        optimizer.tell(question.id, outcomes={"yield": truth(question.candidates[0].values)["yield"]})
    assert optimizer.best().outcomes["cost"] is None
    assert set(optimizer.predict({"x": 0.5, "y": 0.5})) == {"yield"}
    assert optimizer._findings.owed()[first[0].id] == ["cost", "colour"]
    for question in first:
        optimizer.tell(question.id, outcomes={"cost": 10 * question.candidates[0].values["x"]})
    assert optimizer.predict({"x": 0.5, "y": 0.5})["cost"].mean == pytest.approx(5, abs=0.3)
    assert len(optimizer.ask_batch(8)) == 2
    with pytest.raises(FacetwiseError, match="replace=True"):
        optimizer.tell(first[0].id, outcomes={"cost": 99})
    optimizer.tell(first[0].id, outcomes={"cost": None, "colour": 3}, replace=True)
    assert optimizer._findings.owed()[first[0].id] == ["cost"]


def test_an_outcome_joins_a_running_study_and_a_bare_value_stays_the_objectives():
    optimizer = study(YIELD)
    run(optimizer, [8])
    before, stated_before = optimizer.best(), optimizer.definition.to_dict()
    optimizer.update({**stated_before, "objective": None, "outcomes": [YIELD, COST]})
    assert optimizer.best().id == before.id
    optimizer.tell(optimizer.ask().id, value=99)
    assert optimizer.best().outcomes == {"yield": 99, "cost": None}
    optimizer.update({**stated_before, "objective": None, "outcomes": [COST, YIELD]})
    assert optimizer.best().outcomes == {"yield": 99, "cost": None}


@pytest.mark.parametrize(
    ("outcomes", "cause"),
    [
        ({"yield": 745}, r"outcomes\.yield: .* at most 100, not 745"),
        ({"yeild": 70}, 'Did you mean "yield"'),
        ({"cost": 3}, "never typed"),
        ({"yield": None}, "at least one reading"),
        ({"yield": float("nan")}, "finite"),
    ],
)
def test_a_bad_reading_is_refused_at_its_field(outcomes, cause):
    optimizer = study(YIELD, {**COST, "formula": "10*x"})
    with pytest.raises(FacetwiseError, match=cause):
        optimizer.tell(optimizer.ask().id, outcomes=outcomes)


@pytest.mark.parametrize(
    ("outcomes", "rest", "cause"),
    [
        ([YIELD, YIELD], {}, "names two outcomes"),
        ([YIELD, {"name": "x"}], {}, "also names a variable"),
        ([{"name": "colour"}], {}, "nothing to seek"),
        ([{**COST, "formula": "x"}, {"name": "colour"}], {}, "nothing to find by experiment"),
        ([{"name": "pH", "goal": "target"}], {}, r"target: is required"),
        ([{**YIELD, "at_least": 120}], {}, "must be at least at_least"),
        ([{"name": f"o{n}", "goal": "maximize"} for n in range(11)], {}, "limit of 10"),
        ([YIELD, COST], {"method": "pwas"}, 'use the method "auto"'),
        ([YIELD, COST], {"feedback": "preference"}, "belong to a measurement study"),
    ],
)
def test_outcomes_that_make_no_sense_are_refused_by_name(outcomes, rest, cause):
    with pytest.raises(FacetwiseError, match=cause):
        study(*outcomes, **rest)
