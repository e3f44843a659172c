"""From a file to a study with its rows, in the API and on the pages."""

import re

import pytest

from facetwise.app.files.proposing.creating import mapping_after_edits
from facetwise.engine import Definition
from tests.app.files.proposing.tables import propose
from tests.app.files.proposing.test_origins import OPTUNA, design
from tests.app.files.samples import BREW, REACTION, export, records, text, upload
from tests.support.studies import ask, create, ok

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
    page, created = on_the_page(client, OPTUNA, goal=["3 maximize"], role=["7 unused"])
    assert "8 rows in the file: 3 to import, 4 skipped and 1 header row." in " ".join(page.text.split())
    assert "Imported 3 rows from log.csv, and skipped 4." in created.text
    (study,) = ok(client.get("/api/studies"))
    assert study["definition"]["objective"]["goal"] == "maximize"
    assert [variable["name"] for variable in study["definition"]["variables"]] == ["loss", "temp"]


def test_the_page_creates_what_it_shows_and_guesses_again_only_when_asked(client):
    form = {"name": ["x", "cost", "y"], "header_row": 0, "role": ["1 number", "2 number", "3 result"]}
    page, _ = on_the_page(client, "40,10,61\n60,25,75\n45,30,52", **form)
    (study,) = ok(client.get("/api/studies"))
    assert study["definition"]["objective"] == {"name": "y", "goal": "maximize"}
    again = client.post("/from-spreadsheet/columns", data=form | {"upload": page.url.params["upload"], "afresh": True})
    assert '<option value="2 minimize" selected>' in again.text


def test_a_cell_that_needs_a_decision_is_asked_about_before_the_study_is_created(client):
    page, created = on_the_page(client, CENSORED, settle="censored=half")
    assert "What do such results count as?" in page.text
    assert "Imported 3 rows" in created.text


def test_a_form_that_is_sent_twice_creates_one_study_with_its_rows_once(client):
    page, _ = on_the_page(client, OPTUNA, form_key="k")
    client.post("/from-spreadsheet/create", data={"form_key": "k", **page.url.params})
    assert [study["imported"] for study in ok(client.get("/api/studies"))] == [3]


def test_a_guess_is_marked_and_warned_of_until_it_is_confirmed(client):
    table = "sugar,butter,liking,sweetness,crunch\n10,20,5,6,7\n15,25,6,4,3\n20,10,7,8,2"
    guessed = ok(from_file(client, table), 201)["proposal"]
    assert [column["sure"] for column in guessed["columns"]] == [True, True, True, False, False]
    assert "“sweetness” (column 4) as unused" in guessed["warnings"][0]
    roles = '{"1": "setting", "3": "outcome", "4": "ignore", "5": "outcome"}'
    confirmed = ok(from_file(client, table, roles=roles), 201)["proposal"]
    assert [column["role"] for column in confirmed["columns"]] == ["number", "number", "result", "unused", "result"]
    assert confirmed["warnings"] == []
    assert "roles: there is no column 9" in ok(from_file(client, table, roles='{"9": "note"}'), 422)["detail"]


def test_who_and_sample_and_notes_are_kept_and_an_ignored_note_is_not(client):
    table = "Prüferin,brew_id,dose,score,remark,notes\nAnn,B1,15,6,sour,x\nBo,B2,18,7,,y"
    study = ok(from_file(client, table, roles='{"1": "who", "6": "ignore"}'), 201)["study"]["id"]
    assert stored(client, study, "answered by", "note") == [["Ann", "sour; brew_id: B1"], ["Bo", "brew_id: B2"]]


