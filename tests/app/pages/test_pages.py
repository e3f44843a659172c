"""The pages as plain HTTP, which is also how a browser without script uses them."""

import html
import re
from html.parser import HTMLParser
from urllib.parse import urlsplit

import pytest
from fastapi.testclient import TestClient

from facetwise.app import studies
from facetwise.app.errors import Unavailable
from facetwise.app.pages.examples import EXAMPLES
from facetwise.app.pages.results import certainty
from facetwise.app.studies import ImportRow, Ranked, Reply
from facetwise.app.web import create_app
from tests.support.servers import ADMIN_TOKEN
from tests.support.studies import answer, ask, create, eventually, invite, measurement, ok, preference, read

MARKUP = '<script>alert("&")</script>'


def text(response):
    """What a person reads on a page."""
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def tags(page):
    """Each tag's name and attributes."""
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda name, attributes: found.append((name, dict(attributes)))
    parser.feed(page)
    return found


def addresses(page):
    kinds = ("href", "src", "srcset", "action", "formaction", "hx-get", "hx-post")
    return [(kind, attributes[kind]) for _, attributes in tags(page) for kind in kinds if kind in attributes]


def crawl(client, start):
    """Every page that links lead to from `start`, one for each path."""
    pages, waiting = {}, [start]
    while waiting:
        address = waiting.pop()
        path = urlsplit(address).path
        if path and path not in pages and not re.search(r"/(static|export|run-sheet|docs|definition)\b", path):
            response = client.get(address)
            assert response.status_code == 200, f"{address}: {text(response)}"
            pages[path] = response.text
            waiting += [link for attribute, link in addresses(response.text) if attribute == "href"]
    return pages


def answered_study(client, definition, **reply):
    study = create(client, definition)
    answer(client, study, ask(client, study)[0]["id"], **reply)
    ask(client, study)
    return study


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


@pytest.mark.parametrize("typed", ["inf", "nan", "1e999", "", "1,250", "85 kg"])
def test_a_value_that_is_no_number_is_refused_at_its_field_and_the_rest_is_kept(client, typed):
    study = create(client, measurement())
    question = ask(client, study)[0]["id"]
    form = {"value": typed, "note": "cloudy", "setting-0": "33,3"}
    response = client.post(f"/studies/{study}/questions/{question}/answer", data=form)
    assert response.status_code == 422
    assert re.search(rf'name="value" value="{typed}"[^>]*aria-invalid="true"', response.text)
    assert "cloudy</textarea>" in response.text
    assert 'value="33,3"' in response.text
    assert ok(client.get(f"/api/studies/{study}"))["answered"] == 0


def test_a_value_is_read_as_it_was_meant(client):
    study, typed = create(client, measurement()), ["85,5", " 85.5 ", "85.5 %", "−3"]
    for question, value in zip(ask(client, study, 4), typed, strict=True):
        client.post(f"/studies/{study}/questions/{question['id']}/answer", data={"value": value})
    entries = ok(client.get(f"/api/studies/{study}/history"))["entries"]
    assert [entry["value"] for entry in entries] == [85.5, 85.5, 85.5, -3]


def test_settings_that_were_left_as_shown_are_not_recorded_as_changed(client):
    variables = [{"name": "x", "type": "continuous", "low": -3.07596, "high": 0.32121}]
    study = create(client, measurement(variables=variables))
    question = ask(client, study)[0]["id"]
    shown = re.search(r'name="setting-0" value="([^"]*)"', client.get(f"/studies/{study}/answer").text)[1]
    client.post(f"/studies/{study}/questions/{question}/answer", data={"value": "1", "setting-0": shown})
    assert ok(client.get(f"/api/studies/{study}/history"))["entries"][0]["actual"] is None


def test_a_value_that_cannot_be_stored_stays_in_its_form(client, monkeypatch):
    def full_disk(*arguments):
        raise Unavailable("The disk is full.")

    study = create(client, measurement())
    question = ask(client, study)[0]["id"]
    monkeypatch.setattr(studies, "answer", full_disk)
    response = client.post(f"/studies/{study}/questions/{question}/answer", data={"value": "61.5"})
    assert response.status_code == 503
    assert "The disk is full" in text(response)
    assert 'value="61.5"' in response.text


@pytest.mark.parametrize("reply", [{"failed": True}, {"choice": "skip"}])
def test_a_run_without_a_value_stays_so_when_its_note_is_corrected(client, reply):
    study = answered_study(client, measurement(), **reply)
    (before,) = read(client, study, "/history")["entries"]
    client.post(f"/studies/{study}/answers/{before['id']}", data={"value": "", "note": "No power"})
    (after,) = read(client, study, "/history")["entries"]
    assert (reply | {"note": "No power"}).items() <= after.items()
    client.post(f"/studies/{study}/answers/{after['id']}", data={"value": "7"})
    assert [entry["value"] for entry in read(client, study, "/history")["entries"]] == [7]


def test_the_results_offer_to_measure_the_best_again_where_it_can_be_set(client):
    study = answered_study(client, measurement(), value=3)
    fields = {
        each["name"]: each["value"] for name, each in tags(client.get(f"/studies/{study}").text) if name == "input"
    }
    client.post(f"/studies/{study}/idea", data=fields)
    (again,) = [question for question in ask(client, study) if question["repeat"]]
    assert again["candidates"][0]["values"] == read(client, study)["best"]["values"]
    answer(client, study, again["id"], value=90, actual={"temperature": 30.3})
    assert "Measure it again" not in client.get(f"/studies/{study}").text


