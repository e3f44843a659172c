"""Small definitions, and the calls that most tests make."""

import asyncio
import base64
import time

from facetwise.app import studies

PATIENCE = 120
PNG = base64.b64decode("iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg==")


def preference(**overrides):
    return {
        "name": "Lemonade",
        "feedback": "preference",
        "variables": [
            {"name": "sugar", "type": "continuous", "low": 10, "high": 60, "step": 0.5, "unit": "g"},
            {"name": "herb", "type": "categorical", "values": ["mint", "basil", "thyme"]},
        ],
        "budget": 6,
        "seed": 1,
    } | overrides


def measurement(**overrides):
    return {
        "name": "Coupling",
        "feedback": "measurement",
        "objective": {"name": "yield", "goal": "maximize", "unit": "%"},
        "variables": [
            {"name": "temperature", "type": "continuous", "low": 20, "high": 80, "step": 0.25, "unit": "°C"},
            {"name": "solvent", "type": "categorical", "values": ["water", "ethanol", "toluene"]},
        ],
        "budget": 6,
        "seed": 1,
    } | overrides


def yield_and_cost(**overrides):
    outcomes = [{"name": "yield", "goal": "maximize", "unit": "%"}, {"name": "cost", "goal": "minimize", "unit": "€"}]
    return {key: part for key, part in measurement(outcomes=outcomes, **overrides).items() if key != "objective"}


def ok(response, status=200):
    """The reply's JSON, once its status is as expected."""
    assert response.status_code == status, f"{response.status_code}: {response.text}"
    return response.json() if response.content else None


def create(client, definition):
    return ok(client.post("/api/studies", json=definition), 201)["id"]


def ask(client, study_id, count=1):
    asked = ok(client.post(f"/api/studies/{study_id}/ask", params={"count": count, "wait": PATIENCE}))
    assert asked["state"] != "error", client.get(f"/api/studies/{study_id}").text
    return asked["questions"]


def answer(client, study_id, question_id, **body):
    return ok(client.put(f"/api/studies/{study_id}/questions/{question_id}/answer", json=body))


def invite(client, study_id, role, name="Ada"):
    return ok(client.post(f"/api/studies/{study_id}/invitations", json={"name": name, "role": role}), 201)["token"]


def next_questions(seat, count=1):
    """`ask` on the service, waiting while the study thinks."""
    return asyncio.run(studies.ask_and_wait(seat, count, PATIENCE))


def eventually(check, seconds=PATIENCE):
    """The first true value that `check` gives."""
    deadline = time.monotonic() + seconds
    while not (value := check()):
        assert time.monotonic() < deadline, f"Still not true after {seconds} seconds"
        time.sleep(0.02)
    return value


def read(client, study_id, route="", **params):
    return ok(client.get(f"/api/studies/{study_id}{route}", params=params))


def refusal(response, status):
    """The `detail` of a refusal with that status."""
    return ok(response, status)["detail"]


def run(client, study_id, judge, rounds=None):
    """Answer with `judge(values, ...) -> body` until the study ends or `rounds` are done. Gives the questions."""
    asked = []
    while len(asked) != rounds and (questions := ask(client, study_id)):
        asked.append(questions[0])
        answer(client, study_id, asked[-1]["id"], **judge(*values_of(asked[-1])))
    return asked


def values_of(question):
    return [candidate["values"] for candidate in question["candidates"]]


def sweeter(a, b):
    return {"choice": "a" if a["sugar"] >= b["sugar"] else "b"}


def hotter(values):
    return {"value": values["temperature"]}


def dearer_when_hotter(values):
    return {"outcomes": {"yield": values["temperature"], "cost": values["temperature"] / 4}}


def attach(client, study_id, candidate_id, data=PNG, name="sample.png", text=""):
    route = f"/api/studies/{study_id}/candidates/{candidate_id}/media"
    return client.post(route, files={"file": (name, data)}, data={"text": text})


def put_answer(client, study_id, question_id, **body):
    """The response, whatever its status."""
    return client.put(f"/api/studies/{study_id}/questions/{question_id}/answer", json=body)


def ids_of(question):
    return [candidate["id"] for candidate in question["candidates"]]


def restored_copy(client, study_id):
    """The id of a study that was restored from this one's archive, and that has the same log."""
    archive = client.get(f"/api/studies/{study_id}/export", params={"format": "json"}).raise_for_status().content
    copy = ok(client.post("/api/studies/restore", content=archive), 201)["id"]
    for route, params in (("/history", {"superseded": True, "limit": 1000}), ("/trade-offs", {}), ("/owed", {})):
        assert read(client, copy, route, **params) == read(client, study_id, route, **params)
    counts = [[read(client, each)[key] for key in ("answered", "imported", "definition")] for each in (study_id, copy)]
    assert counts[0] == counts[1]
    return copy
