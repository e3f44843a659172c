"""Combinations of features that a study must get through. test_properties.py draws many more at random."""

import logging

import pytest

from facetwise.engine import Optimizer
from tests.support.engine import METHODS, Study, stated
from tests.support.variables import categorical, continuous, integer

SWEETS = [categorical("base", "plain", "sweet", per_batch=True), continuous("sugar", 0, 9, when='base == "sweet"')]


def ranking(question, loss):
    return [each.id for each in sorted(question.candidates, key=lambda each: loss(each.values))]


@pytest.mark.parametrize("seed", range(3))
def test_a_batch_value_with_one_candidate_does_not_end_a_study_of_pairs(seed):
    study = Study(SWEETS, feedback="preference", budget=8, seed=seed)
    shown = study.play(lambda at: abs((at["sugar"] or 0) - 3))
    assert len(study.questions) == 8
    assert [at["base"] for at in shown[:2]] == ["sweet", "sweet"]
    assert {"base": "plain", "sugar": None} in shown


@METHODS
def test_a_log_scale_under_an_equality_is_exhausted(method):
    study = Study([continuous("x", 1, 10, log=True), integer("y", 0, 3)], ["x + y == 7"], method=method)
    assert sorted(at["x"] for at in study.play(lambda at: at["x"])) == [4, 5, 6, 7]


def test_pwas_keeps_clear_of_tried_points_on_a_constrained_log_scale():
    study = Study([continuous("x", 1, 1000, log=True), integer("y", 0, 1)], ["x + y <= 1000", "y == 0"], method="pwas")
    shown = sorted(at["x"] for at in study.play(lambda at: at["x"], rounds=18))
    assert len(set(shown)) == 18


@pytest.mark.parametrize("seed", range(4))
def test_a_shared_variable_with_a_condition_has_one_value_in_a_ranking(seed):
    oven = continuous("oven", 100, 200, per_batch=True, when='way == "baked"')
    variables = [categorical("way", "raw", "baked"), oven, continuous("salt", 0, 3)]
    optimizer, made = Optimizer(stated(variables, feedback="preference", compare=4, budget=6, seed=seed)), set()
    while question := optimizer.ask():
        assert len({each.values["oven"] for each in question.candidates if each.id not in made} - {None}) <= 1
        made |= {each.id for each in question.candidates}
        optimizer.tell(
            question.id, ranking=ranking(question, lambda at: at["salt"] + abs((at["oven"] or 140) - 150) / 30)
        )


@pytest.mark.parametrize("listed", [False, True], ids=["a thin region", "a list"])
@pytest.mark.parametrize("feedback", ["measurement", "preference"])
def test_the_model_chooses_while_untried_points_remain(listed, feedback, caplog):
    caplog.set_level(logging.INFO, "facetwise.engine")
    rest = {"candidates": [{"x": 8 / y + shift, "y": y} for y in range(1, 7) for shift in (-0.1, 0, 0.001, 0.1)]}
    variables = [continuous("x", 1, 10), integer("y", 0, 8)]
    study = Study(variables, ["7 <= x*y <= 9"], feedback=feedback, budget=23, **(rest if listed else {}))
    study.play(lambda at: at["x"] + at["y"])
    assert len(study.questions) == 23
    assert "falling back" not in caplog.text


def test_a_panel_is_offered_the_whole_list_though_one_judge_finds_everything_unusable():
    listed = [{"x": x} for x in range(5)]
    optimizer = Optimizer(stated([integer("x", 0, 9)], feedback="preference", panel=2, candidates=listed))
    shown = set()
    while question := optimizer.ask():
        shown |= {each.values["x"] for each in question.candidates}
        optimizer.tell(question.id, judge="ann", ranking=ranking(question, lambda at: at["x"]))
        optimizer.tell(question.id, judge="ben", choice="both_failed")
    assert shown == set(range(5))


@METHODS
@pytest.mark.parametrize("imported", [(), ("AB", "CD")], ids=["live", "imported"])
@pytest.mark.parametrize("order", ["ABCD", "CDAB", "ACBD"])
def test_with_nothing_new_left_pairs_go_on_until_the_order_is_settled(method, imported, order):
    study = Study([categorical("k", *"ABCD")], feedback="preference", method=method)
    for winner, loser in imported:
        study.record({"k": winner}, {"k": loser}, choice="a", imported=True)
    study.play(lambda at: order.index(at["k"]))
    assert "".join(each.values["k"] for each in study.findings.standings(None)) == order
    pairs = [frozenset(each.values["k"] for each in question.candidates) for question in study.questions]
    assert {frozenset(order[at : at + 2]) for at in range(3)} <= set(pairs)
    assert len(pairs) < 10
