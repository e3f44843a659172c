"""Conditions that are not chosen for each candidate: context, and values that a whole batch shares."""

import math

import pytest

from facetwise.engine import Optimizer
from tests.support.engine import FEEDBACKS, stated
from tests.support.variables import continuous

WATER = continuous("water", 0, 10)


def dryness(at):
    """The best water is 6.5, 4 and 1.5 at a humidity of 30, 60 and 90."""
    return (at["water"] - (9 - at["humidity"] / 12)) ** 2


def answer(optimizer, questions, loss):
    for question in questions:
        ranked = sorted(question.candidates, key=lambda candidate: loss(candidate.values))
        if len(ranked) == 1:
            optimizer.tell(question.id, value=loss(ranked[0].values))
        else:
            optimizer.tell(question.id, ranking=[candidate.id for candidate in ranked])


@FEEDBACKS
def test_the_recommendation_follows_todays_context(feedback):
    optimizer = Optimizer(stated([WATER, continuous("humidity", 20, 100, context=30)], feedback=feedback, budget=40))
    for humidity in (30, 90, 45):
        optimizer.set_context({"humidity": humidity})
        for _ in range(9):
            question = optimizer.ask()
            assert {candidate.values["humidity"] for candidate in question.candidates} == {humidity}
            answer(optimizer, [question], dryness)
    assert optimizer.best().values["water"] == pytest.approx(5.25, abs=0.6)
    optimizer.set_context({"humidity": 72})
    best = optimizer.best()
    assert (best.tried, best.id, best.value, best.values["humidity"]) == (False, None, None, 72)
    assert best.values["water"] == pytest.approx(3, abs=1)


def test_a_result_under_a_corrected_context_is_learnt_from_but_not_recommended():
    optimizer = Optimizer(stated([WATER, continuous("humidity", 20, 100, context=30)]))
    optimizer.tell(optimizer.ask().id, value=0, actual={"humidity": 80})
    assert (optimizer.standings(), optimizer.best().values["humidity"]) == ([], 30)


@pytest.mark.parametrize("asking", [{}, {"feedback": "preference"}, {"feedback": "preference", "compare": 4}], ids=str)
def test_what_is_made_together_shares_a_value_that_improves_from_batch_to_batch(asking):
    size = 1 if "compare" in asking else 4
    variables = [WATER, continuous("oven", 100, 200, step=5, per_batch=True)]
    optimizer, made, ovens = Optimizer(stated(variables, budget=8 * size, **asking)), set(), []
    while optimizer.ask_batch(1):
        batch = optimizer.ask_batch(size)
        new = [each for question in batch for each in question.candidates if not asking or each.id not in made]
        made |= {each.id for each in new}
        ovens.append({each.values["oven"] for each in new})
        answer(optimizer, batch, lambda at: (at["water"] - 4) ** 2 / 10 + abs(at["oven"] - 180) / 10)
    assert max(map(len, ovens)) == 1
    assert optimizer.best().values["oven"] == pytest.approx(180, abs=10)


def test_a_whole_batch_is_not_staked_on_a_long_shot():
    """The best single candidate lies at an end of the oven's range in about every other batch."""

    def bake(at):
        offsets = (at["oven"] - 215) / 40, (at["water"] - 6) / 4, (at["salt"] - 1) / 1.2, (at["rest"] - 3) / 3
        return -math.exp(-sum(offset**2 for offset in offsets) / 2)

    oven = continuous("oven", 150, 260, step=5, per_batch=True)
    variables, ovens = [oven, WATER, continuous("salt", 0, 3), continuous("rest", 0, 8)], []
    for seed in range(5):
        optimizer = Optimizer(stated(variables, budget=40, seed=seed))
        for _ in range(4):
            answer(optimizer, batch := optimizer.ask_batch(8), bake)
            ovens.append(batch[0].candidates[0].values["oven"])
    assert sum(heat in (150, 260) for heat in ovens) <= 3
