"""The grid of results, as plain HTTP, which is also how a browser without script uses it."""

import re

import pytest

from tests.app.pages.reading import tags, text
from tests.support.studies import answer, ask, create, invite, measurement, ok, preference, read

GAIN = {"name": "gain", "goal": "maximize", "unit": "%", "high": 5000}


class Batch:
    def __init__(self, client, size, **overrides):
        self.client, self.study = client, create(client, measurement(budget=20) | overrides)
        self.questions = ask(client, self.study, size)
        self.ids = [question["id"] for question in self.questions]

    def save(self, column, **fields):
        cells = {f"q{id_}-value": cell for id_, cell in zip(self.ids, column, strict=False)}
        return self.client.post(f"/studies/{self.study}/grid", data=cells | fields)

    def page(self, name="answer"):
        return self.client.get(f"/studies/{self.study}/{name}")

    def values(self):
        return [entry["value"] for entry in read(self.client, self.study, "/history")["entries"]]


def inputs(response):
    return {each["name"]: each for tag, each in tags(response.text) if tag == "input" and "name" in each}


def faulty(response):
    return [name for name, attributes in inputs(response).items() if "aria-invalid" in attributes]


@pytest.mark.parametrize(
    ("column", "meant"),
    [
        (["1,250", "0,5"], [1.25, 0.5]),
        (["1.250", "2.125"], [1.25, 2.125]),
        (["1.250", "1.300,5"], [1250, 1300.5]),
        (["1,250", "1,300.5"], [1250, 1300.5]),
        (["1 250,5", "1,250 %"], [1250.5, 1.25]),
    ],
)
def test_a_column_shows_what_its_marks_mean(client, column, meant):
    batch = Batch(client, 2, objective=GAIN)
    batch.save(column)
    assert batch.values() == meant


@pytest.mark.parametrize(
    ("column", "mark", "meant"),
    [
        (["1,250", "2,125"], ",", [1.25, 2.125]),
        (["1,250", "980.5"], ".", [1250, 980.5]),
        (["1.250", "980,5"], ",", [1250, 980.5]),
    ],
)
def test_a_column_that_could_mean_two_things_is_settled_by_one_choice(client, column, mark, meant):
    batch = Batch(client, 2, objective=GAIN)
    refused = batch.save(column)
    assert (refused.status_code, batch.values()) == (422, [])
    assert 'name="decimal-mark"' in refused.text
    batch.save(column, **{"decimal-mark": mark})
    assert batch.values() == meant


def test_a_reading_far_from_the_rest_of_its_batch_is_saved_only_once_it_is_confirmed(client):
    batch, column = Batch(client, 6), ["60", "71", "745", "80", "66", "69"]
    cell = f"q{batch.ids[2]}-value"
    for confirmation in ({}, {f"{cell}-sure": "7450"}):
        asked = batch.save(column, **confirmation)
        assert (faulty(asked), batch.values()) == ([cell], [])
    assert "745 is far from the other readings of yield, which run from 60 to 80" in text(asked)
    batch.save(column, **{f"{cell}-sure": inputs(asked)[f"{cell}-sure"]["value"]})
    assert batch.values() == [60, 71, 745, 80, 66, 69]


def test_a_card_and_a_correction_ask_about_such_a_reading_too(client):
    batch = Batch(client, 6)
    batch.save(["60", "71", "80", "66", "69"])
    entry = read(client, batch.study, "/history")["entries"][0]["id"]
    for address, typed in ((f"questions/{batch.ids[5]}/answer", "745"), (f"answers/{entry}", "-9000")):
        asked = client.post(f"/studies/{batch.study}/{address}", data={"value": typed})
        assert f"{typed} is right" in text(asked)
        assert float(typed) not in batch.values()
        client.post(f"/studies/{batch.study}/{address}", data={"value": typed, "value-sure": typed})
        assert float(typed) in batch.values()


def test_the_results_of_running_experiments_are_taken_after_a_bound_is_narrowed(client):
    batch = Batch(client, 6)
    narrowed = measurement(budget=20)
    narrowed["variables"][0]["high"] = 30
    ok(client.put(f"/api/studies/{batch.study}/definition", json=narrowed))
    page = batch.page()
    assert "Set aside" in text(page)
    assert all(f'id="q{id_}-value"' in page.text for id_ in batch.ids)
    assert "Set aside" not in text(batch.save("123456"))
    assert batch.values() == [1, 2, 3, 4, 5, 6]


