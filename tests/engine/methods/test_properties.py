"""The engine's guarantees, on generated spaces. FACETWISE_TEST_SPACES=500 tries more of them."""

import itertools
import os

import pytest

from facetwise.engine import Definition, Optimizer
from facetwise.engine.errors import InputError
from facetwise.engine.history import History, values_key
from facetwise.engine.reports.definition_check import require_feasible, survey
from facetwise.engine.solver.feasible_set import FeasibleSet
from facetwise.engine.solver.milp import Affine, Effort, scaled
from facetwise.engine.space.points import space_of
from facetwise.engine.space.validation import feasible
from facetwise.engine.step import step
from tests.support.generated_rich_spaces import RichSpace
from tests.support.generated_spaces import GeneratedSpace

SPACES = int(os.environ.get("FACETWISE_TEST_SPACES", "24"))
MODES = list(itertools.product(["auto", "pwas"], ["measurement", "preference"]))


def spaces(linear, rich):
    cases = [*(("linear", seed) for seed in range(linear)), *(("rich", seed) for seed in range(rich))]
    return pytest.mark.parametrize(("kind", "seed"), cases)


def generated(kind, seed, discrete=False):
    return GeneratedSpace(seed, discrete) if kind == "linear" else RichSpace(seed, discrete, keys=seed % 4 < 2)


def posed(space, seed, budget):
    method, feedback = MODES[seed % len(MODES)]
    return space.definition(method=method, feedback=feedback, budget=budget, initial=4, seed=seed)


def play(space, definition):
    optimizer, asked = Optimizer(definition), []
    while (question := optimizer.ask()) is not None:
        asked.append(question)
        first, *other = (space.result(candidate.values) for candidate in question.candidates)
        if other:
            optimizer.tell(question.id, choice="tie" if first == other[0] else "a" if first < other[0] else "b")
        else:
            optimizer.tell(question.id, value=first)
    return asked


def check_questions(space, asked):
    """Returns the keys of the candidates shown."""
    seen = set()
    for question in asked:
        keys = {values_key(candidate.values) for candidate in question.candidates}
        assert len(keys) == len(question.candidates), "a candidate meets itself"
        assert question.repeat or keys - seen, "an unannounced repeat"
        for candidate in question.candidates:
            assert space.faults(candidate.values) == [], candidate.values
        seen |= keys
    return seen


@spaces(SPACES, SPACES // 2)
def test_suggestions_are_feasible_and_new(kind, seed):
    space = generated(kind, seed)
    asked = play(space, posed(space, seed, budget=9))
    seen = check_questions(space, asked)
    if len(asked) < 9:
        missed = [each for each in space.near_witness(300) if not space.faults(each) and values_key(each) not in seen]
        lone = not asked and len(set(map(values_key, missed))) == 1 and "preference" in MODES[seed % len(MODES)]
        assert lone or not missed, "ended with feasible candidates untried"


@spaces(SPACES, SPACES // 3)
def test_a_small_space_is_exhausted_exactly(kind, seed):
    space = generated(kind, seed, discrete=True)
    allowed = {values_key(values) for values in space.box() if not space.faults(values)}
    definition = posed(space, seed, budget=200)
    if not allowed:
        with pytest.raises(InputError, match="constraints"):
            Optimizer(definition)
        return
    asked = play(space, definition)
    nothing_to_compare = len(allowed) == 1 and definition["feedback"] == "preference"
    assert check_questions(space, asked) == (set() if nothing_to_compare else allowed)
    assert len(asked) < 200


@spaces(SPACES // 6, SPACES // 24)
def test_the_same_answers_give_the_same_questions(kind, seed):
    space = generated(kind, 1000 + seed)
    definition = posed(space, seed, budget=7)
    assert play(space, definition) == play(space, definition)


@spaces(SPACES // 2, SPACES // 2)
def test_a_batch_is_feasible_and_distinct(kind, seed):
    space = generated(kind, 2000 + seed)
    definition = Definition.parse({**posed(space, seed, budget=20), "feedback": "measurement"})
    batch = [proposal.candidates[0] for proposal in step(definition, History(), count=8).suggestions]
    assert batch
    assert len(set(map(values_key, batch))) == len(batch)
    assert [space.faults(values) for values in batch] == [[]] * len(batch)


@spaces(3 * SPACES, 3 * SPACES)
def test_verdicts_on_a_small_space_match_brute_force(kind, seed):
    space = generated(kind, 3000 + seed, discrete=True)
    definition = Definition.parse(posed(space, seed, budget=10))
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


@pytest.mark.parametrize("seed", range(2 * SPACES))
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
