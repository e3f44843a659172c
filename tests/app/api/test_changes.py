"""Studies whose variables, labels and outcomes change, and studies that start from another's results."""

import csv
import io
import random

import pytest
from sqlmodel import select

from facetwise.app import studies
from facetwise.app.storage.tables import EntryRow
from facetwise.engine import Optimizer
from tests.app.pages.reading import crawl
from tests.support.studies import (
    answer,
    ask,
    create,
    dearer_when_hotter,
    invite,
    measurement,
    ok,
    preference,
    read,
    refusal,
    restored_copy,
    run,
    sweeter,
    values_of,
    yield_and_cost,
)

HEAT, SOLVENT = measurement()["variables"]
YIELD, COST = yield_and_cost()["outcomes"]
SALT = {"name": "salt", "type": "integer", "low": 0, "high": 4}


def change(client, study, route="/changes", status=200, *, names=None, **keys):
    definition = read(client, study)["definition"] | {"objective": None} | keys
    return ok(client.post(f"/api/studies/{study}{route}", json={"definition": definition, **(names or {})}), status)


def entries(client, study):
    return read(client, study, "/history")["entries"]


def log_of(service):
    with service.database.read() as session:
        return [row.model_dump() for row in session.exec(select(EntryRow).order_by(EntryRow.id))]


@pytest.mark.both_databases
def test_results_follow_every_change_through_undo_corrections_and_an_archive_and_the_log_stays(client, service):
    study = create(client, yield_and_cost(budget=20))
    first, second, running = (each["id"] for each in ask(client, study, count=3))
    answer(client, study, first, outcomes={"yield": 91}, actual={"temperature": 33, "solvent": "toluene"})
    answer(client, study, second, outcomes={"yield": 50, "cost": 5})
    answer(client, study, first, outcomes={"cost": 2})
    log = log_of(service)

    variables = [HEAT | {"name": "heat"}, SOLVENT | {"values": ["water", "ethanol", "PhMe"]}, SALT]
    names = {"renamed": {"temperature": "heat", "yield": "output"}, "relabelled": {"solvent": {"toluene": "PhMe"}}}
    outcomes = [COST, YIELD | {"name": "output"}]
    best = change(client, study, variables=variables, outcomes=outcomes, names=names | {"earlier": {"salt": 1}})["best"]
    assert (best["values"], best["outcomes"]) == ({"heat": 33, "solvent": "PhMe", "salt": 1}, {"cost": 2, "output": 91})
    assert [(each["id"], values_of(each)[0]["salt"]) for each in ask(client, study)] == [(running, 1)]
    assert (log_of(service), read(client, study, "/changes")[-1]["renamed"]) == (log, names["renamed"])
    ok(client.post(f"/api/studies/{study}/undo"))
    assert entries(client, study)[0]["outcomes"] == {"cost": None, "output": 91}

    change(client, study, variables=variables[::2], outcomes=outcomes[1:])
    answer(client, study, second, value=55, replace=True)
    answer(client, study, first, value=92, actual={"heat": 34}, replace=True)
    assert log_of(service)[: len(log)] == log
    for each in (study, restored_copy(client, study)):
        change(client, each, variables=variables, outcomes=outcomes, names={"earlier": {"solvent": "water"}})
        one, two = entries(client, each)
        assert (one["actual"], two["outcomes"]) == (
            {"heat": 34, "solvent": "PhMe", "salt": 1},
            {"cost": 5, "output": 55},
        )


