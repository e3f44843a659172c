"""The builder's form, to and from a definition."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from facetwise.app.pages.builder.draft import OUTCOME, ROW, Draft
from facetwise.app.pages.builder.examples import EXAMPLES
from facetwise.app.pages.builder.parsing import ParsedDraft
from facetwise.app.pages.builder.sums import Sum
from facetwise.engine import Definition
from facetwise.engine.definition import Categorical, Continuous, Integer, Options, Ordinal, Outcome
from facetwise.engine.errors import InputError
from tests.app.pages.builder.forms import EVERY_KEY
from tests.support.studies import measurement, preference


def through_the_form(data):
    definition = Definition.parse(data)
    parsed = ParsedDraft(Draft.from_definition(definition.to_dict()))
    assert parsed.problems == []
    return definition, Definition.parse(parsed.data)


def one_variable(**row):
    return ParsedDraft(
        Draft(Draft().fields | {"name": "Study", "feedback": "preference"}, [ROW | {"name": "x"} | row], [])
    )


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
        ("categorical", "red, green,blue, cis,trans-diene", ["red", "green", "blue", "cis,trans-diene"]),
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
    parsed = ParsedDraft(
        Draft(
            Draft().fields | {"name": "Study", "feedback": "preference"},
            [ROW.copy(), row],
            ["", "x <= 1", " ", "y <= 1"],
        )
    )
    with pytest.raises(InputError) as refusal:
        Definition.parse(parsed.data)
    assert [problem.field for problem in parsed.place(refusal.value.problems)] == ["constraints[3]"]


def test_the_definitions_that_are_changed_in_the_tests_use_every_key():
    """A key that the engine gains fails here, until the builder is shown to keep it."""
    studies = [Definition.parse(data).to_dict() for data in EVERY_KEY.values()]
    variables = [variable for study in studies for variable in study["variables"]]
    outcomes = [outcome for study in studies for outcome in study.get("outcomes", [])]
    kinds = (Continuous, Integer, Ordinal, Categorical)
    assert set().union(*studies) == set(Definition.model_fields)
    assert set().union(*variables) == {key for kind in kinds for key in kind.model_fields}
    assert set().union(*outcomes) == set(Outcome.model_fields)
    assert {f"options.{key}" for key in Options.model_fields} <= set(Draft().fields)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(
    labels=st.lists(
        st.text(" ,;\"'\\\t\n=-1a°", min_size=1, max_size=5).filter(str.strip), min_size=1, max_size=3, unique=True
    ),
    names=st.lists(
        st.sampled_from(["1", "label", "a;b;c", " µ ", "=x", '"', "bp (°C)"]), min_size=1, max_size=3, unique=True
    ),
    numbers=st.lists(st.sampled_from([0, 1.234, -1250, 1e-9, 0.1 + 0.2, 3e20]), min_size=3, max_size=3),
)
def test_any_descriptors_pass_through_unchanged(labels, names, numbers):
    table = {label: dict(zip(names, numbers[at:] + numbers, strict=False)) for at, label in enumerate(labels)}
    variable = {"name": "x", "type": "categorical", "values": labels, "descriptors": table}
    before, after = through_the_form(preference(variables=[variable], constraints=[]))
    assert after == before


def test_more_descriptors_than_a_file_may_have_columns_pass_through_unchanged():
    table = {label: {f"d{at}": at * size for at in range(2000)} for label, size in (("1", 1), ("2", 0.5))}
    variable = {"name": "x", "type": "categorical", "values": ["1", "2"], "descriptors": table}
    before, after = through_the_form(preference(variables=[variable], constraints=[]))
    assert after == before


def mixture(*constraints):
    names = ("water", "lime juice", "in", "a`b")
    variables = [{"name": name, "type": "continuous", "low": 0, "high": 100} for name in names]
    return Draft.from_definition(preference(variables=variables, constraints=list(constraints)))


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("water + `lime juice` == 100", ({0, 1}, "==", "100")),
        ("`a``b`+`in`+water<=2.50", ({0, 2, 3}, "<=", "2.50")),
        ("water + `in` = 1e2", ({0, 2}, "==", "1e2")),
        *((text, None) for text in ("water == 3", "water + water == 3", "water + 2*`in` == 3", "water + `in` < 3")),
        *((text, None) for text in ("water + `in` == 3 or water == 0", "water + soda == 3", "water - `in` == 3")),
    ],
)
def test_only_a_plain_sum_is_shown_as_one_and_either_way_the_text_is_kept(text, shown):
    draft = mixture(text)
    assert draft.constraints == [Sum(*shown, text) if shown else text]
    assert ParsedDraft(draft).data["constraints"] == [text]


def test_a_sum_follows_its_variables_when_they_are_renamed_or_removed():
    draft = mixture("water + `in` + `a``b` == 100")
    draft.rearrange("remove-variable", 1)
    draft.variables[0]["name"] = "still water"
    assert ParsedDraft(draft).data["constraints"] == ["`still water` + `in` + `a``b` == 100"]
    draft.rearrange("remove-variable", 0)
    assert Definition.parse(ParsedDraft(draft).data).constraints == ("`in` + `a``b` == 100",)


def test_what_a_choice_has_hidden_is_not_sent():
    fields = Draft().fields | {"name": "Study", "compare": "5", "panel": "6", "feedback": "measurement"}
    row = ROW | {"name": "x", "type": "ordinal", "values": "1, 2", "log": "on", "context": "1", "descriptors": "junk"}
    data = ParsedDraft(Draft(fields, [row], [], [OUTCOME | {"name": "y", "target": "7"}, OUTCOME.copy()])).data
    assert data["variables"] == [{"name": "x", "type": "ordinal", "values": [1, 2]}]
    assert data["objective"] == {"name": "y", "goal": "maximize"}
    assert not {"compare", "panel", "outcomes"} & set(data)
