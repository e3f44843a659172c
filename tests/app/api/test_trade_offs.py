"""A decision maker weighs outcomes while an experimenter measures them."""

import pytest

from tests.support.studies import (
    answer,
    ask,
    create,
    eventually,
    invite,
    measurement,
    ok,
    read,
    refusal,
    restored_copy,
    values_of,
)

OUTCOMES = [
    {"name": "yield", "goal": "maximize", "unit": "%"},
    {"name": "cost", "goal": "minimize", "formula": "temperature / 10"},
]
TEMPERATURE = {"name": "temperature", "type": "integer", "low": 20, "high": 80}


def measured(client, **overrides):
    """Six results, each of them on the front: more heat gives more yield, and costs more."""
    study = create(client, measurement(objective=None, outcomes=OUTCOMES, variables=[TEMPERATURE], **overrides))
    for question in ask(client, study, count=6):
        answer(client, study, question["id"], outcomes={"yield": values_of(question)[0]["temperature"] + 10})
    return study


def offered(client, study):
    return ok(client.post(f"/api/studies/{study}/trade-offs/ask"))["trade_off"]


def weigh(client, study, id_, choice, **options):
    return client.put(f"/api/studies/{study}/trade-offs/{id_}/answer", json={"choice": choice, **options})


def prefer(client, study, worth, times):
    for _ in range(times):
        trade_off = offered(client, study)
        a, b = map(worth, trade_off["options"])
        ok(weigh(client, study, trade_off["id"], "a" if a > b else "b"))


def test_there_is_nothing_to_weigh_with_one_goal_or_no_results(client):
    assert offered(client, create(client, measurement())) is None
    assert offered(client, create(client, measurement(objective=None, outcomes=OUTCOMES))) is None


def test_results_list_the_front_with_its_formulas_worked_out(client):
    study = measured(client)
    results = read(client, study, "/results")
    assert len(results["front"]) == 6
    for each in (*results["front"], results["best"]):
        heat = each["values"]["temperature"]
        assert each["outcomes"] == pytest.approx({"yield": heat + 10, "cost": heat / 10})
    assert results["best"] == read(client, study)["best"]
    assert (results["best"]["value"], results["taste"]["answers"]) == (results["best"]["outcomes"]["yield"], 0)
    for entry in read(client, study, "/history")["entries"]:
        assert entry["outcomes"]["cost"] == pytest.approx(values_of(entry)[0]["temperature"] / 10)
    assert read(client, study, "/owed") == []


@pytest.mark.both_databases
def test_a_judges_answers_are_free_and_choose_the_recommendation_after_the_budget_is_spent(client, client_for):
    study = measured(client)
    copy = restored_copy(client, study)
    judge = client_for(invite(client, study, "judge"))
    prefer(judge, study, lambda option: option["yield"], times=4)
    prefer(client, copy, lambda option: -option["cost"], times=4)
    keen, thrifty = (read(client, each) for each in (study, copy))
    assert (keen["state"], keen["answered"]) == ("finished", 6)
    assert keen["best"]["value"] > thrifty["best"]["value"] + 20
    assert read(client, study, "/results")["taste"]["answers"] == 4
    assert read(client, restored_copy(client, study))["best"] == keen["best"]


def test_a_trade_off_is_answered_once_and_undone_like_any_answer(client, client_for):
    study = measured(client, budget=9)
    route, judge = f"/api/studies/{study}", client_for(invite(client, study, "judge"))
    first = offered(judge, study)
    assert offered(client, study) == first
    (unseen,) = eventually(lambda: read(client, study, "/questions"))
    assert [ok(weigh(judge, study, first["id"], "a"))["changed"] for _ in range(2)] == [True, False]
    assert ask(client, study)[0]["id"] != unseen["id"]
    refusal(weigh(judge, study, first["id"], "b"), 409)
    refusal(weigh(judge, study, first["id"], "a_failed"), 422)
    refusal(weigh(judge, study, 99, "a"), 404)
    ok(weigh(judge, study, first["id"], "tie", replace=True))
    second = offered(judge, study)
    assert ok(judge.post(f"{route}/undo"))["trade_off"] == first["id"]
    assert (offered(judge, study), read(client, study, "/trade-offs")) == (first, [])
    assert "withdrawn" in refusal(weigh(judge, study, second["id"], "a"), 409)
    refusal(judge.delete(f"{route}/trade-offs/{first['id']}/answer"), 404)

    ok(weigh(client, study, first["id"], "b"))
    assert (read(judge, study, "/trade-offs"), len(read(client, study, "/trade-offs"))) == ([], 1)
    answer(client, study, ask(client, study)[0]["id"], value=50)
    assert [ok(client.post(f"{route}/undo"))["trade_off"] for _ in range(2)] == [None, first["id"]]
    ok(client.post(f"{route}/pause"))
    assert offered(judge, study) is None
    assert "paused" in refusal(weigh(judge, study, first["id"], "a"), 409)


def test_answers_outlast_an_added_outcome_and_a_blind_judge_reads_no_formula(client, client_for):
    study = measured(client)
    ok(client.patch(f"/api/studies/{study}/settings", json={"blind": True}))
    judge = client_for(invite(client, study, "judge"))
    prefer(judge, study, lambda option: option["yield"], times=1)
    definition = read(client, study)["definition"] | {"outcomes": [*OUTCOMES, {"name": "colour"}]}
    ok(client.put(f"/api/studies/{study}/definition", json=definition))
    assert read(client, restored_copy(client, study), "/results")["taste"]["answers"] == 1
    told = [read(judge, study), offered(judge, study), read(judge, study, "/trade-offs")]
    assert ("cost" in str(told[0]), "temperature" in str(told)) == (True, False)
