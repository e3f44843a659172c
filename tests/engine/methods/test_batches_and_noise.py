"""A lab's way of working: plates of experiments, noisy instruments, and runs that are weighed by hand."""

import itertools
import random

import numpy as np
import pytest

from facetwise.engine import FacetwiseError, Optimizer
from tests.support.engine import stated
from tests.support.variables import categorical, continuous, integer

CUBE = [continuous(name, 0, 100) for name in "abc"]
MOST = {"name": "yield", "goal": "maximize"}


def peak(at):
    return 80 - ((at["a"] - 62) ** 2 + (at["b"] - 35) ** 2 + (at["c"] - 48) ** 2) / 100


def lab(variables=CUBE, constraints=(), **rest):
    return Optimizer(stated(variables, constraints, **{"objective": MOST, "budget": 40} | rest))


def run(optimizer, result, batches):
    asked = []
    for size in batches:
        for question in optimizer.ask_batch(size):
            optimizer.tell(question.id, value=result(question.candidates[0].values))
            asked.append(question)
    return asked


def closest(questions):
    """Of the experiments that are not announced as replicates."""
    points = [list(each.candidates[0].values.values()) for each in questions if not each.repeat]
    return min(np.abs(np.subtract(*pair)).max() for pair in itertools.combinations(points, 2))


@pytest.mark.parametrize("seed", range(2))
def test_a_batch_on_a_smooth_peak_is_not_one_experiment_many_times(seed):
    optimizer = lab(seed=seed)
    run(optimizer, peak, [8, 8])
    batch = run(optimizer, peak, [12])
    assert (len(batch), sum(each.repeat for each in batch) <= 1) == (12, True)
    assert closest(batch) > 2
    assert optimizer.best().value > 79.5


def test_a_plate_of_96_is_feasible_and_all_different():
    optimizer = lab(constraints=["a + b <= 120"], budget=200)
    run(optimizer, peak, [12])
    plate = optimizer.ask_batch(96)
    assert len(plate) == 96
    assert closest(plate) > 2
    assert all(each.candidates[0].values["a"] + each.candidates[0].values["b"] <= 120 + 1e-9 for each in plate)


def test_a_noisy_batch_asked_for_in_parts_is_the_same_batch():
    noise, optimizer = random.Random(0), lab()
    run(optimizer, lambda at: noise.gauss(peak(at), 2), [8, 8, 8, 6])
    in_parts = Optimizer.from_dict(optimizer.to_dict())
    in_parts.ask_batch(3)
    assert in_parts.ask_batch(9) == optimizer.ask_batch(9)


def test_a_noisy_search_explores_or_announces_its_replicates():
    noise, optimizer = random.Random(1), lab()
    asked = run(optimizer, lambda at: noise.gauss(peak(at), 2), [1] * 40)
    assert any(each.repeat for each in asked)
    assert closest(asked[10:]) > 1
    assert peak(optimizer.best().values) > 78.5


def test_an_exact_study_spends_one_replicate_at_most_and_keeps_its_best_reading():
    optimizer = lab([integer("a", 0, 30), integer("b", 0, 30)], budget=24)

    def rough(at):
        return random.Random(str(at)).random() * 4 - abs(at["a"] - 20) - abs(at["b"] - 8)

    asked = run(optimizer, rough, [1] * 24)
    assert sum(each.repeat for each in asked) == 1
    best = optimizer.best()
    assert best.value == max(rough(each.candidates[0].values) for each in asked)
    assert (best.estimates["yield"].low, best.estimates["yield"].high) == (best.value, best.value)


def test_a_skipped_replicate_is_not_asked_for_again():
    noise, optimizer = random.Random(2), lab()
    run(optimizer, lambda at: noise.gauss(peak(at), 3), [8, 8])
    question = optimizer.ask()
    assert question.repeat
    optimizer.tell(question.id, choice="skip")
    assert not any(each.repeat for each in optimizer.ask_batch(4))


