"""Conditions, context, batches, circles, descriptors and lists, as a definition states them."""

import json
from pathlib import Path

import pytest

from facetwise.engine import Definition, limits
from facetwise.engine.amendments.rules import amend
from facetwise.engine.definition import Categorical, Continuous, Integer, Ordinal, Outcome
from facetwise.engine.definition.changes import with_context
from facetwise.engine.errors import InputError
from facetwise.engine.space.validation import check_values, violations
from tests.support.engine import defined
from tests.support.variables import categorical, continuous, integer

X, K = continuous("x", 0, 1), categorical("k", "A", "B")
TABLE = {"A": {"size": 1, "charge": -0.5}, "B": {"charge": 2, "size": 3}}
DOSE = continuous("dose", 1, 5, when='k == "B"')
HUMIDITY = continuous("humidity", 0, 100, step=5, context=0)


def refusal(variables, constraints=(), **rest):
    with pytest.raises(InputError) as caught:
        defined(variables, constraints, **rest)
    return str(caught.value.problems[0])


@pytest.mark.parametrize(
    ("variable", "said"),
    [
        (continuous("v", 0, 1, context=2), "context: 2 is outside the range"),
        (integer("v", 0, 9, context=1.5), "context: must be a whole number"),
        (categorical("v", "Leeds") | {"context": "Leds"}, 'context: "Leds" is not one of the values. Did you mean'),
        (continuous("v", 0, 1, context=1, per_batch=True), "per_batch: cannot go with context"),
        (continuous("v", 0, 1, context=1, when="x > 0"), "when: cannot go with context"),
        (continuous("v", 0, 1, when="v > 0"), 'when: goes in a circle: "v" depends on "v"'),
        (continuous("v", 0, 1, when="x"), "when: needs a comparison"),
        (continuous("v", 0, 1, when="y > 0"), 'when: there is no variable "y"'),
        (continuous("v", 0, 1, when="x*x > 0.5"), "when: must be linear"),
        (continuous("v", 1, 9, periodic=True, log=True), "periodic: cannot go with log"),
        (continuous("v", 1, 1, periodic=True), "periodic: needs high above low"),
        (integer("v", 0, 9, log=True), "low: must be above 0 on a log scale"),
        (K | {"name": "v", "periodic": True}, "periodic: is not a known key of this type: it is for continuous and"),
        (continuous("v", 0, 1, descriptors=TABLE), "descriptors: is not a known key of this type"),
        (K | {"name": "v", "descriptors": {"A": TABLE["A"]}}, 'descriptors: are missing for the label "B"'),
        (K | {"name": "v", "descriptors": TABLE | {"b": TABLE["A"]}}, 'descriptors: describe "b", which is not'),
        (K | {"name": "v", "descriptors": TABLE | {"B": {"size": 1}}}, 'descriptors: "charge" of "B" must be a number'),
        (K | {"name": "v", "descriptors": {"A": [1], "B": [2]}}, "descriptors: must give numbers for each label"),
        (
            categorical("v", "A") | {"descriptors": {"A": {str(n): n for n in range(limits.MAX_DESCRIPTORS + 1)}}},
            "descriptors: are more than the limit",
        ),
    ],
)
def test_a_key_that_makes_no_sense_is_refused_by_name(variable, said):
    assert refusal([X, variable]).startswith(f"variables[1].{said}")


def test_a_circle_of_conditions_is_spelt_out():
    variables = [continuous(name, 0, 1, when=f"{other} > 0") for name, other in ("ab", "bc", "ca")]
    assert '"a" depends on "b" depends on "c" depends on "a"' in refusal(variables)


def test_something_must_be_left_to_choose():
    assert "nothing to choose" in refusal([HUMIDITY])
    assert "one candidate over again" in refusal([HUMIDITY, X | {"per_batch": True}])


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([], "candidates: must list at least one"),
        ([[1, "A"]], "candidates: must each give a value"),
        ([{"k": "A"}, {"k": "C"}], 'candidates[1].k: has no label "C"'),
        ([{"k": "A"}, {"dose": 2}], "candidates[1].k: needs a value"),
        ([{"k": "B", "dose": "2"}], 'candidates[0].dose: must be a number, not "2"'),
        ([{"k": "B", "dose": 1}, {"k": "B", "dose": float("nan")}], "candidates[1].dose: must be a finite number"),
        ([{"k": "B", "dose": True}], "candidates[0].dose: must be a number"),
        ([{"k": "A", "dos": 1}], 'candidates: "dos" is not a variable. Did you mean "dose"?'),
        ([{"k": "A", "humidity": 1}], "candidates[0].humidity: is context"),
        ([{"k": "A"}] * (limits.MAX_CANDIDATES + 1), "candidates: has more entries than the limit of 100,000"),
    ],
    ids=range(10),
)
def test_a_faulty_list_is_refused_at_its_row(rows, said):
    assert refusal([K, DOSE, HUMIDITY], candidates=rows).startswith(said)


