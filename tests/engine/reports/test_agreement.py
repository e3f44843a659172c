"""Who agrees with whom."""

import pytest

from facetwise.engine.reports import findings_of
from facetwise.engine.reports.agreement import agreement
from tests.support.engine import Study
from tests.support.judging import PLANE, Tasting, liking


def panel(*judges, seed=0):
    return Tasting(compare=6, panel=len(judges)).at_random(*judges, rounds=6, seed=seed)


def test_there_is_nothing_to_say_without_two_judges_of_one_pair():
    measured = Study(PLANE)
    measured.record({"x": 0.1, "y": 0.1}, value=1)
    assert findings_of(measured.definition, measured.history).agreement() is None
    assert agreement(Tasting().evidence) is None
    assert agreement(Tasting().at_random(liking(), rounds=60).evidence) is None


def test_agreement_is_the_share_of_pairs_in_the_same_order():
    study = Tasting(compare=3, panel=3)
    question = study.put(*({"x": x, "y": 0.5} for x in (0.1, 0.5, 0.9)))
    for judge, ranking in (("ann", [1, 2, 3]), ("bo", [1, 3, 2]), ("cy", [[1, 2], 3])):
        study.tell(question, judge=judge, ranking=ranking)
    found = agreement(study.evidence)
    # Of three pairs, ann and bo agree on 2, ann and cy on 2.5, and bo and cy on 1.5.
    assert found.overall == pytest.approx(6 / 9)
    assert {each.judge: each.agreement * 6 for each in found.judges} == pytest.approx({"ann": 4.5, "bo": 3.5, "cy": 4})
    assert [each.answers for each in found.judges] == [1, 1, 1]


@pytest.mark.parametrize("careless", [1, 2])
def test_judges_who_answer_at_random_count_for_less_and_are_no_second_taste(careless):
    noises = [0.06] * (6 - careless) + [100] * careless
    found = agreement(panel(*(liking(noise=noise, seed=seat) for seat, noise in enumerate(noises))).evidence)
    assert all(each.weight > 0.6 and each.agreement > 0.7 for each in found.judges[:-careless])
    assert all(each.weight < 0.15 and each.agreement < 0.65 for each in found.judges[-careless:])
    assert found.groups == []


@pytest.mark.parametrize("noise", [0, 0.1, 0.3, 100])
def test_one_taste_is_not_called_two(noise):
    for seed in range(5):
        judges = [liking(noise=noise, seed=[seed, seat]) for seat in range(6)]
        assert agreement(panel(*judges, seed=seed).evidence).groups == []


@pytest.mark.parametrize("sweet", [2, 3])
def test_two_tastes_are_told_apart_with_their_favourites(sweet):
    judges = [liking(x=0.9 if seat >= 6 - sweet else 0.1, noise=0.1, seed=seat) for seat in range(6)]
    study = panel(*judges)
    first, second = agreement(study.evidence).groups
    values = {candidate.id: candidate.values for question in study.questions for candidate in question.candidates}
    assert first.judges + second.judges == list("012345")
    assert len(second.judges) == sweet
    assert values[first.favourite]["x"] < 0.35 < 0.65 < values[second.favourite]["x"]
