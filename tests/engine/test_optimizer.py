import numpy as np
import pytest

from facetwise.app.simulation.paper import continuous
from facetwise.engine import FacetwiseError, Optimizer
from tests.support.engine import stated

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
