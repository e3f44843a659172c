"""Judges' scores and the bench's readings of the same samples."""

import pytest

from tests.support.studies import (
    answer,
    ask,
    create,
    ids_of,
    invite,
    ok,
    preference,
    put_answer,
    read,
    refusal,
    restored_copy,
)

LIKING = {"name": "liking", "kind": "scored", "low": 1, "high": 9, "goal": "maximize"}
SWEETNESS = {"name": "sweetness", "kind": "scored", "labels": ["too little", "just right", "too much"]}
SETS, PH = {"name": "sets", "kind": "pass_fail", "at_least": 0.8}, {"name": "pH", "at_most": 4.5}


def yogurt(**overrides):
    return preference(**{"feedback": None, "panel": 2, "outcomes": [LIKING, SWEETNESS, SETS, PH]} | overrides)


@pytest.fixture
def people(client, client_for):
    roles = {"Ann": "judge", "Bo": "judge", "Cleo": "experimenter"}
    return lambda study: [client_for(invite(client, study, role, name)) for name, role in roles.items()]


def given(client, study):
    return [(entry["judge"], entry["given"]) for entry in read(client, study, "/history")["entries"]]


def test_a_sample_costs_one_answer_however_many_score_or_read_it(client, people):
    study = create(client, yogurt(budget=1))
    (ann, bo, cleo), id_ = people(study), ask(client, study)[0]["id"]
    assert answer(cleo, study, id_, outcomes={"pH": [4.1, 4.3]})["answered"] == 0
    answer(ann, study, id_, outcomes={"liking": 7})
    answer(ann, study, id_, outcomes={"sweetness": "too much"})
    assert answer(bo, study, id_, outcomes={"sweetness": 2})["answered"] == 1
    assert [(each["missing"], each["outcomes"]["pH"]) for each in read(cleo, study, "/owed")] == [
        (["sets"], pytest.approx(4.2))
    ]
    assert answer(client, study, id_, missing=["sets"])["answered"] == 1
    assert (read(cleo, study, "/owed"), read(client, study, "/history")["entries"][0]["missing"]) == ([], ["sets"])
    ok(cleo.post(f"/api/studies/{study}/undo"))
    assert read(cleo, study, "/owed")[0]["missing"] == ["pH"]
    answer(cleo, study, id_, outcomes={"pH": {"mean": 4.2, "sem": 0.1}, "sets": False})
    assert given(client, restored_copy(client, study)) == [
        ("Cleo", {"sets": False, "pH": {"mean": 4.2, "sem": 0.1}}),
        ("Ann", {"liking": 7, "sweetness": 3}),
        ("Bo", {"sweetness": 2}),
    ]


def test_each_gives_only_their_own_outcomes_and_a_refusal_loses_nothing(client, people):
    study = create(client, yogurt())
    (ann, _, cleo), id_ = people(study), ask(client, study)[0]["id"]
    entry = answer(ann, study, id_, outcomes={"liking": 7})["answer"]
    for person, body, status, words in (
        (ann, {"outcomes": {"liking": 10}, "replace": True}, 422, "at most 9"),
        (ann, {"outcomes": {"sweetness": "just rihgt"}}, 422, '"just right"'),
        (ann, {"outcomes": {"sweetness": 1, "pH": 4}}, 403, '"pH" is entered at the bench'),
        (ann, {"missing": ["sets"]}, 403, '"sets"'),
        (ann, {"failed": True, "replace": True}, 403, "at the bench"),
        (ann, {"outcomes": {"liking": 1}, "judge": "Bo"}, 403, "only for themselves"),
        (cleo, {"outcomes": {"liking": 1}}, 403, '"liking" is scored by the judges'),
        (cleo, {"outcomes": {"sets": "yes"}}, 422, "true or false"),
        (cleo, {"outcomes": {"liking": 1}, "judge": "Anne"}, 422, '"Ann"'),
    ):
        assert words in refusal(put_answer(person, study, id_, **body), status)
    refusal(cleo.put(f"/api/studies/{study}/answers/{entry}", json={"outcomes": {"pH": 4}}), 403)
    assert given(client, study) == [("Ann", {"liking": 7})]
    assert read(cleo, study, "/owed")[0]["missing"] == ["sets", "pH"]


def test_scores_on_paper_are_the_judges_own_and_the_typist_can_undo_them(client, people):
    study = create(client, yogurt(panel=3))
    (ann, bo, cleo), id_ = people(study), ask(client, study)[0]["id"]
    answer(cleo, study, id_, outcomes={"liking": 7}, judge="ann")
    refusal(put_answer(ann, study, id_, outcomes={"liking": 8}), 409)
    answer(bo, study, id_, outcomes={"liking": 5})
    assert [answer(cleo, study, id_, outcomes={"liking": 2}, judge="Di")["answered"] for _ in range(2)] == [1, 1]
    assert [name for name, _ in given(client, restored_copy(client, study))] == ["Ann", "Bo", "Di"]
    assert ok(cleo.post(f"/api/studies/{study}/undo"))["answered"] == 0
    assert [name for name, _ in given(client, study)] == ["Ann", "Bo"]


def test_beside_a_compared_outcome_readings_go_to_the_candidate_for_nothing(client, people):
    study = create(client, yogurt(panel=None, outcomes=[{"name": "taste", "kind": "compared"}, SETS, PH]))
    (ann, _, cleo), (question,) = people(study), ask(client, study)
    a, b = ids_of(question)

    def put(person, candidate, **body):
        return person.put(f"/api/studies/{study}/candidates/{candidate}/readings", json=body)

    def owed(id_=study):
        found = {each["candidate"]["id"]: each["missing"] for each in read(client, id_, "/owed")}
        return [found.get(each) for each in (a, b)]

    assert owed() == [["sets", "pH"]] * 2
    assert [ok(put(cleo, a, outcomes={"pH": 4.2}))["changed"] for _ in range(2)] == [True, False]
    refusal(put(cleo, a, outcomes={"pH": 4.4}), 409)
    refusal(put(ann, b, outcomes={"pH": 4.4}), 403)
    refusal(put(cleo, 99, outcomes={"pH": 4.4}), 404)
    assert ok(put(client, a, outcomes={"sets": True}))["answered"] == 0
    assert owed(restored_copy(client, study)) == [None, ["sets", "pH"]]
    answer(ann, study, question["id"], choice="b_failed")
    assert (owed(), len(ask(client, study))) == ([None, None], 1)
    assert read(client, study, "/history")["entries"][0]["outcomes"] == {"taste": None, "sets": 1, "pH": 4.2}
