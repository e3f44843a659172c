"""What holds on every page, as plain HTTP, which is also how a browser without script uses them."""

import re

import pytest
from fastapi.testclient import TestClient

from facetwise.app.web import create_app
from tests.app.pages.reading import addresses, answered_study, crawl, tags, text
from tests.support.servers import ADMIN_TOKEN
from tests.support.studies import ask, create, invite, measurement, ok, preference

MARKUP = '<script>alert("&")</script>'


def test_every_page_keeps_the_prefix_the_content_policy_and_users_text_as_text(new_service):
    service = new_service(public_url="http://localhost/lab")
    with TestClient(create_app(service), base_url="http://localhost/lab") as client:
        landing = client.get("/signin", params={"token": ADMIN_TOKEN}, follow_redirects=False)
        assert landing.headers["location"] == "/lab/"
        variables = [
            {"name": MARKUP, "type": "integer", "low": 0, "high": 9, "unit": MARKUP},
            {"name": "items", "type": "categorical", "values": [MARKUP, "{{ 7*7 }}"]},
        ]
        texts = {"name": MARKUP, "description": MARKUP, "variables": variables}
        objective = {"name": f"{MARKUP}!", "goal": "minimize", "unit": MARKUP}
        for study in (
            answered_study(client, preference(**texts), choice="a", note=MARKUP),
            answered_study(client, measurement(objective=objective, **texts), value=1, note=MARKUP),
        ):
            invite(client, study, "judge", MARKUP)
        client.base_url = "http://localhost"
        pages = crawl(client, "/lab/")
    assert len(pages) > 30
    for path, page in pages.items():
        assert [address for _, address in addresses(page) if not address.startswith(("/lab/", "#"))] == [], path
        for name, attributes in tags(page):
            assert name != "style" and (name != "script" or "src" in attributes), path
            assert not [each for each in attributes if each.startswith(("style", "on", "hx-on"))], path


@pytest.mark.parametrize("role", ["judge", "experimenter", "viewer"])
@pytest.mark.parametrize(("definition", "reply"), [(preference(), {"choice": "a"}), (measurement(), {"value": 3})])
def test_an_invited_person_is_offered_only_pages_that_open(client, client_for, role, definition, reply):
    study = answered_study(client, definition, **reply)
    pages = crawl(client_for(None), f"/signin?token={invite(client, study, role)}")
    assert (f"/studies/{study}/history" in pages) == (role != "judge")
    assert f"/studies/{study}/settings" not in pages


@pytest.mark.parametrize(("definition", "reply"), [(preference, {"choice": "a"}), (measurement, {"value": "3"})])
def test_no_page_tells_a_blind_judge_a_setting(client, client_for, definition, reply):
    variables = [
        {"name": "secret dose", "type": "integer", "low": 777000, "high": 777999, "unit": "secret unit"},
        {"name": "secret kind", "type": "categorical", "values": ["secret one", "secret two"]},
    ]
    study = create(client, definition(variables=variables, constraints=["`secret dose` >= 777001"], budget=2))
    ok(client.patch(f"/api/studies/{study}/settings", json={"blind": True}))
    judge = client_for(invite(client, study, "judge"))
    seen = []
    for _ in range(2):
        question = ask(client, study)[0]
        seen += [judge.get(f"/studies/{study}/{page}") for page in ("answer", "idea", "sheet", "history", "start")]
        assert question["candidates"][0]["code"] in text(seen[-5])
        address = f"/studies/{study}/questions/{question['id']}/answer"
        seen += [judge.post(address, data={"setting-0": "x"}), judge.post(address, data=reply)]
    assert "All done" in text(seen[-1])
    assert not [response.url for response in seen if re.search(r"secret|\b777\d\d\d\b", response.text)]
