"""Several outcomes, which come in parts."""

import pytest

from facetwise.app import studies
from facetwise.app.studies import ImportRow
from tests.support.studies import (
    answer,
    ask,
    create,
    invite,
    measurement,
    ok,
    put_answer,
    read,
    refusal,
    restored_copy,
    values_of,
)

YIELD = {"name": "yield", "goal": "maximize", "low": 0, "high": 100}
OUTCOMES = [YIELD, {"name": "impurity", "at_most": 2}, {"name": "stability"}]


def several(**overrides):
    return measurement(**{"objective": None, "outcomes": OUTCOMES} | overrides)


def readings(client, study):
    """Of each result, in the outcomes' order."""
    return [list(entry["outcomes"].values()) for entry in read(client, study, "/history")["entries"]]


@pytest.mark.both_databases
def test_an_outcome_is_added_later_by_anyone_for_nothing(client, client_for):
    study = create(client, several(budget=1))
    ann, bo = (client_for(invite(client, study, "experimenter", name)) for name in ("Ann", "Bo"))
    id_ = ask(ann, study)[0]["id"]
    assert refusal(put_answer(ann, study, id_, outcomes={"yield": 101}), 422).startswith("outcomes.yield")
    assert (
        answer(ann, study, id_, outcomes={"yield": 71}, actual={"temperature": 30.3}, note="Cloudy")["state"]
        == "finished"
    )
    assert [(each["question"], each["missing"]) for each in read(bo, study, "/owed")] == [
        (id_, ["impurity", "stability"])
    ]

    for is_new in (True, False):
        receipt = answer(bo, study, id_, outcomes={"impurity": 1.2}, note="By HPLC")
        assert (receipt["answered"], receipt["changed"]) == (1, is_new)
    assert not answer(ann, study, id_, outcomes={"yield": 71}, actual={"temperature": 30.3}, note="Cloudy")["changed"]
    refusal(put_answer(ann, study, id_, outcomes={"yield": 72, "stability": 9}), 409)
    answer(ann, study, id_, outcomes={"yield": 71, "stability": 9})
    assert not answer(bo, study, id_, outcomes={"impurity": 1.2})["changed"]
    (entry,) = read(client, study, "/history")["entries"]
    assert (entry["value"], entry["note"], entry["actual"]["temperature"]) == (71, "Cloudy\nBy HPLC", 30.3)
    assert (readings(client, study), read(client, study, "/owed")) == ([[71, 1.2, 9]], [])
    restored_copy(client, study)

    for person, left in ((ann, [[71, 1.2, None]]), (bo, [[71, None, None]]), (ann, [])):
        ok(person.post(f"/api/studies/{study}/undo"))
        assert readings(client, study) == left
    assert read(client, restored_copy(client, study))["state"] == "asking"


def test_a_correction_keeps_what_it_does_not_name_and_a_withdrawal_takes_all(client):
    study = create(client, several())
    id_ = ask(client, study)[0]["id"]
    answer(client, study, id_, outcomes={"yield": 71, "impurity": 1.2})
    answer(client, study, id_, value=17, replace=True)
    assert readings(client, study) == [[17, 1.2, None]]
    answer(client, study, id_, outcomes={"impurity": None}, replace=True)
    answer(client, study, id_, outcomes={"stability": 9})
    assert readings(client, study) == [[17, None, 9]]
    assert ok(client.delete(f"/api/studies/{study}/questions/{id_}/answer"))["answered"] == 0


def test_an_outcome_that_is_added_to_a_running_study_is_owed_for_its_results(client):
    study = create(client, measurement(objective=YIELD))
    first, second, third = (question["id"] for question in ask(client, study, count=3))
    answer(client, study, first, value=60), answer(client, study, second, value=70)
    answer(client, study, third, failed=True)
    ok(client.put(f"/api/studies/{study}/definition", json=several(outcomes=OUTCOMES[:2])))
    assert [each["question"] for each in read(client, study, "/owed")] == [first, second]
    assert answer(client, study, second, outcomes={"impurity": 1})["answered"] == 3
    for descending in (False, True):
        by_impurity = read(client, study, "/history", sort="outcome:impurity", descending=descending)["entries"]
        assert [entry["question"] for entry in by_impurity] == [second, first, third]


def test_a_file_brings_what_is_owed_and_undoing_it_takes_only_that(client, service):
    study = create(client, several())
    seat, questions = service.seat(study), ask(client, study, count=2)
    for question in questions:
        answer(client, study, question["id"], outcomes={"yield": 0.1 + 0.2})
    first, second = (values_of(question)[0] for question in questions)
    rows = [
        ImportRow((first,), {"outcomes": {"yield": 0.3, "impurity": 1}}, question=questions[0]["id"]),
        ImportRow((second,), {"outcomes": {"impurity": 2}}),
    ]
    stored = studies.store_import(seat, "hplc.csv", rows)
    assert (stored.outcomes, read(client, study)["answered"]) == (["answered", "answered"], 2)
    assert studies.store_import(seat, "hplc.csv", rows).outcomes == ["duplicate", "duplicate"]
    answer(client, study, questions[1]["id"], outcomes={"stability": 9})
    restored_copy(client, study)
    studies.undo_import(seat, stored.id)
    assert readings(client, study) == [[0.1 + 0.2, None, None], [0.1 + 0.2, None, 9]]
    restored_copy(client, study)
