"""What a release stores, for later releases to open. `make fixtures` writes this version's folder."""

import json
import shutil
import sqlite3
import tempfile
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from fastapi.testclient import TestClient

from facetwise.app.access.tokens import first_admin_token
from facetwise.app.service import open_service
from facetwise.app.settings import DATABASE_FILE, load_settings
from facetwise.app.studies import start_jobs
from facetwise.app.web import create_app
from facetwise.engine import Optimizer
from tests.support.studies import (
    answer,
    ask,
    attach,
    create,
    hotter,
    ids_of,
    invite,
    measurement,
    ok,
    preference,
    read,
    run,
    sweeter,
    values_of,
)

RELEASES = Path(__file__).parent / "stored"


def contents(client, study):
    """All that people put into a study, as the API gives it back. None of it is the engine's to work out again."""
    found = read(client, study)
    candidates = read(client, study, "/candidates")
    for media in (media for candidate in candidates for media in candidate["media"]):
        # A restored study's attachments have new ids.
        media["content"] = client.get(f"/api/studies/{study}/media/{media.pop('id')}").content.hex()
    return {
        "study": {key: found[key] for key in ("definition", "settings", "answered", "imported", "created_at")},
        "log": read(client, study, "/history", superseded=True)["entries"],
        "open": [[each["id"] for each in question["candidates"]] for question in read(client, study, "/questions")],
        "ready": [question["ready"] for question in read(client, study, "/questions")],
        "owed": read(client, study, "/owed"),
        "trade_offs": read(client, study, "/trade-offs"),
        "candidates": candidates,
        "imports": read(client, study, "/imports"),
        "changes": [change for change in read(client, study, "/changes") if change["kind"] != "restored"],
    }


def _as(client, token):
    return TestClient(client.app, base_url=str(client.base_url), headers={"Authorization": f"Bearer {token}"})


def _lab(client):
    definition = measurement(budget=12, initial=4, constraints=['if solvent == "water" then temperature <= 75'])
    definition["variables"] += [
        {"name": "time (h)", "type": "integer", "low": 2, "high": 24, "step": 2},
        {"name": "loading", "type": "continuous", "low": 0.001, "high": 0.1, "log": True},
        {"name": "stirring", "type": "ordinal", "values": [200, 400.5, 800], "unit": "rpm"},
    ]
    study = create(client, definition)
    route = f"/api/studies/{study}"
    first, second, third, fourth = (question["id"] for question in ask(client, study, count=4))
    answer(client, study, first, value=850, note="Cloudy, 5 µm")
    answer(client, study, second, failed=True)
    answer(client, study, third, value=40.5, actual={"temperature": 30.3})
    answer(client, study, fourth, choice="skip")
    answer(client, study, first, value=85.0, replace=True)
    for rows in ("95,toluene,2,0.01,200,99\n50,water,4,0.02,800,60", "25,water,6,0.03,200,1"):
        table = f"temperature,solvent,time (h),loading,stirring,yield\n{rows}\n"
        imported = ok(client.post(f"{route}/import", files={"file": ("earlier.csv", table)}))
    ok(client.delete(f"{route}/imports/{imported['id']}"))
    definition["variables"][1]["values"].append("01")
    ok(client.put(f"{route}/definition", json=definition))
    ok(client.patch(f"{route}/settings", json={"preview": "<p>{{solvent}}</p>"}))
    ok(client.post(f"{route}/candidates/1/media", data={"text": "Keep dry"}), 201)
    run(client, study, hotter, rounds=1)
    ask(client, study, count=2)
    return study, invite(client, study, "experimenter", "Experimenter 1")


def _tasting(client):
    study = create(client, preference(budget=12, initial=3, method="pwas", options={"partitions": 4, "delta": 0.5}))
    token = invite(client, study, "judge", "Judge 1")
    judge = _as(client, token)
    run(judge, study, sweeter, rounds=3)
    answer(client, study, 1, choice="tie")
    ok(judge.post(f"/api/studies/{study}/undo"))
    run(judge, study, lambda a, b: {"choice": "b_failed"}, rounds=1)
    ok(judge.post(f"/api/studies/{study}/questions", json={"values": {"sugar": 12.5, "herb": "mint"}}), 201)
    ok(attach(client, study, 1, text="In a tall glass"), 201)
    ok(client.patch(f"/api/studies/{study}/settings", json={"blind": True}))
    ok(client.post(f"/api/studies/{study}/pause"))
    return study, token


def _panel(client):
    """A full round with an undo, one closed without a judge, and one that is under way."""
    study = create(client, preference(budget=8, compare=4, panel=3, baseline={"sugar": 30, "herb": "mint"}))
    route = f"/api/studies/{study}"
    link = ok(client.post(f"{route}/panel/link"), 201)["token"]
    tokens = [ok(client.post("/api/join", json={"token": link, "name": f"Judge {n}"}), 201)["token"] for n in (1, 2, 3)]
    first, second, third = (_as(client, token) for token in tokens)

    def rank(judge, body=lambda a, b, c, d: {"ranking": [a, [b, c], d]}):
        question = ask(judge, study)[0]
        return answer(judge, study, question["id"], **body(*ids_of(question)))["question"]

    rank(first, lambda a, b, c, d: {"ranking": [b, a], "unusable": [d], "hint": {"sugar": "less"}})
    rank(second)
    ok(second.post(f"{route}/undo"))
    rank(second), rank(third)
    ok(client.post(f"{route}/questions/{rank(first)}/close"))
    ok(client.put(f"{route}/questions/{rank(first)}/ready"))
    return study, tokens[2]


