"""Conditions, held variables, circles, log integers, lists and descriptors, searched as a user would."""

import random

import numpy as np
import pytest

from facetwise.engine import Optimizer
from facetwise.engine.errors import InputError
from facetwise.engine.gp.kernel import Kernel
from facetwise.engine.history import values_key
from facetwise.engine.reports.definition_check import require_feasible, survey
from facetwise.engine.sampling.feasible_points import MOST_LISTED, sample
from facetwise.engine.sampling.neighbours import neighbours
from facetwise.engine.sampling.shortlists import nearest_listed
from facetwise.engine.space.points import space_of
from facetwise.engine.tuning import DEFAULT
from tests.support.engine import FEEDBACKS, Study, defined, spaced, stated
from tests.support.variables import categorical, continuous, integer

ADDITIVE, DOSE = categorical("additive", "none", "salt"), continuous("dose", 1, 9, when='additive != "none"')
WATER, HUMIDITY = continuous("water", 0, 10), continuous("humidity", 0, 100)
ANGLE = continuous("angle", 0, 360, periodic=True)
DESCRIBED = categorical("k", *"ABCD") | {
    "descriptors": {k: {"size": n} for k, n in zip("ABCD", (0, 1, 9, 10), strict=True)}
}


def covariances(space, rows, tried=None):
    points = space.points(rows)
    kernel = Kernel(space, points if tried is None else tried, DEFAULT.kernel)
    return kernel(np.zeros(kernel.size), kernel.inputs(points), kernel.inputs(points))


@FEEDBACKS
def test_no_dose_is_shown_without_an_additive_and_no_twin_is_run(feedback):
    study = Study([ADDITIVE, DOSE], feedback=feedback, budget=14)
    shown = study.play(lambda at: 1 if at["dose"] is None else abs(at["dose"] - 7))
    assert [at for at in shown if at["additive"] == "none"] == [{"additive": "none", "dose": None}]
    assert study.best.values["dose"] == pytest.approx(7, abs=0.5)


def test_an_absent_number_is_zero_and_an_absent_label_equals_nothing():
    grade = categorical("grade", "fine", "coarse") | {"when": "dose >= 2"}
    variables = [grade, ADDITIVE, integer("dose", 1, 3, when='additive != "none"')]
    assert survey(defined(variables)).size == 1 + 1 + 2 * 2
    assert survey(defined(variables, ["dose <= 0"])).samples == ({"grade": None, "additive": "none", "dose": None},)
    assert survey(defined(variables, ['grade != "fine"'])).size == 1 + 1 + 2
    assert survey(defined(variables, ['grade in ["fine", "coarse"]'])).size == 2 * 2


def test_absence_is_equally_far_from_every_dose():
    space = spaced([ADDITIVE, DOSE])
    rows = [{"additive": "none", "dose": None}, *({"additive": "salt", "dose": dose} for dose in (1, 5, 9))]
    assert np.ptp(covariances(space, rows)[0, 1:]) < 1e-12


def test_a_condition_can_be_added_to_a_running_study():
    study = Study([ADDITIVE, continuous("dose", 1, 9)], budget=12)
    study.play(lambda at: int(at["additive"] == "salt"), rounds=6)
    study.change(variables=[ADDITIVE, DOSE])
    study.play(lambda at: int(at["additive"] == "salt"))
    assert study.best.values == {"additive": "none", "dose": None}


@pytest.mark.parametrize(("humidity", "water"), [(30, 6.5), (60, 4), (90, 1.5)])
@pytest.mark.parametrize("how", ["bounds", "equality", "context"])
def test_a_variable_that_is_fixed_now_is_still_learnt_from(how, humidity, water):
    study = Study([WATER, HUMIDITY])
    for wet in (30, 60, 90):
        for amount in (0.5, 2.5, 5, 7.5, 9.5):
            study.record({"water": amount, "humidity": wet}, value=(amount - 9 + wet / 12) ** 2)
    fixed = {"bounds": {"low": humidity, "high": humidity}, "context": {"context": humidity}}.get(how, {})
    study.change(variables=[WATER, HUMIDITY | fixed], constraints=[f"humidity == {humidity}"] * (how == "equality"))
    assert study.ask().candidates[0].values == {"water": pytest.approx(water, abs=0.7), "humidity": humidity}


