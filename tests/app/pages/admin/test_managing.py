"""Settings, deletion and links, as plain HTTP."""

import json

from tests.app.pages.reading import answered_study, text
from tests.support.servers import ADMIN_TOKEN
from tests.support.studies import ask, create, invite, measurement, ok, preference


def test_a_deleted_studys_tab_cannot_answer_a_new_study_of_the_same_name(client):
    old = answered_study(client, measurement(), value=87.125)
    question = ask(client, old)[0]["id"]
    client.post(f"/studies/{old}/delete")
    new = create(client, measurement())
    assert client.post(f"/studies/{old}/questions/{question}/answer", data={"value": "1"}).status_code == 404
    assert "No answers yet" in text(client.get(f"/studies/{new}/history"))
    assert "87.125" not in client.get(f"/studies/{new}").text


def test_a_blind_study_with_a_preview_is_refused_and_the_template_kept(client):
    study = create(client, preference())
    response = client.post(f"/studies/{study}/settings", data={"blind": "on", "preview": "<p>{{sugar}}</p>"})
    assert response.status_code == 422
    assert "cannot have a live preview" in text(response)
    assert "<p>{{sugar}}</p>" in text(response)


def test_an_admin_can_try_a_judges_link_and_leave_it_again(client, client_for):
    study = create(client, preference())
    ask(client, study)
    browser = client_for(None)
    browser.get("/signin", params={"token": ADMIN_TOKEN})
    assert "Ada Sign out" in text(browser.get("/signin", params={"token": invite(client, study, "judge")}))
    browser.post("/signout", params={"study": study})
    assert "Ada" not in text(browser.get(f"/studies/{study}/answer"))
    browser.post("/signout")
    assert browser.get(f"/studies/{study}").status_code == 401


def test_a_wrong_link_says_what_to_do_and_does_not_repeat_the_token(client_for):
    response = client_for(None).get("/signin", params={"token": "not-a-token"})
    assert response.status_code == 401
    assert "ask for a new one" in text(response)
    assert "not-a-token" not in response.text


def test_only_a_study_made_through_the_api_lets_judges_open_batches_until_the_admin_says_otherwise(client, client_for):
    def asks(study, role="judge", count=3):
        person = client_for(invite(client, study, role))
        return person.post(f"/api/studies/{study}/ask", params={"count": count, "wait": 0}).status_code

    row = {"variables[0].name": "x", "variables[0].low": "0", "variables[0].high": "9"}
    for address, form in (
        ("/builder", {"name": "Tea"} | row),
        ("/examples/cold-brew", {}),
        ("/new", {"definition": json.dumps(preference())}),
    ):
        study = client.post(address, data=form).url.path.split("/")[2]
        assert (asks(study), asks(study, count=1)) == (403, 200), address
        assert len(ask(client, study)) == 1
    assert asks(study, "experimenter") == 200
    client.post(f"/studies/{study}/settings", data={"judge_batches": "on"})
    assert 'name="judge_batches" checked' in client.get(f"/studies/{study}/settings").text
    assert asks(study) == 200

    study = create(client, preference())
    assert asks(study) == 200
    ok(client.patch(f"/api/studies/{study}/settings", json={"judge_batches": False}))
    assert asks(study) == 403
