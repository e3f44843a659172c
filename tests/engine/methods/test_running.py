"""What real studies run into: failures, wild values, slips, ties and changes of mind."""

import itertools
import math

import numpy as np
import pytest

from facetwise.engine.reports.plot_data import View
from tests.support.engine import FEEDBACKS, METHODS, Study
from tests.support.variables import categorical, continuous, integer

PLANE = [continuous("x", 0, 1), continuous("y", 0, 1)]


def bowl(at):
    return (at["x"] - 0.6) ** 2 + (at["y"] - 0.3) ** 2


@METHODS
@FEEDBACKS
def test_a_small_grid_never_repeats_unannounced(method, feedback):
    variables = [*(integer(name, 0, 2) for name in "abc"), categorical("k", "A", "B")]
    study = Study(variables, method=method, feedback=feedback, budget=40, options={"partitions": 4})
    shown = study.play(lambda at: at["a"] - at["b"] * at["c"] + (at["k"] == "A") / 2)
    assert len(study.answers) == 40
    assert len(shown) == sum(not question.repeat for question in study.questions) + (feedback == "preference")
    assert all(
        len({each.id for each in question.candidates}) == len(question.candidates) for question in study.questions
    )


@METHODS
@FEEDBACKS
def test_the_search_steers_away_from_failures(method, feedback):
    study = Study(PLANE, method=method, feedback=feedback, budget=22, initial=8, options={"delta": 0.05})
    shown = study.play(lambda at: None if at["x"] > 0.7 else (at["y"] - 0.5) ** 2 - at["x"] / 4)
    assert sum(at["x"] > 0.7 for at in shown[8:]) <= 5
    assert 0.4 < study.best.values["x"] <= 0.7


@METHODS
@FEEDBACKS
def test_the_study_goes_on_when_all_the_first_runs_fail(method, feedback):
    study = Study(PLANE, method=method, feedback=feedback, budget=9, initial=4)
    study.play(lambda at: None, rounds=5)
    study.play(bowl)
    assert len(study.answers) == 9
    assert study.best is not None


@METHODS
@FEEDBACKS
def test_equal_results_spread_the_search(method, feedback):
    shown = Study(PLANE, method=method, feedback=feedback, budget=12, initial=4).play(lambda at: 5.0)
    points = [list(at.values()) for at in shown]
    assert min(itertools.starmap(math.dist, itertools.combinations(points, 2))) > 0.05


@METHODS
@pytest.mark.parametrize("wild", [1e50, 1.7e308])
def test_one_wild_value_does_not_blind_the_model(method, wild):
    study = Study(PLANE, method=method, budget=24, initial=6, options={"partitions": 5})
    study.record({"x": 0.0, "y": 1.0}, value=wild)
    study.play(bowl)
    assert study.best.value < 0.01


@METHODS
def test_repeated_runs_count_by_their_mean(method):
    study = Study(PLANE, method=method, initial=2)
    for x, value in ((0.1, 1.0), (0.1, 9.0), (0.9, 4.0)):
        study.record({"x": x, "y": 0.0}, value=value)
    assert [(each.value, each.runs) for each in study.findings.standings()] == [(4, 1), (5, 2)]
    assert study.ask() is not None


def test_known_noise_discounts_one_lucky_reading():
    study, rng = Study([continuous("x", 0, 1)]), np.random.default_rng(0)
    for x in np.repeat([0.0, 0.1, 0.2, 0.5, 0.7, 0.8, 1.0], 4):
        study.record({"x": x}, value=3 * x + rng.normal(0, 0.6))
    study.record({"x": 0.55}, value=-0.4)
    assert study.best.values["x"] <= 0.2


@METHODS
def test_the_settings_really_used_are_learnt_from(method):
    def next_after(planned, **answer):
        study = Study([continuous("x", 0, 100, step=0.25)], method=method, initial=2)
        study.record({"x": 5.0}, value=9.0)
        study.record({"x": planned}, value=1.0, **answer)
        return study.best.values, [each.values for each in View(study.definition, study.history).tried]

    assert next_after(30.25, actual={"x": 30.3}) == ({"x": 30.3}, [{"x": 5.0}, {"x": 30.3}])


@METHODS
def test_results_outside_the_bounds_teach_but_are_never_recommended(method):
    study = Study([continuous("x", 20, 80)], method=method, initial=3, options={"partitions": 1})
    for x in (5.0, 10.0, 15.0, 90.0, 95.0):
        study.record({"x": x}, value=-x, imported=True)
    assert study.best is None
    assert study.history.spent == 0
    assert 70 <= study.ask().candidates[0].values["x"] <= 80


@METHODS
@FEEDBACKS
def test_a_changed_study_keeps_its_history_and_obeys_the_new_rules(method, feedback):
    study = Study([*PLANE, categorical("k", "A", "B")], method=method, feedback=feedback, initial=4, budget=14)
    study.play(lambda at: at["x"] + (at["k"] == "B"), rounds=7)
    study.change(variables=[*PLANE, categorical("k", "C", "B")], constraints=["x >= 0.5"])
    study.play(lambda at: at["x"] + (at["k"] == "B"))
    later = [each.values for question in study.questions[7:] for each in question.candidates]
    assert all(at["x"] >= 0.5 and at["k"] != "A" for at in [*later, study.best.values])
    assert study.best.values["k"] == "C"


def test_in_a_finite_space_runners_up_are_sought_once_the_best_is_beyond_doubt():
    study = Study([integer("a", 0, 6), integer("b", 0, 6)], budget=20)
    shown = study.play(lambda at: (at["a"] - 3.1) ** 2 + (at["b"] - 2.2) ** 2)
    around = {(a, b) for a in (2, 3, 4) for b in (1, 2, 3)}
    assert around <= {(at["a"], at["b"]) for at in shown}


@pytest.mark.parametrize("seed", range(2))
def test_a_peak_is_polished_only_in_the_closing_steps(seed):
    shown = Study(PLANE, seed=seed, budget=30).play(lambda at: -math.exp(-5 * bowl(at)))
    distances = [math.sqrt(bowl(at)) for at in shown]
    assert sum(each < 0.03 for each in distances[:-5]) <= 3
    assert min(distances) < 0.003


def test_a_narrow_lead_is_not_called_sure_until_it_is_repeated():
    study = Study([continuous("x", 0, 1)])
    readings = dict(
        zip(np.linspace(0, 1, 12), [0.6, 0.9, 3.0, 1.7, 4.4, 3.6, 6.5, 5.4, 8.1, 7.2, 10, 9.1], strict=True)
    )
    for x, value in readings.items():
        study.record({"x": x}, value=value)
    once = study.findings.standings()[0].chance
    for x in (0, 0, 1 / 11, 1 / 11):
        study.record({"x": x}, value=readings[x])
    assert 0.5 < once < 0.9
    assert study.findings.standings()[0].chance > 0.95


@METHODS
def test_the_view_shows_the_slope_and_the_forbidden_corner(method):
    variables = [*PLANE, continuous("z", 0, 1)]
    study = Study(variables, ["x + y + z == 1"], method=method, budget=10, objective={"name": "v", "goal": "maximize"})
    study.play(lambda at: 10 * at["x"])
    view = View(study.definition, study.history)
    surface = view.surface("x", "y", resolution=5)
    assert surface.allowed.tolist() == [[x + y <= 4 for x in range(5)] for y in range(5)]
    assert np.isnan(surface.estimate[~surface.allowed]).all()
    assert surface.estimate[0, 4] > surface.estimate[0, 0] + 5
    assert (surface.region is not None) == (method == "pwas")
    assert view.progress()[-1].best == study.best.value