def test_a_failed_step_is_explained_to_each_role_and_the_admin_can_retry(client, client_for, service, monkeypatch):
    study = create(client, measurement())
    question = ask(client, study)[0]["id"]
    judge, run = client_for(invite(client, study, "judge")), service.solvers.run
    with monkeypatch.context() as broken:
        broken.setattr(service.solvers, "run", lambda *_, **options: run(int, "no number", **options))
        answer(client, study, question, value=1)
        eventually(lambda: read(client, study)["state"] == "error")
    told = text(judge.get(f"/studies/{study}/answer"))
    assert "could not be worked out" in told
    assert "Try again" not in told
    assert "Try again" in text(client.get(f"/studies/{study}"))
    client.post(f"/studies/{study}/retry")
    assert ask(client, study)


def test_the_third_page_of_a_study_with_two_candidates_says_that_everything_has_been_tried(client):
    study = create(client, measurement(variables=[{"name": "on", "type": "integer", "low": 0, "high": 1}]))
    for value in (1, 2):
        answer(client, study, ask(client, study)[0]["id"], value=value)
    assert ask(client, study) == []
    assert "Everything has been tried" in text(client.get(f"/studies/{study}/answer"))


def test_a_deleted_studys_tab_cannot_answer_a_new_study_of_the_same_name(client):
    old = answered_study(client, measurement(), value=87.125)
    question = ask(client, old)[0]["id"]
    client.post(f"/studies/{old}/delete")
    new = create(client, measurement())
    assert client.post(f"/studies/{old}/questions/{question}/answer", data={"value": "1"}).status_code == 404
    assert "No answers yet" in text(client.get(f"/studies/{new}/history"))
    assert "87.125" not in client.get(f"/studies/{new}").text


def test_a_waiting_page_is_left_alone_until_something_changes(client):
    study = create(client, preference())
    ask(client, study)
    client.post(f"/studies/{study}/pause")
    (watch,) = [link for name, link in addresses(client.get(f"/studies/{study}/answer").text) if name == "hx-get"]
    assert client.get(watch).status_code == 204
    client.post(f"/studies/{study}/resume")
    assert "A is better" in text(client.get(watch))


def test_the_history_is_sorted_and_paged(client, service):
    study = create(client, measurement())
    rows = [ImportRow(({"temperature": 20 + i / 2, "solvent": "water"},), Reply(value=-i)) for i in range(120)]
    studies.store_import(service.seat(study), "earlier.csv", rows)

    def results(**query):
        page = client.get(f"/studies/{study}/history", params=query).text
        return [int(value) for value in re.findall(r"<strong>(-?\d+)&nbsp;", page)]

    assert results() == list(range(-119, -69))
    assert results(sort="variable:temperature", up=1, page=2) == list(range(-50, -100, -1))
    assert results(sort="result", page=99) == list(range(-100, -120, -1))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.key)
def test_an_example_starts_with_one_click_and_has_nothing_to_warn_of(client, example):
    assert ok(client.post("/api/definitions/check", json=example.definition))["notes"] == []
    study = client.post(f"/examples/{example.key}").url.path.split("/")[2]
    assert ask(client, study)
    assert ("<iframe" in client.get(f"/studies/{study}/answer").text) == bool(example.preview)


def test_a_pasted_definition_that_is_wrong_is_kept_and_its_fault_named(client):
    pasted = '{"name": "Tea", "feedback": "preference", "budgte": 3, "variables": []}'
    for then in ("create", "builder"):
        response = client.post("/new", data={"definition": pasted, "then": then})
        assert response.status_code == 422
        assert 'Did you mean "budget"?' in text(response)
        assert pasted in text(response)


def builder_form(rows, *constraints):
    form = {"name": "Blend", "budget": "5"} | {f"constraints[{i}]": each for i, each in enumerate(constraints)}
    for i in range(rows):
        fields = {"name": f"x{i}", "type": "integer", "low": "0", "high": "9", "step": "", "unit": "", "values": ""}
        form |= {f"variables[{i}].{key}": value for key, value in fields.items()}
    return form


def test_the_builder_marks_the_two_constraints_that_conflict(client):
    response = client.post("/builder?do=watch", data=builder_form(2, "x0 >= 7", "", "x1 <= 5", "x0 + x1 <= 3"))
    assert re.findall(r'id="remarks-([\w-]+)"[^>]*>\s*<p class="error"', response.text) == [
        "constraints-0",
        "constraints-3",
    ]


def test_the_builder_takes_the_largest_study(client):
    study = client.post("/builder", data=builder_form(200)).url.path.split("/")[2]
    assert len(ok(client.get(f"/api/studies/{study}"))["definition"]["variables"]) == 200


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


@pytest.mark.parametrize(
    ("chance", "answers", "verdict"),
    [(0.99, 2, "Hard to say"), (0.9, 20, "A clear lead"), (0.6, 20, "Probably the best"), (0.3, 20, "A close race")],
)
def test_the_words_for_the_evidence_follow_its_chance(chance, answers, verdict):
    standings = [Ranked(None, None, each, 1, 0, 0, 0) for each in (chance, 1 - chance)]
    assert certainty(standings, answers)[0] == verdict
