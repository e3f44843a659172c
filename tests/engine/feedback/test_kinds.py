"""What every kind of feedback owes to the rest of the product."""

import json

import numpy as np
import pytest

from facetwise.app.simulation.paper import continuous
from facetwise.engine import FacetwiseError
from facetwise.engine.feedback import evidence_of, feedback_of
from facetwise.engine.feedback.codec import decode, encode
from facetwise.engine.history import Measured, Ranked, Skipped
from tests.support.engine import FEEDBACKS, Study


@pytest.fixture
def study(feedback):
    played = Study([continuous("x", 0, 1)], feedback=feedback, initial=3)
    played.play(lambda at: None if at["x"] > 0.8 else at["x"], rounds=7)
    played.tell(played.ask(), choice="skip")
    return played


@FEEDBACKS
def test_an_answer_survives_storage_and_being_written_as_a_body(study):
    feedback = feedback_of(study.definition)
    assert len({type(answer.said) for answer in study.answers}) > 1
    for question, answer in zip(study.questions, study.answers, strict=True):
        assert len(question.candidates) == feedback.size
        assert decode(json.loads(json.dumps(encode(answer.said)))) == answer.said
        assert feedback.read(question, feedback.write(question, answer.said)) == answer.said


@FEEDBACKS
def test_a_stored_answer_that_does_not_fit_its_question_is_refused(study):
    feedback, question = feedback_of(study.definition), study.questions[0]
    assert feedback.check(question, Skipped()) == Skipped()
    for said in (Measured((float("nan"),)), Ranked(((98,), (99,)))):
        with pytest.raises(FacetwiseError):
            feedback.check(question, said)


@FEEDBACKS
def test_the_belief_draws_what_its_mean_and_spread_say(study):
    belief, points = evidence_of(study.definition, study.history).belief, np.array([[0.05], [0.6]])
    draws = belief.draws(points)
    assert belief.mean(points)[0] < belief.mean(points)[1]
    assert draws.mean(axis=0) == pytest.approx(belief.mean(points), abs=0.1)
    assert draws.std(axis=0) == pytest.approx(belief.spread(points), rel=0.1)


@pytest.mark.parametrize("data", [{}, {"kind": "guessed"}, {"kind": "ranked", "tiers": 3}, {"kind": "measured"}])
def test_damaged_data_is_refused_by_name(data):
    with pytest.raises(FacetwiseError, match="answer"):
        decode(data)
