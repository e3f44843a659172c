"""The builder's form, to and from a definition."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from facetwise.app.pages.builder.draft import ROW, Draft, Reading
from facetwise.app.pages.builder.examples import EXAMPLES
from facetwise.engine import Definition
from facetwise.engine.errors import InputError
from tests.support.studies import measurement, preference


def through_the_form(data):
    definition = Definition.parse(data)
    reading = Reading(Draft.from_definition(definition.to_dict()))
    assert reading.problems == []
    return definition, Definition.parse(reading.data)


def one_variable(**row):
    return Reading(Draft(Draft().fields | {"name": "Study"}, [ROW | {"name": "x"} | row], []))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.key)
def test_an_example_passes_through_unchanged(example):
    before, after = through_the_form(example.definition)
    assert after == before


def test_every_option_and_awkward_number_passes_through_unchanged():
    variables = [
        {"name": "Temp (°C)", "type": "continuous", "low": -3.07596, "high": 0.1 + 0.2},
        {"name": "lambda", "type": "continuous", "low": 1e-9, "high": 1e-6, "log": True},
        {"name": "id", "type": "ordinal", "values": [-1, 1.25, 250, 1e20], "unit": "m3"},
        {"name": "count", "type": "categorical", "values": ["1", "01", "1.0", "None", "NA", "nan"]},
    ]
    options = {"partitions": 5, "delta": [0.5, 0, 2], "acquisition": "one-step", "margin": 0.01}
    data = measurement(variables=variables, method="pwas", options=options, initial=4, seed=2**64 - 1)
    before, after = through_the_form(data)
    assert after == before


awkward_text = st.text(' ,;"\\\n\r1a°', min_size=1, max_size=6).filter(str.strip)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(name=awkward_text, labels=st.lists(awkward_text, min_size=1, max_size=4, unique=True))
def test_any_name_and_labels_pass_through_unchanged(name, labels):
    before, after = through_the_form(preference(variables=[{"name": name, "type": "categorical", "values": labels}]))
    assert after == before


@pytest.mark.parametrize(
    ("kind", "typed", "values"),
    [
        ("categorical", "light,medium,dark", ["light", "medium", "dark"]),
        ("categorical", "THF; 1,4-dioxane", ["THF", "1,4-dioxane"]),
        ("categorical", "salt, fine\nsalt, coarse\n", ["salt, fine", "salt, coarse"]),
        ("categorical", "DMF, N,N-dimethylacetamide", ["DMF", "N,N-dimethylacetamide"]),
        ("ordinal", "600,800,1200", [600, 800, 1200]),
        ("ordinal", "0,5; 1,5", [0.5, 1.5]),
        ("ordinal", "1 2.5 −4", [1, 2.5, -4]),
    ],
)
def test_a_list_is_read_as_people_type_it(kind, typed, values):
    assert one_variable(type=kind, values=typed).data["variables"][0]["values"] == values


def test_a_doubtful_or_missing_number_is_a_problem_at_its_field():
    problems = one_variable(low="1,250", high=" ").problems
    assert [problem.field for problem in problems] == ["variables[0].low", "variables[0].high"]
    assert "Which did you mean" in problems[0].message


def test_empty_rows_are_left_out_and_problems_keep_the_forms_row_numbers():
    row = ROW | {"name": "x", "low": "0", "high": "1"}
    reading = Reading(Draft(Draft().fields | {"name": "Study"}, [ROW.copy(), row], ["", "x <= 1", " ", "y <= 1"]))
    with pytest.raises(InputError) as refusal:
        Definition.parse(reading.data)
    assert [problem.field for problem in reading.place(refusal.value.problems)] == ["constraints[3]"]
