"""A day at the bench: many results at once, changes while experiments run, and warnings."""

import pytest

from facetwise.app import studies
from facetwise.app.errors import NotFound
from tests.support.studies import (
    answer,
    ask,
    create,
    eventually,
    measurement,
    ok,
    preference,
    put_answer,
    read,
    refusal,
    restored_copy,
    values_of,
)


def save(client, study, answers, **options):
    return client.put(f"/api/studies/{study}/answers", json={"answers": answers, **options})


@pytest.mark.both_databases
def test_many_results_are_saved_all_or_none(client):
    study = create(client, measurement(budget=4, objective={"name": "yield", "goal": "maximize", "high": 100}))
    ids = [question["id"] for question in ask(client, study, count=4)]
    good = [{"question": id_, "value": 60 + id_} for id_ in ids[:3]] + [{"question": ids[3], "failed": True}]
    bad = [good[0], {"question": ids[1], "value": 101}, good[2], {"question": ids[3]}]
    fields = [problem["field"] for problem in ok(save(client, study, bad), 422)["problems"]]
    assert fields == [f"questions[{ids[1]}].value", f"questions[{ids[3]}].value"]
    assert "Question 99" in refusal(save(client, study, [good[0], {"question": 99, "value": 1}]), 404)
    assert "more than once" in refusal(save(client, study, [good[0], good[0]]), 422)
    assert "200" in refusal(save(client, study, [{"question": id_, "value": 1} for id_ in range(201)]), 422)
    assert read(client, study, "/history")["total"] == 0

    receipts = ok(save(client, study, good))
    assert [(each["question"], each["state"], each["answered"]) for each in receipts] == [
        (i, "finished", 4) for i in ids
    ]
    assert not any(each["changed"] for each in ok(save(client, study, good)))
    other = [good[0], good[1] | {"value": 70}]
    assert f"Question {ids[1]}" in refusal(save(client, study, other), 409)
    assert [each["changed"] for each in ok(save(client, study, other, replace=True))] == [False, True]


def test_one_save_is_checked_against_itself_and_undone_whole(client, service):
    study = create(client, measurement(budget=9))
    seat, (alone, *ids) = service.seat(study), (question["id"] for question in ask(client, study, count=8))
    answer(client, study, alone, failed=True)
    values = (61, 72, 745, 66, 80, 69, 75)
    receipts = ok(save(client, study, [{"question": i, "value": v} for i, v in zip(ids, values, strict=True)]))
    assert [each["question"] for each in receipts if each["warnings"]] == [ids[2]]
    assert [entry.question for entry in studies.last_answers(seat)] == ids
    saved = [each["answer"] for each in receipts]
    with pytest.raises(NotFound):
        studies.undo_entries(seat, [*saved, 99])
    assert studies.undo_entries(seat, saved)[-1].answered == 1
    assert [entry.question for entry in studies.last_answers(seat)] == [alone]


def test_choices_saved_together_cannot_pass_the_budget(client):
    study = create(client, preference(budget=3))
    ids = [question["id"] for question in ask(client, study, count=3)]
    ok(client.post(f"/api/studies/{study}/extend", json={"budget": 2}))
    assert "budget is spent" in refusal(save(client, study, [{"question": id_, "choice": "a"} for id_ in ids]), 409)
    assert read(client, study)["answered"] == 0


def test_results_of_running_experiments_are_taken_after_a_bound_is_narrowed(client):
    definition = measurement(budget=12)
    study = create(client, definition)
    running = {question["id"]: values_of(question)[0]["temperature"] for question in ask(client, study, count=6)}
    definition["variables"][0]["high"] = 45
    ok(client.put(f"/api/studies/{study}/definition", json=definition))
    too_hot = [id_ for id_, temperature in running.items() if temperature > 45]
    assert len(too_hot) >= 2
    assert all(values_of(question)[0]["temperature"] <= 45 for question in ask(client, study))

    copy = restored_copy(client, study)
    assert answer(client, copy, too_hot[0], value=1)["answered"] == 1
    for id_, temperature in running.items():
        answer(client, study, id_, value=temperature)
    found = read(client, study)
    assert (found["answered"], found["best"]["values"]["temperature"] <= 45) == (6, True)
    ok(client.delete(f"/api/studies/{study}/questions/{too_hot[0]}/answer"))
    assert too_hot[0] not in [question["id"] for question in ask(client, study)]
    assert answer(client, study, too_hot[0], value=2)["answered"] == 6


def test_a_withdrawn_question_that_nobody_saw_takes_no_result(client):
    study = create(client, measurement())
    answer(client, study, ask(client, study)[0]["id"], value=1)
    (unseen,) = eventually(lambda: read(client, study, "/questions"))
    answer(client, study, 1, value=2, replace=True)
    assert "withdrawn" in refusal(put_answer(client, study, unseen["id"], value=3), 409)


def test_the_reply_warns_when_a_definition_may_not_mean_what_was_intended(client):
    created = ok(client.post("/api/studies", json=measurement(options={"partitions": 4})), 201)
    assert [each["field"] for each in created["warnings"]] == ["options"]
    study, definition = created["id"], measurement()
    assert read(client, study)["warnings"] == []

    def warnings_for(unit):
        definition["objective"]["unit"] = unit
        return ok(client.put(f"/api/studies/{study}/definition", json=definition))["warnings"]

    assert warnings_for("g") == []
    answer(client, study, ask(client, study)[0]["id"], value=61)
    (warning,) = warnings_for("kg")
    assert (warning["field"], "kg" in warning["message"]) == ("objective.unit", True)


def test_no_two_samples_share_a_code_after_the_seed_has_changed(client):
    study = create(client, measurement(budget=200))
    for seed in (1, 2):
        ok(client.put(f"/api/studies/{study}/definition", json=measurement(budget=200, seed=seed)))
        rows = "".join(f"{20 + seed / 4 + step / 2},water,1\n" for step in range(100))
        ok(client.post(f"/api/studies/{study}/import", files={"file": ("a.csv", "temperature,solvent,yield\n" + rows)}))
    codes = [candidate["code"] for candidate in read(client, study, "/candidates")]
    assert len(set(codes)) == len(codes) >= 200


def test_two_earlier_samples_are_a_repeat_only_if_they_have_met(client):
    variables = [{"name": "herb", "type": "categorical", "values": ["mint", "basil", "thyme"]}]
    study = create(client, preference(variables=variables, budget=9))
    for winner, loser in (("mint", "basil"), ("basil", "thyme")):
        table = f"winner herb,loser herb\n{winner},{loser}\n"
        ok(client.post(f"/api/studies/{study}/import", files={"file": ("a.csv", table)}))

    def against_the_best(herb):
        question = ok(client.post(f"/api/studies/{study}/questions", json={"values": {"herb": herb}}), 201)
        return {each["herb"] for each in values_of(question)}, question["repeat"]

    assert against_the_best("thyme") == ({"mint", "thyme"}, False)
    assert against_the_best("basil") == ({"mint", "basil"}, True)
