import io
import json
import re

import openpyxl
import pytest
from click.testing import CliRunner
from PIL import Image

from facetwise.app.cli import main
from facetwise.app.studies import ARCHIVE_VERSION
from tests.app.files.samples import BREW, CLEAN, export, records, unzipped, upload, zipped
from tests.support.studies import answer, ask, create, invite, values_of

HOSTILE = ["=1+1", "+cmd|' /C calc'!A0", "-2+3", "@SUM(A1)", "\t=1", "x;=1+1", "<script>alert(1)</script>"]


def restore(client, data):
    return client.post("/api/studies/restore", content=data)


def picture():
    output = io.BytesIO()
    Image.new("RGB", (4, 4), "teal").save(output, "PNG")
    return output.getvalue()


@pytest.fixture
def hostile(client):
    variables = [{"name": "=name", "type": "categorical", "values": HOSTILE}, BREW["variables"][0]]
    study = create(client, BREW | {"name": '=HYPERLINK("<b>x</b>")\r\n../ü', "variables": variables})
    for note, question in zip(HOSTILE, ask(client, study, count=len(HOSTILE)), strict=True):
        answer(client, study, question["id"], value=-question["id"], note=note, actual={"=name": note})
    return study


def test_the_csv_has_each_variable_and_the_objective_under_its_own_name(client):
    names = ["distance to target", "Temp (°C)", "E", "lambda", "count", "id", "note", "experiment"]
    variables = [{"name": name, "type": "continuous", "low": -3.07596, "high": 0.32121} for name in names]
    study = create(client, BREW | {"variables": variables, "objective": {"name": "status", "goal": "minimize"}})
    question, _ = ask(client, study, count=2)
    answer(client, study, question["id"], value=0.1 + 0.2, note="cloudy")
    response = client.get(f"/api/studies/{study}/export?format=csv")
    assert response.headers["content-type"] == "text/csv; charset=utf-8"
    assert response.content.startswith(b"\xef\xbb\xbf")
    (row,) = records(response.content)
    assert {name: float(row[name]) for name in names} == question["candidates"][0]["values"]
    assert (float(row["status"]), row["facetwise note"]) == (0.1 + 0.2, "cloudy")


def test_no_text_becomes_a_formula_a_header_or_markup(client, hostile):
    response = client.get(f"/api/studies/{hostile}/export?format=csv")
    assert response.headers["content-disposition"].endswith("filename*=UTF-8''hyperlink-b-x-b-%C3%BC.csv")
    rows = records(response.content)
    assert all(row["yield"].startswith("-") for row in rows)
    texts = [text for row in rows for name, cell in row.items() if name != "yield" for text in (name, cell)]
    assert "'=1+1" in texts
    assert not [text for text in texts if text.startswith(tuple("=+-@\t\r"))]
    book = openpyxl.load_workbook(io.BytesIO(export(client, hostile, "xlsx")))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert set(HOSTILE) <= {cell.value for cell in cells}
    report = export(client, hostile, "html").decode()
    assert "&lt;script&gt;" in report
    assert not re.search("<script|<b>", report)


def test_the_workbooks_log_keeps_a_correction_beside_what_it_replaced(client):
    study = create(client, BREW | {"constraints": ["coffee <= 100"]})
    (question,) = ask(client, study)
    answer(client, study, question["id"], value=850)
    answer(client, study, question["id"], value=85, replace=True)
    book = openpyxl.load_workbook(io.BytesIO(export(client, study, "xlsx")))

    def column(sheet, name):
        return next(cells[1:] for cells in zip(*book[sheet].values, strict=True) if cells[0] == name)

    assert book.sheetnames == ["Answers", "Definition", "Candidates", "Log"]
    assert column("Answers", "yield") == (85,)
    assert (column("Log", "yield"), column("Log", "kind")) == ((850, 85), ("answer", "correction"))
    assert (column("Log", "in force"), column("Log", "answered by")) == (("no", "yes"), ("Admin", "Admin"))
    assert question["candidates"][0]["values"]["coffee"] in column("Candidates", "coffee")
    assert "coffee <= 100" in column("Definition", "value")


@pytest.mark.parametrize("feedback", ["measurement", "preference"])
def test_the_report_stands_alone(client, feedback):
    study = create(client, BREW | {"feedback": feedback, "description": "Which is smoother?"})
    assert "There is none yet" in export(client, study, "html").decode()
    for _ in range(3):
        reply = {"value": 41.25} if feedback == "measurement" else {"choice": "b"}
        answer(client, study, ask(client, study)[0]["id"], **reply)
    report = export(client, study, "html").decode()
    assert all(part in report for part in ("Which is smoother?", "The best candidate", "History", "Bemporad"))
    addresses = re.findall(r'(?:src|href)="(.{5})', report)
    assert len(addresses) > 4
    assert set(addresses) == {"data:"}


def test_settings_too_wide_for_a_printed_page_share_one_cell(client, hostile):
    assert b'<td class="settings">' not in export(client, hostile, "html")
    wide = [{"name": "=name", "type": "categorical", "values": [*HOSTILE, "C" * 60]}, BREW["variables"][0]]
    assert client.put(f"/api/studies/{hostile}/definition", json=BREW | {"variables": wide}).status_code == 200
    assert b'<td class="settings">' in export(client, hostile, "html")


