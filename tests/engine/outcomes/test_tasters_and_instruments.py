"""Scores, passes and readings of the same samples, in any mix."""

import json

import numpy as np
import pytest

from facetwise.engine import Definition, FacetwiseError, Optimizer
from facetwise.engine.reports.tasters import panel_performance

SUGAR, CREAM = ({"name": name, "type": "continuous", "low": 0, "high": 10, "step": 0.5} for name in ("sugar", "cream"))
LIKING = {"name": "liking", "kind": "scored", "low": 1, "high": 9, "goal": "maximize"}
SWEETNESS = {"name": "sweetness", "kind": "scored", "labels": ["too little", "just right", "too much"]}
SETS = {"name": "sets", "kind": "pass_fail", "at_least": 0.8}
PH = {"name": "pH", "at_most": 4.5}
COST = {"name": "cost", "goal": "minimize", "formula": "0.02*sugar + 0.11*cream"}
TASTE = {"name": "taste", "kind": "compared"}


def stated(*outcomes, **rest):
    return {"name": "Yogurt", "variables": [SUGAR, CREAM], "outcomes": list(outcomes), "budget": 24, "seed": 1, **rest}


def liking(sugar, cream):
    return 7.5 - ((sugar - 6) ** 2 + (cream - 7) ** 2) / 15


def mark(score):
    return float(np.clip(round(score), 1, 9))


def reopened(optimizer):
    return Optimizer.from_dict(json.loads(json.dumps(optimizer.to_dict())))


def test_a_yogurt_is_found_that_is_liked_sets_and_is_sour_enough():
    aim = {**SWEETNESS, "goal": "target", "target": 2}
    optimizer, rng = Optimizer(stated({**LIKING, "weight": 3}, aim, SETS, PH, COST, panel=3)), np.random.default_rng(0)
    while batch := optimizer.ask_batch(6):
        for question in batch:
            at = question.candidates[0].values
            optimizer.tell(question.id, outcomes={"pH": 3.8 + at["sugar"] / 10, "sets": at["cream"] >= 4})
            for judge, level in (("ann", -1), ("ben", 0), ("cy", 1)):
                sweetness = SWEETNESS["labels"][(at["sugar"] > 4) + (at["sugar"] > 7)]
                scores = {"liking": mark(liking(**at) + level + rng.normal(0, 0.5)), "sweetness": sweetness}
                optimizer.tell(question.id, outcomes=scores, judge=judge)
    best = reopened(optimizer).best()
    assert (best, len(optimizer.to_dict()["questions"]), optimizer.standings(1)[0].runs) == (optimizer.best(), 24, 1)
    assert (4 < best.values["sugar"] <= 7, best.values["cream"] >= 4, liking(**best.values) > 6.5) == (True,) * 3
    runny, firm = (optimizer.predict({"sugar": 6, "cream": cream}) for cream in (0.5, 7))
    assert runny["sets"].mean < 0.3 < 0.8 < firm["sets"].mean <= 1
    assert firm["liking"].low < 7.5 < firm["liking"].high


def test_a_sample_closes_when_the_panel_has_scored_it_and_costs_one():
    optimizer = Optimizer(stated(LIKING, PH, panel=2, budget=3))
    first = optimizer.ask()
    optimizer.tell(first.id, outcomes={"liking": 7}, judge="ann")
    optimizer.tell(first.id, outcomes={"pH": 4.1})
    assert optimizer.ask() == first
    optimizer.tell(first.id, choice="skip", judge="ben")
    second = optimizer.ask()
    optimizer.tell(second.id, outcomes={"liking": 8}, judge="ann")
    optimizer.close(second.id)
    optimizer.tell(second.id, outcomes={"pH": 4.2})
    optimizer.tell(optimizer.ask().id, choice="skip")
    optimizer.tell(optimizer.ask().id, failed=True)
    assert (optimizer.ask(), optimizer.best().outcomes) == (None, {"liking": pytest.approx(8), "pH": 4.2})


def test_scores_are_of_the_sample_as_it_was_really_made():
    optimizer = Optimizer(stated(LIKING, PH))
    question = optimizer.ask()
    optimizer.tell(question.id, outcomes={"liking": 7}, judge="ann")
    optimizer.tell(question.id, outcomes={"pH": 4}, actual={"sugar": 9.9})
    assert (optimizer.best().values["sugar"], optimizer.best().outcomes) == (9.9, {"liking": 7, "pH": 4})


