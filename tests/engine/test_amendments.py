"""Studies whose variables, labels and outcomes change while they run."""

import json

import pytest

from facetwise.engine import Optimizer
from facetwise.engine.amendments.review import review
from facetwise.engine.amendments.rules import amend
from facetwise.engine.errors import InputError
from tests.support.engine import defined, stated

SUGAR = {"name": "sugar", "type": "continuous", "low": 0, "high": 10, "step": 1}
SALT = {"name": "salt", "type": "continuous", "low": 0, "high": 4}
YIELD, COST, PURITY = {"name": "yield", "goal": "maximize"}, {"name": "cost"}, {"name": "purity", "goal": "maximize"}


def solvent(*labels, **rest):
    return {"name": "solvent", "type": "categorical", "values": list(labels), **rest}


SOLVENT = solvent("water", "etanol", "ethanol")


def study(variables=(SUGAR, SOLVENT), outcomes=(YIELD, COST), **rest):
    return stated(list(variables), objective=None, outcomes=list(outcomes), **rest)


@pytest.fixture
def optimizer():
    made = Optimizer(study(initial=2))
    for sugar, label, value in [(1, "water", 52), (4, "etanol", 91), (4, "ethanol", 89), (9, "water", 30)]:
        made.add({"sugar": sugar, "solvent": label}, outcomes={"yield": value, "cost": sugar})
    return made


def reloaded(optimizer):
    saved = optimizer.to_dict()
    again = Optimizer.from_dict(json.loads(json.dumps(saved)))
    assert again.to_dict() == saved
    return again


def test_results_follow_new_names_and_merged_labels(optimizer):
    question = optimizer.ask()
    optimizer.tell(question.id, value=5, actual={"sugar": 7, "solvent": "etanol"})
    optimizer.update(
        study([SUGAR | {"name": "sucrose"}, solvent("water", "ethanol")], [COST, YIELD | {"name": "output"}]),
        renamed={"sugar": "sucrose", "yield": "output"},
        relabelled={"solvent": {"etanol": "ethanol"}},
    )
    optimizer = reloaded(optimizer)
    best = optimizer.best()
    assert (best.values, best.outcomes) == ({"sucrose": 4, "solvent": "ethanol"}, {"cost": 4, "output": 90})
    assert {"sucrose": 7, "solvent": "ethanol"} in [each.values for each in optimizer.standings()]
    assert set(optimizer.ask().candidates[0].values) == {"sucrose", "solvent"}


def test_a_label_that_was_dropped_unexplained_is_warned_of_and_can_be_claimed_later(optimizer):
    changed = study([SUGAR, solvent("water", "EtOH", "ethanol")])
    with pytest.warns(UserWarning, match='"etanol" can no longer be recommended'):
        optimizer.update(changed)
    assert optimizer.best().value == 89
    optimizer.update(changed, relabelled={"solvent": {"etanol": "EtOH"}})
    assert (optimizer.best().value, optimizer.best().values["solvent"]) == (91, "EtOH")


def test_an_added_variable_has_its_earlier_value_where_it_applies(optimizer):
    running = optimizer.ask()
    drying = {"name": "drying", "type": "integer", "low": 1, "high": 9, "when": 'solvent == "water"'}
    optimizer.update(study([SUGAR, SOLVENT, SALT, drying]), earlier={"salt": 0, "drying": 3})
    assert [(each.values["salt"], each.values["drying"]) for each in optimizer.standings()] == [
        *[(0, None)] * 2,
        *[(0, 3)] * 2,
    ]
    assert (optimizer.ask().id, optimizer.ask().candidates[0].values["salt"]) == (running.id, 0)


@pytest.mark.parametrize("method", ["auto", "pwas"])
def test_results_whose_value_nobody_knows_are_kept_but_never_recommended_or_asked_for(method):
    optimizer = Optimizer(study(outcomes=[YIELD], method=method, initial=2))
    for value in (50, 90, 70):
        optimizer.tell(optimizer.ask().id, value=value)
    running = optimizer.ask()
    optimizer.update(study([SUGAR, SOLVENT, SALT], [YIELD], method=method, initial=2), earlier={"salt": None})
    optimizer = reloaded(optimizer)
    following = optimizer.ask()
    assert following.id != running.id
    assert (optimizer.best(), 0 <= following.candidates[0].values["salt"] <= 4) == (None, True)
    optimizer.tell(running.id, value=99, actual={"sugar": 3})
    optimizer.tell(following.id, value=10)
    assert reloaded(optimizer).best().value == 10
    optimizer.tell(running.id, value=99, actual={"salt": 1}, replace=True)
    assert optimizer.best().value == 99


