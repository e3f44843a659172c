"""Several judges at one table."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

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

NAMES = ("Ann", "Bo", "Cy", "Di")


@pytest.fixture
def table(client, client_for):
    """Makes a panel study, and gives it with a client for each judge."""

    def make(size, **definition):
        study = create(client, preference(panel=size, **definition))
        return study, [client_for(invite(client, study, "judge", name)) for name in NAMES[:size]]

    return make


def ask_now(client, study):
    return ok(client.post(f"/api/studies/{study}/ask?wait=0"))


def rank(judge, study):
    """Answers the judge's first question, the sweetest first."""
    question = ask(judge, study)[0]
    ranked = sorted(question["candidates"], key=lambda candidate: -candidate["values"]["sugar"])
    return answer(judge, study, question["id"], ranking=[candidate["id"] for candidate in ranked])


@pytest.mark.both_databases
def test_everyone_gets_the_same_samples_in_a_balanced_order_and_a_round_costs_one(client, table):
    study, judges = table(4, compare=4, budget=2)
    served = [ask(judge, study)[0] for judge in judges]
    orders = [ids_of(question) for question in served]
    assert len({(question["id"], *sorted(ids_of(question))) for question in served}) == 1
    assert all(len(set(place)) == 4 for place in zip(*orders, strict=True))
    assert set(Counter(step for order in orders for step in pairwise(order)).values()) == {1}
    (round_,) = read(client, study, "/panel")["rounds"]
    assert [(each["name"], each["codes"]) for each in round_["servings"]] == [
        (name, [candidate["code"] for candidate in question["candidates"]])
        for name, question in zip(NAMES, served, strict=True)
    ]

    assert [rank(judge, study)["answered"] for judge in judges[:3]] == [0, 0, 0]
    assert ask_now(judges[0], study) == {"state": "asking", "questions": [], "held": 0, "waiting": 1}
    (round_,) = read(client, study, "/panel")["rounds"]
    assert (round_["missing"], round_["portions"], round_["question"]["answers"]) == (["Di"], 4, 3)
    assert read(client, restored_copy(client, study))["open"] == 1
    assert rank(judges[3], study)["answered"] == 1
    log = read(client, study, "/history")["entries"]
    assert [(entry["judge"], ids_of(entry)) for entry in log] == list(zip(NAMES, orders, strict=True))
    assert [rank(judge, study)["state"] for judge in judges] == ["asking"] * 3 + ["finished"]
    assert read(client, restored_copy(client, study))["state"] == "finished"


def test_a_choice_follows_the_judges_own_order_also_when_it_is_corrected(client, table):
    study, (ann, bo) = table(2)
    for judge in (ann, bo):
        answer(judge, study, ask(judge, study)[0]["id"], choice="a")
    first, second = read(client, study, "/history")["entries"]
    assert (first["ranking"], first["swapped"]) == (second["ranking"][::-1], not second["swapped"])
    ok(client.put(f"/api/studies/{study}/answers/{second['id']}", json={"choice": "b"}))
    corrected = read(client, study, "/history")["entries"][1]
    assert (corrected["ranking"], corrected["judge"], corrected["who"]) == (first["ranking"], "Bo", "Admin")


def test_judges_get_samples_only_once_they_are_ready(client, client_for, table):
    study, (ann, _) = table(2)
    ok(client.patch(f"/api/studies/{study}/settings", json={"hold_until_ready": True}))
    cook = client_for(invite(client, study, "experimenter"))
    (question,) = ask(cook, study)
    ready = f"/api/studies/{study}/questions/{question['id']}/ready"
    assert (question["ready"], ask_now(ann, study)["held"]) == (False, 1)
    assert "waiting for its samples" in refusal(put_answer(ann, study, question["id"], choice="a"), 409)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(ask, ann, study)
        assert ok(cook.put(ready))["ready"]
        assert waiting.result()[0]["id"] == question["id"]
    assert read(client, restored_copy(client, study), "/questions")[0]["ready"]
    ok(cook.delete(ready))
    assert ask_now(ann, study)["questions"] == []


