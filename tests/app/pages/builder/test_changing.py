"""The Change page and Adapt a copy, as plain HTTP."""

import pytest

from tests.app.pages.builder.forms import form_in, remarks_in
from tests.app.pages.reading import answered_study, text
from tests.support.studies import create, measurement, ok, preference, read, yield_and_cost

HUMIDITY = {"name": "humidity", "type": "continuous", "low": 0, "high": 100, "context": 50}
SALT = {f"variables[2].{key}": typed for key, typed in {"name": "salt", "low": "0", "high": "4", "step": "1"}.items()}


class Page:
    """A form that someone has open."""

    def __init__(self, client, study, part="edit"):
        self.client, self.address = client, f"/studies/{study}/{part}"
        self.form = form_in(client.get(self.address))

    def press(self, do="save", typed=None):
        response = self.client.post(f"{self.address}?do={do}", data=self.form | (typed or {}))
        self.is_saved = bool(response.history)
        if do != "watch" and not self.is_saved:
            self.form = form_in(response)
        return response


@pytest.fixture
def study(client):
    definition = yield_and_cost(budget=20, constraints=['if solvent == "etanol" then temperature <= 78'])
    definition["variables"][1]["values"] = ["water", "etanol"]
    definition["outcomes"][1].pop("goal")
    study = create(client, definition)
    rows = "temperature,solvent,yield,cost\n30,water,52,1\n60,etanol,91,2\n70,water,40,3\n"
    ok(client.post(f"/api/studies/{study}/import", files={"file": ("a.csv", rows)}))
    return study


def test_only_what_a_person_changed_is_saved_over_a_colleagues_changes(client):
    study = create(client, measurement(variables=[*measurement()["variables"], HUMIDITY]))
    page = Page(client, study)
    ok(client.post(f"/api/studies/{study}/extend", json={"budget": 40}))
    ok(client.put(f"/api/studies/{study}/context", json={"humidity": 62}))
    theirs = read(client, study)["definition"] | {"constraints": ["heat >= 25"]}
    theirs["variables"][0]["name"] = "heat"
    ok(client.post(f"/api/studies/{study}/changes", json={"definition": theirs, "renamed": {"temperature": "heat"}}))
    assert "Someone else has changed the study" in text(page.press("watch"))
    for _ in range(2):
        page.press(typed={"variables[0].high": "90"})
        assert page.is_saved
    theirs["variables"][0]["high"] = 90
    assert read(client, study)["definition"] == theirs
    assert len(read(client, study, "/changes")) == 5


def test_what_two_people_have_both_changed_is_shown_and_the_typing_is_kept(client):
    study = create(client, measurement())
    hers, his = Page(client, study), Page(client, study)
    hers.press(typed={"variables[0].high": "90", "budget": "12"} | SALT)
    shown = his.press(typed={"variables[0].high": "100", "description": "Weigh it dry."})
    assert (shown.status_code, "temperature: To 90 100" in text(shown)) == (409, True)
    assert read(client, study)["definition"]["variables"][0]["high"] == 90
    his.press()
    saved = read(client, study)["definition"]
    assert ([each.get("high") for each in saved["variables"]], saved["budget"]) == ([100, None, 4], 12)
    assert saved["description"] == "Weigh it dry."


def test_a_corrected_label_is_asked_about_and_its_results_follow(client, study):
    page, typed = Page(client, study), {"variables[1].values": "water, ethanol"}
    assert remarks_in(page.press("watch", typed)) == {}
    assert "What became of “etanol” in “solvent”?" in text(page.press(typed=typed))
    (question,) = (name for name in page.form if name.startswith("became-"))
    assert page.press().status_code == 409
    assert "All 3 results will still be learnt from" in text(page.press("review", {question: "same:ethanol"}))
    page.press()
    saved = read(client, study)
    assert (saved["best"]["value"], saved["best"]["values"]["solvent"]) == (91, "ethanol")
    assert saved["definition"]["constraints"] == ['if solvent == "ethanol" then temperature <= 78']


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"outcomes[1].formula": "temperature / 10"}, 'The formula replaces the typed readings of "cost"'),
        ({"outcomes[0].high": "80"}, 'A stored reading of "yield", 91, is above 80'),
        ({"variables[0].high": "50"}, "The settings of 2 results can no longer be recommended"),
        ({"outcomes[1].name": "", "outcomes[1].unit": ""}, "“cost” is removed"),
    ],
)
def test_no_change_hides_a_result_without_asking(client, study, typed, said):
    page, before = Page(client, study), read(client, study)["definition"]
    assert said in text(page.press(typed=typed))
    assert read(client, study)["definition"] == before
    page.press()
    assert read(client, study)["definition"] != before


@pytest.mark.parametrize(
    ("typed", "salt"), [({"variables[2].earlier": "0"}, 0), ({"variables[2].unknown": "on"}, None)]
)
def test_an_added_variable_is_asked_what_it_was_so_far(client, study, typed, salt):
    page = Page(client, study)
    assert "What was it so far?" in text(page.press("add-variable"))
    assert remarks_in(page.press(typed=SALT)) == {"variables-2": "Value so far: is required."}
    assert "All 3 results will still be learnt from" in text(page.press(typed=typed))
    for _ in range(2):
        page.press()
        assert page.is_saved
    assert [each["candidates"][0]["values"]["salt"] for each in read(client, study, "/history")["entries"]] == [
        salt
    ] * 3


def test_an_adapted_copy_starts_from_the_results_under_its_own_names(client, study):
    page, before = Page(client, study, "adapt"), read(client, study)["definition"]
    page.press(typed=SALT | {"variables[2].earlier": "1", "variables[0].name": "heat"})
    (copy,) = {page.press().url.path.split("/")[2] for _ in range(2)}
    found = read(client, copy)
    assert (found["imported"], found["answered"]) == (3, 0)
    assert found["best"]["values"] == {"heat": 60, "solvent": "etanol", "salt": 1}
    assert read(client, study)["definition"] == before
    assert "It starts from the results" in text(client.post(f"/studies/{study}/duplicate", data={"with_results": "on"}))


def test_a_study_that_compares_gains_a_reading_and_keeps_its_comparisons(client):
    study = answered_study(client, preference(), choice="a")
    page = Page(client, study)
    page.press("add-outcome")
    page.press(typed={"outcomes[1].name": "pH", "outcomes[1].goal": "", "outcomes[1].at_most": "4"})
    saved = read(client, study)
    assert [(each["name"], each.get("kind")) for each in saved["definition"]["outcomes"]] == [
        ("preference", "compared"),
        ("pH", None),
    ]
    assert (saved["answered"], read(client, study, "/history")["entries"][0]["choice"]) == (1, "a")
