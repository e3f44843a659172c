"""Starting and building a study, as plain HTTP."""

import re

import pytest

from facetwise.app.pages.builder.examples import EXAMPLES
from tests.app.pages.reading import text
from tests.support.studies import ask, ok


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