def test_a_row_that_was_answered_in_another_tab_is_named_and_the_others_stay_typed(client):
    batch = Batch(client, 3)
    answer(client, batch.study, batch.ids[0], value=5)
    refused = batch.save(["6", "7", "8"])
    assert (refused.status_code, batch.values()) == (409, [5])
    code = batch.questions[0]["candidates"][0]["code"]
    assert f"Experiment {code} already has a result, and you had typed “6”." in text(refused)
    assert [inputs(refused)[f"q{id_}-value"]["value"] for id_ in batch.ids[1:]] == ["7", "8"]


def test_a_grid_sent_twice_counts_once_and_a_note_without_a_result_stays_in_its_row(client):
    batch = Batch(client, 4)
    for _ in range(2):
        saved = batch.save(["6", "Failed", ""], **{f"q{batch.ids[2]}-note": "Still drying"})
    assert (saved.status_code, batch.values()) == (200, [6, None])
    assert "Still drying</textarea>" in saved.text


def test_undo_takes_back_only_the_save_that_the_page_showed(client):
    batch = Batch(client, 4)
    stale = inputs(batch.save(["1"]))["entry"]["value"]
    page = batch.save(["", "2", "failed"])
    assert "Last saved: 2 experiments" in text(page)
    address = f"/studies/{batch.study}/grid/undo"
    assert client.post(address, data={"entry": stale}).status_code == 409
    undone = client.post(address, data={"entry": inputs(page)["entry"]["value"]})
    assert batch.values() == [1]
    assert [inputs(undone)[f"q{id_}-value"]["value"] for id_ in batch.ids[1:]] == ["2", "failed", ""]


def test_failed_beside_a_reading_is_refused(client):
    batch = Batch(client, 2, objective=None, outcomes=[{"name": "yield", "goal": "maximize"}, {"name": "pH"}])
    refused = batch.save(["failed"], **{f"q{batch.ids[0]}-outcome-1": "7"})
    assert (faulty(refused), batch.values()) == ([f"q{batch.ids[0]}-value"], [])


def test_the_baseline_and_a_repeat_are_announced_under_one_code_on_the_page_and_the_sheet(client):
    batch = Batch(client, 3, baseline={"temperature": 33, "solvent": "water"})
    codes = [question["candidates"][0]["code"] for question in batch.questions]

    def badges(page):
        return re.findall(r'(\d{3}) <span class="badge \w+">(\w+)', batch.page(page).text)

    assert badges("answer") == badges("sheet") == [(codes[0], "Baseline")]
    batch.save(["50"])
    client.post(f"/studies/{batch.study}/questions/{batch.ids[0]}/repeat")
    assert badges("answer") == badges("sheet") == [(codes[0], "Repeat")]


def test_a_blind_judges_grid_has_no_setting_and_no_field_for_a_formula(client, client_for):
    outcomes = [{"name": "yield", "goal": "maximize"}, {"name": "cost", "goal": "minimize", "formula": "temperature"}]
    batch = Batch(client, 2, objective=None, outcomes=outcomes)
    ok(client.patch(f"/api/studies/{batch.study}/settings", json={"blind": True}))
    batch.client = client_for(invite(client, batch.study, "judge"))
    page = batch.page()
    assert list(inputs(page)) == ["drawn", "list", *(f"q{id_}-value" for id_ in batch.ids)]
    assert not re.search(r"temperature|solvent|cost\b", page.text + batch.save(["1", "2"]).text)
    assert read(client, batch.study)["answered"] == 2


def test_a_study_that_compares_has_no_grid(client):
    study = create(client, preference())
    assert client.post(f"/studies/{study}/grid", data={"q1-value": "1"}).status_code == 404


def test_a_condition_outside_its_range_is_refused_at_its_field(client):
    humidity = {"name": "humidity", "type": "integer", "low": 20, "high": 95, "context": 45}
    study = create(client, measurement(variables=[*measurement()["variables"], humidity]))
    refused = client.post(f"/studies/{study}/context", data={"setting-2": "620"})
    assert (refused.status_code, faulty(refused)) == (422, ["setting-2"])
    assert "humidity 62 " in text(client.post(f"/studies/{study}/context", data={"setting-2": "62"}))
