"""From a file to a study with its rows, in the API and on the pages."""

import html
import re

import pytest

from facetwise.app.files.proposing.creating import mapping_after_edits
from facetwise.engine import Definition
from tests.app.files.proposing.test_origins import OPTUNA, design
from tests.app.files.samples import BREW, export, records
from tests.support.studies import ask, ok

CENSORED = "temp,time,yield\n40,10,<5\n60,20,71\n50,35,64"


def from_file(client, table, **fields):
    return client.post("/api/studies/from-file", files={"file": ("log.csv", table)}, data=fields)


def stored(client, study, *columns):
    return [[row[column] for column in columns] for row in records(export(client, study, "csv"))]


def on_the_page(client, table, **fields):
    page = client.post("/from-spreadsheet", files={"file": ("log.csv", table)}, follow_redirects=True)
    fields |= {"upload": page.url.params["upload"]}
    return page, client.post("/from-spreadsheet/create", data=fields, follow_redirects=True)


def test_optunas_trials_become_a_study_in_one_request(client):
    created = ok(from_file(client, OPTUNA, goal="maximize"), 201)
    assert created["proposal"]["rows"] == {"total": 8, "imported": 3, "skipped": 4, "unreadable": 0, "header": 1}
    assert (created["imported"]["imported"], created["imported"]["skipped"]) == (3, 4)
    study = created["study"]["id"]
    assert stored(client, study, "value", "status") == [["0.61", "done"], ["", "failed"], ["0.42", "done"]]
    assert ok(client.get(f"/api/studies/{study}"))["best"]["value"] == 0.61
    assert list(ask(client, study)[0]["candidates"][0]["values"]) == ["batch", "loss", "temp"]


def test_names_and_replicates_for_a_file_without_a_header(client):
    fields = {"names": '{"1": "temp", "2": "yield"}', "roles": '{"2": "result", "3": "replicate"}'}
    created = ok(from_file(client, "40,61,62\n60,71,73", **fields), 201)
    assert created["proposal"]["mapping"] == {"temp": 1, "yield": [2, 3]}
    assert created["proposal"]["rows"] == {"total": 2, "imported": 2, "skipped": 0, "unreadable": 0, "header": 0}
    rows = stored(client, created["study"]["id"], "temp", "yield")
    assert rows == [["40", "61"], ["40", "62"], ["60", "71"], ["60", "73"]]


def test_comparisons_are_imported(client):
    created = ok(from_file(client, "winner sugar,loser sugar\n10,20\n35,10"), 201)
    rows = stored(client, created["study"]["id"], "A: sugar", "B: sugar", "choice")
    assert rows == [["10", "20", "a"], ["35", "10", "a"]]


def test_a_design_without_results_gives_an_empty_study(client):
    created = ok(from_file(client, design("Minitab", [], lambda _: [])), 201)
    assert (created["imported"], created["study"]["imported"]) == (None, 0)
    assert created["proposal"]["rows"] == {"total": 6, "imported": 0, "skipped": 5, "unreadable": 0, "header": 1}


@pytest.mark.parametrize(("table", "cause"), [(CENSORED, "C2"), ("kind,colour\nx,red\ny,blue", "objective")])
def test_a_refused_file_leaves_no_study(client, table, cause):
    assert cause in ok(client.post("/api/studies/propose", files={"file": ("log.csv", table)}))["problems"][0]
    assert cause in ok(from_file(client, table), 422)["detail"]
    assert ok(client.get("/api/studies")) == []


def test_the_page_accounts_for_the_rows_and_creates_the_study(client):
    page, created = on_the_page(client, OPTUNA, goal="maximize", role=["7 unused"])
    assert "8 rows in the file: 3 to import, 4 skipped and 1 header row." in " ".join(page.text.split())
    assert "Imported 3 rows from log.csv, and skipped 4." in created.text
    (study,) = ok(client.get("/api/studies"))
    assert study["definition"]["objective"]["goal"] == "maximize"
    assert [variable["name"] for variable in study["definition"]["variables"]] == ["loss", "temp"]


def test_guesses_are_made_afresh_on_the_page_but_created_as_shown(client):
    form = {"name": ["x", "cost", "y"], "header_row": 0, "result": 3, "goal": "maximize"}
    form |= {"role": ["1 number", "2 number"], "guess": ["1 number", "2 number", "3 result", "maximize"]}
    page, _ = on_the_page(client, "40,10,61\n60,25,75\n45,30,52", **form)
    (study,) = ok(client.get("/api/studies"))
    assert study["definition"]["objective"] == {"name": "y", "goal": "maximize"}
    again = client.get("/from-spreadsheet", params=form | {"upload": page.url.params["upload"]}).text
    assert '<option value="2" selected>cost' in again
    assert '<option value="minimize" selected>' in again


def test_the_page_goes_on_to_the_preview_when_a_cell_needs_a_decision(client):
    page, preview = on_the_page(client, CENSORED)
    assert "1 to decide on" in page.text
    assert re.search(r"/studies/\w+/import$", preview.url.path)
    assert "<5" in html.unescape(preview.text)
    assert ok(client.get("/api/studies"))[0]["imported"] == 0


def test_the_mapping_follows_a_renaming_in_the_builder_but_never_a_replacement():
    definition = Definition.parse(BREW)
    kept = {"steep time": 2, "grind": 3, "roast": 4}
    assert mapping_after_edits({"beans": 1, **kept, "y": [5, 6]}, definition) == {"coffee": 1, **kept, "yield": [5, 6]}
    assert mapping_after_edits({**kept, "water": 7, "yield": 5}, definition) == {**kept, "yield": 5}
