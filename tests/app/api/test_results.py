"""Results, the history and plots over HTTP."""

from xml.etree import ElementTree

import pytest

from tests.support.studies import answer, ask, create, measurement, read, refusal, values_of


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


def test_plots_are_svg_that_can_run_no_script(client, study):
    for plot in ("progress?theme=dark", "effect?variable=solvent", "surface?x=temperature&y=solvent"):
        response = client.get(f"/api/studies/{study}/plots/{plot}")
        assert ElementTree.fromstring(response.content).tag.endswith("svg")
        assert response.headers["content-type"] == "image/svg+xml"
        assert response.headers["content-security-policy"].startswith("sandbox;")
    assert "pressure" in refusal(client.get(f"/api/studies/{study}/plots/effect?variable=pressure"), 422)