@pytest.mark.parametrize(
    ("key", "variable"),
    [
        ("when", continuous("v", 0, 1, when="x > 0")),
        ("context", continuous("v", 0, 1, context=0)),
        ("per_batch", continuous("v", 0, 1, per_batch=True)),
        ("periodic", continuous("v", 0, 1, periodic=True)),
        ("descriptors", K | {"descriptors": TABLE}),
    ],
)
def test_pwas_refuses_what_it_has_no_meaning_for_and_names_auto(key, variable):
    said = refusal([X, variable], method="pwas")
    assert said.startswith(f"variables[1].{key}: ")
    assert '"auto"' in said
    assert refusal([X], method="pwas", candidates=[{"x": 1}]).startswith("candidates: has no meaning")


def test_every_key_survives_json():
    variables = [K | {"descriptors": TABLE}, DOSE, HUMIDITY, integer("hour", 0, 24, periodic=True, per_batch=True)]
    definition = defined(variables, candidates=[{"k": "A", "hour": 3}, {"k": "B", "dose": 1.5, "hour": 0}])
    written = json.loads(json.dumps(definition.to_dict()))
    assert written["variables"] == variables
    assert Definition.parse(written) == definition


def test_a_formula_is_checked_at_its_place():
    outcomes = [{"name": "yield", "goal": "maximize"}, {"name": "cost", "formula": "2*x + prize"}]
    said = refusal([X], objective=None, outcomes=outcomes)
    assert said == 'outcomes[1].formula: there is no variable "prize". (at character 7)'


def test_context_changes_by_name_and_keeps_to_no_step():
    before = defined([X, HUMIDITY])
    after = with_context(before, {"humidity": 62.3})
    amend(before, after)
    assert check_values(after, {"x": 1}) == {"x": 1, "humidity": 62.3}
    assert not violations(after, {"x": 1, "humidity": 62.3})
    assert "context that holds now" in str(violations(after, {"x": 1, "humidity": 0})[0])
    assert not violations(after, {"x": 1, "humidity": 0}, any_context=True)
    for context, said in [({"humidity": 101}, "outside"), ({"humidity": None}, "needs"), ({"x": 1}, "not a context")]:
        with pytest.raises(InputError, match=f"^{next(iter(context))}: .*{said}"):
            with_context(before, context)


def test_a_period_cannot_change_under_earlier_values():
    before = defined([continuous("angle", 0, 360, periodic=True)])
    amend(before, defined([continuous("angle", -180, 180, periodic=True)]))
    with pytest.raises(InputError, match="another period"):
        amend(before, defined([continuous("angle", 0, 90, periodic=True)]))


def test_values_lose_what_does_not_apply_and_need_what_does():
    definition = defined([K, DOSE, continuous("mixing", 1, 9, when="dose > 2"), integer("hour", 0, 24, periodic=True)])
    given = {"k": "A", "dose": 3, "mixing": "n/a", "hour": 24}
    assert check_values(definition, given) == {"k": "A", "dose": None, "mixing": None, "hour": 0}
    with pytest.raises(InputError, match=r"^mixing: needs a value$"):
        check_values(definition, {"k": "B", "dose": 3, "hour": 1})
    (problem,) = violations(definition, {"k": "A", "dose": 1, "mixing": None, "hour": 1})
    assert str(problem) == 'dose: has a value, but applies only when k == "B"'


def test_the_reference_has_every_key_of_a_variable_and_an_outcome():
    reference = (Path(__file__).parents[3] / "docs" / "definitions.md").read_text(encoding="utf-8")
    keys = {key for model in (Continuous, Integer, Ordinal, Categorical, Outcome) for key in model.model_fields}
    assert [key for key in keys if f"`{key}`" not in reference] == []