def test_what_was_removed_is_saved_through_a_correction_and_returns_when_it_is_added_again(optimizer):
    optimizer.update(study([SUGAR], [YIELD]))
    assert (optimizer.best().values, optimizer.best().outcomes) == ({"sugar": 4}, {"yield": 90})
    optimizer.tell(2, value=95, replace=True)
    optimizer.add({"sugar": 4}, value=60)
    optimizer = reloaded(optimizer)
    optimizer.update(study(), earlier={"solvent": "water"})
    found = {each.value: (each.values["solvent"], each.outcomes["cost"]) for each in optimizer.standings()}
    assert [found[value] for value in (95, 89, 60)] == [("etanol", 4), ("ethanol", 4), ("water", None)]


def test_a_removed_outcomes_repeated_readings_return_with_it(optimizer):
    optimizer.tell(1, outcomes={"cost": [1, 2]}, replace=True)
    before = optimizer.to_dict()["answers"]
    optimizer.update(study(outcomes=[YIELD]))
    optimizer = reloaded(optimizer)
    optimizer.update(study())
    assert optimizer.to_dict()["answers"] == before


def test_a_scored_sample_is_one_result_and_stays_finished_when_its_scale_is_replaced():
    liking = {"name": "liking", "kind": "scored", "low": 1, "high": 9, "goal": "maximize"}
    optimizer = Optimizer(study(outcomes=[COST, liking], panel=2))
    first = optimizer.ask().id
    for judge in ("ann", "bo"):
        optimizer.tell(first, outcomes={"liking": 7}, judge=judge)
    narrower = study(outcomes=[COST, liking | {"high": 7}], panel=2)
    found = review(amend(optimizer.definition, narrower), optimizer._ledger.history(optimizer.definition))
    assert (found.results, "another scale" in found.warnings[0].message) == (1, True)
    second = optimizer.ask().id
    optimizer.tell(second, outcomes={"cost": 3})
    optimizer.update(study(outcomes=[YIELD, COST, liking | {"name": "aroma"}], panel=1), renamed={})
    assert optimizer.ask().id == second


def test_an_outcome_that_replaces_another_starts_without_its_readings(optimizer):
    optimizer.update(study(outcomes=[PURITY]), renamed={})
    optimizer = reloaded(optimizer)
    assert optimizer.best() is None
    optimizer.tell(optimizer.ask().id, value=7)
    optimizer.tell(1, value=8)
    assert (optimizer.best().value, optimizer.best().values["sugar"]) == (8, 1)


def test_a_trade_off_counts_under_a_new_name_but_not_without_an_outcome_that_it_weighed():
    goals = [YIELD, COST | {"goal": "minimize"}, PURITY]
    optimizer = Optimizer(study(outcomes=goals))
    for sugar in range(1, 8):
        optimizer.add(
            {"sugar": sugar, "solvent": "water"}, outcomes={"yield": sugar, "cost": sugar**2, "purity": -sugar}
        )
    asked = optimizer.ask_trade_off()
    optimizer.tell_trade_off(asked.id, choice="a")
    goals = [goals[2], goals[0] | {"name": "output"}, goals[1]]
    optimizer.update(study(outcomes=goals), renamed={"yield": "output"})
    (weighed,) = optimizer._ledger.history(optimizer.definition).trade_offs
    assert weighed.options[0] == tuple(map(asked.options[0].get, ("purity", "yield", "cost")))
    differing = next(name for name in ("cost", "purity") if asked.options[0][name] != asked.options[1][name])
    optimizer.update(study(outcomes=[each for each in goals if each["name"] != differing]))
    assert not reloaded(optimizer)._ledger.history(optimizer.definition).trade_offs


