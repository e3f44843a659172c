"""What results say, against studies whose truth is known."""

import numpy as np
import pytest

from facetwise.engine import FacetwiseError
from facetwise.engine.history import Measured
from facetwise.engine.reports.cautions import surprises
from facetwise.engine.reports.verdict import sureness
from tests.support.engine import FEEDBACKS, Study
from tests.support.variables import continuous

LINE = [continuous("x", 0, 1)]
PLANE = [*LINE, continuous("y", 0, 1)]
MOST = {"name": "yield", "goal": "maximize"}
USUAL = [62, 71, 66, 80, 60, 75, 69]


def with_readings(*readings):
    """A reading alone is a new setting's. A pair is a setting and its reading."""
    study = Study(LINE, objective=MOST)
    for turn, each in enumerate(readings):
        x, value = each if isinstance(each, tuple) else (0.1 + turn / 50, each)
        study.record({"x": x}, value=value)
    return study


def hill(x, y):
    return 70 + 20 * np.sin(3 * x) * np.cos(2 * y - 0.5)


def noisy_hill(seed, count=25):
    study, rng = Study(PLANE, objective=MOST), np.random.default_rng(seed)
    for x, y in rng.random((count, 2)).tolist():
        study.record({"x": x, "y": y}, value=hill(x, y) + rng.normal(0, 2))
    return study


def test_intervals_hold_the_truth_about_nine_times_in_ten():
    held = []
    for seed in range(12):
        findings = noisy_hill(seed).findings
        for x, y in np.random.default_rng(100 + seed).random((8, 2)).tolist():
            prediction = findings.predict({"x": x, "y": y})["yield"]
            held.append(prediction.low <= hill(x, y) <= prediction.high)
            assert prediction.high - prediction.low < 25
    assert 0.8 < np.mean(held) < 0.98


def test_a_candidate_has_one_interval_wherever_it_is_shown():
    findings = noisy_hill(0).findings
    shown = [findings.best().estimates, findings.standings()[0].estimates, findings.predict(findings.best().values)]
    assert [each["yield"].low for each in shown] == pytest.approx([shown[0]["yield"].low] * 3)


@FEEDBACKS
def test_chances_fall_as_the_standings_do_and_sum_to_one(feedback):
    study, rng = Study(PLANE, feedback=feedback), np.random.default_rng(0)
    study.play(lambda at: -hill(**at) + rng.normal(0, 4), rounds=18)
    standings = study.findings.standings(None)
    chances = [each.chance for each in standings]
    assert chances == sorted(chances, reverse=True)
    assert sum(chances) == pytest.approx(1)
    assert standings[0].id == study.best.id


@pytest.mark.parametrize(
    ("chances", "word"),
    [([1], "only"), ([0.9, 0.1], "clear"), ([0.6, 0.3], "likely"), ([0.38, 0.06], "ahead"), ([0.5, 0.5], "close")],
)
def test_the_word_for_a_lead_agrees_with_its_numbers(chances, word):
    assert sureness(chances) == word


def test_a_reading_left_out_is_predicted_without_it():
    study = noisy_hill(0)
    study.record({"x": 0.5, "y": 0.25}, value=60.0)
    *usual, odd = study.findings.left_out()
    assert np.corrcoef([(each.measured, each.predicted.mean) for each in usual], rowvar=False)[0, 1] > 0.6
    assert odd.measured == 60 < odd.predicted.low


def test_the_advice_is_to_stop_only_once_little_is_left():
    study = Study(PLANE, objective=MOST, budget=60)
    study.play(lambda at: hill(**at), rounds=5)
    early = study.findings.verdict.outlook
    study.play(lambda at: hill(**at), rounds=22)
    late = study.findings.verdict.outlook
    assert (early.advice, late.advice) == ("continue", "stop")
    assert early.gain > 1 > 0.2 > late.gain
    assert study.best.value > 89.9


@pytest.mark.parametrize(("value", "is_far"), [(745, True), (-70, True), (95, False), (40, False)])
def test_a_reading_far_from_the_others_is_asked_about_and_flagged(value, is_far):
    earlier = with_readings(*USUAL)
    asked = surprises(earlier.definition, earlier.history, Measured((value,)))
    flagged = with_readings(*USUAL, value).findings.cautions()
    assert [each.message for each in asked] == [each.message for each in flagged]
    assert [(each.kind, each.questions) for each in flagged] == [("outlier", (8,))] * is_far


def test_a_lead_that_rests_on_an_outlier_is_in_doubt_until_it_is_repeated():
    assert with_readings(*USUAL, (0.9, 745)).findings.verdict.sureness == "doubtful"
    assert with_readings(*USUAL, (0.9, 745), (0.9, 741)).findings.verdict.sureness == "clear"


