"""Creating, checking, pausing, changing and copying studies over HTTP."""

import json

import pytest

from tests.support.studies import (
    answer,
    ask,
    create,
    hotter,
    measurement,
    ok,
    preference,
    read,
    refusal,
    run,
    sweeter,
)

pytestmark = pytest.mark.both_databases


def post(client, study, action, **body):
    return ok(client.post(f"/api/studies/{study}/{action}", json=body or None))


def test_a_bad_definition_names_the_field_and_stores_nothing(client):
    assert '"budget"' in refusal(client.post("/api/studies", json=preference(budgett=3)), 422)
    misspelt = ok(client.post("/api/studies", json=preference(constraints=["1 <= suger"])), 422)
    assert [(each["field"], each["position"]) for each in misspelt["problems"]] == [("constraints[0]", 5)]
    conflict = preference(constraints=["sugar >= 50", "sugar <= 59", "sugar <= 20"])
    detail = refusal(client.post("/api/studies", json=conflict), 422)
    assert ("sugar >= 50" in detail, "sugar <= 59" in detail, "sugar <= 20" in detail) == (True, False, True)
    assert ok(client.get("/api/studies")) == []
    for unknown in ("0123456789abcdef", "1", "%00"):
        refusal(client.get(f"/api/studies/{unknown}"), 404)


def test_a_draft_is_checked_without_being_stored(client):
    check = ok(client.post("/api/definitions/check", json=preference(constraints=['herb != "mint"', "sugar <= 11"])))
    assert check["size"] == 6
    assert check["reach"][1]["values"] == ["basil", "thyme"]
    assert any("mint" in note["message"] for note in check["notes"])
    assert all(sample["sugar"] <= 11 for sample in check["samples"])
    assert ok(client.get("/api/studies")) == []


@pytest.mark.parametrize(("action", "state"), [("pause", "paused"), ("finish", "finished")])
def test_a_stopped_study_takes_no_click_but_keeps_a_running_experiment(client, action, state):
    tasting, lab = create(client, preference()), create(client, measurement())
    (pair,), (experiment,) = ask(client, tasting), ask(client, lab)
    for study in (tasting, lab):
        assert post(client, study, action)["state"] == state
        assert ask(client, study) == []
    assert state in refusal(client.put(f"/api/studies/{tasting}/questions/1/answer", json={"choice": "a"}), 409)
    receipt = answer(client, lab, experiment["id"], value=3)
    assert (receipt["state"], receipt["answered"]) == (state, 1)
    assert post(client, tasting, "resume")["state"] == "asking"
    assert ask(client, tasting) == [pair]
    assert [change["kind"] for change in read(client, tasting, "/changes")] == ["created", state, "resumed"]


def test_raising_the_budget_reopens_a_study(client):
    study = create(client, preference(budget=2))
    run(client, study, sweeter)
    assert refusal(client.post(f"/api/studies/{study}/extend", json={"budget": 1}), 422).startswith("budget: ")
    assert post(client, study, "extend", budget=3)["definition"]["budget"] == 3
    assert len(run(client, study, sweeter)) == 1


def test_a_change_that_would_alter_the_history_or_allow_nothing_is_refused(client):
    study = create(client, measurement())
    before, route = read(client, study)["definition"], f"/api/studies/{study}/definition"
    assert "solvent" in refusal(client.put(route, json=measurement(variables=before["variables"][:1])), 422)
    assert "temperature >= 90" in refusal(client.put(route, json=measurement(constraints=["temperature >= 90"])), 422)
    assert read(client, study)["definition"] == before
    renamed = ok(client.put(route, json=measurement(name="Second try", seed=None)))["definition"]
    assert renamed == before | {"name": "Second try"}


def test_a_copy_has_the_settings_and_none_of_the_history(client):
    study = create(client, measurement())
    ok(client.patch(f"/api/studies/{study}/settings", json={"blind": True}))
    ok(client.patch(f"/api/studies/{study}/settings", json={"hold_for_media": True}))
    run(client, study, hotter, rounds=1)
    copy = ok(client.post(f"/api/studies/{study}/duplicate"), 201)
    assert (copy["definition"]["name"], copy["answered"], copy["best"]) == ("Coupling (copy)", 0, None)
    assert copy["settings"] == {
        "blind": True,
        "hold_for_media": True,
        "hold_until_ready": False,
        "judge_batches": True,
        "preview": "",
        "sample_hours": None,
    }
    assert [each["id"] for each in ok(client.get("/api/studies"))] == [copy["id"], study]


def test_a_definition_comes_in_any_encoding_or_as_a_file(client):
    text = json.dumps(measurement(), ensure_ascii=False)
    as_form = {"Content-Type": "application/x-www-form-urlencoded"}
    for request in (
        {"content": text.encode("utf-8-sig")},
        {"content": text.encode("cp1252"), "headers": as_form},
        {"files": {"file": f"// Ada's\n{text[:-1]},}}".encode("utf-16")}},
    ):
        assert ok(client.post("/api/studies", **request), 201)["definition"]["variables"][0]["unit"] == "°C"
    for body, cause in (("", "empty"), ("[]", "object"), (text[:-1], "line 1"), (text[:-1] + ', "seed": 2}', "twice")):
        detail = refusal(client.post("/api/studies", content=body), 422)
        assert (detail.startswith("body: "), cause in detail) == (True, True), detail
    assert refusal(client.post("/api/studies", files={"other": text}), 422).startswith("file: ")


def test_an_example_starts_with_its_preview(client):
    example = next(each for each in ok(client.get("/api/examples")) if each["preview"])
    study = ok(client.post(f"/api/examples/{example['key']}"), 201)
    assert study["definition"]["name"] == example["definition"]["name"]
    assert study["settings"]["preview"] == example["preview"]
    assert ok(client.post("/api/examples/shortbread-panel"), 201)["settings"]["blind"]
    refusal(client.post("/api/examples/nothing"), 404)
