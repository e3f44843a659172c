import json

import numpy as np
import pytest

from facetwise.engine import FacetwiseError, Optimizer
from tests.support.engine import FEEDBACKS, stated
from tests.support.variables import continuous

LINE = [continuous("x", 0, 1)]


def test_a_question_stays_open_until_it_is_answered():
    optimizer = Optimizer(stated(LINE, budget=2))
    question = optimizer.ask()
    assert optimizer.ask() == question
    assert optimizer.best() is None
    optimizer.tell(question.id, failed=True)
    assert optimizer.best() is None
    second = optimizer.ask()
    optimizer.tell(second.id, value=np.float32(1.5))
    assert optimizer.ask() is None
    assert (optimizer.best().id, optimizer.best().value) == (second.candidates[0].id, 1.5)


def test_editing_a_question_does_not_edit_the_history():
    optimizer = Optimizer(stated(LINE))
    optimizer.ask().candidates[0].values["x"] = 7
    assert 0 <= optimizer.ask().candidates[0].values["x"] <= 1


def test_an_answer_can_be_repeated_or_replaced_but_not_contradicted():
    optimizer = Optimizer(stated(LINE))
    number = optimizer.ask().id
    optimizer.tell(number, value=850)
    optimizer.tell(number, value=850.0)
    with pytest.raises(FacetwiseError, match="replace=True"):
        optimizer.tell(number, value=85)
    optimizer.tell(number, value=85, replace=True)
    assert optimizer.best().value == 85


@pytest.mark.parametrize(
    ("feedback", "answer", "cause"),
    [
        ("measurement", {}, "value: give the measured value"),
        ("measurement", {"value": float("nan")}, "value: must be a finite number"),
        ("measurement", {"value": "3"}, "value: must be a number"),
        ("measurement", {"value": True}, "value: must be a number"),
        ("measurement", {"value": 1, "failed": True}, "only one of"),
        ("measurement", {"choice": "a"}, "choice: a measurement is answered with a value"),
        ("preference", {"value": 1}, "value: a comparison is answered with a choice"),
        ("preference", {"choice": "A"}, "choice: must be one of a, b"),
        ("preference", {"question_id": 9, "choice": "a"}, "no question"),
        ("preference", {"question_id": [], "choice": "a"}, "no question"),
    ],
)
def test_a_bad_answer_is_refused_and_the_question_stays_open(feedback, answer, cause):
    optimizer = Optimizer(stated(LINE, feedback=feedback))
    question = optimizer.ask()
    with pytest.raises(FacetwiseError, match=cause):
        optimizer.tell(**{"question_id": question.id, **answer})
    assert optimizer.ask() == question


def reply(question):
    places = [candidate.values["x"] for candidate in question.candidates]
    return {"value": (places[0] - 0.3) ** 2} if len(places) == 1 else {"choice": "a" if places[0] < places[1] else "b"}


@FEEDBACKS
def test_a_saved_study_goes_on_exactly_where_it_was(feedback):
    optimizer = Optimizer(stated(LINE, feedback=feedback, initial=3))
    for _ in range(5):
        optimizer.tell((question := optimizer.ask()).id, **reply(question))
    optimizer.tell(2, replace=True, **({"value": 5} if feedback == "measurement" else {"choice": "tie"}))
    optimizer.ask_batch(2)
    optimizer.withdraw(4)
    loaded = Optimizer.from_dict(json.loads(json.dumps(optimizer.to_dict())))
    for _ in range(4):
        question = loaded.ask()
        assert question == optimizer.ask()
        for each in (loaded, optimizer):
            each.tell(question.id, **reply(question))
    assert (loaded.best(), loaded.to_dict()) == (optimizer.best(), optimizer.to_dict())


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ({"format": "other"}, "to_dict"),
        ({"version": 99}, "upgrade"),
        ({"candidates": []}, "damaged"),
        ({"answers": [{"question": 1, "judge": "", "said": {"kind": "measured", "readings": ["x"]}}]}, "readings"),
        ({"choices": [[1, "a"]]}, "damaged"),
    ],
)
def test_a_damaged_save_is_refused_with_its_cause(damage, cause):
    optimizer = Optimizer(stated(LINE))
    optimizer.ask()
    with pytest.raises(FacetwiseError, match=cause):
        Optimizer.from_dict(optimizer.to_dict() | damage)


def test_a_batch_is_topped_up_and_earlier_results_are_free():
    optimizer = Optimizer(stated(LINE, budget=5))
    earlier = optimizer.add({"x": 0.25}, value=-1)
    first = optimizer.ask_batch(2)
    assert optimizer.ask_batch(9)[:2] == first
    assert len(optimizer.ask_batch(9)) == 5
    assert optimizer.best().values == {"x": 0.25}
    optimizer.withdraw(earlier)
    assert (optimizer.best(), len(optimizer.ask_batch(9))) == (None, 5)


def test_a_withdrawn_answer_gives_its_question_and_its_budget_back():
    optimizer = Optimizer(stated(LINE, budget=1))
    question = optimizer.ask()
    optimizer.tell(question.id, value=1)
    optimizer.withdraw(question.id)
    assert (optimizer.ask(), optimizer.best()) == (question, None)
    with pytest.raises(FacetwiseError, match="no such answer"):
        optimizer.withdraw(question.id)


def test_running_experiments_are_still_taken_after_a_bound_is_narrowed():
    optimizer = Optimizer(stated(LINE, initial=3))
    running = optimizer.ask_batch(6)
    optimizer.update(stated([continuous("x", 0.5, 1)], initial=3, seed=None))
    for question in running:
        optimizer.tell(question.id, value=question.candidates[0].values["x"])
    assert optimizer.definition.seed == 1
    assert optimizer.best().values["x"] >= 0.5
    assert optimizer.predict({"x": 0.2})["loss"].mean == pytest.approx(0.2, abs=0.05)


def test_changes_and_options_that_may_not_be_meant_give_a_warning():
    with pytest.warns(UserWarning, match="options: are ignored"):
        optimizer = Optimizer(stated([continuous("x", 0, 1, unit="g")], options={"partitions": 3}))
    optimizer.tell(optimizer.ask().id, value=1)
    with pytest.warns(UserWarning, match="were in g"):
        optimizer.update(stated([continuous("x", 0, 1, unit="kg")]))
    with pytest.warns(UserWarning, match='now count as "cost"'):
        optimizer.update({**optimizer.definition.to_dict(), "objective": {"name": "cost", "goal": "minimize"}})


def test_a_panels_question_costs_one_answer_and_can_be_closed_early():
    optimizer = Optimizer(stated(LINE, feedback="preference", panel=3, budget=2))
    question = optimizer.ask()
    for judge in ("ann", "bo", "cy"):
        assert optimizer.ask() == question
        optimizer.tell(question.id, choice="a", judge=judge)
    optimizer.withdraw(question.id, judge="bo")
    assert optimizer.ask() == question
    optimizer.close(question.id)
    last = optimizer.ask()
    optimizer.tell(last.id, choice="b", judge="ann")
    optimizer.close(last.id)
    assert (last.id, optimizer.ask()) == (question.id + 1, None)
