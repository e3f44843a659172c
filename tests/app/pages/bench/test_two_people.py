"""Two people at one bench."""

import re

import pytest

from tests.app.pages.bench.tabs import Lab, Tab
from tests.app.pages.reading import text
from tests.support.studies import answer, ask, create, invite, measurement, ok, preference, read, restored_copy

SEVERAL = {"objective": None, "outcomes": [{"name": "yield", "goal": "maximize"}, {"name": "impurity", "at_most": 2}]}
HUMIDITY = {"name": "humidity", "type": "integer", "low": 20, "high": 95, "context": 45}


@pytest.fixture
def lab(client, client_for):
    return lambda size=1, **overrides: Lab(client, client_for, size, **overrides)


@pytest.mark.parametrize(
    ("choice", "results"), [("Keep it", [[8.5]]), ("Correct it", [[85]]), ("Mine is another run", [[8.5], [85]])]
)
def test_the_second_to_save_an_experiment_is_shown_the_first_and_chooses(lab, choice, results):
    lab = lab(budget=1)
    ann, bo = lab.tabs()
    ann.press("Save", {"value": "8.5", "note": "Cloudy"})
    assert (bo.press("Save", {"value": "85", "note": "Clear"}), lab.results()) == (409, [[8.5]])
    assert re.search("Ann saved 8.5 % on .* Note: “Cloudy”", bo.text)
    assert {"q1-value": "85", "q1-note": "Clear"}.items() <= bo.form("Save")[1].items()
    assert bo.press("Save") == 409
    assert (bo.choose("Save", choice, times=2), lab.results()) == (200, results)
    assert read(lab.client, lab.study)["answered"] == len({entry["question"] for entry in lab.entries()})
    assert "Keep it" not in bo.text


def test_a_choice_holds_only_for_the_result_that_it_was_made_about(lab):
    lab = lab(budget=1)
    ann, bo = lab.tabs()
    ann.press("Save", {"value": "8.5"})
    bo.press("Save", {"value": "85"})
    answer(lab.people[0], lab.study, 1, value=58, replace=True)
    assert (bo.choose("Save", "Correct it"), lab.results()) == (409, [[58]])
    assert "Ann changed it to 58 %" in bo.text


def test_a_note_typed_while_a_colleague_answers_its_row_stays_and_joins_their_result(lab):
    lab = lab(2, budget=2)
    ann, bo = lab.tabs()
    ann.press("Save all", {"q1-value": "61", "q1-setting-0": "30.3"})
    bo.press("Save all", {"q1-note": "Smelt burnt", "q2-value": "70"})
    assert re.search("Ann saved 61 % on .*, with temperature 30.3 °C", bo.text)
    bo.press("Save")
    first = lab.entries()[0]
    assert (first["value"], first["note"], first["actual"]["temperature"]) == (61, "Smelt burnt", 30.3)
    assert "61" not in re.search("Last saved.*Undo", bo.text)[0].split(",", 1)[1]


def test_two_late_readings_are_not_averaged(lab):
    lab = lab(budget=1, **SEVERAL)
    answer(lab.client, lab.study, 1, value=70)
    ann, bo = lab.tabs()
    ann.press("Add these", {"q1-outcome-1": "3.74"})
    assert (bo.press("Add these", {"q1-outcome-1": "0.2"}), lab.results()) == (409, [[70, 3.74]])
    assert "impurity 3.74" in bo.text
    assert (bo.choose("Add these", "Correct it"), lab.results()) == (200, [[70, 0.2]])
    bo.press("Undo")
    assert lab.results() == [[70, 3.74]]


def test_undo_takes_back_only_what_this_person_did(lab):
    lab = lab(budget=1, **SEVERAL)
    ann = lab.tabs()[0]
    ann.press("Save", {"value": "70"})
    bo = lab.tabs()[1]
    bo.press("Add these", {"q1-outcome-1": "1.5"})
    assert re.search(r"Last saved: experiment \d+, impurity 1.5 Undo", bo.text)
    assert re.search(r"Last saved: experiment \d+, yield 70 Undo", lab.tabs()[0].text)
    ann.press("Undo")
    assert (lab.results(), ann.form("Add these")[1]["q1-value"]) == ([[None, 1.5]], "70")
    copy = restored_copy(lab.client, lab.study)
    assert {each["kind"] for each in read(lab.client, copy, "/history")["entries"]} == {"correction"}
    assert (bo.press("Undo", times=2), lab.results()) == (409, [])


