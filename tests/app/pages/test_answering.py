"""The page where answers are given, while there is nothing to answer."""

from tests.app.pages.reading import addresses, text
from tests.support.studies import answer, ask, create, eventually, invite, measurement, preference, read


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
    assert "ValueError" not in told
    for page in ("", "/answer", "/sheet", "/settings"):
        told = text(client.get(f"/studies/{study}{page}"))
        once = ("could not be worked out", "The solver raised ValueError", "Every answer is saved", "Try again")
        assert [told.count(words) for words in once] == [1, 1, 1, 1], told
        assert "was lost" not in told
    client.post(f"/studies/{study}/retry")
    assert ask(client, study)


def test_the_third_page_of_a_study_with_two_candidates_says_that_everything_has_been_tried(client):
    study = create(client, measurement(variables=[{"name": "on", "type": "integer", "low": 0, "high": 1}]))
    for value in (1, 2):
        answer(client, study, ask(client, study)[0]["id"], value=value)
    assert ask(client, study) == []
    assert "Everything has been tried" in text(client.get(f"/studies/{study}/answer"))


def test_a_waiting_page_is_left_alone_until_something_changes(client):
    study = create(client, preference())
    ask(client, study)
    client.post(f"/studies/{study}/pause")
    (watch,) = [link for name, link in addresses(client.get(f"/studies/{study}/answer").text) if name == "hx-get"]
    assert client.get(watch).status_code == 204
    client.post(f"/studies/{study}/resume")
    assert "A is better" in text(client.get(watch))
