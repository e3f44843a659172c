"""Sheets that go to the bench and come back: by their codes, in parts, with absent settings and with context."""

import io

import openpyxl

from facetwise.app import studies
from tests.app.files.samples import BREW, CLEAN, HEADER, REACTION, export, read, records, text, upload, value_of
from tests.support.studies import answer, ask, create

TEMP, TIME = REACTION["variables"]
SEVERAL = {key: value for key, value in REACTION.items() if key != "objective"} | {
    "outcomes": [
        {"name": "yield", "goal": "maximize", "unit": "%", "low": 0, "high": 100},
        {"name": "ee", "goal": "maximize"},
        {"name": "cost", "goal": "minimize", "formula": "2 * time"},
    ]
}
FILLER = {"name": "filler", "type": "categorical", "values": ["none", "talc"]}
DOSE = {"name": "dose", "type": "continuous", "low": 1, "high": 9, "when": 'filler != "none"'}
SITE = {"name": "site", "type": "categorical", "values": ["old", "new"], "context": "new"}


def sheet(client, study):
    return records(client.get(f"/api/studies/{study}/run-sheet").content)


def send(client, study, rows, without=()):
    names = [name for name in rows[0] if name not in without]
    response = upload(client, study, text([names, *([row[name] for name in names] for row in rows)]))
    assert response.status_code == 200, response.text
    return response.json()


def exported(client, study, *names):
    return [tuple(row[name] for name in names) for row in records(export(client, study, "csv"))]


def test_a_sample_has_one_code_and_the_code_alone_finds_its_experiment(client):
    study = create(client, REACTION)
    codes = [question["candidates"][0]["code"] for question in ask(client, study, count=4)]
    rows = sheet(client, study)
    assert [row["code"] for row in rows] == codes
    departed = rows[1] | {"temp (°C)": "33.25", "yield (%)": 7}
    assert send(client, study, [departed], without=["run code"])["answered"] == 1
    short = f"Experiment,yield\n{codes[0]},5\n{codes[2]},failed\n{codes[3]},skip\n"
    assert upload(client, study, short).json()["answered"] == 3
    assert exported(client, study, "code", "temp", "yield") == [
        (codes[1], "33.25", "7"),
        (codes[0], rows[0]["temp (°C)"], "5"),
        (codes[2], rows[2]["temp (°C)"], ""),
        (codes[3], rows[3]["temp (°C)"], ""),
    ]
    assert exported(client, study, "experiment", "status") == [
        ("2", "done"),
        ("1", "done"),
        ("3", "failed"),
        ("4", "skipped"),
    ]
    again = upload(client, study, short.replace(",5\n", ",6\n")).json()
    assert (again["imported"], again["skipped"]) == (0, 3)
    assert "row 2: its experiment already has another result" in " ".join(again["warnings"])
    assert "Cell A5 (row 5, “code”): no experiment" in upload(client, study, short + "1234,8").json()["detail"]


def test_a_new_note_is_kept_once_beside_an_unchanged_result_or_none_and_is_undone(client, service):
    study = create(client, REACTION)
    ask(client, study, count=3)
    first, second, third = sheet(client, study)
    send(client, study, [first | {"yield (%)": 5, "note": "dry"}, second | {"yield (%)": 6}])
    noted = [first | {"yield (%)": 5, "note": "cloudy"}, second | {"note": "late"}, third | {"note": "in the oven"}]

    def notes():
        (waiting,) = studies.open_questions(service.seat(study))
        return exported(client, study, "yield", "note"), [note.text for note in waiting.candidates[0].media]

    reply = send(client, study, noted)
    assert (reply["imported"], reply["results"], send(client, study, noted)["imported"]) == (3, 0, 0)
    assert notes() == ([("5", "dry\ncloudy"), ("6", "late")], ["in the oven"])
    client.delete(f"/api/studies/{study}/imports/{reply['id']}")
    assert notes() == ([("5", "dry"), ("6", "")], [])


def test_a_removed_variable_stays_in_the_export(client):
    study = create(client, REACTION)
    upload(client, study, "temp,time,yield\n40,10,61")
    changed = client.post(f"/api/studies/{study}/changes", json={"definition": REACTION | {"variables": [TEMP]}})
    assert changed.is_success, changed.text
    assert exported(client, study, "temp", "yield", "time (removed)") == [("40", "61", "10")]


def test_a_labs_own_numbers_answer_nothing(client):
    study = create(client, REACTION)
    code = ask(client, study)[0]["candidates"][0]["code"]
    reply = upload(client, study, f"experiment,temp,time,yield\n{code},21,6,50").json()
    assert (reply["imported"], reply["answered"], reply["warnings"]) == (1, 0, [])


def test_codes_find_replicates_and_experiments_that_were_set_aside(client, service):
    study = create(client, REACTION)
    (first,) = ask(client, study)
    shown = first["candidates"][0]
    answer(client, study, first["id"], value=10)
    studies.propose(service.seat(study), shown["values"])
    narrow = {"low": 20, "high": 20.001}
    changed = client.put(f"/api/studies/{study}/definition", json=REACTION | {"variables": [TEMP | narrow, TIME]})
    assert changed.is_success, changed.text
    reply = upload(client, study, f"code,yield\n{shown['code']},11\n{shown['code']},10").json()
    assert (reply["answered"], reply["imported"], reply["skipped"]) == (1, 1, 1)
    assert exported(client, study, "code", "yield") == [(shown["code"], "10"), (shown["code"], "11")]


