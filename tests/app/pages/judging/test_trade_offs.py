"""The page of trade-offs, as plain HTTP."""

import re

import pytest
from sqlmodel import update

from facetwise.app.pages.judging.trade_offs import bars
from facetwise.app.storage.tables import InvitationRow
from facetwise.engine.definition import Outcome
from tests.app.pages.reading import addresses, text
from tests.support.studies import answer, ask, create, dearer_when_hotter, invite, read, run, yield_and_cost


def test_the_admin_weighs_after_the_last_experiment_and_a_stale_tab_changes_nothing(client, client_for, service):
    study = create(client, yield_and_cost(budget=4))
    run(client, study, dearer_when_hotter)
    judge, address = client_for(invite(client, study, "judge")), f"/studies/{study}/trade-offs"
    # Earlier releases let two people have one name.
    with service.database.write() as session:
        session.exec(update(InvitationRow).values(name="Admin"))
    assert ("action", f"{address}/1/answer") in addresses(client.get(address).text)
    client.post(f"{address}/1/answer", data={"choice": "a"})
    page = text(client.post(f"{address}/2/answer", data={"choice": "b"}))
    (rate,) = re.findall(r"[\d.]+ (?:points? )?of yield is worth .*? of cost to you", page)
    assert f" {rate}" in text(client.get(f"/studies/{study}"))
    for step, why in (("answer", "you had already answered that one"), ("undo", "Nothing was undone")):
        stale = client.post(f"{address}/1/{step}", data={"choice": "b"})
        assert (stale.status_code, why in text(stale)) == (409, True)
    assert "3 answers, yours and other people’s" in text(judge.post(f"{address}/3/answer", data={"choice": "tie"}))
    assert "Last answer: B is better" in text(client.get(address))
    client.post(f"{address}/2/undo")
    assert [each["choice"] for each in read(client, study, "/trade-offs")] == ["a", "tie"]


def test_a_judge_of_two_goals_weighs_them_until_they_choose_to_enter_results(client, client_for):
    study = create(client, yield_and_cost())
    judge, question = client_for(invite(client, study, "judge")), ask(client, study)[0]["id"]
    page = judge.get(f"/studies/{study}/answer")
    assert page.url.path == f"/studies/{study}/trade-offs"
    assert ("href", f"/studies/{study}/answer?question={question}") in addresses(page.text)
    answer(judge, study, question, outcomes={"yield": 50, "cost": 3})
    assert "Weigh the outcomes" in text(judge.get(f"/studies/{study}/answer"))
    client.patch(f"/api/studies/{study}/settings", json={"blind": True})
    page = judge.get(f"/studies/{study}/answer")
    assert (page.url.path, "Weigh the outcomes" in text(page)) == (f"/studies/{study}/answer", False)


@pytest.mark.parametrize(
    ("outcome", "readings", "shown", "lengths", "better"),
    [
        ({"goal": "maximize", "high": 100}, (71.2345, 35.6), ("71.2", "35.6"), (0.712345, 0.356), 0),
        ({"goal": "minimize"}, (1000.4, 1000.1), ("1000.4", "1000.1"), (1, 0.9997), 1),
        ({"goal": "target", "target": 7}, (8, 6.5), ("8", "6.5"), (1, 0.8125), 1),
        ({"goal": "maximize"}, (-10, -5), ("-10", "-5"), (1 / 11, 6 / 11), 1),
        ({"goal": "maximize"}, (0, 0), ("0", "0"), (0, 0), None),
        ({"goal": "minimize"}, (12345, 20000), ("12345", "20000"), (0.61725, 1), 0),
    ],
)
def test_a_trade_off_shows_numbers_that_differ_and_bars_in_proportion(outcome, readings, shown, lengths, better):
    row = bars(Outcome(name="x", **outcome), *readings)
    assert (row.readings, row.lengths, row.better) == (shown, pytest.approx(lengths, abs=1e-4), better)
