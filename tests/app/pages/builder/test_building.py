"""Starting and building a study, as plain HTTP."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from facetwise.app.pages.builder.examples import CONSTRAINT_FORMS, EXAMPLES
from facetwise.app.pages.builder.scales import READY_MADE
from tests.app.pages.builder.forms import EVERY_KEY, form_in, remarks_in
from tests.app.pages.reading import answered_study, text
from tests.support.studies import ask, create, measurement, ok, preference


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.key)
def test_an_example_starts_with_one_click_and_has_nothing_to_warn_of(client, example):
    assert ok(client.post("/api/definitions/check", json=example.definition))["notes"] == []
    study = client.post(f"/examples/{example.key}").url.path.split("/")[2]
    assert (client.get(f"/api/studies/{study}").json()["settings"]["hold_until_ready"]) == (
        "panel" in example.definition
    )
    assert ask(client, study)
    assert ("<iframe" in client.get(f"/studies/{study}/answer").text) == bool(example.preview)


def test_a_pasted_definition_that_is_wrong_is_kept_and_its_fault_named(client):
    pasted = '{"name": "Tea", "feedback": "preference", "budgte": 3, "variables": []}'
    for then in ("create", "builder"):
        response = client.post("/new", data={"definition": pasted, "then": then})
        assert response.status_code == 422
        assert 'Did you mean "budget"?' in text(response)
        assert pasted in text(response)


def study_at(response):
    assert response.status_code == 200, remarks_in(response)
    return response.url.path.split("/")[2]


def definition_of(client, study):
    return ok(client.get(f"/api/studies/{study}"))["definition"]


def builder_form(rows, *constraints):
    form = {"name": "Blend", "budget": "5", "feedback": "preference"} | {
        f"constraints[{i}]": each for i, each in enumerate(constraints)
    }
    for i in range(rows):
        fields = {"name": f"x{i}", "type": "integer", "low": "0", "high": "9", "step": "", "unit": "", "values": ""}
        form |= {f"variables[{i}].{key}": value for key, value in fields.items()}
    return form


def test_the_builder_marks_the_two_constraints_that_conflict(client):
    response = client.post("/builder?do=watch", data=builder_form(2, "x0 >= 7", "", "x1 <= 5", "x0 + x1 <= 3"))
    assert list(remarks_in(response)) == ["constraints-0", "constraints-3"]


def test_the_builder_takes_the_largest_study(client):
    sums = [f"{' + '.join(f'x{i}' for i in range(200))} <= {total}" for total in range(1000, 1025)]
    study = study_at(client.post("/builder", data=builder_form(200, *sums)))
    before = definition_of(client, study)
    assert len(before["variables"]) == 200
    form = form_in(client.get(f"/studies/{study}/edit"))
    assert study_at(client.post(f"/studies/{study}/edit", data=form)) == study
    assert definition_of(client, study) == before


@pytest.mark.parametrize("data", EVERY_KEY.values(), ids=EVERY_KEY)
def test_changing_or_adapting_a_study_loses_nothing(client, data):
    study = create(client, data)
    before = definition_of(client, study)
    form = form_in(client.get(f"/studies/{study}/edit"))
    # Redrawn once, as adding or removing a row would.
    form = form_in(client.post(f"/studies/{study}/edit?do=remove-constraint&row=99", data=form))
    study_at(client.post(f"/studies/{study}/edit", data=form | {"budget": "77"}))
    assert definition_of(client, study) == before | {"budget": 77}
    copy = definition_of(client, study_at(client.post("/builder", data=form_in(client.get(f"/studies/{study}/adapt")))))
    assert copy == before | {"budget": 77, "name": f"{before['name']} (copy)", "seed": copy["seed"]}


def test_every_constraint_in_the_help_is_one_that_the_engine_takes(client):
    names = ("sugar", "honey", "rest time", "water", "syrup", "radius", "height", "mint", "basil", "ginger")
    variables = [{"name": name, "type": "continuous", "low": 0, "high": 100} for name in names]
    variables.append({"name": "fruit", "type": "categorical", "values": ["lime", "lemon"]})
    assert create(client, preference(variables=variables, constraints=[text for _, text in CONSTRAINT_FORMS]))


def test_a_new_unit_is_asked_about_and_can_go_to_a_copy(client):
    study = answered_study(client, measurement(), value=61)
    before, address = definition_of(client, study), f"/studies/{study}/edit"
    asked = client.post(address, data=form_in(client.get(address)) | {"variables[0].unit": "K"})
    assert "Before you save The result will still be learnt from" in text(asked)
    assert "now count as K" in text(asked)

    # The yes was for the unit alone.
    asked = client.post(address, data=form_in(asked) | {"outcomes[0].name": "cost"})
    assert "“yield” is now called “cost”" in text(asked)
    copy = study_at(client.post(f"{address}?do=copy", data=form_in(asked)))
    assert definition_of(client, copy)["objective"]["name"] == "cost"
    assert ok(client.get(f"/api/studies/{copy}"))["answered"] == 0
    assert definition_of(client, study) == before

    assert study_at(client.post(address, data=form_in(asked))) == study
    assert definition_of(client, study)["variables"][0]["unit"] == "K"


def test_a_study_without_results_changes_its_unit_unasked(client):
    study = create(client, measurement())
    address = f"/studies/{study}/edit"
    study_at(client.post(address, data=form_in(client.get(address)) | {"variables[0].unit": "K"}))
    assert definition_of(client, study)["variables"][0]["unit"] == "K"


def test_a_running_study_may_leave_its_baseline_behind_and_a_new_one_may_not(client):
    form = builder_form(2) | {"variables[0].baseline": "8", "variables[1].baseline": "1"}
    study = study_at(client.post("/builder", data=form))
    narrowed = form | {"variables[0].high": "5"}
    assert remarks_in(client.post("/builder?do=watch", data=narrowed)) == {
        "baseline": "x0: 8 is outside its range, 0 to 5."
    }
    assert remarks_in(client.post(f"/studies/{study}/edit?do=watch", data=narrowed)) == {}
    study_at(client.post(f"/studies/{study}/edit", data=narrowed))


MEASURED = {"feedback": "measurement", "outcomes[0].name": "yield"}


@pytest.mark.parametrize(
    ("typed", "place", "said"),
    [
        ({"options.partitions": "4"}, "options", "The paper’s settings are ignored"),
        (
            {"variables[1].type": "categorical", "variables[1].values": "THF, 1,4-dioxane"},
            "variables-1",
            '"1,4-dioxane" is read as one label',
        ),
        ({"panel": "500"}, "judging", "Judges on the panel: must be at most 200."),
        ({"compare": "5", "method": "pwas"}, "judging", "Samples at a time: has no meaning in the paper's method"),
        ({"variables[1].when": "x9 > 2"}, "variables-1", 'Only when: there is no variable "x9"'),
        ({"variables[1].role": "context", "variables[1].context": "12"}, "variables-1", "Value now: 12 is outside"),
        (MEASURED | {"outcomes[0].formula": "x0 +"}, "outcomes-0", "Formula: "),
        (
            MEASURED
            | {"outcomes[1].name": "", "outcomes[2].name": "pH", "outcomes[2].at_least": "8", "outcomes[2].high": "7"},
            "outcomes-2",
            "Highest possible: must be at least “At least” (8), not 7.",
        ),
        (
            {"variables[0].unit": "g", "variables[1].unit": "mL", "constraints[0]": "", "constraints[0].total": "9"}
            | {"constraints[0].variables[0]": "on", "constraints[0].variables[1]": "on"},
            "constraints-0",
            "This adds up g and mL",
        ),
        ({"candidates.list": "0123abcd", "candidates.count": "5"}, "candidates", "no longer here"),
    ],
)
def test_the_live_check_speaks_at_the_field_and_in_the_forms_words(client, typed, place, said):
    remarks = remarks_in(client.post("/builder?do=watch", data=builder_form(2) | typed))
    assert list(remarks) == [place]
    assert said in remarks[place]


@pytest.mark.parametrize(
    ("typed", "step"),
    [
        ({"variables[0].baseline": "3"}, "Fill in the rest of what you use today"),
        ({"variables[1].role": "context"}, "Give x1 its value now"),
        ({"constraints[0]": "", "constraints[0].total": "9"}, "Tick at least two variables"),
        (MEASURED | {"outcomes[0].goal": "target"}, "Give the outcome its target"),
    ],
)
def test_what_is_not_filled_in_yet_is_asked_for_and_is_no_mistake(client, typed, step):
    response = client.post("/builder?do=watch", data=builder_form(2) | typed)
    assert step in text(response)
    assert remarks_in(response) == {}
    assert client.post("/builder", data=builder_form(2) | typed).status_code == 422


def test_nothing_says_how_candidates_are_judged_until_the_person_does(client):
    assert "feedback" not in form_in(client.get("/builder"))
    form = {name: typed for name, typed in builder_form(2).items() if name != "feedback"}
    assert remarks_in(client.post("/builder", data=form)) == {"feedback": "Choose how a candidate is judged."}


@pytest.mark.parametrize(
    ("typed", "stated"),
    [
        ({"feedback": "scoring"}, {"kind": "scored", "goal": "maximize", "labels": READY_MADE["liking"]["labels"]}),
        ({"feedback": "scoring", "outcomes[0].scale": "just-right"}, {"kind": "scored", **READY_MADE["just-right"]}),
        ({"feedback": "measurement", "outcomes[0].kind": "pass_fail"}, {"kind": "pass_fail", "goal": "maximize"}),
    ],
)
def test_a_lone_outcome_is_of_the_kind_that_the_first_question_says_and_stays_so_beside_another(client, typed, stated):
    form = builder_form(2) | typed | {"outcomes[0].name": "taste", "outcomes[0].unit": "hidden", "panel": "6"}
    created = definition_of(client, study_at(client.post("/builder", data=form)))
    assert (created["objective"], "panel" in created) == ({"name": "taste", **stated}, stated["kind"] == "scored")
    form = form_in(client.post("/builder?do=add-outcome", data=form)) | {"outcomes[1].name": "pH"}
    assert definition_of(client, study_at(client.post("/builder", data=form)))["outcomes"][0] == created["objective"]


def test_a_number_without_a_step_is_offered_round_ones(client):
    oven = {"type": "continuous", "low": "150", "high": "250", "unit": "°C"}
    form = builder_form(2) | {f"variables[1].{key}": typed for key, typed in oven.items()}
    assert "Use steps of 5 °C Use steps of 1 °C" in text(client.post("/builder?do=watch", data=form))
    form = form_in(client.post("/builder?do=use-step-5&row=1", data=form))
    assert "Use steps of" not in text(client.post("/builder?do=watch", data=form))
    assert definition_of(client, study_at(client.post("/builder", data=form)))["variables"][1]["step"] == 5


def test_a_form_that_is_sent_twice_creates_one_study(client):
    def sent_twice(address, form):
        with ThreadPoolExecutor() as threads:
            (study,) = set(threads.map(lambda _: study_at(client.post(address, data=form)), range(2)))
        assert study_at(client.post(address, data=form)) == study
        return study

    key = {"form_key": form_in(client.get("/builder"))["form_key"]}
    study = sent_twice("/builder", builder_form(2) | key)
    sent_twice(f"/studies/{study}/duplicate", key)
    sent_twice("/examples/cold-brew", key)
    sent_twice("/new", key | {"definition": json.dumps(preference())})
    assert study_at(client.post("/builder", data=builder_form(2) | key | {"name": "Another"})) != study
    assert len(ok(client.get("/api/studies"))) == 5


def test_a_panel_waits_for_its_samples_unless_told_otherwise(client):
    for typed, waits in [({}, False), ({"panel": "6"}, True), ({"panel": "6", "hold_until_ready": "False"}, False)]:
        study = study_at(client.post("/builder", data=builder_form(2) | typed))
        assert ok(client.get(f"/api/studies/{study}"))["settings"]["hold_until_ready"] is waits


def test_a_list_of_candidates_stays_on_the_server(client):
    rows = [(a, b, c, d) for a in range(10) for b in range(10) for c in range(10) for d in (1, 2)]
    content = "x0,x1,x2,x3\n" + "".join(f"{a},{b},{c},{d}\n" for a, b, c, d in rows)
    page = client.post("/builder?do=check", data=builder_form(4), files={"candidates.file": ("shelf.csv", content)})
    form = form_in(page)
    assert "The list holds 2,000 candidates" in text(page)
    assert sum(map(len, form.values())) < 500
    assert "allows 2,000 candidates" in text(client.post("/builder?do=watch", data=form))

    narrowed = client.post("/builder?do=watch", data=form | {"constraints[0]": "x3 <= 1"})
    assert remarks_in(narrowed)["candidates"].endswith('For example, one breaks "x3 <= 1".')

    refused = client.post("/builder", data=form, files={"candidates.file": ("other.csv", "x0,x1,x2,x3\n1,2,many,4\n")})
    assert "The file was not taken. Cell C2" in text(refused)
    assert form_in(refused) == form

    listed = client.post("/builder?do=download", data=form).json()["candidates"]
    assert [tuple(row.values()) for row in listed] == rows
    study = study_at(client.post("/builder", data=form))
    assert ask(client, study)[0]["candidates"][0]["values"] in listed
    assert form_in(client.get(f"/studies/{study}/edit"))["candidates.count"] == "2000"
    assert form_in(client.post("/builder?do=remove-candidates", data=form))["candidates.list"] == ""


def test_a_list_of_candidates_gives_an_empty_builder_its_variables(client):
    content = "id,solvent,temp (°C)\n" + "".join(f"{n},{('water', 'THF')[n % 2]},{20 + 7 * n}\n" for n in range(1, 13))
    page = client.post(
        "/builder", data={"name": "Shelf", "feedback": "preference"}, files={"candidates.file": ("shelf.csv", content)}
    )
    stated = definition_of(client, study_at(client.post("/builder", data=form_in(page))))
    assert [variable["name"] for variable in stated["variables"]] == ["solvent", "temp"]
    assert stated["candidates"][0] == {"solvent": "THF", "temp": 27}