def test_holding_a_variable_changes_neither_coordinates_nor_the_model():
    definition = defined([WATER, HUMIDITY, ADDITIVE], ["water <= humidity/10"])
    whole, held = space_of(definition), space_of(definition, {"humidity": 33.333333333333336, "additive": "salt"})
    rows = [whole.values(point) for point in sample(whole, np.random.default_rng(0), 6)]
    assert covariances(held, rows).tolist() == covariances(whole, rows).tolist()
    drawn = sample(held, np.random.default_rng(0), 20)
    assert np.unique(drawn[:, 1:], axis=0).tolist() == [[33.333333333333336, 1]]
    assert whole.feasible(drawn).all()
    assert not held.admissible(whole.points(rows)).any()


def test_a_new_campaign_learns_from_an_old_one():
    variables = [continuous(name, 0, 10) for name in "xy"] + [categorical("site", "old", "new") | {"context": "new"}]
    study, chance = Study(variables), random.Random(0)
    for x, y in ((chance.uniform(0, 10), chance.uniform(0, 10)) for _ in range(20)):
        study.record({"x": x, "y": y, "site": "old"}, value=(x - 8) ** 2 + (y - 2) ** 2, imported=True)
    first = study.ask().candidates[0].values
    assert first == {"x": pytest.approx(8, abs=1.2), "y": pytest.approx(2, abs=1.2), "site": "new"}


@pytest.mark.parametrize("step", [None, 5])
def test_both_ends_of_an_angle_are_one_point(step):
    study = Study([ANGLE | {"step": step}], budget=14)
    shown = [at["angle"] for at in study.play(lambda at: -np.cos(np.radians(at["angle"] - 5)))]
    assert max(shown) < 360
    assert study.best.values["angle"] == pytest.approx(5, abs=2)


def test_the_model_distances_and_neighbours_go_round():
    space = spaced([ANGLE])
    rows = [{"angle": angle} for angle in (1, 359, 3, 360, 0)]
    points, covariance = space.points(rows), covariances(space, rows)
    assert points[3] == points[4]
    assert covariance[0, 1] == pytest.approx(covariance[0, 2])
    for distances in (space.apart(points[:1], points)[0], space.distances(points[:1], points)[0]):
        assert distances[1] == pytest.approx(distances[2], rel=1e-6)
    near = neighbours(space, np.random.default_rng(0), np.zeros((200, 1)), DEFAULT.moves)
    assert 0.25 < (near > 300).mean() < 0.6


def test_an_integer_on_a_log_scale_is_spread_over_its_decades():
    study = Study([integer("n", 1, 1024, log=True)], budget=14, initial=8)
    shown = [at["n"] for at in study.play(lambda at: abs(np.log(at["n"] / 12)))]
    assert 3 <= sum(n <= 32 for n in shown[:8]) <= 5
    assert study.best.values["n"] in (11, 12, 13)


def shelf(count):
    chance = random.Random(0)
    return [{"a": chance.random(), "b": chance.random(), "k": chance.choice("ABCD")} for _ in range(count)]


@FEEDBACKS
@pytest.mark.parametrize("count", [500, 3 * MOST_LISTED])
def test_only_listed_candidates_are_suggested_and_good_ones_are_found(feedback, count):
    def loss(at):
        return abs(at["a"] - 0.3) + abs(at["b"] - 0.6) + (at["k"] != "C") / 4

    rows, variables = shelf(count), [continuous("a", 0, 1), continuous("b", 0, 1), categorical("k", *"ABCD")]
    study = Study(variables, ["a <= b"], candidates=rows, feedback=feedback, budget=22)
    assert set(map(values_key, study.play(loss))) <= {values_key(row) for row in rows if row["a"] <= row["b"]}
    assert loss(study.best.values) < np.quantile([loss(row) for row in rows], 0.01)


def test_the_nearest_listed_candidates_are_the_nearest_that_are_feasible():
    variables = [continuous("a", 0, 1), continuous("b", 0, 1), categorical("k", *"ABCD")]
    space = space_of(defined(variables, ["a >= 0.5"], candidates=shelf(300)))
    listed, target = space.points([row for row in shelf(300) if row["a"] >= 0.5]), np.array([[0.2, 0.5, 1]])
    expected = listed[np.argsort(space.distances(listed, target)[:, 0])[:3]]
    assert nearest_listed(space, target, 3).tolist() == expected.tolist()


