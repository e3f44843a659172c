"""How `auto` fills rankings, panels and batches of pairs."""

from itertools import combinations

import numpy as np
import pytest

from facetwise.engine.definition.changes import with_context
from facetwise.engine.feedback.serving import samples_needed
from facetwise.engine.methods.auto.search import by_score
from facetwise.engine.step import step
from tests.support.judging import PLANE, Tasting, liking
from tests.support.variables import categorical, continuous, integer


def ids(question):
    return frozenset(candidate.id for candidate in question.candidates)


def closest(candidates):
    return min(
        np.abs(np.subtract(*([*each.values.values()] for each in pair))).max() for pair in combinations(candidates, 2)
    )


@pytest.mark.parametrize("size", range(2, 7))
def test_sets_are_whole_and_distinct_and_need_no_more_samples_than_stated(size):
    study = Tasting(compare=size, budget=8).run(liking())
    assert [len(ids(question)) for question in study.questions] == [size] * 8
    assert min(closest(question.candidates) for question in study.questions) > 0.01
    assert len(study.evidence.points) <= samples_needed(study.definition)
    assert liking()(study.best.values) < (0.2 if size == 2 else 0.08)


def test_thirteen_rankings_of_five_take_at_most_42_samples():
    assert samples_needed(Tasting(compare=5, budget=13).definition) <= 42


def test_copies_of_a_tried_point_do_not_crowd_out_a_new_one():
    evidence = Tasting(compare=5, budget=13).run(liking(), rounds=1).evidence
    copies, new = evidence.points[0] + np.arange(1, 51)[:, None] * 1e-14, [0.123, 0.456]
    assert [point.tolist() for point in by_score(evidence, np.vstack([copies, new]), -np.arange(51.0))] == [new]


def test_a_ranking_shows_the_leaders_again_after_one_lp_and_one_milp(solves):
    study = Tasting(compare=5, budget=13).run(liking(), rounds=4)
    leaders = [study.evidence.candidate(index)[0] for index in study.evidence.ranked[:2]]
    solves.clear()
    assert [candidate.id for candidate in study.ask().candidates[:2]] == leaders
    assert solves == ["LP", "MILP"]


@pytest.mark.parametrize(("labels", "sizes"), [("ABC", [3]), ("ABCDEF", [5, 5])])
def test_a_small_space_is_ranked_whole_and_then_exhausted(labels, sizes):
    study = Tasting([categorical("k", *labels)], compare=5).run(lambda at: at["k"])
    assert [len(ids(question)) for question in study.questions] == sizes
    assert (study.best.values, step(study.definition, study.history).ended) == ({"k": "A"}, "exhausted")


def test_a_panel_finds_the_best_despite_a_judge_who_answers_at_random():
    judges = [liking(noise=noise, seed=seat) for seat, noise in enumerate([0.05] * 3 + [100])]
    study = Tasting(compare=6, panel=4, budget=5).run(*judges)
    assert (len(study.questions), len(study.answers)) == (5, 20)
    assert liking()(study.best.values) < 0.08


@pytest.mark.parametrize(("size", "parts"), [(2, [12]), (2, [5, 12]), (4, [4])])
def test_no_two_new_candidates_of_a_batch_are_alike(size, parts):
    study = Tasting(compare=size, budget=60).run(liking(), rounds=15 // (size - 1))
    known = len(study.evidence.points)
    batch = [question for count in parts for question in study.batch(count)]
    new = [candidate for question in batch for candidate in question.candidates if candidate.id > known]
    assert len(set(map(ids, batch))) == parts[-1]
    assert len(new) == parts[-1] * (size - 1)
    assert closest(new) > 0.02


def test_a_plate_of_pairs_takes_one_fit(solves):
    study = Tasting([integer(name, 0, 30) for name in "xy"], budget=200).run(liking(12, 20), rounds=10)
    solves.clear()
    assert len(set(map(ids, study.batch(96)))) == 96
    assert solves == ["LP", "MILP"]


@pytest.mark.parametrize(("size", "rematches"), [(2, 1), (3, 0)])
def test_only_the_last_batch_of_pairs_may_have_a_rematch(size, rematches):
    study, repeats = Tasting(compare=size, budget=24), []
    while batch := study.batch(8):
        assert len(set(map(ids, batch))) == 8
        repeats.append(sum(question.repeat for question in batch))
        for question in batch:
            study.rank(question, liking())
    assert repeats in ([0, 0, 0], [0, 0, rematches])


def test_samples_made_under_another_context_are_not_shown_again():
    study = Tasting([*PLANE, continuous("humidity", 0, 100, context=30)], compare=4).run(liking(), rounds=3)
    study.definition = with_context(study.definition, {"humidity": 70})
    first, second = study.run(liking(), rounds=2).questions[-2:]
    assert [candidate.values["humidity"] for candidate in first.candidates + second.candidates] == [70] * 8
    assert len(ids(first) & ids(second)) == 1
