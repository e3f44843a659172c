"""What the model makes of rankings, hints, failures and noisy judges."""

from dataclasses import astuple

import numpy as np
import pytest

from facetwise.engine.reports.findings import Findings
from facetwise.engine.reports.predictions import predicted
from tests.support.judging import Tasting, liking
from tests.support.variables import categorical, continuous, integer

LABELS = [categorical("k", *"ABCDEFGH")]


def ranked_once(**answer):
    study = Tasting(LABELS, compare=5)
    study.record(*({"k": label} for label in "ABCDE"), **answer)
    return study.evidence


def test_a_ranking_orders_all_its_pairs_and_the_lp_gets_those_they_follow_from():
    evidence = ranked_once(ranking=[3, [1, 5], 2, 4])
    assert evidence.ranked[[0, 3, 4]].tolist() == [2, 1, 3]
    assert evidence.compared.tally(0) == (2, 1, 1)
    assert len(evidence.compared.duels) == 10
    direct = evidence.compared.modelled.duels(evidence.compared.modelled.direct)
    assert direct.tolist() == [[0, 1, 1], [0, 2, -1], [0, 4, 0], [1, 3, 1], [1, 4, -1], [2, 4, 1]]


def test_those_left_out_rank_below_the_rest_and_are_not_tied():
    evidence = ranked_once(ranking=[2], unusable=[5])
    assert evidence.compared.tally(0) == (1, 0, 1)
    assert (evidence.compared.tally(4), evidence.failures[4]) == ((0, 0, 4), 1)
    assert evidence.ranked[0] == 1
    assert evidence.failed.tolist() == [False] * 4 + [True]


def test_when_all_are_unusable_there_is_no_best_and_the_study_goes_on():
    study = Tasting()
    study.tell(study.ask(), choice="both_failed")
    assert study.best is None
    assert study.run(liking(), rounds=9).best is not None


@pytest.mark.parametrize(("wins", "failures", "stays"), [(6, 1, True), (1, 1, False), (6, 4, False)])
def test_a_failure_is_weighed_against_the_record(wins, failures, stays):
    study = Tasting([continuous("x", 0, 1)])
    for turn, choice in enumerate(["a"] * wins + ["a_failed"] * failures):
        study.record({"x": 0.5}, {"x": turn / 9}, choice=choice)
    assert (study.best.values == {"x": 0.5}) == stays
    assert (study.evidence.compared.tally(0)[0], study.evidence.failures[0]) == (wins, failures)


def test_the_noise_of_the_judge_is_fitted():
    exact, noisy = (Tasting(compare=5).at_random(liking(noise=noise), rounds=15).evidence for noise in (0, 0.12))
    assert exact.compared.noises[0] / exact.compared.values.std() < 0.06
    assert noisy.compared.noises[0] / noisy.compared.values.std() > 0.2


@pytest.mark.parametrize(("direction", "side"), [("more", 1), ("less", -1)])
def test_a_hint_leads_the_search(direction, side):
    study = Tasting(initial=3)
    study.record({"x": 0.5, "y": 0.5}, {"x": 0.5, "y": 0.1}, choice="a")
    study.record({"x": 0.5, "y": 0.9}, {"x": 0.5, "y": 0.5}, choice="b", hint={"x": direction})
    assert side * (study.ask().candidates[1].values["x"] - 0.5) > 0.1


def test_a_wrong_hint_is_outweighed():
    study = Tasting(budget=16)
    study.record({"x": 0.4, "y": 0.3}, {"x": 0.9, "y": 0.9}, choice="a", hint={"x": "less"})
    assert study.run(liking()).best.values["x"] == pytest.approx(0.6, abs=0.1)


def test_a_hint_moves_one_step_at_least_keeps_a_sum_and_stops_at_a_bound():
    study = Tasting(
        [continuous("a", 0, 1), continuous("b", 0, 1), integer("n", 0, 2), integer("m", 0, 2)], ["a + b == 1"]
    )
    favourite = {"a": 0.5, "b": 0.5, "n": 1, "m": 2}
    study.record(favourite, {**favourite, "m": 0}, choice="a", hint={"a": "more", "n": "less", "m": "more"})
    assert study.evidence.compared.hinted.points == pytest.approx(np.array([[0.65, 0.35, 1, 2], [0.5, 0.5, 0, 2]]))


@pytest.mark.parametrize("seed", range(3))
def test_the_chances_never_contradict_the_standings(seed):
    evidence = Tasting().at_random(liking(noise=0.2), rounds=12, seed=seed).evidence
    findings = Findings(evidence)
    standings = findings.standings(top=None)
    chances = [standing.chance for standing in standings]
    assert standings[0].id == findings.best().id
    assert sum(chances) == pytest.approx(1)
    assert chances == sorted(chances, reverse=True)


def test_the_chance_of_being_preferred_comes_true():
    judge = liking(noise=0.1)
    evidence = Tasting(compare=5).at_random(judge, rounds=30).evidence
    best = evidence.incumbent()
    chances = predicted(evidence.models, evidence.points, evidence.points[best])
    mean, low, high = np.array([astuple(each["chance"]) for each in chances]).T
    rival = evidence.candidate(best)[1]
    won = [np.mean([judge(evidence.candidate(at)[1]) < judge(rival) for _ in range(200)]) for at in range(len(mean))]
    assert (mean[best], low[best], high[best]) == pytest.approx((0.5, 0.5, 0.5), abs=1e-3)
    assert ((low <= mean) & (mean <= high)).all()
    assert np.abs(mean - won).mean() < 0.07


def test_a_large_panel_is_heard_in_full():
    study = Tasting(LABELS, panel=200)
    question = study.put({"k": "A"}, {"k": "B"})
    for judge in range(200):
        study.tell(question, judge=str(judge), choice="a" if judge % 5 < 3 else "b")
    assert study.findings.standings()[0].chance > 0.9
    assert study.best.values == {"k": "A"}


def test_a_hint_goes_round_a_circle_and_passes_over_what_the_favourite_lacks():
    study = Tasting([continuous("hue", 0, 360, periodic=True), *LABELS, continuous("dose", 1, 9, when='k == "B"')])
    favourite = {"hue": 340.0, "k": "A", "dose": None}
    study.record(favourite, {**favourite, "hue": 200.0}, choice="a", hint={"hue": "more", "dose": "more"})
    evidence = study.evidence
    (nudged,) = map(evidence.space.values, evidence.compared.hinted.points)
    assert nudged == {**favourite, "hue": pytest.approx(34, abs=0.1)}
