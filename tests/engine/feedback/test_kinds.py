"""What every kind of feedback owes to the rest of the product."""

import json

import numpy as np
import pytest

from facetwise.engine import FacetwiseError
from facetwise.engine.evidence import Evidence
from facetwise.engine.feedback import feedback_of
from facetwise.engine.feedback.codec import decode, encode
from facetwise.engine.history import Measured, Ranked, Skipped
from tests.support.engine import FEEDBACKS, Study
from tests.support.variables import continuous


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
def test_a_models_draws_centre_on_its_median_and_agree_with_its_quantiles(study):
    model, points = Evidence(study.definition, study.history).main, np.array([[0.05], [0.6]])
    draws = model.draws(points)
    assert model.loss(points)[0] < model.loss(points)[1]
    assert np.median(draws, axis=0) == pytest.approx(model.loss(points), abs=0.1)
    assert draws.std(axis=0) == pytest.approx(model.draws(points, jointly=False).std(axis=0), rel=0.1)


@pytest.mark.parametrize("data", [{}, {"kind": "guessed"}, {"kind": "ranked", "tiers": 3}, {"kind": "measured"}])
def test_damaged_data_is_refused_by_name(data):
    with pytest.raises(FacetwiseError, match="answer"):
        decode(data)
