"""What has gone wrong for the users of other optimisers, as the API's user meets it."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa

from facetwise.app import studies
from facetwise.app.storage.tables import Table
from facetwise.app.studies import ImportRow
from facetwise.app.studies.asking import steps
from tests.support.solvers import Meddling
from tests.support.studies import (
    answer,
    ask,
    attach,
    create,
    eventually,
    hotter,
    invite,
    measurement,
    ok,
    preference,
    read,
    refusal,
    run,
    sweeter,
    values_of,
)

METHODS = pytest.mark.parametrize("method", ["auto", "pwas"])
X = [{"name": "x", "type": "continuous", "low": 0, "high": 1}]


@METHODS
def test_two_candidates_are_exhausted_at_the_third_ask_and_a_wider_range_reopens(client, method):
    variables = [{"name": "x", "type": "integer", "low": 0, "high": 1}]
    study = create(client, measurement(variables=variables, method=method))
    assert sorted(values_of(each)[0]["x"] for each in run(client, study, lambda values: {"value": 1})) == [0, 1]
    assert ok(client.post(f"/api/studies/{study}/ask"))["state"] == "exhausted"
    variables[0]["high"] = 2
    ok(client.put(f"/api/studies/{study}/definition", json=measurement(variables=variables, method=method)))
    assert [values_of(each) for each in ask(client, study, count=3)] == [[{"x": 2}]]
    assert ok(client.post(f"/api/studies/{study}/ask?count=3&wait=0"))["state"] == "asking"


def test_nothing_repeats_unannounced_in_forty_rounds_with_skips(client):
    variables = [{"name": name, "type": "integer", "low": 0, "high": 2} for name in "abc"]
    study = create(client, measurement(variables=[*variables, measurement()["variables"][1]], budget=40))
    asked = run(client, study, lambda values: {"value": values["a"]} if values["b"] else {"choice": "skip"}, rounds=40)
    fresh = [str(values_of(question)) for question in asked if not question["repeat"]]
    assert (len(asked), len(set(fresh))) == (40, len(fresh))


@METHODS
def test_a_skipped_pair_does_not_return_and_no_candidate_meets_itself(client, method):
    study = create(client, preference(method=method))
    pairs = [
        frozenset(each["id"] for each in q["candidates"])
        for q in run(client, study, lambda a, b: {"choice": "skip"}, 4)
    ]
    assert (len(set(pairs)), {len(pair) for pair in pairs}, read(client, study)["answered"]) == (4, {2}, 0)


@METHODS
def test_a_study_goes_on_through_failures_and_odd_values(client, method):
    study = create(client, measurement(variables=X, budget=9, initial=3, method=method))
    run(client, study, lambda values: {"failed": True}, rounds=4)
    assert read(client, study)["best"] is None
    equal = run(client, study, lambda values: {"value": 2}, rounds=2)
    again = ok(client.post(f"/api/studies/{study}/questions/{equal[0]['id']}/repeat"), 201)
    answer(client, study, again["id"], value=3)
    (huge,) = run(client, study, lambda values: {"value": 1e50}, rounds=1)
    run(client, study, lambda values: {"value": 2})
    found = read(client, study)
    assert (found["state"], found["best"]["values"]) == ("finished", values_of(huge)[0])


def test_the_settings_really_used_are_learnt_from_and_both_are_kept(service, client):
    variables = [{"name": "x", "type": "continuous", "low": 30.25, "high": 30.5, "step": 1}]
    study = create(client, measurement(variables=variables))
    answer(client, study, ask(client, study)[0]["id"], value=5, actual={"x": 30.3})
    (entry,) = read(client, study, "/history")["entries"]
    assert (values_of(entry), entry["actual"]) == ([{"x": 30.25}], {"x": 30.3})
    assert studies.engine_history(service.seat(study))[1].answers[0].said.actual == {"x": 30.3}
    assert read(client, study)["best"]["values"] == {"x": 30.3}


@pytest.mark.both_databases
def test_a_late_correction_leads_where_the_right_value_would_have(client):
    right, slipped = (create(client, measurement(initial=4, budget=9)) for _ in range(2))
    for study, values in ((right, [85.0, 90, 20, 40]), (slipped, [850, 90, 20, 40])):
        for question, value in zip(ask(client, study, count=4), values, strict=True):
            answer(client, study, question["id"], value=value)
    eventually(lambda: read(client, slipped)["state"] == "asking")
    assert read(client, slipped)["best"]["value"] == 850
    answer(client, slipped, 1, value=85.0, replace=True)
    assert read(client, slipped)["best"] == read(client, right)["best"]
    assert values_of(ask(client, slipped)[0]) == values_of(ask(client, right)[0])
    log = read(client, slipped, "/history", superseded=True)["entries"]
    assert [entry["value"] for entry in log] == [850, 90, 20, 40, 85]


def test_an_earlier_result_out_of_bounds_is_kept_but_never_recommended(service, client):
    study = create(client, measurement())
    rows = [ImportRow(({"temperature": hot, "solvent": "water"},), {"value": hot}) for hot in (95, 60)]
    studies.store_import(service.seat(study), "old.csv", rows)
    found = read(client, study)
    assert (found["imported"], found["answered"], found["best"]["value"]) == (2, 0, 60)
    assert "outside" in refusal(
        client.post(
            f"/api/studies/{study}/questions/{read(client, study, '/history')['entries'][0]['question']}/repeat"
        ),
        422,
    )


def test_a_mixture_that_sums_to_nearly_100_is_imported_with_a_warning_and_never_recommended(client):
    parts = [{"name": name, "type": "continuous", "low": 0, "high": 100} for name in "ab"]
    study = create(client, measurement(variables=parts, constraints=["a + b == 100"]))
    table = "a,b,yield\n60,39.9,90\n50,50,10\n"
    imported = ok(client.post(f"/api/studies/{study}/import", files={"file": ("old.csv", table)}))
    assert (imported["imported"], any("a + b == 100" in each for each in imported["warnings"])) == (2, True)
    assert read(client, study)["best"]["value"] == 10
    assert sum(values_of(ask(client, study)[0])[0].values()) == pytest.approx(100)


@pytest.mark.both_databases
def test_a_change_keeps_the_history_and_withdraws_only_what_no_longer_fits(service, client):
    definition = measurement(budget=20, initial=13)
    study = create(client, definition)
    batch = ask(client, study, count=13)
    for question in batch[:10]:
        answer(client, study, question["id"], **hotter(*values_of(question)))
    history = read(client, study, "/history")
    *fitting, hottest = sorted(batch[10:], key=lambda question: values_of(question)[0]["temperature"])
    limit = values_of(hottest)[0]["temperature"] - 0.25
    definition["variables"][0]["low"] = 0
    definition["variables"][1]["values"].append("acetone")
    ok(client.put(f"/api/studies/{study}/definition", json=definition | {"constraints": [f"temperature <= {limit}"]}))
    assert read(client, study, "/history") == history
    assert {question["id"] for question in ask(client, study)} == {question["id"] for question in fitting}
    assert [question.id for question in studies.set_aside(service.seat(study))].count(hottest["id"]) == 1
    assert all(values_of(question)[0]["temperature"] <= limit for question in ask(client, study, count=4))


def test_an_undone_pair_that_no_longer_fits_is_not_asked_again(client):
    definition = preference()
    study = create(client, definition)
    (first,) = run(client, study, sweeter, rounds=1)
    dropped = values_of(first)[0]["herb"]
    definition["variables"][1]["values"].remove(dropped)
    ok(client.put(f"/api/studies/{study}/definition", json=definition))
    ok(client.post(f"/api/studies/{study}/undo"))
    assert dropped not in [values["herb"] for question in ask(client, study) for values in values_of(question)]


@pytest.mark.parametrize("choices", [["tie"], ["a", "b", "b"], ["a_failed", "b_failed", "a"]], ids="-".join)
def test_ties_contradictions_and_failures_do_not_stop_a_study(client, choices):
    study, given = create(client, preference(budget=9, initial=3)), iter(choices * 9)
    asked = run(client, study, lambda a, b: {"choice": next(given)})
    assert (len(asked), read(client, study)["state"]) == (9, "finished")
    assert all(a != b for a, b in map(values_of, asked))


@pytest.mark.both_databases
def test_undo_during_a_step_discards_the_step(new_service, solvers):
    meddling = Meddling(solvers)
    service = new_service(jobs=False, solvers=meddling)
    seat = service.seat(studies.create_study(service, preference()).id)
    steps.advance(service, seat.study_id)
    (question,) = studies.ask(seat).questions
    studies.answer(seat, question.id, {"choice": "a"})
    meddling.before_step = lambda: studies.undo(seat)
    steps.advance(service, seat.study_id)
    assert studies.ask(seat).questions == [question]
    assert (studies.get_study(seat).answered, studies.best(seat)) == (0, None)
    # The stale tab still shows that pair, so its click is counted against it, once.
    assert [studies.answer(seat, question.id, {"choice": "b"}).answered for _ in range(2)] == [1, 1]
    assert studies.best(seat).id == question.candidates[1].id


@pytest.mark.both_databases
def test_judges_answer_at_once_while_a_solver_is_busy(service, client, client_for):
    study = create(client, preference(budget=50))
    names = [f"Judge {number}" for number in range(6)]
    judges = [client_for(invite(client, study, "judge", name)) for name in names]
    (question,) = ask(client, study)
    with ThreadPoolExecutor(13) as pool:
        pool.submit(service.solvers.run, time.sleep, 0.5, timeout=60)
        # Each also clicks twice.
        list(pool.map(lambda judge: answer(judge, study, question["id"], choice="a"), judges * 2))
    assert sorted(entry["who"] for entry in read(client, study, "/history", superseded=True)["entries"]) == names
    assert (read(client, study)["answered"], len(ask(client, study))) == (6, 1)


@pytest.mark.both_databases
def test_nothing_of_a_deleted_study_is_left(service, client, client_for):
    old = create(client, preference())
    judge = client_for(invite(client, old, "judge"))
    run(judge, old, sweeter, rounds=2)
    ok(attach(client, old, 1), 201)
    studies.hold_upload(service, "old.csv", b"sugar", old)
    ok(client.delete(f"/api/studies/{old}"), 204)
    with service.database.read() as session:
        tables = Table.metadata.sorted_tables
        assert [table.name for table in tables if session.connection().execute(sa.select(table)).first()] == []
    new = create(client, preference())
    assert (new != old, read(client, new)["answered"], read(client, new)["best"]) == (True, 0, None)
    refusal(judge.post(f"/api/studies/{new}/ask"), 401)
    refusal(client.put(f"/api/studies/{old}/questions/1/answer", json={"choice": "a"}), 404)
