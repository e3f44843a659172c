"""A panel's link and rounds, as plain HTTP."""

import html
import re

from tests.app.pages.reading import crawl, text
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
    for name, status, why in ((" ", 422, "is needed"), ("ADA", 409, "has that name already")):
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
    assert "All done" in text(ada.post(f"{address}/answer", data={"choice": "b"}))
    said = [(entry["judge"], entry["choice"]) for entry in read(client, study, "/history")["entries"]]
    assert said == [("Ben", "a"), ("Ada", "b")]
