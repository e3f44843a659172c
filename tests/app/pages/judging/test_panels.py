"""A panel's link and rounds, as plain HTTP."""

import html
import re

from facetwise.app.limits import MAX_PENDING_SIGN_INS
from tests.app.pages.reading import crawl, hidden_fields, text
from tests.support.studies import answer, ask, create, invite, ok, preference, read


def panel_token(client, study):
    page = client.post(f"/studies/{study}/panel/link")
    return html.unescape(re.search(r"/join\?token=([^\"]+)", page.text)[1])


def seated(client, study):
    return [judge["name"] for judge in read(client, study, "/panel")["judges"]]


def test_the_link_seats_each_browser_once_until_the_panel_is_full_or_the_link_is_revoked(client, client_for):
    study = create(client, preference(panel=2))
    token = panel_token(client, study)
    ada, ben, cy = (client_for(None) for _ in range(3))
    assert "Join the panel" in text(ada.get("/join", params={"token": token}))
    assert seated(client, study) == []

    for name in ("Ada", "Ada again"):
        assert ada.post("/join", data={"token": token, "name": name}).url.path == f"/studies/{study}/answer"
    for name, status, why in ((" ", 422, "is needed"), ("ADA", 409, "Is that you?")):
        refused = ben.post("/join", data={"token": token, "name": name})
        assert (refused.status_code, why in text(refused)) == (status, True)
    ben.post("/join", data={"token": token, "name": "<b>Ben</b>"})
    for late in (cy.get("/join", params={"token": token}), cy.post("/join", data={"token": token, "name": "Cy"})):
        assert "The panel is full" in text(late)
    assert seated(client, study) == ["Ada", "<b>Ben</b>"]
    assert ada.get("/join", params={"token": token}).url.path == f"/studies/{study}/answer"

    client.post(f"/studies/{study}/panel/link/revoke")
    gone = cy.get("/join", params={"token": token})
    assert (gone.status_code, "This link does not work" in text(gone)) == (401, True)
    assert ada.get(f"/studies/{study}/answer").status_code == 200
    ask(client, study)
    pages = crawl(client, f"/studies/{study}/panel")
    assert "&lt;b&gt;Ben" in pages[f"/studies/{study}/panel"]
    assert not [path for path, page in pages.items() if "<b>Ben" in page]


def test_judges_get_samples_only_while_they_are_marked_ready_also_without_a_panel(client, client_for):
    study = create(client, preference(compare=3))
    ok(client.patch(f"/api/studies/{study}/settings", json={"hold_until_ready": True}))
    judge, question = client_for(invite(client, study, "judge")), ask(client, study)[0]["id"]
    assert f"Set {question} is ready" in text(client.get(f"/studies/{study}/panel"))
    for ready, shown in ((1, "Save the order"), (0, "samples are being prepared")):
        client.post(f"/studies/{study}/questions/{question}/ready", data={"ready": ready})
        assert shown in text(judge.get(f"/studies/{study}/answer"))


def test_a_judge_who_undoes_after_the_last_round_was_closed_can_answer_it_again(client, client_for):
    study = create(client, preference(panel=3, budget=1))
    ada, ben = (client_for(invite(client, study, "judge", name)) for name in ("Ada", "Ben"))
    question = ask(client, study)[0]["id"]
    address = f"/studies/{study}/questions/{question}"
    for judge in (ada, ben):
        answer(judge, study, question, choice="a")
    assert ada.get(f"{address}/round").status_code == 204
    client.post(f"{address}/close")
    assert "Which is better?" in text(ada.post(f"{address}/undo"))
    assert "your answer to this round still counts" in text(ada.get(f"/studies/{study}/answer"))
    assert "complete, with 1 round." in text(ada.post(f"{address}/answer", data={"choice": "b"}))
    said = [(entry["judge"], entry["choice"]) for entry in read(client, study, "/history")["entries"]]
    assert said == [("Ben", "a"), ("Ada", "b")]


def test_a_judge_returns_on_another_phone_only_when_the_admin_lets_that_phone_in(client, client_for):
    study = create(client, preference(panel=1))
    form, people = {"token": panel_token(client, study), "name": "Ada"}, f"/studies/{study}/people"
    first, second, stranger = (client_for(None) for _ in range(3))
    first.post("/join", data=form)
    assert "Is that you?" in text(second.post("/join", data=form | {"name": " ada"}))
    decide = f"{people}/{read(client, study, '/invitations')[0]['id']}/return"

    for phone, decision, outcome in ((stranger, {}, "You were not let in"), (second, {"admit": 1}, "Ada Sign out")):
        waiting = phone.post("/join", data=form | {"returning": 1})
        assert phone.get(f"/studies/{study}/answer").status_code == 401
        code = re.search(r"\b\d{4}\b", text(waiting))[0]
        assert f"if Ada sees the number {code}" in text(client.get(f"/studies/{study}/panel"))
        client.post(decide, data={"sign_in": hidden_fields(client.get(people))["sign_in"]} | decision)
        assert outcome in text(phone.get(waiting.url))
    assert [phone.get(f"/api/studies/{study}").status_code for phone in (first, second, stranger)] == [200, 200, 401]
    assert seated(client, study) == ["Ada"]

    for _ in range(MAX_PENDING_SIGN_INS + 1):
        client_for(None).post("/join", data=form | {"returning": 1})
    assert text(client.get(people)).count("Let them in if") == MAX_PENDING_SIGN_INS
    client.post(decide.replace("/return", "/revoke"))
    assert "Let them in" not in text(client.get(people))


def test_the_form_that_invites_makes_nobody_twice_and_adds_a_seat_only_once_it_has_said_so(client):
    study = create(client, preference(panel=1))
    people = f"/studies/{study}/people"
    assert "grow" not in hidden_fields(client.get(people))
    sent = [client.post(people, data={"name": name, "role": "judge"}) for name in ("Ada", "Ada", "Ben")]
    assert "has that name already" in text(sent[1])
    assert ("The last seat was taken meanwhile" in text(sent[2]), 'value="Ben"' in sent[2].text) == (True, True)
    assert seated(client, study) == ["Ada"]
    grown = client.post(people, data={"name": "Ben", "role": "judge"} | hidden_fields(sent[2]))
    assert "2 of 2 seats are taken: Ada, Ben." in text(grown)


def test_a_form_that_was_drawn_for_one_judge_does_not_answer_for_another(client, client_for):
    study = create(client, preference(panel=2))
    ada, ben = (client_for(invite(client, study, "judge", name)) for name in ("Ada", "Ben"))
    address = f"/studies/{study}/questions/{ask(client, study)[0]['id']}/answer"
    form = hidden_fields(ada.get(f"/studies/{study}/answer")) | {"choice": "a"}
    assert "You now answer as Ben" in text(ben.post(address, data=form))
    assert [ada.post(address, data=form).status_code for _ in range(2)] == [200, 200]
    assert [entry["judge"] for entry in read(client, study, "/history", superseded=True)["entries"]] == ["Ada"]
