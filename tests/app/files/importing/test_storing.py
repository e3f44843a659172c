import io
import json

import openpyxl
import pytest

from tests.app.files.samples import BREW, CLEAN, HEADER, ROWS, export, records, text, upload
from tests.support.studies import answer, ask, create, invite

pytestmark = pytest.mark.both_databases

TASTING = BREW | {"feedback": "preference", "variables": [BREW["variables"][0], BREW["variables"][3]]}


def state(client, study):
    return client.get(f"/api/studies/{study}").json()


def counts(response):
    assert response.status_code == 200, response.text
    return response.json()["imported"], response.json()["skipped"]


def test_a_file_adds_free_results_once_and_keeps_its_replicates(client):
    study = create(client, BREW)
    data = text([HEADER, *ROWS, ROWS[0], [50, 9, 600, "dark", ""]])
    first = upload(client, study, data)
    assert (counts(first), first.json()["warnings"]) == ((4, 1), [])
    assert counts(upload(client, study, data.replace(",", ";"))) == (0, 5)
    assert counts(upload(client, study, export(client, study, "xlsx"))) == (0, 4)
    assert counts(upload(client, study, data + text([ROWS[0]]))) == (1, 5)
    assert [row["yield"] for row in records(export(client, study, "csv"))] == [
        "41.25",
        "-3.5",
        "85.5",
        "41.25",
        "41.25",
    ]
    assert (state(client, study)["answered"], state(client, study)["best"]["value"]) == (0, 85.5)


def test_one_bad_cell_stores_nothing_unless_its_row_may_be_skipped(client):
    study = create(client, BREW)
    data = CLEAN.replace("85.5", '"1,250"')
    refused = upload(client, study, data)
    assert refused.status_code == 422
    assert "E4" in refused.json()["detail"]
    preview = upload(client, study, data, "import/preview").json()
    assert preview["problems"] == [refused.json()["detail"]]
    assert preview["mapping"] == {name: number for number, name in enumerate(HEADER, 1)}
    assert [row["value"] for row in preview["rows"]] == [41.25, -3.5]
    assert records(export(client, study, "csv")) == []
    assert counts(upload(client, study, data, skip_unreadable="true")) == (2, 1)


def test_a_mapping_names_the_columns(client):
    study = create(client, BREW)
    data = CLEAN.replace("yield", "yld")
    assert upload(client, study, data).status_code == 422
    assert "mapping" in upload(client, study, data, mapping="[1]").json()["detail"]
    assert counts(upload(client, study, data, mapping=json.dumps({"yield": "yld"}))) == (3, 0)


def test_an_import_is_undone_whole_and_can_be_made_again(client):
    study = create(client, BREW)
    made = upload(client, study, CLEAN).json()["id"]
    assert client.delete(f"/api/studies/{study}/imports/{made}").json()["undone"] is True
    assert (state(client, study)["best"], records(export(client, study, "csv"))) == (None, [])
    assert counts(upload(client, study, CLEAN)) == (3, 0)
    assert [each["name"] for each in client.get(f"/api/studies/{study}/imports").json()] == ["results.csv"] * 2


def test_rows_outside_the_limits_are_kept_with_a_warning_and_never_recommended(client):
    parts = [{"name": name, "type": "continuous", "low": 20, "high": 80, "step": 1} for name in "ab"]
    study = create(client, BREW | {"variables": parts, "constraints": ["a + b == 100"]})
    reply = upload(client, study, "a,b,yield\n95,5,99\n50,49.9,98\n30.5,69.5,7\n40,60,5")
    assert counts(reply) == (4, 0)
    beyond, unbalanced, between = reply.json()["warnings"]
    assert "Row 2" in beyond and "95 is outside its range, 20 to 80" in beyond
    assert "Row 3" in unbalanced and "a + b == 100" in unbalanced
    assert "Between steps, and kept as run: row 4" in between
    assert state(client, study)["best"]["value"] == 7
    assert sum(ask(client, study)[0]["candidates"][0]["values"].values()) == 100


def test_enough_imported_rows_replace_the_initial_design(client):
    definition = BREW | {"variables": [{"name": "x", "type": "continuous", "low": 0, "high": 100}], "initial": 5}
    suggestions = []
    for peak in (23, 77):
        study = create(client, definition)
        upload(client, study, text([["x", "yield"], *([x, 100 - abs(x - peak)] for x in range(0, 101, 10))]))
        suggestions.append(ask(client, study)[0]["candidates"][0]["values"]["x"])
    assert suggestions == [pytest.approx(23, abs=15), pytest.approx(77, abs=15)]