def _plate(client):
    """Outcomes in parts, trade-offs, context, an absent variable and a long list of candidates."""
    definition = measurement(budget=20, objective=None)
    definition["outcomes"] = [
        {"name": "yield", "goal": "maximize", "low": 0, "high": 100},
        {"name": "cost", "goal": "minimize", "formula": "temperature / 10"},
        {"name": "impurity", "at_most": 2},
    ]
    definition["variables"] += [
        {"name": "dose", "type": "integer", "low": 1, "high": 5, "when": 'solvent != "water"'},
        {"name": "humidity", "type": "continuous", "low": 20, "high": 100, "context": 45},
    ]
    media = [("water", None), *((solvent, dose) for solvent in ("ethanol", "toluene") for dose in range(1, 6))]
    definition["candidates"] = [
        {"temperature": 20 + step / 2, "solvent": solvent, "dose": dose}
        for step in range(100)
        for solvent, dose in media
    ]
    study = create(client, definition)
    route, token = f"/api/studies/{study}", invite(client, study, "experimenter", "Experimenter 1")
    questions = ask(client, study, count=5)
    for question in questions:
        answer(client, study, question["id"], outcomes={"yield": values_of(question)[0]["temperature"]})
    for question in questions[:4]:
        answer(_as(client, token), study, question["id"], outcomes={"impurity": 1.25})
    for choice in ("a", "tie", "b"):
        trade_off = ok(client.post(f"{route}/trade-offs/ask"))["trade_off"]
        ok(client.put(f"{route}/trade-offs/{trade_off['id']}/answer", json={"choice": choice}))
    ok(client.post(f"{route}/undo"))
    ok(client.put(f"{route}/context", json={"humidity": 62}))
    ask(client, study, count=2)
    return study, token


def _saved_optimizers():
    """What `Optimizer.to_dict` gives for each kind of answer."""
    outcomes = [{"name": "yield", "goal": "maximize"}, {"name": "cost", "goal": "minimize"}]
    lab = Optimizer(measurement(budget=12, objective=None, outcomes=outcomes))
    lab.add({"temperature": 50, "solvent": "water"}, outcomes={"yield": 90, "cost": 9})
    first, second, third, _ = (question.id for question in lab.ask_batch(4))
    lab.tell(first, outcomes={"yield": 40, "cost": 1}, actual={"temperature": 30.3})
    lab.tell(second, outcomes={"cost": 4})
    lab.tell(third, failed=True)
    lab.tell_trade_off(lab.ask_trade_off().id, choice="b")
    panel = Optimizer(preference(budget=8, compare=4, panel=3))
    question = panel.ask()
    a, b, c, d = (candidate.id for candidate in question.candidates)
    panel.tell(question.id, ranking=[b, [a, c]], unusable=[d], hint={"sugar": "less"}, judge="Judge 1")
    panel.tell(question.id, choice="skip", judge="Judge 2")
    panel.close(question.id)
    return [lab.to_dict(), panel.to_dict()]


SAVED = "optimizers.json"
ARCHIVES = {"lab.json": _lab, "tasting.zip": _tasting, "panel.json": _panel, "plate.zip": _plate}


def write(folder, scratch):
    settings = load_settings(database_url=f"sqlite:///{scratch / DATABASE_FILE}").model_copy(
        update={"admin_token": None}
    )
    with open_service(settings, create=True) as service:
        start_jobs(service)
        expected = {"admin_token": first_admin_token(service), "studies": {}}
        headers = {"Authorization": f"Bearer {expected['admin_token']}"}
        with TestClient(create_app(service), base_url="http://localhost", headers=headers) as client:
            for archive, make in ARCHIVES.items():
                study, token = make(client)
                exported = client.get(f"/api/studies/{study}/export", params={"format": archive.partition(".")[2]})
                (folder / archive).write_bytes(exported.raise_for_status().content)
                expected["studies"][archive] = {"id": study, "token": token, "contents": contents(client, study)}
    with closing(sqlite3.connect(scratch / DATABASE_FILE)) as database:
        database.executescript("PRAGMA journal_mode = DELETE; PRAGMA page_size = 1024; VACUUM")
    shutil.copyfile(scratch / DATABASE_FILE, folder / DATABASE_FILE)
    (folder / SAVED).write_text(json.dumps(_saved_optimizers(), ensure_ascii=False) + "\n", encoding="utf-8")
    (folder / "expected.json").write_text(json.dumps(expected, ensure_ascii=False) + "\n", encoding="utf-8")


if __name__ == "__main__":
    target = RELEASES / version("facetwise")
    if target.exists():
        raise SystemExit(f"{target} exists. Raise the version, or delete the folder if it was never released.")
    with tempfile.TemporaryDirectory() as made, tempfile.TemporaryDirectory() as data:
        write(Path(made), Path(data))
        shutil.copytree(made, target)
    target.chmod(0o755)