@pytest.mark.parametrize(
    ("readings", "drifts"),
    [
        ([(0.9, 60), *USUAL, (0.9, 72)], True),
        ([(0.8, 70), (0.9, 74), *USUAL, (0.8, 64), (0.9, 67)], True),
        ([(0.9, 60), *USUAL, (0.9, 62)], False),
        ([*USUAL, (0.9, 60), (0.9, 72)], False),
        ([(0.8, 70), (0.9, 62), *USUAL, (0.8, 61), (0.9, 72)], False),
    ],
)
def test_drift_is_told_from_noise(readings, drifts):
    assert [each.kind for each in with_readings(*readings).findings.cautions()] == ["drift"] * drifts


def test_drift_says_which_way_and_how_far():
    assert "about 12 higher" in with_readings((0.9, 60), *USUAL, (0.9, 72)).findings.cautions()[0].message


@FEEDBACKS
def test_a_prediction_needs_a_result_and_whole_settings(feedback):
    study = Study(PLANE, feedback=feedback)
    with pytest.raises(FacetwiseError, match="nothing to predict from"):
        study.findings.predict({"x": 0.5, "y": 0.5})
    study.play(lambda at: at["x"], rounds=8)
    with pytest.raises(FacetwiseError, match="y: needs a value"):
        study.findings.predict({"x": 0.5})
    (prediction,) = study.findings.predict({"x": 0.9, "y": 0.5}).values()
    assert prediction.low <= prediction.mean <= prediction.high
    assert prediction.mean == pytest.approx(0.9 if feedback == "measurement" else 0.1, abs=0.15)


def test_results_that_miss_a_limit_do_not_make_a_further_gain_look_small():
    study = Study(PLANE, objective=None, outcomes=[MOST, {"name": "impurity", "at_most": 0.3}])
    for x, y in np.random.default_rng(3).random((24, 2)).tolist():
        if x > 0.3 or y > 0.6:
            study.record({"x": x, "y": y}, outcomes={"yield": hill(x, y), "impurity": x})
    left = hill(0.3, 0.25) - study.best.value
    outlook = study.findings.verdict.outlook
    assert left > 1
    assert (outlook.advice, outlook.gain) == ("continue", pytest.approx(left, rel=0.6))


def test_two_readings_a_hair_apart_make_no_clear_lead():
    study = Study(PLANE, objective=MOST)
    settings = np.random.default_rng(0).random((8, 2)).tolist()
    for (x, y), value in zip(settings, (50.0, 49.9, 41, 33, 45, 38, 29, 44), strict=True):
        study.record({"x": x, "y": y}, value=value)
    first = study.findings.standings()[0]
    assert study.findings.verdict.sureness == "close"
    assert first.regret > 0.1


def test_terrible_results_do_not_make_a_further_gain_look_small():
    study = Study(PLANE, objective={"name": "loss", "goal": "minimize"})
    for x, y in np.random.default_rng(0).random((24, 2)).tolist():
        study.record({"x": x, "y": y}, value=1000 * max(x - 0.35, 0) ** 2 + 5 * np.hypot(x - 0.15, y - 0.5))
    assert study.best.value > 0.3
    assert study.findings.verdict.outlook.advice != "stop"


def test_marks_from_one_to_five_have_intervals_that_hold_the_truth():
    def worth(seed, x, y):
        return 1 + (3 + seed / 20) * np.exp(-((x - 0.6) ** 2 + (y - 0.4) ** 2) / 0.2)

    held = 0
    for seed in range(20):
        study, rng = Study(PLANE, objective=MOST | {"low": 1, "high": 5}), np.random.default_rng(seed)
        settings = [*rng.random((16, 2)).tolist(), *[(0.6, 0.4)] * 3]
        for x, y in settings:
            study.record({"x": x, "y": y}, value=int(np.clip(round(worth(seed, x, y) + rng.normal(0.0, 0.2)), 1, 5)))
        best = study.findings.best()
        held += best.estimates["yield"].low <= worth(seed, **best.values) <= best.estimates["yield"].high
    assert held >= 16


def test_a_dominated_outlier_does_not_change_the_recommendation():
    study = Study(LINE, objective=None, outcomes=[MOST, {"name": "cost", "goal": "minimize"}])
    for cost, gained in ((0, 5), (1, 60), (2, 85), (3, 90), (5, 92), (10, 94)):
        study.record({"x": cost / 10}, outcomes={"yield": gained, "cost": cost})
    before = study.best
    study.record({"x": 0.6}, outcomes={"yield": -9999, "cost": 6})
    assert (before.value, study.best.value) == (85, 85)
