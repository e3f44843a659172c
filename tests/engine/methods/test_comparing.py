"""What studies of pairs run into: slips, ties and cycles."""

import numpy as np
import pytest

from tests.support.engine import METHODS, Study
from tests.support.variables import categorical, continuous, integer

PLANE = [continuous("x", 0, 1), continuous("y", 0, 1)]


def bowl(at):
    return (at["x"] - 0.6) ** 2 + (at["y"] - 0.3) ** 2


@METHODS
@pytest.mark.parametrize("choice", ["a", "tie"])
def test_a_judge_who_never_wavers_still_gets_pairs_that_differ(method, choice):
    study = Study(PLANE, method=method, feedback="preference", budget=30, options={"partitions": 4})
    while question := study.ask():
        first, second = (list(each.values.values()) for each in question.candidates)
        assert np.abs(np.subtract(first, second)).max() >= 0.02
        study.tell(question, choice=choice)
    assert len(study.answers) == 30


def test_a_tie_across_the_optimum_does_not_hide_it():
    study = Study([integer("n", 0, 20)], feedback="preference", initial=3)
    for rival, choice in ((0, "a"), (20, "a"), (11, "a"), (3, "a"), (8, "tie")):
        study.record({"n": 6}, {"n": rival}, choice=choice)
    study.play(lambda at: abs(at["n"] - 7), rounds=3)
    assert study.best.values == {"n": 7}


def test_differences_that_a_judge_cannot_notice_are_no_longer_asked_about():
    study = Study(PLANE, feedback="preference", initial=3)
    centre = {"x": 0.5, "y": 0.5}
    for x, y, choice in ((0.6, 0.5, "tie"), (0.5, 0.6, "tie"), (0.4, 0.4, "tie"), (0, 1, "a"), (1, 0, "a")):
        study.record(centre, {"x": x, "y": y}, choice=choice)
    first, second = (list(each.values.values()) for each in study.ask().candidates)
    assert np.abs(np.subtract(first, second)).max() > 0.1


@METHODS
def test_a_cycle_of_preferences_does_not_stop_the_study(method):
    study = Study(PLANE, method=method, feedback="preference", initial=3)
    a, b, c = ({"x": x, "y": 0.5} for x in (0.1, 0.5, 0.9))
    for pair in ((a, b), (b, c), (c, a)):
        study.record(*pair, choice="a")
    assert len(study.play(bowl, rounds=2)) == 2


@pytest.mark.parametrize(("method", "keeps_the_best"), [("auto", True), ("pwas", False)])
def test_one_slip_does_not_lose_the_best(method, keeps_the_best):
    study = Study([continuous("x", 0, 1)], method=method, feedback="preference")
    for x in (0.0, 0.3, 0.6, 0.7, 0.8, 0.9, 1.0, 0.85, 0.95):
        study.record({"x": 0.45}, {"x": x}, choice="a")
    study.record({"x": 0.45}, {"x": 0.88}, choice="b")
    assert (study.best.values == {"x": 0.45}) == keeps_the_best


def test_a_surprise_near_the_end_gets_a_rematch():
    study = Study([categorical("k", *"ABCDEFGHIJKLMNOPQRST")], feedback="preference", budget=13)
    for label in "BCDEFGHIJKL":
        study.record({"k": "A"}, {"k": label}, choice="a")
    study.record({"k": "A"}, {"k": "M"}, choice="b")
    question = study.ask()
    assert question.repeat
    assert {each.values["k"] for each in question.candidates} == {"A", "M"}


@pytest.mark.parametrize("slip", [1, 2, 3])
def test_a_slip_among_the_last_answers_does_not_crown_a_bad_candidate(slip):
    study = Study([*PLANE, categorical("k", *"ABC")], feedback="preference", budget=20)

    def loss(at):
        return bowl(at) + (at["k"] != "B")

    study.play(loss, rounds=20 - slip)
    before = loss(study.best.values)
    study.play(lambda at: -loss(at), rounds=1)
    study.play(loss)
    assert loss(study.best.values) < before + 0.08


def test_a_leader_lost_to_a_slip_returns_in_the_play_off():
    study = Study([categorical("k", *"ABCDEFGHIJKLMNOPQRST")], feedback="preference", budget=16)
    for label in "BCDEFGHI":
        study.record({"k": "A"}, {"k": label}, choice="a")
    for pair in ("AJ", "JK", "KL", "LM"):
        study.record(*({"k": label} for label in pair), choice="b")
    study.play(lambda at: 0 if at["k"] == "A" else 200 - ord(at["k"]) if at["k"] <= "M" else 300)
    assert study.best.values == {"k": "A"}


def test_more_wins_make_the_standing_surer():
    def chances(wins):
        study = Study(PLANE, feedback="preference")
        for choice in ["b"] + ["a"] * wins:
            study.record({"x": 0.1, "y": 0.1}, {"x": 0.9, "y": 0.9}, choice=choice)
        return study.findings.standings()

    assert chances(1)[0].chance == pytest.approx(0.5, abs=0.05)
    first, second = chances(6)
    assert (first.wins, first.losses, second.wins) == (6, 1, 1)
    assert first.chance > 0.9