def test_a_row_for_each_ranked_sample_gives_each_judges_ranking(client):
    rows = ["Ann,10,2", "Bo,10,1", "Ann,20,1", "Bo,20,2", " ann,30,3", "Bo,30,2", "Cy,10,1"]
    table = "\n".join(["judge,sugar,rank", *rows])
    created = ok(from_file(client, table), 201)
    study, counts = created["study"]["id"], created["imported"]
    assert (created["proposal"]["definition"]["compare"], counts["imported"], counts["results"]) == (3, 6, 2)
    exported = records(export(client, study, "csv"))
    sugar = {exported[0][f"{side}: code"]: exported[0][f"{side}: sugar"] for side in "ABC"}
    rankings = {row["judge"]: re.sub(r"\d+", lambda code: sugar[code[0]], row["ranking"]) for row in exported}
    assert rankings == {"Ann": "20 > 10 > 30", "Bo": "10 > 20 = 30"}
    assert ok(upload(client, study, table))["imported"] == 0


def test_rounded_parts_meet_their_sum_and_can_be_the_best(client):
    table = "a,b,c,yield\n33.3,33.3,33.3,90\n100,0,0,6\n0,50,50,8\n50,0,50,2"
    best = ok(from_file(client, table), 201)["study"]["best"]
    assert (best["value"], best["values"]) == (90, {"a": 33.4, "b": 33.3, "c": 33.3})
    assert ok(from_file(client, table, settle='{"rounded": "as_written"}'), 201)["study"]["best"]["value"] == 8
    assert "constraints" not in ok(from_file(client, table, sums="false"), 201)["proposal"]["definition"]


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_our_own_export_gives_the_same_study(client, format):
    outcomes = [{"name": "gloss", "goal": "maximize", "unit": "%"}, {"name": "haze", "goal": "minimize"}]
    study = create(
        client, {key: REACTION[key] for key in ("name", "feedback", "variables", "budget")} | {"outcomes": outcomes}
    )
    upload(client, study, "temp,time,gloss,haze\n40,10,61,2\n50,15,,3\n60,20,71,\n70,25,failed,\n75,30,50,4")
    created = ok(from_file(client, export(client, study, format)), 201)
    columns = ("temp", "time", "gloss", "haze", "status", "note")
    assert stored(client, created["study"]["id"], *columns) == stored(client, study, *columns)
    assert all(column["sure"] for column in created["proposal"]["columns"])
    if format == "xlsx":
        assert created["study"]["definition"] == ok(client.get(f"/api/studies/{study}"))["definition"]


def test_no_address_grows_with_the_table(client):
    names = [f"setting with a long name {n}" for n in range(150)] + [f"id {n} date" for n in range(112)]
    table = text([[*names, "yield"], *([row * (n + 1) for n in range(263)] for row in (1, 5, 2))])
    page = client.post("/from-spreadsheet", files={"file": ("log.csv", table)}, follow_redirects=True)
    assert page.text.count('name="role"') == 263
    assert re.search(r'<form[^>]*method="post"[^>]*>(?:(?!</form>).)*name="role"', page.text, re.DOTALL)
    builder = client.post("/from-spreadsheet/builder", data=dict(page.url.params))
    handover = re.search(r'name="upload" value="([^"]{1,99})"', builder.text)[1]
    study = create(client, propose(table).definition)
    preview = client.get(f"/studies/{study}/import", params={"upload": handover})
    assert ("Import 3 rows" in preview.text, 'id="choices" method="post"' in preview.text) == (True, True)
    shown = {"upload": page.url.params["upload"], "column": list(range(1, 151))}
    assert "3 to import" in client.post(f"/studies/{study}/import/preview", data=shown).text


def test_a_column_follows_a_renamed_variable_but_not_one_that_took_its_place():
    definition, (coffee, *others) = Definition.parse(BREW), BREW["variables"]
    kept = {"steep time": 2, "grind": 3, "roast": 4}
    renamed = BREW | {"variables": [coffee | {"name": "beans"}, *others], "objective": {"name": "y"}}
    mapping = mapping_after_edits({"beans": 1, **kept, "y": [5, 6]}, renamed, definition)
    assert mapping == {"coffee": 1, **kept, "yield": [5, 6]}
    replaced = BREW | {"variables": [coffee | {"name": "rate", "high": 50}, *others]}
    assert mapping_after_edits({"rate": 1, **kept, "yield": 5}, replaced, definition) == {**kept, "yield": 5}