def test_two_instruments_on_one_sample_cost_one():
    optimizer = Optimizer(stated({"name": "body", "goal": "maximize"}, PH, budget=2))
    question = optimizer.ask()
    optimizer.tell(question.id, outcomes={"body": 3}, judge="ann")
    optimizer.tell(question.id, outcomes={"pH": 4}, judge="ben")
    assert len(optimizer.ask_batch(5)) == 1


def test_a_generous_panel_lifts_no_recipe():
    optimizer = Optimizer(stated(LIKING))
    sittings = [([5, 6, 7, 3], {"ann": -2, "ben": -2}), ([3, 1, 2, 9.5], {"cy": 1.5, "di": 1.5})]
    for sugars, levels in sittings:
        for sugar in sugars:
            for judge, level in levels.items():
                optimizer.add({"sugar": sugar, "cream": 7}, value=liking(sugar, 7) + level, judge=judge)
    assert optimizer.best().values["sugar"] in (5, 6, 7)
    (panel,) = panel_performance(optimizer._findings.evidence)
    levels = {each.judge: each.level for each in panel.tasters}
    assert 2.5 < levels["cy"] - levels["ann"] < 3.5  # shrunk a little, since one sample ties the sittings


@pytest.mark.parametrize("differences", [0, 1])
def test_the_panel_is_said_to_tell_samples_apart_only_when_it_can(differences):
    optimizer, rng = Optimizer(stated(LIKING)), np.random.default_rng(1)
    for sugar in range(11):
        for judge, sign in (("ann", 1), ("ben", 1), ("cy", 1), ("di", 1), ("contrary", -1)):
            score = 5 + sign * differences * (sugar - 5) / 2 + rng.normal(0, 0.5)
            optimizer.add({"sugar": sugar, "cream": 7}, value=mark(score), judge=judge)
    (panel,) = panel_performance(optimizer._findings.evidence)
    assert panel.discriminates == bool(differences)
    if differences:
        assert panel.tasters[0].agreement > 0.7 > -0.7 > panel.tasters[-1].agreement
        assert panel.tasters[-1].noise > 2 * panel.tasters[0].noise


def test_three_readings_of_a_sample_are_one_run_and_are_all_kept():
    optimizer = Optimizer(stated({"name": "pH", "goal": "minimize"}, budget=2))
    optimizer.tell(optimizer.ask().id, outcomes={"pH": [4.1, 4.3, 4.2]})
    (standing,) = reopened(optimizer).standings()
    assert (standing.runs, standing.value, len(optimizer.ask_batch(2))) == (1, pytest.approx(4.2), 1)
    assert reopened(optimizer).to_dict()["answers"][0]["said"]["details"] == [{"repeats": [4.1, 4.3, 4.2]}]


def test_a_standard_error_weighs_the_reading():
    def expected(sem):
        optimizer = Optimizer(stated({"name": "body", "goal": "maximize"}))
        for sugar in (0, 1, 2, 4, 5, 6, 8, 10):
            optimizer.add({"sugar": sugar, "cream": 5}, value={"mean": sugar, "sem": 0.05})
        optimizer.add({"sugar": 3, "cream": 5}, value={"mean": 14, "sem": sem})
        return optimizer.predict({"sugar": 3, "cream": 5})["body"].mean

    assert expected(sem=5) < 3.5 < 5 < expected(sem=0.05)


def test_a_reading_that_will_never_come_is_not_owed_and_survives_a_change():
    body, colour = {"name": "body", "goal": "maximize"}, {"name": "colour"}
    optimizer = Optimizer(stated(body, {"name": "pH"}, colour))
    question = optimizer.ask()
    optimizer.tell(question.id, outcomes={"body": [3, 5]})
    optimizer.tell(question.id, missing=["pH"])
    assert (optimizer._findings.owed(), optimizer.best().value) == ({question.id: ["colour"]}, 4)
    optimizer.update(stated(colour, {"name": "pH"}, body))
    said = reopened(optimizer).to_dict()["answers"][0]["said"]
    assert (said["readings"], said["details"]) == ([None, None, 4], [None, {}, {"repeats": [3, 5]}])


