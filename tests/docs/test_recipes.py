"""Each definition in docs/recipes.md does what its recipe says."""

import itertools
import json
import re
from pathlib import Path

import pytest

from facetwise.engine import Optimizer

PAGE = (Path(__file__).parents[2] / "docs" / "recipes.md").read_text(encoding="utf-8")
RECIPES = {
    title: json.loads(block) for title, block in re.findall(r"^## (.*?)\n.*?```json\n(.*?)```", PAGE, re.S | re.M)
}


def start(title, **changes):
    return Optimizer({**RECIPES[title], "seed": 1, **changes})


def measure(optimizer, count, reading):
    """Run one batch, and give its settings."""
    batch = optimizer.ask_batch(count)
    for question in batch:
        result = reading(question.candidates[0].values)
        optimizer.tell(question.id, **{"outcomes" if isinstance(result, dict) else "value": result})
    return [question.candidates[0].values for question in batch]


def rank(optimizer, liking, judge=""):
    """Answer one question, and give its settings."""
    question = optimizer.ask()
    order = sorted(question.candidates, key=lambda each: -liking(each.values))
    optimizer.tell(question.id, ranking=[each.id for each in order], judge=judge)
    return [each.values for each in question.candidates]


def test_every_recipe_has_one_definition_that_is_run_here():
    assert len(RECIPES) == PAGE.count("\n## ") == PAGE.count("```json")
    assert [title for title in RECIPES if f'"{title}"' not in Path(__file__).read_text(encoding="utf-8")] == []


def test_a_mixture_adds_up_on_its_steps():
    optimizer = start("A mixture")
    for _ in range(10):
        for values in rank(optimizer, lambda values: values["vinegar"]):
            assert sum(values.values()) == 100
            assert all(part % 0.5 == 0 for part in values.values())
            assert values["oil"] >= 2 * values["vinegar"]


def test_no_blend_has_more_than_three_ingredients():
    optimizer = start("At most three of ten ingredients")
    shown = [values for _ in range(10) for values in rank(optimizer, lambda values: values["ginger"] * values["mace"])]
    used = [{name for name, grams in values.items() if grams} for values in shown]
    assert max(map(len, used)) == 3
    assert len(set().union(*used)) > 3
    assert {sum(values.values()) for values in shown} == {10}


def test_ordered_slots_give_every_mixture_exactly_once():
    tried = measure(start("Interchangeable slots", budget=40), 40, lambda values: values["share of first"])
    mixtures = [
        sorted([(values["first"], values["share of first"]), (values["second"], 100 - values["share of first"])])
        for values in tried
    ]
    pairs = itertools.combinations(["acetone", "ethanol", "THF", "water"], 2)
    assert sorted(mixtures) == sorted(sorted([(a, n), (b, 100 - n)]) for a, b in pairs for n in (25, 50, 75))


def test_a_plate_has_one_temperature_and_different_wells():
    def activity(values):
        return values["temperature"] - (values["pH"] - 7.5) ** 2 - abs(values["salt"] - 150) / 100

    optimizer = start("A plate")
    plates = [measure(optimizer, 24, activity) for _ in range(2)]
    first, second = ({well["temperature"] for well in plate} for plate in plates)
    assert len(first) == len(second) == 1
    assert first != second
    assert [len({(well["pH"], well["salt"]) for well in plate}) for plate in plates] == [24, 24]


def test_a_panel_ranks_the_same_samples_and_finds_what_it_likes():
    def liking(values):
        return -abs(values["sugar"] - 110) - abs(values["lemon"] - 90)

    optimizer, shown = start("A tasting panel"), []
    for _ in range(5):
        first, *others = (rank(optimizer, liking, judge) for judge in "ABCDEF")
        assert len(first) == 4
        assert others == [first] * 5
        shown += first
    assert optimizer.ask() is None
    assert liking(optimizer.best().values) == max(map(liking, shown)) >= -20


def test_trade_offs_choose_along_a_front_that_meets_the_limit():
    def readings(values):
        dose = values["catalyst"]
        return {"yield": (95 if values["ligand"] == "XPhos" else 70) * dose / (dose + 1), "impurity": dose / 4}

    optimizer = start("Yield against cost")
    for _ in range(3):
        measure(optimizer, 4, readings)
    front = sorted((each.outcomes for each in optimizer.front()), key=lambda each: each["cost"])
    assert len(front) > 2
    assert all(cheap["yield"] < dear["yield"] for cheap, dear in itertools.pairwise(front))
    assert max(each["impurity"] for each in front) <= 2
    balanced = optimizer.best().outcomes["cost"]
    for _ in range(6):
        trade_off = optimizer.ask_trade_off()
        a, b = trade_off.options
        optimizer.tell_trade_off(trade_off.id, choice="a" if a["cost"] < b["cost"] else "b")
    assert optimizer.best().outcomes["cost"] < balanced


def signal(antibody, day):
    """It is best at 6, and the instrument reads higher every day."""
    return 50 - (antibody - 6) ** 2 + 10 * day


def test_daily_controls_tell_a_better_candidate_from_a_better_day():
    optimizer = start("Drift and controls")
    assert measure(optimizer, 4, lambda values: signal(**values))[0] == {"antibody": 2, "day": 1}
    for day, antibody in enumerate((6, 4, 8, 9), start=2):
        optimizer.set_context({"day": day})
        for each in (2, antibody):
            optimizer.add({"antibody": each}, value=signal(each, day))
    assert signal(9, day=5) > signal(6, day=2)
    assert optimizer.best().values == {"antibody": pytest.approx(6, abs=0.5), "day": 5}


def test_without_the_day_a_drifting_control_is_flagged():
    optimizer = start("Drift and controls", variables=RECIPES["Drift and controls"]["variables"][:1])
    for day, antibody in enumerate((6, 4, 8, 9), start=1):
        for each in (2, antibody):
            optimizer.add({"antibody": each}, value=signal(each, day))
    assert [caution.kind for caution in optimizer._findings.cautions()] == ["drift"]


def test_a_new_campaign_starts_near_the_old_ones_best():
    def strength(values):
        return (60 if values["site"] == "pilot" else 50) - (values["heat"] - 180) ** 2 / 200 - abs(values["time"] - 20)

    informed, fresh = start("Learning from an earlier campaign"), start("Learning from an earlier campaign")
    for heat, time in itertools.product((100, 130, 160, 190), (10, 25, 40, 55)):
        old = {"heat": heat, "time": time, "site": "pilot"}
        informed.add(old, value=strength(old))
    with_old, without = (max(map(strength, measure(each, 3, strength))) for each in (informed, fresh))
    assert with_old > 45 > without
    assert informed.best().values["site"] == "plant"