def test_comparisons_go_on_when_two_samples_have_become_the_same():
    tasting = stated([SUGAR | {"high": 1}, SOLVENT], feedback="preference", initial=2)
    optimizer = Optimizer(tasting)
    for _ in range(4):
        optimizer.tell(optimizer.ask().id, choice="b", hint={"sugar": "more"})
    optimizer.ask()
    changed = tasting | {"variables": [SUGAR | {"name": "honey"}]}
    optimizer.update(changed, renamed={"sugar": "honey"})
    saved = reloaded(optimizer).to_dict()
    assert {json.dumps(each["said"]["hint"]) for each in saved["answers"]} == {'{"honey": "more"}'}
    a, b = (each.values for each in optimizer.ask().candidates)
    assert a != b
    assert optimizer.best().values["honey"] in (0, 1)


def test_constraints_formulas_the_baseline_and_the_list_follow_new_names():
    wash = solvent("etanol", "none") | {"name": "wash"}
    before = study(
        [SUGAR, solvent("water", "etanol", descriptors={"water": {"p": 9}, "etanol": {"p": 5}}), wash],
        [YIELD, COST | {"formula": 'max(sugar, 1) + (solvent in ["etanol"])'}],
        constraints=["if solvent == 'etanol' and wash == \"etanol\" then `sugar` <= 5 else sugar >= 1"],
        baseline={"sugar": 2, "solvent": "etanol", "wash": "etanol"},
        candidates=[{"sugar": 2, "solvent": "etanol", "wash": "etanol"}],
    )
    variables = [SUGAR | {"name": "cane sugar"}, before["variables"][1] | {"values": ["water", "ethanol"]}, wash]
    names = {"renamed": {"sugar": "cane sugar"}, "relabelled": {"solvent": {"etanol": "ethanol"}}}
    after = amend(defined(**before), before | {"variables": variables}, **names).after
    assert after.constraints == (
        'if solvent == "ethanol" and wash == "etanol" then `cane sugar` <= 5 else `cane sugar` >= 1',
    )
    assert after.outcomes[1].formula == 'max(`cane sugar`, 1) + (solvent in ["ethanol"])'
    assert [after.baseline] == list(after.candidates) == [{"cane sugar": 2, "solvent": "ethanol", "wash": "etanol"}]
    assert after.variables[1].descriptors["ethanol"] == {"p": 5}


@pytest.mark.parametrize(
    ("outcomes", "said"),
    [
        ([YIELD | {"high": 80}, COST], '"yield", 91, is above 80'),
        ([YIELD, COST | {"formula": "2*sugar"}], 'replaces the typed readings of "cost"'),
    ],
)
def test_a_change_that_contradicts_stored_readings_is_warned_of(optimizer, outcomes, said):
    with pytest.warns(UserWarning, match=said):
        optimizer.update(study(outcomes=outcomes))


WITH_SALT = study([SUGAR, SOLVENT, SALT])


@pytest.mark.parametrize(
    ("definition", "given", "cause"),
    [
        (WITH_SALT, {}, r'variables\[2\].name: "salt" is new'),
        (WITH_SALT, {"earlier": {"salt": "some"}}, "earlier.salt: must be a number"),
        (WITH_SALT, {"earlier": {"salt": 0, "sugar": 1}}, '"sugar" is not a variable that is being added'),
        (WITH_SALT, {"earlier": ["salt"]}, "earlier: must be written like"),
        (study(), {"renamed": {"sugr": "sugar"}}, 'Did you mean "sugar"'),
        (study(), {"renamed": {"sugar": "honey"}}, 'has no variable "honey"'),
        (study(outcomes=[YIELD]), {"renamed": {"cost": "yield"}}, "is the name of another outcome"),
        (study(), {"relabelled": {"solvent": {"ethanl": "water"}}}, 'has had no label "ethanl"'),
        (study(), {"relabelled": {"solvent": {"etanol": "EtOH"}}}, 'now has no label "EtOH"'),
        (study(), {"relabelled": {"sugar": {"1": "2"}}}, "is not a variable with labels"),
        (study([SUGAR, SUGAR | {"name": "solvent"}]), {}, "cannot change between labels and numbers"),
        (stated([SUGAR, SOLVENT], feedback="preference"), {}, "feedback: cannot change"),
    ],
)
def test_a_change_that_cannot_be_followed_is_refused_by_name_and_changes_nothing(optimizer, definition, given, cause):
    before = optimizer.to_dict()
    with pytest.raises(InputError, match=cause):
        optimizer.update(definition, **given)
    assert optimizer.to_dict() == before
