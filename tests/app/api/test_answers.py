"""Asking and answering over HTTP."""

import pytest

from facetwise.app.studies.asking import own_ideas
from tests.support.studies import (
    answer,
    ask,
    create,
    hotter,
    invite,
    measurement,
    ok,
    preference,
    read,
    refusal,
    run,
    sweeter,
    values_of,
)

pytestmark = pytest.mark.both_databases


def route(study, question):
    return f"/api/studies/{study}/questions/{question['id']}/answer"


def test_a_measurement_study_runs_to_its_budget(client):
    study = create(client, measurement(budget=4))
    assert read(client, study)["best"] is None
    assert ask(client, study) == ask(client, study)
    tried = [values_of(question)[0] for question in run(client, study, hotter)]
    found = read(client, study)
    assert (found["state"], found["answered"], len(tried)) == ("finished", 4, 4)
    assert found["best"]["values"] == max(tried, key=lambda values: values["temperature"])
    assert found["best"]["value"] == found["best"]["values"]["temperature"]
    assert ok(client.get("/api/studies")) == [found]
    assert ok(client.post(f"/api/studies/{study}/ask")) == {"state": "finished", "questions": [], "held": 0}


def test_a_choice_means_the_side_shown_and_both_sides_occur(client):
    study = create(client, preference(budget=10, initial=9, method="pwas"))
    asked = run(client, study, sweeter)
    sweetest = max(values["sugar"] for question in asked for values in values_of(question))
    assert read(client, study)["best"]["values"]["sugar"] == sweetest
    log = read(client, study, "/history")["entries"]
    assert [values_of(entry) for entry in log] == [values_of(question) for question in asked]
    assert {entry["swapped"] for entry in log} == {True, False}


def test_the_same_answer_changes_nothing_and_another_needs_replace(client):
    study = create(client, measurement())
    (question,) = ask(client, study)
    first = answer(client, study, question["id"], value=850, note="cloudy")
    assert answer(client, study, question["id"], value=850.0)["changed"] is False
    unset = dict.fromkeys(("failed", "choice", "actual", "note", "replace"))
    assert answer(client, study, question["id"], value=850, **unset)["changed"] is False
    assert "replace" in refusal(client.put(route(study, question), json={"value": 85}), 409)
    second = answer(client, study, question["id"], value=85, replace=True)
    assert (first["answered"], second["answered"], read(client, study)["best"]["value"]) == (1, 1, 85)
    log = read(client, study, "/history", superseded=True)["entries"]
    assert [(each["kind"], each["value"], each["note"], each["in_force"], each["supersedes"]) for each in log] == [
        ("answer", 850, "cloudy", False, None),
        ("correction", 85, "", True, first["answer"]),
    ]


def test_bad_answers_name_their_field_and_store_nothing(client):
    study = create(client, measurement())
    (question,) = ask(client, study)
    for body, field in [
        ("{}", "value"),
        ('{"value": NaN}', "value"),
        ('{"value": 1e999}', "value"),
        ('{"value": "85"}', "value"),
        ('{"value": true}', "value"),
        ('{"value": 1, "failed": true}', "value"),
        ('{"choice": "a"}', "choice"),
        ('{"vaule": 1}', "vaule"),
        ('{"value": 1, "actual": {"temp": 3}}', "temp"),
        ('{"value": 1, "note": "a\\u0000b"}', "note"),
        ('{"value": 1, "note": "\\ud800"}', "note"),
        ('{"value": ', "body"),
        ("[]", "body"),
    ]:
        assert refusal(client.put(route(study, question), content=body), 422).startswith(f"{field}: "), body
    for number in (0, 99, 10**30):
        refusal(client.put(route(study, {"id": number}), json={"value": 1}), 404)
    assert read(client, study, "/history", superseded=True)["total"] == 0


def test_withdrawing_the_last_answer_reopens_the_study(client):
    study = create(client, measurement(budget=1))
    (question,) = run(client, study, hotter)
    assert ok(client.delete(route(study, question)))["state"] == "asking"
    assert (read(client, study)["answered"], read(client, study)["best"]) == (0, None)
    assert ask(client, study) == [question]
    refusal(client.delete(route(study, question)), 404)


def test_each_judge_has_an_answer_of_their_own_until_the_budget_is_spent(client, client_for):
    study = create(client, preference(budget=2))
    ada, bo, cy = (client_for(invite(client, study, "judge", name)) for name in ("Ada", "Bo", "Cy"))
    (question,) = ask(ada, study)
    answer(ada, study, question["id"], choice="a")
    refusal(bo.delete(route(study, question)), 404)
    assert answer(bo, study, question["id"], choice="b")["state"] == "finished"
    assert answer(ada, study, question["id"], choice="a")["changed"] is False
    assert "budget" in refusal(cy.put(route(study, question), json={"choice": "a"}), 409)
    log = read(client, study, "/history")["entries"]
    assert [(entry["who"], entry["choice"]) for entry in log] == [("Ada", "a"), ("Bo", "b")]