def test_the_table_goes_on_without_a_judge_whose_late_answer_is_free(client, table):
    study, (ann, bo, cy) = table(3, budget=2)

    def close(id_):
        assert ok(client.post(f"/api/studies/{study}/questions/{id_}/close"))["status"] == "answered"
        return read(client, study)["answered"]

    assert close(ask(ann, study)[0]["id"]) == 0
    id_ = rank(ann, study)["question"]
    assert [close(id_), close(id_)] == [1, 1]
    assert ask(bo, study)[0]["id"] != id_
    assert answer(cy, study, id_, choice="tie")["answered"] == 1
    last = rank(bo, study)["question"]
    assert close(last) == 2
    assert answer(cy, study, last, choice="a")["state"] == "finished"
    # Taken back, a closed round is open to that judge alone.
    ok(bo.post(f"/api/studies/{study}/undo"))
    assert [[each["id"] for each in ask_now(judge, study)["questions"]] for judge in (ann, bo)] == [[], [last]]
    assert (rank(bo, study)["answered"], ask_now(bo, study)["questions"]) == (2, [])
    assert read(client, restored_copy(client, study))["open"] == 0


def test_an_undo_reopens_the_round_for_that_judge_and_keeps_the_samples_that_followed(client, table):
    study, (ann, bo) = table(2)
    first = rank(ann, study)["question"]
    rank(bo, study)
    second = rank(ann, study)["question"]
    assert ok(bo.post(f"/api/studies/{study}/undo"))["answered"] == 0
    assert [question["id"] for question in ask(bo, study)] == [first, second]
    assert ask_now(ann, study)["waiting"] == 2
    assert [rank(bo, study)["answered"] for _ in range(2)] == [1, 2]


def test_a_change_keeps_the_answers_that_part_of_the_panel_has_given(client, table):
    study, (ann, bo, _) = table(3)
    definition, route = read(client, study)["definition"], f"/api/studies/{study}/definition"
    rank(ann, study), rank(bo, study)
    assert ok(client.put(route, json=definition | {"panel": 2}))["answered"] == 1
    assert ok(client.put(route, json=definition | {"panel": 3}))["answered"] == 1
    sweetest = max(candidate["values"]["sugar"] for candidate in ask(ann, study)[0]["candidates"])
    rank(ann, study)
    assert ok(client.put(route, json=definition | {"constraints": [f"sugar <= {sweetest - 0.5}"]}))["answered"] == 2
    assert read(client, restored_copy(client, study), "/history")["total"] == 3


def seat_of(client, study, name):
    """The route of this person's invitation."""
    (id_,) = [each["id"] for each in read(client, study, "/invitations") if each["name"] == name]
    return f"/api/studies/{study}/invitations/{id_}"


def test_a_round_waits_for_every_seat_whoever_else_has_answered(client, client_for, table):
    study, (ann, bo, cy) = table(3)
    first = rank(ann, study)["question"]
    ok(client.delete(seat_of(client, study, "Ann")))
    assert [rank(judge, study)["answered"] for judge in (bo, cy)] == [0, 0]
    gil = client_for(invite(client, study, "judge", "Gil"))
    assert rank(client, study)["answered"] == 0
    (round_,) = read(client, study, "/panel")["rounds"]
    assert (round_["missing"], round_["question"]["answers"]) == (["Gil"], 4)
    assert [question["id"] for question in read(client, restored_copy(client, study), "/questions")] == [first]
    # The engine too takes the round as open, and so adds one question to make two.
    assert [question["round"] for question in ask(gil, study, 2)] == [1, 2]
    assert rank(gil, study)["answered"] == 1

    # A finished round waits for no newcomer, also when one of its answers is corrected.
    ok(client.delete(seat_of(client, study, "Bo")))
    invite(client, study, "judge", "Hal")
    assert answer(cy, study, first, choice="tie", replace=True)["answered"] == 1


def test_the_admin_stands_in_at_an_empty_seat(client, client_for):
    study = create(client, preference(panel=2))
    ann = client_for(invite(client, study, "judge", "Ann"))
    assert [rank(person, study)["answered"] for person in (client, ann)] == [0, 1]


