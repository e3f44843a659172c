"""Entering results, and the history, as plain HTTP."""

import re

import pytest

from facetwise.app import studies
from facetwise.app.errors import Unavailable
from facetwise.app.studies import ImportRow
from tests.app.pages.reading import answered_study, text
from tests.support.studies import ask, create, measurement, ok, read


@pytest.mark.parametrize("typed", ["inf", "nan", "1e999", "", "1,250", "85 kg"])
def test_a_value_that_is_no_number_is_refused_at_its_field_and_the_rest_is_kept(client, typed):
    study = create(client, measurement())
    question = ask(client, study)[0]["id"]
    form = {"value": typed, "note": "cloudy", "setting-0": "33,3"}
    response = client.post(f"/studies/{study}/questions/{question}/answer", data=form)
    assert response.status_code == 422
    assert re.search(rf'name="value" value="{typed}"[^>]*aria-invalid="true"', response.text)
    assert "cloudy</textarea>" in response.text
    assert 'value="33,3"' in response.text
    assert ok(client.get(f"/api/studies/{study}"))["answered"] == 0


def test_a_value_is_read_as_it_was_meant(client):
    study, typed = create(client, measurement()), ["85,5", " 85.5 ", "85.5 %", "−3"]
    for question, value in zip(ask(client, study, 4), typed, strict=True):
        client.post(f"/studies/{study}/questions/{question['id']}/answer", data={"value": value, "value-sure": value})
    entries = ok(client.get(f"/api/studies/{study}/history"))["entries"]
    assert [entry["value"] for entry in entries] == [85.5, 85.5, 85.5, -3]


def test_settings_that_were_left_as_shown_are_not_recorded_as_changed(client):
    variables = [{"name": "x", "type": "continuous", "low": -3.07596, "high": 0.32121}]
    study = create(client, measurement(variables=variables))
    question = ask(client, study)[0]["id"]
    shown = re.search(r'name="setting-0" value="([^"]*)"', client.get(f"/studies/{study}/answer").text)[1]
    client.post(f"/studies/{study}/questions/{question}/answer", data={"value": "1", "setting-0": shown})
    assert ok(client.get(f"/api/studies/{study}/history"))["entries"][0]["actual"] is None


def test_a_value_that_cannot_be_stored_stays_in_its_form(client, monkeypatch):
    def full_disk(*arguments):
        raise Unavailable("The disk is full.")

    study = create(client, measurement())
    question = ask(client, study)[0]["id"]
    monkeypatch.setattr(studies, "save_results", full_disk)
    response = client.post(f"/studies/{study}/questions/{question}/answer", data={"value": "61.5"})
    assert response.status_code == 503
    assert "The disk is full" in text(response)
    assert 'value="61.5"' in response.text


@pytest.mark.parametrize("reply", [{"failed": True}, {"choice": "skip"}])
def test_a_run_without_a_value_stays_so_when_its_note_is_corrected(client, reply):
    study = answered_study(client, measurement(), **reply)
    (before,) = read(client, study, "/history")["entries"]
    client.post(f"/studies/{study}/answers/{before['id']}", data={"value": "", "note": "No power"})
    (after,) = read(client, study, "/history")["entries"]
    assert (reply | {"note": "No power"}).items() <= after.items()
    client.post(f"/studies/{study}/answers/{after['id']}", data={"value": "7"})
    assert [entry["value"] for entry in read(client, study, "/history")["entries"]] == [7]


def test_the_history_is_sorted_and_paged(client, service):
    study = create(client, measurement())
    rows = [ImportRow(({"temperature": 20 + i / 2, "solvent": "water"},), {"value": -i}) for i in range(120)]
    studies.store_import(service.seat(study), "earlier.csv", rows)

    def results(**query):
        page = client.get(f"/studies/{study}/history", params=query).text
        return [int(value) for value in re.findall(r"<strong>(-?\d+)&nbsp;", page)]

    assert results() == list(range(-119, -69))
    assert results(sort="variable:temperature", up=1, page=2) == list(range(-50, -100, -1))
    assert results(sort="result", page=99) == list(range(-100, -120, -1))


def test_a_conditional_setting_is_asked_for_only_where_it_applies(client):
    variables = [
        {"name": "filler", "type": "categorical", "values": ["none", "talc"]},
        {"name": "dose", "type": "integer", "low": 1, "high": 9, "when": 'filler != "none"'},
        {"name": "humidity", "type": "integer", "low": 20, "high": 95, "context": 45},
    ]
    study = create(client, measurement(variables=variables, baseline={"filler": "none"}))
    address = f"/studies/{study}/questions/{ask(client, study)[0]['id']}/answer"
    card = text(client.get(f"/studies/{study}/answer"))
    assert "Baseline" in card
    assert "dose" not in card + text(client.get(f"/studies/{study}/sheet"))

    used = {"value": "3", "setting-0": "talc", "setting-2": "50"}
    assert re.search(r'name="setting-1" value=""[^>]*aria-invalid', client.post(address, data=used).text)
    client.post(address, data=used | {"setting-1": "4"})
    assert read(client, study, "/history")["entries"][0]["actual"] == {"filler": "talc", "dose": 4, "humidity": 50}

    assert "humidity" not in text(client.get(f"/studies/{study}/idea"))
    client.post(f"/studies/{study}/idea", data={"setting-0": "none", "setting-1": ""})
    ideas = [question["candidates"][0]["values"] for question in ask(client, study)]
    assert {"filler": "none", "dose": None, "humidity": 45} in ideas
