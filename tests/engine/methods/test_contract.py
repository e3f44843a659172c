"""What every method owes to every kind of feedback. A new one of either joins by being registered."""

import logging

import pytest

from facetwise.engine import FacetwiseError, Optimizer
from facetwise.engine.history import Answer, History
from facetwise.engine.solver import milp
from facetwise.engine.step import own_idea, step
from tests.support.engine import FEEDBACKS, METHODS, Study, stated
from tests.support.variables import categorical, continuous, integer

LINE = [continuous("x", 0, 1)]


@METHODS
@FEEDBACKS
def test_skips_are_free_and_bring_something_new(method, feedback):
    optimizer = Optimizer(stated(LINE, method=method, feedback=feedback, budget=5, initial=2))
    asked = []
    while (question := optimizer.ask()) is not None:
        asked.append(frozenset(candidate.id for candidate in question.candidates))
        answer = {"value": len(asked)} if feedback == "measurement" else {"choice": "a"}
        optimizer.tell(question.id, **({"choice": "skip"} if len(asked) % 2 else answer))
        assert question.repeat or asked[-1] not in asked[:-1]
    assert len(asked) == 10


@METHODS
@pytest.mark.parametrize(
    ("feedback", "high", "questions"), [("measurement", 1, 2), ("preference", 1, 1), ("preference", 0, 0)]
)
def test_a_tiny_space_is_exhausted(method, feedback, high, questions):
    study = Study([integer("n", 0, high)], method=method, feedback=feedback)
    study.play(lambda at: at["n"])
    assert (len(study.questions), step(study.definition, study.history).ended) == (questions, "exhausted")


@METHODS
def test_continuous_variables_that_are_pinned_down_are_exhausted_too(method):
    variables = [continuous("x", 0, 9), continuous("y", 0, 9), categorical("k", "A", "B")]
    study = Study(variables, ['x + y == 4 + 2*(k == "B")', "x == y"], method=method)
    assert sorted(at["x"] for at in study.play(lambda at: at["x"])) == [2, 3]
    assert step(study.definition, study.history).ended == "exhausted"


@METHODS
@FEEDBACKS
def test_a_batch_asked_for_in_parts_fills_the_budget_with_different_questions(method, feedback):
    study = Study([*LINE, integer("n", 0, 50)], method=method, feedback=feedback, initial=3, budget=10)
    study.play(lambda at: at["x"] + abs(at["n"] - 20) / 50, rounds=4)
    for count in (1, 3, 9):
        for proposal in step(study.definition, study.history, count).suggestions:
            study.put(*proposal.candidates, repeat=proposal.repeat)
    assert len({frozenset(each.id for each in question.candidates) for question in study.history.open}) == 6


# `auto` gives a last batch of pairs its play-off, so there the size that is asked for matters.
@pytest.mark.parametrize(
    ("method", "feedback"), [("auto", "measurement"), ("pwas", "measurement"), ("pwas", "preference")]
)
def test_a_batch_equals_its_questions_asked_one_by_one(method, feedback):
    study = Study([*LINE, integer("n", 0, 50)], method=method, feedback=feedback, initial=3, budget=8)
    study.play(lambda at: at["x"] + abs(at["n"] - 20) / 50, rounds=4)
    batch = step(study.definition, study.history, count=6).suggestions
    assert len(batch) == 4  # all that the budget has left
    for count, proposal in enumerate(batch, start=1):
        assert step(study.definition, study.history, count).suggestions == (proposal,)
        study.put(*proposal.candidates, repeat=proposal.repeat)
    assert len({tuple(proposal.candidates[-1].values()) for proposal in batch}) == 4


@METHODS
def test_a_step_does_not_depend_on_ids(method):
    study = Study(LINE, method=method, initial=3)
    study.play(lambda at: at["x"], rounds=4)
    renumbered = History(
        [type(question)(100 - question.id, question.candidates) for question in study.questions],
        [Answer(100 - answer.question, answer.said) for answer in study.answers],
    )
    assert step(study.definition, renumbered) == step(study.definition, study.history)


@pytest.mark.falls_back
@METHODS
@FEEDBACKS
def test_a_broken_solver_falls_back_and_says_why(method, feedback, monkeypatch, caplog):
    study = Study([*LINE, continuous("y", 0, 1)], ["x + y <= 1"], method=method, feedback=feedback, initial=3)
    study.play(lambda at: at["x"], rounds=3)
    monkeypatch.setattr(milp.Program, "minimize", lambda *_: 1 / 0)
    with caplog.at_level(logging.WARNING):
        shown = study.play(lambda at: at["x"], rounds=2)
    assert len(shown) == 2
    assert all(at["x"] + at["y"] <= 1 + 1e-9 for at in shown)
    assert "ZeroDivisionError" in caplog.text


@FEEDBACKS
def test_every_later_step_of_auto_solves_the_milp(feedback, solves):
    study = Study(LINE, feedback=feedback, initial=3)
    study.play(lambda at: at["x"], rounds=3)
    solves.clear()
    study.play(lambda at: at["x"], rounds=4)
    assert solves == 4 * (["LP", "MILP"] if feedback == "preference" else ["MILP"])


def test_an_own_idea_is_checked_and_meets_the_best():
    study = Study([continuous("x", 0, 1, step=0.01)], ["x <= 0.8"], feedback="preference")
    assert own_idea(study.definition, study.history, {"x": 0.5}).candidates[0] != {"x": 0.5}
    study.record({"x": 0.1}, {"x": 0.7}, choice="b")
    assert own_idea(study.definition, study.history, {"x": 0.5}).candidates == ({"x": 0.7}, {"x": 0.5})
    for x, cause in ((0.9, "breaks"), (0.505, "not on its steps"), (2, "outside its range"), (0.7, "already the best")):
        with pytest.raises(FacetwiseError, match=cause):
            own_idea(study.definition, study.history, {"x": x})