def test_a_surprising_reading_is_stored_with_a_warning(client):
    study = create(client, BREW)
    rows = [[50 + at, 12, 600, "light", reading] for at, reading in enumerate([61, 64, 580, 66, 59, 70])]
    reply = upload(client, study, text([HEADER, *rows])).json()
    assert reply["imported"] == 6
    assert reply["warnings"] == [
        "Cell E4: 580 is far from the other readings of yield, which run from 59 to 70. Check it."
    ]
    assert upload(client, create(client, BREW), CLEAN).json()["warnings"] == []


def test_outcomes_come_in_parts(client):
    study, copy = create(client, SEVERAL), create(client, SEVERAL)
    ask(client, study, count=2)
    first, second = sheet(client, study)
    assert list(first) == ["run code", "temp (°C)", "time (min)", "yield (%)", "ee", "note", "code"]
    assert send(client, study, [first | {"yield (%)": 40}, second | {"yield (%)": 50, "ee": 9}])["answered"] == 2
    assert exported(client, study, "yield", "ee", "status") == [("40", "", "partial"), ("50", "9", "done")]
    owed = sheet(client, study)[-1]
    assert owed == first | {"yield (%)": "40"}
    assert send(client, study, [owed])["imported"] == 0
    assert upload(client, study, f"code,ee\n{first['code']},8").json()["answered"] == 1
    expected = [("40", "8", 2 * float(first["time (min)"])), ("50", "9", 2 * float(second["time (min)"]))]
    assert upload(client, copy, export(client, study, "xlsx")).json()["warnings"] == []
    for each in (study, copy):
        assert [(*row[:2], float(row[2])) for row in exported(client, each, "yield", "ee", "cost")] == expected


def test_each_outcomes_cell_is_judged_by_itself(client):
    study = create(client, SEVERAL)
    refusal = upload(client, study, "temp,time,yield,ee\n30,10,850,4\n30,20,failed,4").json()["detail"]
    assert "Cell C2 (row 2, “yield”): it can be at most 100, not 850." in refusal
    assert "Cell D3 (row 3, “ee”): the row is marked as failed" in refusal
    reading = read("temp,time,yield,yield.1,ee,cost\n30,10,5,6,7,junk\n30,20,8,,#DIV/0!,1", SEVERAL)
    assert [result.outcomes for result in reading.results] == [{"yield": 5, "ee": 7}, {"yield": 6}, {"yield": 8}]
    assert reading.warnings == [
        "Left out as no reading, though the rest of the row is taken: E3.",
        "Not read, as the study works it out from the settings: “cost”.",
    ]
    optuna = read("number,values_0,values_1,params_temp,params_time,state\n0,5,7,30,10,COMPLETE", SEVERAL)
    assert optuna.results[0].outcomes == {"yield": 5, "ee": 7}


def test_the_workbook_has_the_outcomes_and_the_trade_offs(client):
    study = create(client, SEVERAL)
    upload(client, study, "temp,time,yield,ee\n30,10,20,90\n40,20,50,60\n50,30,80,30\n60,90,85,5")
    offer = client.post(f"/api/studies/{study}/trade-offs/ask").json()["trade_off"]
    client.put(f"/api/studies/{study}/trade-offs/{offer['id']}/answer", json={"choice": "b"}).raise_for_status()
    book = openpyxl.load_workbook(io.BytesIO(export(client, study, "xlsx")))
    weighed = dict(zip(*book["Trade-offs"].values, strict=True))
    assert (weighed["B: ee"], weighed["choice"]) == (offer["options"][1]["ee"], "b")
    assert "2 * time" in [cell for row in book["Definition"].values for cell in row]


def test_an_absent_variable_is_an_empty_cell(client):
    definition = BREW | {"variables": [FILLER, DOSE]}
    study, copy = create(client, definition), create(client, definition)
    reply = upload(client, study, "filler,dose,yield\nnone,,1\nnone,0,2\nnone,4,3\ntalc,5,4\nnone,n/a,5").json()
    assert reply["warnings"] == ["Left out, as the variable does not apply in that row: B4."]
    assert upload(client, copy, export(client, study, "csv")).json()["imported"] == 5
    assert exported(client, copy, "dose") == [("",), ("",), ("",), ("5",), ("",)]
    refusal = upload(client, study, "filler,dose,yield\ntalc,,1").json()["detail"]
    assert 'Cell B2 (row 2, “dose”): it needs a value when filler != "none".' in refusal


def test_an_earlier_campaigns_rows_keep_their_own_context(client):
    study = create(client, BREW | {"variables": [TEMP, SITE]})
    assert upload(client, study, "temp,site,yield\n30,old,1").json()["warnings"] == []
    assert upload(client, study, "temp,yield\n40,2", settle='{"context site": "old"}').json()["warnings"] == []
    assert "every row gets today's, “new”" in upload(client, study, "temp,yield\n50,3").json()["warnings"][0]
    assert exported(client, study, "site") == [("old",), ("old",), ("new",)]


def test_a_file_of_recipes_is_pointed_to_the_list_of_candidates(client):
    study = create(client, REACTION)
    assert "list of candidates" in upload(client, study, "temp,time\n30,10\n40,10").json()["detail"]
    assert "list of candidates" in upload(client, study, "temp,time,yield\n30,10,\n40,10,").json()["warnings"][0]


def test_a_number_in_brackets_after_a_reading_goes_to_the_note():
    (result,) = read("temp,time,yield\n30,10,45.2 (1.3)", REACTION).results
    assert (value_of(result), result.note) == (45.2, "yield: 45.2 (1.3)")