@pytest.mark.parametrize("seed", range(2))
def test_under_any_changes_every_number_stays_under_its_own_name_in_the_history_and_the_csv(client, seed):
    rng = random.Random(seed)
    # Whether each is in the study now. The first variable and the first outcome always are.
    variables, outcomes = {"x": True, "y": True}, {"a": True, "b": True, "c": True}

    def definition():
        stated = [{"name": name, "goal": "maximize"} for name in outcomes if outcomes[name]]
        numbers = [{"name": name, "type": "integer", "low": 0, "high": 999} for name in variables if variables[name]]
        return {"variables": numbers, "outcomes": rng.sample(stated, len(stated)), "objective": None}

    study = create(client, measurement(budget=99, initial=99, **definition()))
    # By question, the numbers that it should hold after each step that can be undone.
    steps = {}
    for number in range(24):
        move, names = rng.choice(["run", "run", "add", "undo", "rename", "toggle", "toggle"]), {"renamed": {}}
        group, question = rng.choice([variables, outcomes]), rng.choice([*steps, None])
        present = [name for name in outcomes if outcomes[name]]
        if move == "run":
            asked, given = ask(client, study)[0], {present[0]: number}
            actual = {rng.choice([name for name in variables if variables[name]]): 500 + number}
            answer(client, study, asked["id"], outcomes=given, actual=actual)
            steps[asked["id"]] = [values_of(asked)[0] | actual | given]
        elif move == "add" and question and (owed := [name for name in present if name not in steps[question][-1]]):
            answer(client, study, question, outcomes={owed[0]: number})
            steps[question].append(steps[question][-1] | {owed[0]: number})
        elif move == "undo" and question and len(steps[question]) > 1:
            studies.undo(client.app.state.service.seat(study), question)
            steps[question].pop()
        elif move == "rename":
            old, new = rng.choice([name for name in group if group[name]]), f"name {number}"
            for each in (group, *(held for its in steps.values() for held in its)):
                for name in list(each):
                    each[new if name == old else name] = each.pop(name)
            change(client, study, names={"renamed": {old: new}}, **definition())
        elif move == "toggle":
            name = rng.choice(list(group)[1:])
            group[name] = not group[name]
            if group is variables and group[name]:
                names["earlier"] = {name: 7}
                for held in (held for its in steps.values() for held in its):
                    held.setdefault(name, 7)
            change(client, study, names=names, **definition())
    study = restored_copy(client, study)
    exported = client.get(f"/api/studies/{study}/export?format=csv").content.decode("utf-8-sig")
    rows = csv.DictReader(io.StringIO(exported.replace(" (removed)", "")))
    for entry, row, its in zip(entries(client, study), rows, steps.values(), strict=True):
        held = (entry["actual"] or entry["candidates"][0]["values"]) | entry["outcomes"]
        assert {name: value for name, value in held.items() if value is not None} == its[-1]
        assert {name: float(row[name]) for name in variables | outcomes if row.get(name)} == its[-1]


def test_the_app_and_an_optimizer_ask_the_same_after_a_change(client):
    definition = measurement(budget=9, initial=3)
    study, optimizer = create(client, definition), Optimizer(definition)
    for question in run(client, study, lambda values: {"value": values["temperature"]}, rounds=4):
        optimizer.tell(optimizer.ask().id, value=values_of(question)[0]["temperature"])
    change(client, study, variables=[HEAT, SALT], objective=YIELD, names={"earlier": {"salt": 0}})
    optimizer.update(definition | {"variables": [HEAT, SALT]}, earlier={"salt": 0})
    assert values_of(ask(client, study)[0]) == [optimizer.ask().candidates[0].values]


def test_every_page_and_export_of_a_study_with_unknown_values_and_a_replaced_outcome_works(client):
    study = create(client, yield_and_cost(budget=20, initial=2))
    run(client, study, dearer_when_hotter, rounds=3)
    running = ask(client, study)[0]["id"]
    answer(client, study, 1, outcomes={"cost": 1, "yield": None}, actual={"temperature": 21}, replace=True)
    outcomes = [YIELD, {"name": "price", "formula": "2*salt"}]
    keys = {"variables": [HEAT, SALT], "outcomes": outcomes, "names": {"earlier": {"salt": None}, "renamed": {}}}
    review = change(client, study, "/changes/check", **keys)
    assert review == {"results": 3, "learnt_from": 2, "ruled_out": 3, "warnings": []}
    assert change(client, study, **keys)["best"] is None
    answer(client, study, running, value=99)
    run(client, study, lambda values: {"value": values["salt"]}, rounds=2)
    assert read(client, study)["best"]["values"]["salt"] is not None
    assert entries(client, study)[1]["outcomes"]["price"] is None
    assert "salt: needs a value" in refusal(client.post(f"/api/studies/{study}/questions/2/repeat"), 422)
    crawl(client, f"/studies/{restored_copy(client, study)}")
    for route in ("export?format=csv", "export?format=xlsx", "export?format=html", "run-sheet", "plots/progress"):
        assert client.get(f"/api/studies/{study}/{route}").status_code == 200, route