def test_a_list_with_nothing_feasible_is_refused_with_a_reason():
    with pytest.raises(InputError, match=r"candidates: none .* water: 11 is outside its range"):
        require_feasible(defined([WATER], candidates=[{"water": 11}]))


def test_labels_with_like_descriptors_are_expected_to_give_like_results():
    covariance = covariances(spaced([DESCRIBED]), [{"k": label} for label in "ABCD"])
    assert covariance[0, 0] > covariance[0, 1] > covariance[0, 2] + 0.1


def test_a_long_table_of_descriptors_is_cut_to_components_that_keep_what_is_alike():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(15, 300)).repeat(2, axis=0) + rng.normal(0, 0.1, (30, 300))
    table = {f"L{at}": {f"d{n}": number for n, number in enumerate(row)} for at, row in enumerate(rows.tolist())}
    space = spaced([categorical("k", *table) | {"descriptors": table}])
    covariance = covariances(space, [{"k": label} for label in table])
    assert (covariance - np.diag(covariance.diagonal())).argmax(axis=1).tolist() == [at ^ 1 for at in range(30)]
    assert Kernel(space, space.low[None], DEFAULT.kernel).size < 20


@pytest.mark.parametrize("useful", [True, False])
def test_an_untried_label_is_predicted_from_its_descriptor_only_where_that_has_helped(useful):
    sizes = dict(zip("ABCDEFGHIJKL", range(12), strict=True))
    labels = categorical("k", *sizes) | {"descriptors": {label: {"size": size} for label, size in sizes.items()}}
    optimizer = Optimizer(stated([labels]))
    for label, unrelated in zip("ABDEFGHIKL", (9, 0, 1, 10, 3, 8, 0, 11, 10, 1), strict=True):
        optimizer.add({"k": label}, value=sizes[label] if useful else unrelated)
    small, large = (optimizer.predict({"k": label})["loss"].mean for label in "CJ")
    assert large - small == pytest.approx(7 if useful else 0, abs=2.5)


def test_the_gradient_is_right_for_every_kind_of_part():
    space = spaced(
        [DESCRIBED, ADDITIVE, DOSE, ANGLE, WATER, HUMIDITY | {"context": 3}], ["9 <= humidity / 10 + water <= 11"]
    ).whole
    rng = np.random.default_rng(0)
    points = sample(space, rng, 9)
    kernel, outer = Kernel(space, points, DEFAULT.kernel), rng.normal(size=(9, 9))
    scores, inputs, outer = rng.normal(size=kernel.size), kernel.inputs(points), outer + outer.T
    changes = [
        kernel(scores + h, inputs, inputs) - kernel(scores - h, inputs, inputs) for h in 1e-5 * np.eye(len(scores))
    ]
    expected = [np.vdot(outer, change) / 2e-5 for change in changes]
    assert kernel.with_gradient(scores, inputs)[1](outer) == pytest.approx(expected, abs=1e-6)
    assert kernel.variance(scores, inputs) == pytest.approx(kernel(scores, inputs, inputs).diagonal())


def test_a_survey_speaks_of_each_kind():
    variables = [DESCRIBED | {"per_batch": True}, ADDITIVE, DOSE, ANGLE, HUMIDITY | {"context": 45}]
    found = survey(defined([*variables, continuous("extra", 0, 1, when="dose > 9")], ["dose <= 6"]))
    assert [(each.low, each.high, each.remark) for each in found.reach[:5]] == [
        (None, None, "one value for each batch; 1 descriptor"),
        (None, None, ""),
        (1, 6, 'only when additive != "none"'),
        (0, 360, "periodic: 360 is 0"),
        (0, 100, "context, now 45"),
    ]
    assert [note.message for note in found.notes] == [
        '"dose" can never be above 6 under the constraints',
        '"extra" never applies: no candidate meets its condition',
    ]


def test_a_survey_counts_a_list_and_says_what_is_left_out():
    rows = [{"n": n, "additive": "salt"} for n in (1, 2, 2, 2.5)]
    found = survey(defined([integer("n", 0, 9), ADDITIVE], candidates=rows, budget=2))
    assert found.size == 2
    assert [note.message for note in found.notes] == [
        '"additive" is never "none" in a feasible candidate of the list',
        "1 of the rows repeat another, and count once",
        "1 of the 3 will never be suggested. For example, n: 2.5 is not on its steps of 1 from 0",
    ]
