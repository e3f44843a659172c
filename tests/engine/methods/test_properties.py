"""The engine's guarantees, on generated spaces and studies. FACETWISE_TEST_SPACES=500 tries more of them."""

import itertools
import logging
import os

import pytest

from facetwise.engine import Definition, Optimizer
from facetwise.engine.errors import InputError
from facetwise.engine.history import values_key
from facetwise.engine.reports.definition_check import require_feasible, survey
from facetwise.engine.solver.feasible_set import FeasibleSet
from facetwise.engine.solver.milp import Affine, Effort, scaled
from facetwise.engine.space.points import space_of
from facetwise.engine.space.validation import feasible
from tests.support.generated_rich_spaces import RichSpace
from tests.support.generated_spaces import GeneratedSpace
from tests.support.generated_studies import GeneratedStudy

SPACES = int(os.environ.get("FACETWISE_TEST_SPACES", "24"))


def play(study):
    """Answers a study to its end, and checks each batch. Gives the questions asked."""
    optimizer, asked, seen = Optimizer(study.definition), [], {}
    while batch := optimizer.ask_batch(study.batch_size()):
        earlier = set(seen)
        for question in batch:
            shown = {values_key(candidate.values): candidate.values for candidate in question.candidates}
            assert len(shown) == len(question.candidates), "a candidate meets itself"
            assert question.repeat == (shown.keys() <= seen.keys()), "a repeat is announced, and nothing else is"
            assert [study.space.faults(values) for values in shown.values()] == [[]] * len(shown), shown
            seen |= shown
        for name in study.per_batch:
            assert len({values[name] for key, values in seen.items() if key not in earlier} - {None}) <= 1, name
        for question in batch:
            study.answer(optimizer, question)
        asked += batch
        assert len(asked) < 150, "the study does not end"
    if (best := optimizer.best()) is not None:
        assert study.space.faults(best.values) == []
        assert not best.tried or study.may_be_recommended(best.values)
    return asked


@pytest.mark.parametrize("seed", range(4 * SPACES // 3))
def test_features_together_keep_every_guarantee_and_end_only_when_nothing_is_left(seed, caplog):
    caplog.set_level(logging.INFO, "facetwise.engine")
    study = GeneratedStudy(seed)
    asked = play(study)
    assert "falling back" not in caplog.text
    seen = {values_key(candidate.values) for question in asked for candidate in question.candidates}
    assert study.spent <= study.definition["budget"]
    if asked and "baseline" in study.definition:
        assert study.definition["baseline"] in [candidate.values for candidate in asked[0].candidates]
    if study.spent < study.definition["budget"] and (asked or study.can_start()):
        assert [values for values in study.known if values_key(values) not in seen] == []


@pytest.mark.parametrize("seed", range(1000, 1000 + SPACES // 12))
def test_the_same_answers_give_the_same_questions(seed):
    assert play(GeneratedStudy(seed)) == play(GeneratedStudy(seed))


@pytest.mark.parametrize("kind", ["linear", "rich"])
@pytest.mark.parametrize("seed", range(3000, 3000 + 3 * SPACES))
def test_verdicts_on_a_small_space_match_brute_force(kind, seed):
    space = GeneratedSpace(seed, discrete=True) if kind == "linear" else RichSpace(seed, True, keys=seed % 4 < 2)
    definition = Definition.parse(space.definition(feedback="measurement", budget=10))
    box = list(space.box())
    expected = [not space.faults(values) for values in box]
    assert list(feasible(definition, box)) == expected
    if any(expected):
        assert survey(definition).size == sum(expected)
        return
    with pytest.raises(InputError) as refusal:
        require_feasible(definition)
    if definition.candidates:
        assert refusal.value.problems[0].field == "candidates"
        return
    named = [each for index, each in enumerate(space.conditions) if f"constraints[{index}]" in str(refusal.value)]

    def can_hold(conditions):
        return any(all(True in each.verdicts(values) for each in conditions) for values in box)

    assert not can_hold(named)
    assert all(can_hold(fewer) for fewer in itertools.combinations(space.conditions, len(named) - 1))


# At 184 the point lies on the very edge of a ratio that is nearly 1.
@pytest.mark.parametrize("seed", sorted({*range(2 * SPACES), 184}))
def test_the_milp_cuts_off_no_feasible_point(seed):
    rich = RichSpace(4000 + seed)
    space = space_of(Definition.parse(rich.definition(feedback="measurement", budget=9)))
    assert space.feasible(space.points([rich.witness]))[0]
    pinned = FeasibleSet(space)
    for index, (value, coordinate) in enumerate(zip(pinned.value, space.points([rich.witness])[0], strict=True)):
        present = coordinate != space.absent[index]
        pinned.program.zero(pinned.present[index] - present)
        if present:
            pinned.program.zero(scaled(value - coordinate, abs(coordinate)))
    assert pinned.program.minimize(Affine(), Effort(nodes=10_000)) is not None