@pytest.mark.both_databases
@pytest.mark.parametrize("feedback", ["measurement", "preference"])
def test_a_restored_study_has_the_same_history_and_next_question(client, client_for, feedback):
    study = create(client, BREW | {"feedback": feedback, "initial": 3})
    token = invite(client, study, "experimenter", "Ann")
    for turn in range(5):
        reply = {"value": turn * 1.1} if feedback == "measurement" else {"choice": "ab"[turn % 2]}
        answer(client_for(token), study, ask(client, study)[0]["id"], **reply)
    archive = export(client, study, "json")
    assert token.encode() not in archive
    response = client.post("/api/studies/restore", json=json.loads(archive))
    assert response.status_code == 201, response.text
    copy = response.json()["id"]
    assert export(client, copy, "csv") == export(client, study, "csv")
    for _ in range(2):
        ours, theirs = ask(client, study)[0], ask(client, copy)[0]
        assert [each["values"] for each in ours["candidates"]] == [each["values"] for each in theirs["candidates"]]
        answer(client, study, ours["id"], **reply)
        answer(client, copy, theirs["id"], **reply)


def test_a_study_restores_after_a_label_that_it_tried_was_removed(client):
    study = create(client, BREW)
    upload(client, study, CLEAN)
    narrowed = [*BREW["variables"][:3], {"name": "roast", "type": "categorical", "values": ["light", "dark"]}]
    assert client.put(f"/api/studies/{study}/definition", json=BREW | {"variables": narrowed}).status_code == 200
    response = restore(client, export(client, study, "json"))
    assert response.status_code == 201, response.text
    assert export(client, response.json()["id"], "csv") == export(client, study, "csv")


def test_a_zip_brings_the_media_and_the_next_question_to_another_server(client, server):
    study = create(client, BREW | {"initial": 3})
    upload(client, study, CLEAN)
    (question,) = ask(client, study)
    candidate = question["candidates"][0]["id"]
    client.post(f"/api/studies/{study}/candidates/{candidate}/media", files={"file": ("cup.png", picture())})
    archive = export(client, study, "zip")
    repacked = zipped({f"folder/{name}": content for name, content in unzipped(archive).items()})
    with server.client() as other:
        for response in (restore(other, archive), other.post("/api/studies/restore", files={"file": repacked})):
            address = f"/api/studies/{response.json()['id']}"
            (media,) = other.get(f"{address}/candidates/{candidate}").json()["media"]
            assert (media["name"], other.get(f"{address}/media/{media['id']}").content) == ("cup.png", picture())
        following = []
        for api, copy in ((client, study), (other, response.json()["id"])):
            answer(api, copy, question["id"], value=50)
            following.append(values_of(ask(api, copy)[0]))
        assert following[0] == following[1]
    incomplete = restore(client, zipped({"study.json": unzipped(archive)["study.json"]}))
    assert "is missing from the zip" in incomplete.json()["detail"]


def test_bad_archives_are_refused_and_leave_nothing(client):
    study = create(client, BREW)
    upload(client, study, CLEAN)
    archive = json.loads(export(client, study, "json"))
    for data, cause in [
        (json.dumps(archive | {"version": ARCHIVE_VERSION + 1, "log": "changed"}), "newer release"),
        (json.dumps(archive | {"version": None}), "version"),
        (json.dumps(archive | {"candidates": []}), "questions[0]"),
        (json.dumps(archive)[:-20], "not valid JSON"),
        (json.dumps(BREW), "looks like a definition"),
        (zipped({"other.json": "{}"}), "study.json"),
        (zipped({"study.json": "[" + "[]," * 3_000_000}), "which is the limit"),
        (b"", "empty"),
        *((export(client, study, table), "Start from a spreadsheet") for table in ("csv", "xlsx")),
    ]:
        response = restore(client, data)
        assert (response.status_code, cause in response.json()["detail"]) == (422, True), response.text
    assert len(client.get("/api/studies").json()) == 1


def test_the_command_exports_one_study_or_all(client, service, tmp_path):
    first, second = create(client, BREW), create(client, BREW | {"name": "../Second"})
    upload(client, first, CLEAN)

    def run(*arguments):
        return CliRunner().invoke(main, ["export", "--data-dir", str(service.settings.data_dir), *map(str, arguments)])

    assert run("--all", "-o", tmp_path / "all").exit_code == 0
    assert sorted(path.name for path in (tmp_path / "all").iterdir()) == [f"brew-{first}.zip", f"second-{second}.zip"]
    assert restore(client, (tmp_path / "all" / f"second-{second}.zip").read_bytes()).status_code == 201
    assert run("Brew", "-o", tmp_path / "brew.csv").exit_code == 0
    assert (tmp_path / "brew.csv").read_bytes() == export(client, first, "csv")
    assert json.loads(run(first, "--format", "json", "-o", "-").stdout)["definition"]["name"] == "Brew"
    assert first in run("Tea").output
    assert "Several studies" in run("../Second").output
    assert "cannot be written" in run(first, "-o", tmp_path / "brew.csv" / "below.csv").output
