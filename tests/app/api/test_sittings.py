"""Tasters who score one sample at a time, and samples that do not keep."""

from collections import Counter
from datetime import timedelta
from itertools import pairwise

import pytest
from sqlmodel import update

from facetwise.app import studies
from facetwise.app.storage.tables import CandidateRow, now
from tests.support.studies import answer, ask, create, invite, ok, preference, read, restored_copy
from tests.support.tasting import yogurt


def offered(client, study):
    return ok(client.post(f"/api/studies/{study}/ask?wait=0"))["questions"]


def codes(questions):
    return [question["candidates"][0]["code"] for question in questions]


def test_each_taster_gets_a_sitting_in_a_balanced_order_and_a_sample_closes_on_its_seats(client, client_for):
    study = create(client, yogurt(panel=4))
    tasters = [client_for(invite(client, study, "judge", name)) for name in ("Ann", "Bo", "Cy", "Di")]
    first, second, third, fourth = (question["id"] for question in ask(client, study, 4))
    orders = [codes(offered(taster, study)) for taster in tasters]
    assert all(len(set(place)) == 4 for place in zip(*orders, strict=True))
    assert set(Counter(step for order in orders for step in pairwise(order)).values()) == {1}
    assert [each["codes"] for each in read(client, study, "/panel")["sittings"][0]["servings"]] == orders

    scored = [answer(taster, study, first, outcomes={"liking": 7})["answered"] for taster in tasters]
    assert (scored, answer(tasters[0], study, second, choice="skip")["answered"]) == ([0, 0, 0, 1], 1)
    assert answer(client, study, third, outcomes={"pH": 4.2})["answered"] == 1
    assert answer(client, study, fourth, failed=True)["answered"] == 2
    assert [question["id"] for question in offered(client, study)] == [second]
    left = codes(offered(tasters[1], study))
    assert (len(left), left) == (2, [code for code in orders[1] if code in left])
    assert [question["sitting"] for question in ask(client, study, 3) if question["id"] > fourth] == [2]
    assert read(client, restored_copy(client, study), "/questions") == read(client, study, "/questions")


def test_without_a_panel_any_one_tasters_scores_close_a_sample(client, client_for):
    study = create(client, yogurt(panel=None))
    _, bo = (client_for(invite(client, study, "judge", name)) for name in ("Ann", "Bo"))
    assert answer(bo, study, ask(bo, study)[0]["id"], outcomes={"liking": 7})["answered"] == 1
    assert [question["sitting"] for question in ask(bo, study)] == [2]


@pytest.mark.both_databases
def test_a_sample_that_is_too_old_is_served_only_once_it_has_been_made_again(client, client_for, service):
    study = create(client, preference())
    studies.change_settings(service.seat(study), {"sample_hours": 48})
    judge = client_for(invite(client, study, "judge"))

    def mark_ready():
        (question,) = ask(client, study)
        assert offered(judge, study) == []
        return ok(client.put(f"/api/studies/{study}/questions/{question['id']}/ready"))

    def made(hours_ago):
        with service.database.write() as session:
            made_at = now() - timedelta(hours=hours_ago)
            session.exec(update(CandidateRow).where(CandidateRow.made_at.is_not(None)).values(made_at=made_at))

    first = mark_ready()
    made(47)
    assert len(offered(judge, study)) == 1
    made(49)
    assert (offered(judge, study), len(ask(client, study)[0]["stale"])) == ([], 2)
    # It may have been in the judge's hand when its time ran out.
    answer(judge, study, first["id"], choice="a")
    (second,) = ask(client, study)
    assert second["stale"] == [first["candidates"][0]["code"]]
    assert (mark_ready()["stale"], len(offered(judge, study))) == ([], 1)