@pytest.mark.parametrize(("what", "results"), [("Only this reading", [[70, None]]), ("The whole run", [[]])])
def test_failed_in_a_late_reading_asks_what_failed(lab, what, results):
    lab = lab(budget=1, **SEVERAL)
    answer(lab.client, lab.study, 1, value=70, note="Cloudy", actual={"temperature": 30.3})
    bo = lab.tabs()[1]
    assert (bo.press("Add these", {"q1-outcome-1": "failed"}), lab.results()) == (422, [[70, None]])
    assert (bo.choose("Add these", what, times=2), lab.results()) == (200, results)
    (entry,) = lab.entries()
    assert (entry["note"], entry["missing"]) == ("Cloudy", None if entry["failed"] else ["impurity"])
    assert "Still owed" not in bo.text
    assert entry["actual"]["temperature"] == 30.3


def test_a_judge_is_told_of_a_result_but_not_what_it_is(lab, client_for):
    lab = lab(budget=2)
    judge = Tab(client_for(invite(lab.client, lab.study, "judge")), lab.study)
    answer(lab.client, lab.study, 1, value=61.25, note="Cloudy")
    assert judge.press("Save", {"value": "85"}) == 409
    assert not re.search("61.25|Cloudy|Correct it", judge.text)
    forged = {"q1-resolution": f"correct:{lab.entries()[0]['id']}"}
    assert (judge.press("Save", forged), lab.results()) == (403, [[61.25]])


def test_a_correction_of_an_answer_that_has_changed_shows_the_change_and_keeps_both_peoples_work(lab):
    lab = lab(budget=1, **SEVERAL)
    answer(lab.client, lab.study, 1, outcomes={"yield": 70, "impurity": 1})
    (ann, bo), late = lab.tabs("answers/1"), Tab(lab.client, lab.study, "answers/1")
    assert ann.press("Save the correction", {"outcome-1": "1.5"}, times=2) == 200
    assert (bo.press("Save the correction", {"value": "17"}), lab.results()) == (409, [[70, 1.5]])
    assert "Ann changed it to yield 70, impurity 1.5" in bo.text
    bo.press("Save the correction")
    assert (late.press("Withdraw"), lab.results()) == (409, [[17, 1.5]])

    ann = lab.tabs("answers/3")[0]
    assert (late.press("Withdraw", times=2), lab.results()) == (200, [])
    assert ann.press("Save the correction", {"value": "71"}) == 409
    ann.press("Save it as the result")
    assert lab.results() == [[71, 1.5]]


def test_conditions_that_a_colleague_has_set_are_not_put_back(lab):
    lab = lab(variables=[*measurement()["variables"], HUMIDITY, HUMIDITY | {"name": "room"}])
    (ann, bo), third = lab.tabs(), Tab(lab.client, lab.study)

    def conditions():
        return [each["context"] for each in read(lab.client, lab.study)["definition"]["variables"][2:]]

    ann.press("Set the conditions", {"setting-2": "60"}, times=2)
    assert (bo.press("Set the conditions", {"setting-3": "22"}), conditions()) == (200, [60, 22])
    assert (third.press("Set the conditions", {"setting-2": "70"}), conditions()) == (409, [60, 22])
    assert "Someone has set this to 60" in third.text
    assert (third.press("Set the conditions"), conditions()) == (200, [70, 22])


def test_a_reading_is_not_saved_under_a_unit_that_changed_while_it_was_typed(lab):
    lab = lab()
    ann = lab.tabs()[0]
    lab.redefine(objective={"name": "yield", "goal": "maximize", "unit": "g"})
    assert (ann.press("Save", {"value": "61"}), lab.results()) == (409, [])
    assert "“yield (%)” is now “yield (g)”" in ann.text
    assert (ann.press("Save"), lab.results()) == (200, [[61]])


def test_an_idea_that_is_sent_again_after_it_was_run_is_not_asked_again(lab):
    lab = lab()
    ann = lab.tabs("idea")[0]
    action, fields = ann.form("Add my idea")
    for _ in range(2):
        ann.client.post(action, data=fields | {"setting-0": "33", "setting-1": "water"})
        ideas = [each["id"] for each in read(lab.client, lab.study, "/questions") if each["origin"] == "idea"]
        for id_ in ideas:
            answer(lab.client, lab.study, id_, value=5)
    assert (ideas, lab.results()) == ([], [[5]])