def test_one_lucky_reading_is_not_crowned_even_without_replicates():
    noise, optimizer = np.random.default_rng(0), lab([continuous("x", 0, 1)])
    for x in np.linspace(0, 1, 30):
        optimizer.add({"x": x}, value=10 * x + noise.normal(0, 1.5))
    optimizer.add({"x": 0.6}, value=12.0)
    best = optimizer.best()
    assert best.values["x"] > 0.8
    assert best.estimates["yield"].low < 10 * best.values["x"] < best.estimates["yield"].high


def test_replicates_that_differ_by_rounding_alone_agree():
    optimizer = lab([continuous("x", 0, 1)])
    for x, value in ((0.1, 0.3), (0.1, 0.1 + 0.2), (0.1, 0.3), (0.1, 0.1 + 0.2), (0.5, 0.29), (0.9, 0.05), (0.7, 0.28)):
        optimizer.add({"x": x}, value=value)
    assert [each.chance for each in optimizer.standings()] == [1, 0, 0, 0]


@pytest.mark.parametrize("others", [(2, 2), (2.4, 1.1, 2.9, 1.7, 2.2)])
def test_a_reading_far_beyond_the_noise_is_not_taken_for_luck(others):
    optimizer = lab([continuous("x", 0, 1)])
    for x, value in ((0.5, 2), (0.5, 3), (0.73, 1e50), *zip((0.705, 0.75, 0.1, 0.9, 0.3), others, strict=False)):
        optimizer.add({"x": x}, value=value)
    assert optimizer.best().values == {"x": 0.73}


def test_a_run_that_followed_its_candidate_counts_though_it_misses_the_sum():
    optimizer, planned = lab(constraints=["a + b + c == 100"]), []
    for _ in range(6):
        question = optimizer.ask()
        planned.append(values := question.candidates[0].values)
        optimizer.tell(question.id, value=peak(values), actual={"a": values["a"] + 0.03})
    assert optimizer.best().values == max(planned, key=peak)
    strayed = optimizer.ask()
    optimizer.tell(strayed.id, value=500, actual={"a": strayed.candidates[0].values["a"] + 20})
    assert optimizer.best().value < 500


@pytest.mark.parametrize(("worked", "failed", "leads"), [(1, 4, False), (6, 1, True)])
def test_failures_are_weighed_against_a_settings_record(worked, failed, leads):
    optimizer = lab([categorical("k", *"ABC")])
    for answer in [{"value": 80}] * worked + [{"failed": True}] * failed:
        optimizer.add({"k": "A"}, **answer)
    optimizer.add({"k": "B"}, value=75)
    optimizer.add({"k": "C"}, value=40)
    standing = next(each for each in optimizer.standings() if each.values == {"k": "A"})
    assert (standing.runs, standing.failures) == (worked, failed)
    assert (optimizer.best().values == {"k": "A"}, standing.chance > 0.5) == (leads, leads)


@pytest.mark.parametrize("method", ["auto", "pwas"])
@pytest.mark.parametrize("feedback", ["measurement", "preference"])
def test_the_baseline_is_tried_first(method, feedback):
    today = {"a": 20.5, "b": 30, "c": 40}
    optimizer = lab(baseline=today, method=method, feedback=feedback)
    first, *later = optimizer.ask_batch(3)
    assert first.candidates[0].values == today
    assert all(each.candidates[-1].values != today for each in later)


def test_the_lead_over_the_baseline_is_the_difference_of_their_results():
    today = {"a": 20, "b": 30, "c": 40}
    optimizer = lab(baseline=today)
    assert optimizer.lead() is None
    run(optimizer, peak, [1])
    assert optimizer.lead().is_best
    run(optimizer, peak, [1] * 19)
    lead, gain = optimizer.lead(), optimizer.best().value - peak(today)
    assert lead.gain.low <= gain <= lead.gain.high < lead.gain.low + 2
    assert lead.chance > 0.99


def test_a_baseline_that_cannot_be_made_is_refused():
    with pytest.raises(FacetwiseError, match=r'baseline: breaks "a \+ b <= 40"'):
        lab(constraints=["a + b <= 40"], baseline={"a": 20, "b": 30, "c": 40})
    with pytest.raises(FacetwiseError, match=r"baseline\.c: needs a value"):
        lab(baseline={"a": 20, "b": 30})
