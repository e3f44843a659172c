"""Rankings, unusable samples and hints."""

import pytest

from facetwise.app import studies
from facetwise.app.studies import ImportRow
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


def said(client, study):
    entry = read(client, study, "/history")["entries"][-1]
    return {key: entry[key] for key in ("choice", "ranking", "unusable", "hint") if entry[key]}


@pytest.mark.both_databases
def test_a_ranking_is_stored_corrected_undone_and_restored(client):
    study = create(client, preference(compare=4))
    (question,) = ask(client, study)
    id_, (a, b, c, d) = question["id"], ids_of(question)
    assert "ranking" in refusal(put_answer(client, study, id_, choice="a"), 422)
    assert "99" in refusal(put_answer(client, study, id_, ranking=[a, 99]), 422)
    assert answer(client, study, id_, ranking=[c, [b, a]], unusable=[d], hint={"sugar": "more"})["answered"] == 1
    assert said(client, study) == {"ranking": [[c], sorted([a, b])], "unusable": [d], "hint": {"sugar": "more"}}
    assert not answer(client, study, id_, ranking=[c, [a, b]], unusable=[d], hint={"sugar": "more"})["changed"]
    refusal(put_answer(client, study, id_, ranking=[a]), 409)
    answer(client, study, id_, ranking=[d, a], replace=True)
    assert read(client, study)["best"]["id"] == d
    (following,) = ask(client, study)
    assert ids_of(ask(client, restored_copy(client, study))[0]) == ids_of(following)
    ok(client.post(f"/api/studies/{study}/undo"))
    assert ask(client, study) == [question]


def test_a_pair_takes_a_ranking_and_reads_back_as_a_choice(client):
    study = create(client, preference())
    (question,) = ask(client, study)
    a, b = ids_of(question)
    answer(client, study, question["id"], ranking=[b, a])
    assert said(client, study) == {"choice": "b", "ranking": [[b], [a]]}
    assert not answer(client, study, question["id"], choice="b")["changed"]
    answer(client, study, question["id"], choice="both_failed", replace=True)
    assert said(client, study) == {"choice": "both_failed", "unusable": sorted([a, b])}
    assert read(client, study)["best"] is None


def test_a_blind_judge_gives_no_hint_and_learns_no_name_by_trying(client, client_for):
    study = create(client, preference())
    ok(client.patch(f"/api/studies/{study}/settings", json={"blind": True}))
    judge = client_for(invite(client, study, "judge"))
    id_ = ask(judge, study)[0]["id"]
    refusals = {
        refusal(put_answer(judge, study, id_, choice="a", hint={name: "more"}), 403) for name in ("sugar", "sugr")
    }
    assert refusals == {"The judges of a blind study cannot give hints."}


def test_a_panels_imported_rankings_share_their_question_and_come_only_once(client, service):
    study = create(client, preference(compare=3, panel=2))
    x, y, z = ({"sugar": sugar, "herb": "mint"} for sugar in (20, 30, 40))
    rows = [
        ImportRow((x, y, z), {"ranking": [2, [0, 1]]}, who="Ann"),
        ImportRow((z, x, y), {"ranking": [0, 2], "unusable": [1]}, who="Bo"),
        ImportRow((x, y, z), {"ranking": [2, 1, 0]}, who="Ann"),
    ]
    seat = service.seat(study)
    assert studies.store_import(seat, "old.csv", rows).outcomes == ["added"] * 3
    mirrored = ImportRow((z, y, x), {"ranking": [0, [1, 2]]}, who="Ann")
    assert studies.store_import(seat, "again.csv", [mirrored]).outcomes == ["duplicate"]
    ann, bo, again = read(client, study, "/history")["entries"]
    assert ann["question"] == bo["question"] != again["question"]
    first, second, third = ids_of(bo)
    assert (bo["judge"], bo["candidates"][0]["values"], bo["ranking"], bo["unusable"]) == (
        "Bo",
        z,
        [[first], [third]],
        [second],
    )
    found = read(client, restored_copy(client, study))
    assert (found["answered"], found["imported"], found["best"]["values"]) == (0, 3, z)