@pytest.mark.parametrize(
    ("typed", "query"),
    [
        ({"value": "150"}, "150 is above 100 %"),
        ({"value": "-20"}, "-20 is below 0 %"),
        ({"value": "50", "setting-0": "1200"}, "1200 is far outside the range of temperature, 20 to 80"),
    ],
)
def test_a_number_that_can_hardly_be_is_queried_first_and_only_once(lab, typed, query):
    lab = lab(budget=1)
    ann = lab.tabs()[0]
    assert (ann.press("Save", typed), lab.results()) == (422, [])
    assert query in ann.text
    assert ann.choose("Save", "[^<]* is right") == 200
    assert lab.tabs("answers/1")[1].press("Save the correction", {"note": "Checked"}) == 200


def test_repeat_asks_for_what_was_run_and_offers_a_finished_study_more_budget(lab):
    lab = lab(budget=1)
    answer(lab.client, lab.study, 1, value=61, actual={"temperature": 30.3})
    ann, admin = lab.tabs("answers/1")[0], Tab(lab.client, lab.study, "answers/1")
    assert "ask the admin to raise the budget" in ann.text
    action, fields = admin.form("Raise the budget to 2 and repeat")
    assert ann.client.post(action, data=fields).status_code == 403
    assert "Raise the budget to 2" in text(lab.client.post(action, data={"entry": fields["entry"]}))
    admin.press("Raise the budget to 2 and repeat", times=2)
    (again,) = ask(lab.client, lab.study)
    assert again["candidates"][0]["values"]["temperature"] == 30.3
    assert read(lab.client, lab.study)["definition"]["budget"] == 2


def test_an_idea_takes_the_batchs_oven_or_waits_and_then_sets_the_next(lab):
    oven = {"name": "oven", "type": "integer", "low": 150, "high": 220, "per_batch": True}
    lab = lab(2, variables=[measurement()["variables"][0], oven], budget=9)
    shared = lab.questions[0]["candidates"][0]["values"]["oven"]
    other = 150 if shared != 150 else 220

    def ovens(count=1):
        return [question["candidates"][0]["values"]["oven"] for question in ask(lab.client, lab.study, count)]

    ann, bo = lab.tabs("idea")
    ann.press("Add my idea", {"setting-0": "33"})
    bo.press("Add my idea", {"setting-0": "34", "setting-1": str(other)}, times=2)
    assert f"waits for the next batch, because the open one shares oven {shared}" in bo.text
    assert ovens() == [shared] * 3
    assert Tab(lab.client, restored_copy(lab.client, lab.study)).text.count(f"with oven {other}") == 1
    bo.press("Save all", {f"q{id_}-value": str(id_) for id_ in (1, 2, 3)})
    assert ovens(2) == [other] * 2


def test_an_idea_among_pairs_waits_for_the_next_batch_too(client):
    oven = {"name": "oven", "type": "integer", "low": 150, "high": 220, "per_batch": True}
    study = create(client, preference(variables=[preference()["variables"][0], oven]))
    (first,) = ask(client, study)
    other = 150 if first["candidates"][0]["values"]["oven"] != 150 else 220
    idea = ok(client.post(f"/api/studies/{study}/questions", json={"values": {"sugar": 33, "oven": other}}), 201)
    assert (idea["status"], ask(client, study)) == ("waiting", [first])
    answer(client, study, first["id"], choice="a")
    assert [question["id"] for question in ask(client, study)] == [idea["id"]]


def test_the_history_of_a_changed_study_keeps_what_was_removed_and_takes_what_was_unknown(lab):
    lab = lab(budget=1, **SEVERAL)
    answer(lab.client, lab.study, 1, outcomes={"yield": 70, "impurity": 1.5})
    salt, late = {"name": "salt", "type": "integer", "low": 0, "high": 9}, lab.tabs("answers/1")[0]
    changed = lab.definition | {"variables": [salt, *lab.definition["variables"]], "outcomes": SEVERAL["outcomes"][:1]}
    ok(lab.client.post(f"/api/studies/{lab.study}/changes", json={"definition": changed, "earlier": {"salt": None}}))
    assert re.search("unknown .* No longer in the study: impurity 1.5", Tab(lab.client, lab.study, "history").text)
    assert late.press("Save the correction", {"setting-0": "30.3", "outcome-1": "1.6"}) == 409
    assert "“impurity”, for which you had typed 1.6, is gone" in late.text
    assert late.press("Save the correction", {"setting-0": "4"}) == 200
    (entry,) = lab.entries()
    assert (entry["actual"]["salt"], entry["actual"]["temperature"]) == (4, 30.3)
    assert entry["outcomes"] == {"yield": 70, "impurity": 1.5}