def test_a_blind_panel_goes_on_after_labels_are_merged_and_learns_no_settings(client, client_for):
    herb = preference()["variables"][1]
    sugar = {"name": "sugar", "type": "integer", "low": 0, "high": 1}
    study = create(client, preference(variables=[sugar, herb], budget=12))
    ok(client.patch(f"/api/studies/{study}/settings", json={"blind": True}))
    run(client, study, lambda a, b: sweeter(a, b) | {"hint": {"sugar": "more"}}, rounds=4)
    merged = {"relabelled": {"herb": {"basil": "mint"}}, "earlier": {"salt": 0}}
    change(client, study, variables=[herb | {"values": ["mint", "thyme"]}, SALT], names=merged)
    assert {each["values"]["herb"] for each in read(client, study, "/candidates")} <= {"mint", "thyme"}
    judge = client_for(invite(client, study, "judge"))
    (question,) = ask(judge, study)
    answer(judge, study, question["id"], choice="a")
    seen = [judge.get(f"/studies/{study}/answer").text, str(question), str(read(judge, study))]
    assert not any(word in page for page in seen for word in ("sugar", "salt", "mint"))
    assert ask(client, restored_copy(client, study))


def test_finished_samples_and_the_budget_stay_as_they_are_when_scoring_begins_and_ends(client, client_for):
    liking = {"name": "liking", "kind": "scored", "low": 1, "high": 9, "goal": "maximize"}
    study = create(client, measurement(initial=6))
    run(client, study, lambda values: {"value": 1}, rounds=2)
    assert change(client, study, outcomes=[YIELD, liking], panel=2)["answered"] == 2
    judges = [client_for(invite(client, study, "judge", name)) for name in ("Ann", "Bo")]
    (third,) = ask(client, study)
    answer(client, study, third["id"], outcomes={"yield": 5})
    assert [answer(judge, study, third["id"], outcomes={"liking": 7})["answered"] for judge in judges] == [2, 3]
    assert change(client, study, "/changes/check")["results"] == 3
    assert change(client, study, outcomes=[YIELD], panel=None)["answered"] == 3
    assert ask(client, restored_copy(client, study))[0]["id"] > third["id"]
    ok(client.delete(f"/api/studies/{study}/questions/1/answer"))
    assert 1 in [each["id"] for each in ask(client, study)]


def test_a_trade_off_and_the_live_preview_follow_a_new_name(client):
    study = create(client, yield_and_cost(budget=20))
    ok(client.patch(f"/api/studies/{study}/settings", json={"preview": '{{ temperature }} values["temperature"]'}))
    rows = "temperature,solvent,yield,cost\n" + "".join(f"{n}0,water,{n}0,{n * n}\n" for n in range(2, 8))
    ok(client.post(f"/api/studies/{study}/import", files={"file": ("a.csv", rows)}))
    asked = ok(client.post(f"/api/studies/{study}/trade-offs/ask"))["trade_off"]
    ok(client.put(f"/api/studies/{study}/trade-offs/{asked['id']}/answer", json={"choice": "a"}))
    renamed = {"renamed": {"temperature": "heat", "cost": "price"}}
    outcomes = [COST | {"name": "price"}, YIELD]
    changed = change(client, study, variables=[HEAT | {"name": "heat"}, SOLVENT], outcomes=outcomes, names=renamed)
    assert changed["settings"]["preview"] == '{{heat}} values["heat"]'
    assert read(client, study, "/results")["taste"]["answers"] == 1
    change(client, study, outcomes=[YIELD, {"name": "purity", "goal": "maximize"}], names={"renamed": {}})
    (weighed,) = read(client, restored_copy(client, study), "/trade-offs")
    assert weighed["options"] == [{"yield": each["yield"], "price": each["cost"]} for each in asked["options"]]


@pytest.mark.both_databases
def test_a_new_study_starts_from_an_old_ones_results_for_none_of_its_budget(client):
    study = create(client, yield_and_cost(budget=4))
    run(client, study, dearer_when_hotter, rounds=2)
    answer(client, study, ask(client, study)[0]["id"], choice="skip")
    change(client, study, outcomes=[YIELD])
    before = read(client, study)
    assert "needs" in change(client, study, "/duplicate", 422)["detail"]
    names = {"results": True, "earlier": {"salt": 2}, "name": "With salt"}
    copy = change(client, study, "/duplicate", 201, variables=[HEAT, SOLVENT, SALT], outcomes=[YIELD], names=names)
    assert (copy["definition"]["name"], copy["answered"], copy["imported"]) == ("With salt", 0, 2)
    assert copy["best"]["values"] == before["best"]["values"] | {"salt": 2}
    assert "salt" in values_of(ask(client, restored_copy(client, copy["id"]))[0])[0]
    change(client, copy["id"], outcomes=[YIELD, COST])
    assert all(each["outcomes"]["cost"] == each["value"] / 4 for each in entries(client, copy["id"]))
    assert ok(client.delete(f"/api/studies/{copy['id']}/imports/1"))["undone"]
    assert (read(client, copy["id"])["best"], read(client, study)["best"]) == (None, before["best"])