def test_a_full_panel_grows_by_a_seat_for_another_judge_and_a_name_is_used_once(client, client_for, table):
    study, (ann, bo) = table(2)
    ok(client.delete(seat_of(client, study, "Bo")))
    others = [client_for(invite(client, study, "judge", name)) for name in ("bo", " ANN")]
    bo = client_for(ok(client.post(seat_of(client, study, "Bo") + "/rotate"))["token"])
    panel = read(client, study, "/panel")
    assert (panel["size"], [judge["name"] for judge in panel["judges"]]) == (4, ["Ann", "bo (2)", "ANN (2)", "Bo"])
    assert [rank(judge, study)["answered"] for judge in (ann, *others, bo)] == [0, 0, 0, 1]


def test_a_round_keeps_its_number_whichever_is_served_first_or_dropped(client, table):
    study, (ann,) = table(1)

    def numbers(study):
        return {question["id"]: question["round"] for question in read(client, study, "/questions")}

    first, second, third = (question["id"] for question in ask(client, study, 3))
    answer(ann, study, second, choice="a")
    assert numbers(study) == {first: 1, third: 3}
    ok(client.post(f"/api/studies/{study}/questions/{first}/close"))
    assert [question["round"] for question in ask(client, study, 2)] == [3, 4]
    assert numbers(restored_copy(client, study)) == numbers(study)


@pytest.mark.both_databases
def test_one_link_seats_no_more_than_the_panel_and_can_be_revoked(client, client_for):
    study, guest = create(client, preference(panel=3)), client_for(None)
    route = f"/api/studies/{study}"
    old, link = (ok(client.post(f"{route}/panel/link"), 201) for _ in range(2))
    assert link["url"] == f"http://localhost/join?token={link['token']}"

    def join(name, token=link["token"]):
        return guest.post("/api/join", json={"token": token, "name": name})

    refusal(join("Ann", old["token"]), 401)
    refusal(client_for(link["token"]).get(route), 401)
    assert refusal(join(" "), 422).startswith("name")
    ann = ok(join("Ann"), 201)
    assert (ann["study_id"], ann["role"]) == (study, "judge")
    assert "has that name" in refusal(join("ann "), 409)
    with ThreadPoolExecutor(5) as pool:
        assert sorted(reply.status_code for reply in pool.map(join, "BCDEF")) == [201, 201, 409, 409, 409]

    ok(client.delete(f"{route}/invitations/{ann['id']}"))
    ask(client, study)
    assert read(client, study, "/panel")["rounds"][0]["empty_seats"] == 1
    gil = client_for(ok(join("Gil"), 201)["token"])
    seated = read(client, study, "/panel")["judges"]
    assert (seated[0]["name"], [judge["seat"] for judge in seated]) == ("Gil", [0, 1, 2])
    ok(client.delete(f"{route}/panel/link"), 204)
    refusal(join("Hal"), 401)
    assert rank(gil, study)["changed"]
    assert link["token"] not in client.get(f"{route}/export", params={"format": "json"}).text


def test_without_a_panel_there_is_nothing_to_close_or_join(client):
    study = create(client, preference())
    assert "no panel" in refusal(
        client.post(f"/api/studies/{study}/questions/{ask(client, study)[0]['id']}/close"), 409
    )
    assert "no panel" in refusal(client.post(f"/api/studies/{study}/panel/link"), 409)
    assert "no panel" in refusal(client.get(f"/api/studies/{study}/panel"), 404)


def test_results_say_by_name_who_agrees(client, table):
    study, (*alike, contrary) = table(4, compare=4, budget=3)
    for _ in range(3):
        for judge in alike:
            rank(judge, study)
        (question,) = ask(contrary, study)
        ranked = sorted(question["candidates"], key=lambda candidate: candidate["values"]["sugar"])
        answer(contrary, study, question["id"], ranking=[candidate["id"] for candidate in ranked])
    judges = read(client, study, "/results")["agreement"]["judges"]
    assert sorted(judge["judge"] for judge in judges) == list(NAMES)
    assert min(judges, key=lambda judge: judge["agreement"])["judge"] == "Di"