def test_readings_beside_a_compared_outcome_go_to_the_candidate_and_cost_nothing():
    optimizer, asked = Optimizer(stated(TASTE, PH, budget=20)), 0
    while question := optimizer.ask():
        for each in question.candidates:
            optimizer.record(each.id, outcomes={"pH": 4.1 + each.values["sugar"] / 10})
        order = sorted(question.candidates, key=lambda each: -liking(**each.values))
        optimizer.tell(question.id, ranking=[each.id for each in order])
        asked += 1
    best = reopened(optimizer).best()
    assert (asked, optimizer.definition.feedback, best.outcomes["pH"] <= 4.5) == (20, "preference", True)
    assert liking(**best.values) > 6.8
    assert optimizer.predict({"sugar": 0, "cream": 0})["taste"].mean < 0.2
    with pytest.raises(FacetwiseError, match="replace=True"):
        optimizer.record(best.id, outcomes={"pH": 5})
    optimizer.record(best.id, outcomes={"pH": 5}, replace=True)
    assert optimizer.best().id != best.id


@pytest.mark.parametrize(("weight", "cream"), [(20, 10), (0.05, 0)])
def test_weights_choose_among_the_front(weight, cream):
    optimizer = Optimizer(stated({"name": "body", "goal": "maximize", "weight": weight}, COST))
    for amount in range(0, 11, 2):
        optimizer.add({"sugar": 0, "cream": amount}, value=amount)
    assert optimizer.best().values["cream"] == cream


def test_tasters_join_a_running_study_of_measurements():
    optimizer = Optimizer(stated({"name": "body", "goal": "maximize"}, budget=5))
    for question in optimizer.ask_batch(3):
        optimizer.tell(question.id, value=question.id)
    optimizer.update(stated({"name": "body", "goal": "maximize"}, LIKING, budget=5, panel=2))
    assert [question.id for question in optimizer.ask_batch(9)] == [4, 5]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({"outcomes": {"liking": 10}}, r"outcomes\.liking: .* at most 9, not 10"),
        ({"outcomes": {"liking": [7, 8]}}, r"outcomes\.liking: must be a number"),
        ({"outcomes": {"sweetness": "just rite"}}, 'Did you mean "just right"'),
        ({"outcomes": {"sweetness": 1.5}}, "a label or its number"),
        ({"outcomes": {"sets": 1}}, "true or false"),
        ({"outcomes": {"pH": []}}, "from 1 to 100 readings"),
        ({"outcomes": {"pH": {"mean": 4, "sem": -1}}}, "0 or more"),
        ({"outcomes": {"pH": 4}, "missing": ["pH"]}, "both given and missing"),
        ({"missing": ["ph"]}, 'Did you mean "pH"'),
    ],
)
def test_a_bad_answer_is_refused_by_name(answer, cause):
    optimizer = Optimizer(stated(LIKING, SWEETNESS, SETS, PH))
    with pytest.raises(FacetwiseError, match=cause):
        optimizer.tell(optimizer.ask().id, **answer)


@pytest.mark.parametrize(
    ("outcomes", "rest", "cause"),
    [
        ([{**LIKING, "high": None}], {}, "high: is required"),
        ([LIKING, {**SWEETNESS, "high": 5}], {}, "always 3"),
        ([LIKING, {**SETS, "at_least": 80}], {}, "must be at least at_least"),
        ([LIKING, {**PH, "labels": ["a", "b"]}], {}, "no meaning"),
        ([LIKING, {**PH, "weight": 2}], {}, "has none"),
        ([TASTE, {**TASTE, "name": "look"}], {}, "only one outcome can be compared"),
        ([{**TASTE, "goal": "minimize"}], {}, "always maximize"),
        ([TASTE], {"feedback": "measurement"}, "leave it out"),
        ([LIKING], {"method": "pwas"}, 'use the method "auto"'),
        ([SETS], {"panel": 3}, "scored outcome"),
    ],
)
def test_a_definition_that_makes_no_sense_is_refused_by_name(outcomes, rest, cause):
    with pytest.raises(FacetwiseError, match=cause):
        Definition.parse(stated(*outcomes, **rest))


@pytest.mark.parametrize("outcomes", [[LIKING], [SETS], [TASTE], [LIKING, SWEETNESS, SETS], [TASTE, PH]])
def test_a_definition_is_written_as_it_is_read(outcomes):
    definition = Definition.parse(stated(*outcomes))
    assert Definition.parse(definition.to_dict()) == definition
    assert definition.to_dict()["feedback"] == ("preference" if TASTE in outcomes else "measurement")
