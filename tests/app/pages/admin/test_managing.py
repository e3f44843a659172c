"""Settings, deletion and links, as plain HTTP."""

import json

from tests.app.pages.reading import answered_study, tags, text
from tests.support.servers import ADMIN_TOKEN
from tests.support.studies import ask, create, invite, measurement, ok, preference, read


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
        ("/builder", {"name": "Tea", "feedback": "preference"} | row),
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


def hidden(page, name):
    return [each["value"] for tag, each in tags(page.text) if tag == "input" and each.get("name") == name]


def test_two_people_who_save_the_settings_keep_each_others_changes_and_are_shown_a_clash(client):
    study = create(client, preference())
    address = f"/studies/{study}/settings"
    form = {"seen": hidden(client.get(address), "seen")[-1], "hold_until_ready": "False"}
    ok(client.patch(f"/api/studies/{study}/settings", json={"hold_for_media": True}))
    client.post(address, data=form | {"preview": "<b>hers</b>"})
    clash = client.post(address, data=form | {"preview": "<b>his</b>", "hold_until_ready": "True"})
    assert (clash.status_code, "<b>hers</b>" in text(clash), "<b>his</b>" in text(clash)) == (409, True, True)
    again = {"seen": hidden(clash, "seen")[-1], "preview": "<b>his</b>", "hold_until_ready": "True"}
    client.post(address, data=again | {"hold_for_media": "on"})
    switched_on = dict.fromkeys(("hold_for_media", "hold_until_ready", "judge_batches"), True)
    assert read(client, study)["settings"] == switched_on | {
        "blind": False,
        "preview": "<b>his</b>",
        "sample_hours": None,
    }


def test_how_long_a_sample_keeps_is_set_and_cleared_and_a_slip_keeps_the_typing(client):
    study = create(client, preference())
    refused = client.post(f"/studies/{study}/settings", data={"sample_hours": "0", "preview": "<b>mine</b>"})
    assert ("above 0 and at most 8,760" in text(refused), "<b>mine</b>" in text(refused)) == (True, True)
    client.post(f"/studies/{study}/settings", data={"sample_hours": "1,5"})
    route = f"/api/studies/{study}/settings"
    assert ok(client.patch(route, json={"blind": True}))["settings"]["sample_hours"] == 1.5
    assert ok(client.patch(route, json={"sample_hours": None}))["settings"]["sample_hours"] is None


def test_a_budget_is_raised_once_and_never_set_back_unasked(client):
    study = create(client, measurement())
    address = f"/studies/{study}/budget"
    assert [client.post(address, data={"seen": "6", "budget": "40"}).status_code for _ in range(2)] == [200, 200]
    client.post(address, data={"seen": "6", "budget": "6"})
    clash = client.post(address, data={"seen": "6", "budget": "16"})
    assert ("set it to 40 meanwhile" in text(clash), hidden(clash, "budget")) == (True, ["16"])
    assert [each["definition"]["budget"] for each in read(client, study, "/changes")] == [6, 40]


def test_a_measured_study_has_no_controls_for_judges_until_it_has_a_judge(client):
    study = create(client, measurement())
    assert "judge" not in text(client.get(f"/studies/{study}/settings")).lower()
    invite(client, study, "judge")
    assert "Judges may ask for batches" in text(client.get(f"/studies/{study}/settings"))


def test_a_study_that_has_left_its_baseline_behind_can_be_duplicated(client):
    definition = measurement(baseline={"temperature": 70, "solvent": "water"})
    study = create(client, definition)
    definition["variables"][0]["high"] = 60
    ok(client.put(f"/api/studies/{study}/definition", json=definition))
    assert "This is the copy. It has no answers or invitations yet. The baseline is left out" in text(
        client.post(f"/studies/{study}/duplicate")
    )
