"""A taster's page, as plain HTTP."""

from tests.app.pages.reading import hidden_fields, text
from tests.support.studies import answer, ask, create, invite, read
from tests.support.tasting import yogurt

SCORES = {"score-liking": "7", "score-sweetness": "just right"}


def scores(client, study):
    return [(entry["judge"], entry["outcomes"]["liking"]) for entry in read(client, study, "/history")["entries"]]


def test_scores_are_checked_counted_once_and_changed_only_by_a_form_that_showed_them(client, client_for):
    study = create(client, yogurt())
    ann, bo = (client_for(invite(client, study, "judge", name)) for name in ("Ann", "Bo"))
    question = ask(client, study)[0]["id"]
    address, page = f"/studies/{study}/questions/{question}/score", ann.get(f"/studies/{study}/score")
    assert not [word for word in ("pH", "sugar", "herb") if word in text(page)]
    form = hidden_fields(page) | SCORES | {"note": "Grainy"}
    for wrong, why in (
        ({"score-liking": "12"}, "9"),
        ({"score-sweetness": "sour"}, "sour"),
        ({"score-liking": ""}, "Choose"),
    ):
        refused = ann.post(address, data=form | wrong)
        assert (refused.status_code, "Grainy" in text(refused), refused.text.count(" checked")) == (422, True, 1)
        assert why in refused.text.partition('class="error"')[2].partition("</p>")[0]
    assert "You now answer as Bo" in text(bo.post(address, data=form))
    for _ in range(2):
        assert "Waiting for the rest of the panel" in text(ann.post(address, data=form))
    assert scores(client, study) == [("Ann", 7)]

    stale = ann.post(address, data=form | {"score-liking": "3"})
    assert (stale.status_code, "changed meanwhile" in text(stale), scores(client, study)) == (409, True, [("Ann", 7)])
    for _ in range(2):
        assert ann.post(address, data=hidden_fields(stale) | SCORES | {"score-liking": "3"}).status_code == 200
    assert scores(client, study) == [("Ann", 3)]

    answer(client, study, question, failed=True)
    assert "needs no scores" in text(bo.post(address, data=SCORES))


def test_the_admin_scores_alone_on_a_scale_too_long_for_buttons(client):
    liking = {"name": "liking", "kind": "scored", "low": 0, "high": 100, "goal": "maximize"}
    study = create(client, yogurt(panel=None, outcomes=[liking], budget=1))
    question = ask(client, study)[0]["id"]
    assert "Score them yourself" in text(client.get(f"/studies/{study}/panel"))
    assert "From 0 to 100." in text(client.get(f"/studies/{study}/score"))
    done = client.post(f"/studies/{study}/questions/{question}/score", data={"score-liking": "62,5"})
    assert ("complete, with 1 sample." in text(done), scores(client, study)) == (True, [("Admin", 62.5)])