def test_undo_asks_the_pair_again_and_the_same_answer_leads_on_as_before(client):
    study = create(client, preference())
    (first,) = run(client, study, sweeter, rounds=1)
    (second,) = ask(client, study)
    assert ok(client.post(f"/api/studies/{study}/undo"))["question"] == first["id"]
    assert run(client, study, sweeter, rounds=1) == [first]
    (again,) = ask(client, study)
    assert again["candidates"] == second["candidates"]
    assert "withdrawn" in refusal(client.put(route(study, second), json={"choice": "a"}), 409)


def test_undo_leaves_a_pair_that_another_judge_has_answered(client, client_for):
    study = create(client, preference())
    ada = client_for(invite(client, study, "judge"))
    (first,) = run(client, study, sweeter, rounds=1)
    answer(ada, study, first["id"], choice="tie")
    following = ask(client, study)
    assert ok(ada.post(f"/api/studies/{study}/undo"))["answered"] == 1
    assert ask(client, study) == following


def test_a_batch_is_answered_in_any_order_and_stays_within_the_budget(client):
    study = create(client, measurement(budget=5))
    batch = ask(client, study, count=3)
    assert len({str(values_of(question)) for question in batch}) == 3
    answer(client, study, batch[2]["id"], failed=True)
    assert answer(client, study, batch[0]["id"], choice="skip")["answered"] == 1
    assert ask(client, study) == [batch[1]]
    assert len(ask(client, study, count=50)) == 4
    assert refusal(client.post(f"/api/studies/{study}/ask?count=101"), 422).startswith("count: ")


def test_an_own_idea_is_checked_and_comes_first(client, client_for):
    study = create(client, preference(constraints=['if herb == "mint" then sugar <= 30']))
    judge = client_for(invite(client, study, "judge"))
    run(judge, study, sweeter, rounds=2)
    ask(judge, study)
    ideas = f"/api/studies/{study}/questions"
    assert "sugar <= 30" in refusal(judge.post(ideas, json={"values": {"sugar": 40, "herb": "mint"}}), 422)
    idea = {"sugar": 12.5, "herb": "mint"}
    question = ok(judge.post(ideas, json={"values": idea}), 201)
    assert sorted(values_of(question), key=str) == sorted([idea, read(client, study)["best"]["values"]], key=str)
    assert ask(judge, study)[0] == question


def test_ideas_stop_at_the_limit_of_open_questions(client, monkeypatch):
    monkeypatch.setattr(own_ideas, "MAX_OPEN_QUESTIONS", 2)
    ideas = f"/api/studies/{create(client, measurement())}/questions"
    sent = [client.post(ideas, json={"values": {"temperature": hot, "solvent": "water"}}) for hot in (21, 22, 22, 23)]
    assert [response.status_code for response in sent] == [201, 201, 201, 409]


def test_a_repeat_is_announced_and_made_once(client):
    study = create(client, measurement())
    (first,) = run(client, study, hotter, rounds=1)
    again, twice = (ok(client.post(f"/api/studies/{study}/questions/{first['id']}/repeat"), 201) for _ in range(2))
    assert again == twice
    assert (again["repeat"], again["candidates"]) == (True, first["candidates"])
    assert answer(client, study, again["id"], value=1)["answered"] == 2


def test_an_experimenter_corrects_anyones_value_but_no_judges_choice(client, client_for):
    study = create(client, measurement())
    run(client, study, hotter, rounds=1)
    bo = client_for(invite(client, study, "experimenter", "Bo"))
    corrected = ok(bo.put(f"/api/studies/{study}/answers/1", json={"value": -3}))
    assert [(each["who"], each["value"]) for each in read(bo, study, "/history")["entries"]] == [("Bo", -3)]
    assert "since" in refusal(bo.delete(f"/api/studies/{study}/answers/1"), 409)
    assert ok(bo.delete(f"/api/studies/{study}/answers/{corrected['answer']}"))["answered"] == 0

    tasting = create(client, preference())
    run(client, tasting, sweeter, rounds=1)
    cook = client_for(invite(client, tasting, "experimenter"))
    refusal(cook.put(f"/api/studies/{tasting}/answers/1", json={"choice": "tie"}), 403)


def test_a_skip_cannot_become_an_answer_past_the_budget(client):
    study = create(client, preference(budget=1))
    (skipped,) = run(client, study, lambda a, b: {"choice": "skip"}, rounds=1)
    run(client, study, sweeter)
    refusal(client.put(route(study, skipped), json={"choice": "a", "replace": True}), 409)
    assert read(client, study)["answered"] == 1
