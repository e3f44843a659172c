"""The numbers behind the plots, in the spaces and with the answers that make them hard."""

import numpy as np
import pytest

from facetwise.engine.reports.plot_data import View
from tests.support.engine import Study
from tests.support.judging import PLANE, Tasting, liking
from tests.support.variables import categorical, continuous


def view_of(study):
    return View(study.definition, study.history)


def test_a_panels_round_is_one_step_and_each_sample_appears_once():
    study = Tasting(panel=3, compare=4).at_random(liking(), liking(), liking(), rounds=3)
    steps = view_of(study).progress()
    samples = {candidate.id for question in study.questions for candidate in question.candidates}
    assert [step.number for step in steps][:4] == [1] * 4
    assert (steps[-1].number, len(steps)) == (3, len(samples))
    assert steps[-1].best == max(step.result for step in steps)


def test_the_best_so_far_is_the_nearest_to_a_target():
    study = Study(PLANE, objective={"name": "pH", "goal": "target", "target": 7})
    for number, value in enumerate((4, 9, 6.5, 12)):
        study.record({"x": number / 4, "y": 0}, value=value)
    assert [step.best for step in view_of(study).progress()] == [4, 9, 6.5, 6.5]


@pytest.mark.parametrize("step", [None, 0.25])
def test_a_surface_is_level_along_a_variable_where_it_does_not_apply(step):
    dose = continuous("dose", 1, 2, step=step, when='filler == "talc"')
    study = Study([categorical("filler", "plain", "talc"), dose], ["dose <= 1.5"])
    for filler, amount, value in (("plain", None, 1), ("talc", 1, 3), ("talc", 1.5, 9)):
        study.record({"filler": filler, "dose": amount}, value=value)
    surface = view_of(study).surface("dose", "filler", resolution=5)
    assert surface.allowed.tolist() == [[True] * 5, [True] * 3 + [False] * 2]
    assert np.ptp(surface.estimate[0]) == pytest.approx(0, abs=1e-9)
    assert surface.estimate[1, 2] > surface.estimate[1, 0] + 1


@pytest.mark.parametrize("listed", [None, [{"x": 0}, {"x": 1}]])
def test_other_contexts_are_plotted_and_break_no_rule(listed):
    study = Study([PLANE[0], continuous("humidity", 0, 100, context=50)], candidates=listed)
    for x in (0, 1):
        for humidity in (10, 50, 90):
            study.record({"x": x, "humidity": humidity}, value=x + humidity)
    view = view_of(study)
    surface = view.surface("x", "humidity", resolution=5)
    assert surface.allowed.all()
    assert all(each.feasible for each in view.tried)
    assert surface.estimate[-1, 0] > surface.estimate[0, 0] + 50


def test_a_surface_over_a_list_has_cells_only_where_candidates_lie():
    rows = [{"x": x, "y": y} for x, y in np.random.default_rng(0).random((900, 2)).round(4).tolist() if x + y < 1]
    study = Study(PLANE, candidates=rows)
    study.record(rows[0], value=1)
    surface = view_of(study).surface("x", "y")
    sums = np.add.outer(surface.y, surface.x)
    assert surface.allowed[sums < 0.9].mean() > 0.9
    assert not surface.allowed[sums > 1.15].any()
