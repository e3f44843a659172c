"""What a judge's cards show."""

from facetwise.app import studies
from facetwise.app.pages.judging import embedding
from facetwise.app.pages.rendering import templates
from tests.app.pages.reading import tags, text
from tests.support.studies import PNG, answer, ask, attach, create, invite, ok, preference, read

SYRUP = [
    {"name": "syrup", "type": "categorical", "values": ["none", "maple"]},
    {"name": "dose", "type": "integer", "low": 1, "high": 9, "when": 'syrup != "none"'},
    {"name": "water", "type": "integer", "low": 100, "high": 200},
    {"name": "humidity", "type": "integer", "low": 0, "high": 100, "unit": "%", "context": 45},
]


def test_cards_leave_out_what_is_absent_and_show_todays_conditions_once(client, client_for):
    study = create(client, preference(variables=SYRUP, budget=20))
    judge, with_dose = client_for(invite(client, study, "judge")), set()
    for humidity in range(50, 56):
        ok(client.put(f"/api/studies/{study}/context", json={"humidity": humidity}))
        question = ask(client, study)[0]
        page = judge.get(f"/studies/{study}/answer")
        assert f"Today: humidity {humidity} %" in text(page)
        assert text(page).count("humidity") == 1
        doses = sum(candidate["values"]["dose"] is not None for candidate in question["candidates"])
        assert page.text.count("<dt>dose</dt>") == doses
        assert ('aria-label="more dose"' in page.text) == (doses > 0)
        with_dose.add(doses)
        answer(client, study, question["id"], choice="a")
    assert 1 in with_dose


def test_a_hint_that_cannot_be_kept_is_refused_and_the_note_is_kept(client):
    study = create(client, preference(compare=3))
    (question,) = ask(client, study)
    place = f"place-{question['candidates'][0]['id']}"
    for fields, why in (
        ({place: "1", "less-0": "sugar"}, "not both"),
        ({place: "unusable"}, "about your favourite"),
    ):
        form = {"choice": "ranking", "more-0": "sugar", "note": "too sour"} | fields
        page = client.post(f"/studies/{study}/questions/{question['id']}/answer", data=form)
        assert (page.status_code, why in text(page), "too sour" in text(page)) == (422, True, True)
    assert read(client, study, "/history")["total"] == 0


def test_a_form_that_attaches_or_removes_media_can_be_sent_twice(client):
    study = create(client, preference())
    route = f"/candidates/{ask(client, study)[0]['candidates'][0]['id']}"
    for data in (PNG, PNG, PNG[:-1] + b"!"):
        client.post(f"/studies/{study}{route}", files={"file": ("a.png", data)})
        client.post(f"/studies/{study}{route}", data={"text": "Serve cold"})
    media = read(client, study, route)["media"]
    assert [item["kind"] for item in media] == ["image", "note", "image"]
    for _ in range(2):
        assert "Removed." in text(client.post(f"/studies/{study}{route}/media/{media[0]['id']}/remove"))


def test_a_file_that_stands_alone_holds_media_up_to_its_limit_or_a_preview(client, service, monkeypatch):
    study = create(client, preference())
    seat, ids = service.seat(study), [candidate["id"] for candidate in ask(client, study)[0]["candidates"]]
    for id_ in ids:
        ok(attach(client, study, id_), 201)

    def embedded():
        items = embedding.embed(seat, [studies.get_candidate(seat, id_) for id_ in ids])
        macro = templates.get_template("judging/embedded.html").module.embedded
        return [tags(macro(items[id_], "it"))[0] for id_ in ids]

    monkeypatch.setattr(embedding, "MAX_EMBEDDED_BYTES", len(PNG))
    (first, picture), (second, _) = embedded()
    assert (first, picture["src"][:22], second) == ("img", "data:image/png;base64,", "p")
    ok(client.patch(f"/api/studies/{study}/settings", json={"preview": '<p title="x">{{sugar}}</p>'}))
    name, frame = embedded()[0]
    assert (name, "sandbox" in frame) == ("iframe", True)
    preview, _, for_print = frame["srcdoc"].partition("<style media=print>")
    assert preview == studies.candidate_preview(seat, ids[0])
    assert "print-color-adjust: exact" in for_print