def test_a_filled_in_run_sheet_answers_its_experiments(client):
    study, other = create(client, BREW), create(client, BREW)
    questions = ask(client, study, count=4)
    ask(client, other, count=4)
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"/api/studies/{study}/run-sheet?format=xlsx").content))
    sheet = book.active
    assert [cell.value for cell in sheet[1]] == [
        "run code",
        "coffee (g)",
        "steep time (h)",
        "grind (µm)",
        "roast",
        "yield (%)",
        "note",
        "code",
    ]
    sheet["F2"], sheet["F3"], sheet["F4"] = 12.5, "failed", 30
    sheet["B4"], sheet["G4"] = 77.7, "weighed too much"

    def filled():
        output = io.BytesIO()
        book.save(output)
        return output.getvalue()

    assert upload(client, study, filled()).json()["answered"] == 3
    assert counts(upload(client, study, filled())) == (0, 4)
    assert [question["id"] for question in ask(client, study)] == [questions[3]["id"]]
    assert state(client, study)["answered"] == 3
    done, failed, departed = records(export(client, study, "csv"))
    assert (done["yield"], done["suggested"], failed["status"]) == ("12.5", "", "failed")
    assert (departed["coffee"], departed["note"]) == ("77.7", "weighed too much")
    assert float(departed["suggested"].removeprefix("coffee = ")) == questions[2]["candidates"][0]["values"]["coffee"]

    sheet["F2"] = 99
    changed = upload(client, study, filled())
    assert counts(changed) == (0, 4)
    assert "row 2: its experiment already has another result" in changed.json()["warnings"][0]
    assert "run code is not one of this study's" in upload(client, other, filled()).json()["warnings"][0]


def test_rows_with_the_settings_of_open_experiments_answer_them(client):
    study = create(client, BREW)
    rows = [[*question["candidates"][0]["values"].values(), 5] for question in ask(client, study, count=2)]
    assert upload(client, study, text([HEADER, *rows])).json()["answered"] == 2


def test_comparisons_import_in_the_form_that_the_export_writes(client):
    study, copy = create(client, TASTING), create(client, TASTING)
    pairs = []
    for choice in ("a", "b", "skip", "tie", "b_failed"):
        (question,) = ask(client, study)
        answer(client, study, question["id"], choice=choice)
        pairs.append([candidate["values"]["coffee"] for candidate in question["candidates"]])
    exported = export(client, study, "csv")
    assert [[float(row["A: coffee"]), float(row["B: coffee"])] for row in records(exported)] == pairs
    assert counts(upload(client, copy, exported)) == (4, 1)
    assert [row["choice"] for row in records(export(client, copy, "csv"))] == ["a", "b", "tie", "b_failed"]
    assert counts(upload(client, study, exported)) == (0, 5)
    by_hand = "Coffee A;Roast A;Coffee B;Roast B;Winner\n50;dark;60;light;B\n50;dark;50;dark;A"
    assert (
        "row 3, “choice”): the row compares a candidate with itself" in upload(client, copy, by_hand).json()["detail"]
    )
    assert counts(upload(client, copy, by_hand.rpartition("\n")[0])) == (1, 0)


def test_a_proposed_study_takes_its_own_file(client):
    proposed = client.post(
        "/api/studies/propose", files={"file": ("brews.csv", CLEAN)}, data={"roles": '{"3": "labels"}'}
    )
    assert [column["role"] for column in proposed.json()["columns"]] == [
        "number",
        "number",
        "labels",
        "labels",
        "result",
    ]
    study = create(client, proposed.json()["definition"])
    assert counts(upload(client, study, CLEAN)) == (3, 0)
    assert ask(client, study)[0]["candidates"][0]["values"]["grind"] in ("600", "800", "1200")


def test_judges_get_no_file_and_viewers_add_none(client, client_for):
    study = create(client, BREW)
    judge, viewer = (client_for(invite(client, study, role, role)) for role in ("judge", "viewer"))
    for prefix in ("/api", ""):
        for route in ("export?format=json", "run-sheet", "imports" if prefix else "import"):
            assert judge.get(f"{prefix}/studies/{study}/{route}").status_code == 403
    assert upload(judge, study, CLEAN, "import/preview").status_code == 403
    assert upload(viewer, study, CLEAN).status_code == 403
    assert records(export(viewer, study, "csv")) == []
