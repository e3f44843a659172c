"""Results, the history and plots over HTTP."""

from xml.etree import ElementTree

import pytest

from facetwise.app import studies
from facetwise.app.studies import reporting
from facetwise.engine.reports import findings_of
from tests.support.studies import (
    answer,
    ask,
    create,
    measurement,
    ok,
    preference,
    read,
    refusal,
    run,
    sweeter,
    values_of,
)


@pytest.fixture
def study(client):
    """Results of 5, 9, a failure and 7, in that order."""
    study = create(client, measurement())
    bodies = [{"value": 5}, {"value": 9}, {"failed": True}, {"value": 7}]
    for question, body in zip(ask(client, study, count=4), bodies, strict=True):
        answer(client, study, question["id"], **body)
    return study


@pytest.mark.both_databases
def test_the_history_sorts_and_pages(client, study):
    def results(**params):
        return [entry["value"] for entry in read(client, study, "/history", **params)["entries"]]

    assert results(sort="result") == [5, 7, 9, None]
    assert results(sort="result", descending=True) == [9, 7, 5, None]
    assert results(sort="who", offset=1, limit=2) == [9, None]
    assert results(offset=10**30) == []
    answer(client, study, 1, value=6, replace=True)
    assert results() == [6, 9, None, 7]
    assert results(sort="at") == [9, None, 7, 6]
    page = read(client, study, "/history", sort="variable:temperature", descending=True)
    temperatures = [values_of(entry)[0]["temperature"] for entry in page["entries"]]
    assert (page["total"], temperatures) == (4, sorted(temperatures, reverse=True))
    assert refusal(client.get(f"/api/studies/{study}/history?sort=variable:x"), 422).startswith("sort: ")


@pytest.mark.both_databases
def test_results_rank_the_candidates(client, study):
    results = read(client, study, "/results", top=2)
    assert [place["value"] for place in results["standings"]] == [9, 7]
    assert results["best"] == read(client, study)["best"]
    assert results["best"]["code"] == results["standings"][0]["candidate"]["code"]


def test_predictions_have_an_interval_and_share_the_fit_of_the_results(client, study, monkeypatch):
    fits, route = [], f"/api/studies/{study}/predict"
    monkeypatch.setattr(reporting, "findings_of", lambda *given: fits.append(given) or findings_of(*given))
    results = read(client, study, "/results")
    (predicted,) = ok(client.post(route, json={"values": results["best"]["values"]})).values()
    assert predicted["low"] <= predicted["mean"] <= predicted["high"]
    assert predicted["mean"] == pytest.approx(results["estimates"]["yield"]["mean"])
    assert (results["outlook"]["advice"], results["standings"][0]["failures"], len(fits)) == ("continue", 0, 1)
    answer(client, study, 1, value=12, replace=True)
    assert (read(client, study, "/results")["best"]["value"], len(fits)) == (12, 2)
    assert "solvent" in refusal(client.post(route, json={"values": {"temperature": 30}}), 422)
    fresh = f"/api/studies/{create(client, measurement())}/predict"
    assert "nothing to predict" in refusal(client.post(fresh, json={"values": results["best"]["values"]}), 422)


def test_a_preference_study_predicts_a_chance_and_leads_its_baseline(client):
    study = create(client, preference(budget=8, baseline={"sugar": 12, "herb": "mint"}))
    assert {"sugar": 12, "herb": "mint"} in values_of(run(client, study, sweeter)[0])
    bitter = ok(client.post(f"/api/studies/{study}/predict", json={"values": {"sugar": 10, "herb": "mint"}}))
    assert (list(bitter), bitter["chance"]["mean"] < 0.3) == (["chance"], True)
    lead = read(client, study, "/results")["baseline"]
    assert (lead["is_best"], lead["gain"], lead["chance"] > 0.7) == (False, None, True)


def test_a_reading_far_from_the_others_is_stored_with_a_warning(client, service):
    study = create(client, measurement(budget=9))
    *usual, last = (question["id"] for question in ask(client, study, count=7))
    for id_, value in zip(usual, (61, 72, 66, 80, 69, 75), strict=True):
        assert answer(client, study, id_, value=value)["warnings"] == []
    asked = studies.surprises(service.seat(study), {last: {"value": 745}, usual[0]: {"value": 74.5}})
    assert (list(asked), read(client, study)["answered"]) == ([last], 6)
    receipt = answer(client, study, last, value=745)
    assert ("745" in receipt["warnings"][0]["message"], receipt["answered"]) == (True, 7)
    (caution,) = read(client, study, "/results")["cautions"]
    assert (caution["kind"], caution["questions"]) == ("outlier", [last])


def test_plots_are_svg_that_can_run_no_script(client, study):
    for plot in ("progress?theme=dark", "effect?variable=solvent", "surface?x=temperature&y=solvent"):
        response = client.get(f"/api/studies/{study}/plots/{plot}")
        assert ElementTree.fromstring(response.content).tag.endswith("svg")
        assert response.headers["content-type"] == "image/svg+xml"
        assert response.headers["content-security-policy"].startswith("sandbox;")
    assert "pressure" in refusal(client.get(f"/api/studies/{study}/plots/effect?variable=pressure"), 422)
