"""Context, absent variables and long lists of candidates."""

import pytest
from sqlmodel import func, select

from facetwise.app import studies
from facetwise.app.storage.tables import CandidateListRow
from facetwise.engine.definition import Definition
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

WATER = {"name": "water", "type": "continuous", "low": 0, "high": 8, "step": 0.1}
HUMIDITY = {"name": "humidity", "type": "continuous", "low": 20, "high": 100, "context": 45}


def set_context(client, study, remake=False, **values):
    return client.put(f"/api/studies/{study}/context", json=values, params={"remake": remake})


def humidities(questions):
    return [values_of(question)[0]["humidity"] for question in questions]


def test_the_experimenter_sets_the_context_and_corrects_it_with_the_result(client, client_for):
    study = create(client, measurement(variables=[WATER, HUMIDITY]))
    ann = client_for(invite(client, study, "experimenter"))
    assert humidities(eventually(lambda: read(ann, study, "/questions"))) == [45]
    assert ok(set_context(ann, study, humidity=62))["definition"]["variables"][1]["context"] == 62
    (begun,) = ask(ann, study)
    ok(set_context(ann, study, humidity=70))
    ok(client.post(f"/api/studies/{study}/extend", json={"budget": 9}))
    assert humidities(ask(ann, study, count=2)) == [62, 70]
    assert humidities(read(client, restored_copy(client, study), "/questions")) == [62, 70]
    ok(set_context(ann, study, humidity=70, remake=True))
    assert humidities(ask(ann, study)) == [70]

    answer(ann, study, begun["id"], value=3, actual={"humidity": 64})
    assert read(ann, study, "/history")["entries"][0]["actual"] == values_of(begun)[0] | {"humidity": 64}
    for wrong in ({"water": 1}, {"humidity": 500}, {"humidity": "damp"}, {"humidity": None}):
        assert refusal(set_context(ann, study, **wrong), 422).startswith(*wrong)
    assert [change["kind"] for change in read(ann, study, "/changes")] == ["created", "context", "context", "budget"]


def test_a_recommendation_for_a_new_context_is_untried_and_has_no_code(client):
    study = create(client, measurement(variables=[WATER, HUMIDITY]))
    rows = [(water, damp, -((water - (9 - damp / 12)) ** 2)) for water in range(9) for damp in (30, 90)]
    table = "water,humidity,yield\n" + "".join(f"{water},{damp},{score}\n" for water, damp, score in rows)
    ok(client.post(f"/api/studies/{study}/import", files={"file": ("log.csv", table)}))
    best = ok(set_context(client, study, humidity=40))["best"]
    assert (best["id"], best["code"], best["tried"], best["values"]["humidity"]) == (None, None, False, 40)
    assert best["values"]["water"] == pytest.approx(9 - 40 / 12, abs=1)
    ask(client, study)
    assert read(client, study, "/results")["best"] == read(client, study)["best"] == best


def test_an_absent_variable_is_null_in_questions_the_history_and_archives(client):
    variables = [
        {"name": "additive", "type": "categorical", "values": ["none", "salt"]},
        {"name": "dose", "type": "integer", "low": 1, "high": 9, "when": 'additive != "none"'},
    ]
    study = create(client, measurement(variables=variables))
    ok(client.patch(f"/api/studies/{study}/settings", json={"preview": "<p>{{dose}}</p>"}))
    ideas = [{"additive": "none"}, {"additive": "salt", "dose": 4}]
    plain, salted = (ok(client.post(f"/api/studies/{study}/questions", json={"values": each}), 201) for each in ideas)
    assert values_of(plain) == [{"additive": "none", "dose": None}]
    assert client.get(f"/api/studies/{study}/candidates/{plain['candidates'][0]['id']}/preview").text.endswith(
        "<p></p>"
    )
    answer(client, study, plain["id"], value=2)
    answer(client, study, salted["id"], value=1)
    by_dose = read(client, study, "/history", sort="variable:dose")["entries"]
    assert [entry["question"] for entry in by_dose] == [salted["id"], plain["id"]]
    assert read(client, restored_copy(client, study))["best"]["values"] == values_of(plain)[0]


@pytest.mark.both_databases
def test_a_long_list_is_stored_once_and_travels_as_a_reference(client, service, monkeypatch):
    rows = [{"water": water / 10, "batch": batch} for water in range(40) for batch in range(0, 90, 3)]
    variables = [WATER, {"name": "batch", "type": "integer", "low": 0, "high": 90}, HUMIDITY]
    created = ok(client.post("/api/studies", json=measurement(variables=variables, candidates=rows)), 201)
    study, definition = created["id"], created["definition"]
    route = f"/api/studies/{study}"
    assert definition["candidates"]["count"] == 1200
    ok(client.put(f"{route}/definition", json=definition | {"name": "Renamed"}))
    ok(client.post(f"{route}/extend", json={"budget": 9}))
    ok(set_context(client, study, humidity=62))
    assert len(client.get(f"{route}/changes").content) < 5000
    with service.database.read() as session:
        assert session.exec(select(func.count()).select_from(CandidateListRow)).one() == 1

    with monkeypatch.context() as patched:
        patched.setattr(Definition, "parse", lambda data: pytest.fail("An ordinary request parsed the list."))
        (question,) = ask(client, study)
        answer(client, study, question["id"], value=1)
        assert read(client, study)["best"]["values"] in [row | {"humidity": 62} for row in rows]

    copies = [restored_copy(client, study), ok(client.post(f"{route}/duplicate"), 201)["id"]]
    ok(client.delete(route), 204)
    assert [read(client, copy, "/definition")["candidates"] == rows for copy in copies] == [True, True]
    unknown = definition | {"candidates": {"list": "0" * 32, "count": 1200}}
    assert "no longer here" in refusal(client.post("/api/studies", json=unknown), 422)
    held = definition | {"candidates": studies.hold_list(service, rows[:3])}
    assert ok(client.post("/api/studies", json=held), 201)["definition"]["candidates"] == rows[:3]
