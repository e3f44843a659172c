"""Expectation propagation against finite differences and brute-force sampling."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.special import ndtr

from facetwise.engine.feedback.preference.rankings import Rankings
from facetwise.engine.gp.classification import classify, fit_answers
from facetwise.engine.gp.expectation_propagation import Normal, Observations, Propagation, log_likelihood
from facetwise.engine.gp.joint_improvement import JointImprovement
from facetwise.engine.gp.kernel import Kernel
from facetwise.engine.gp.reliability import Reliability
from facetwise.engine.tuning import DEFAULT
from facetwise.engine.tuning.preference import JudgeTuning
from tests.support.engine import spaced
from tests.support.judging import PLANE

POINTS = np.random.default_rng(0).random((6, 2))
KERNEL = Kernel(spaced(PLANE), POINTS, DEFAULT.kernel)
INPUTS = KERNEL.inputs(POINTS)
PRIOR = Normal(KERNEL.mean(INPUTS), KERNEL(np.zeros(KERNEL.size), INPUTS, INPUTS))
TUNING = JudgeTuning(blur=0.15)
NOISES = np.array([0.2, 0.8])


def observed(shown, levels, judges):
    rankings = Rankings(np.array(shown), np.array(levels), np.array(judges), np.arange(len(shown)), (), ())
    tied, margins = rankings.compared & (rankings.outcomes == 0), np.zeros((len(shown), 1))
    return Observations(
        rankings.shown, rankings.contrasts, rankings.outcomes * 1.0, tied, rankings.direct, margins, rankings.judges
    )


def settled(seen, lapse):
    propagation = Propagation(PRIOR, seen, Reliability(NOISES, lapse), TUNING)
    propagation.settle(60)
    return propagation


@pytest.mark.parametrize("lapse", [0.001, 0.05])
@pytest.mark.parametrize("second", [[2, 0, 1, 3], [1, 0, 2, 2]])
def test_the_posterior_of_rankings_matches_importance_sampling(lapse, second):
    seen, rng = observed([[0, 1, 2, 3], [2, 3, 4, 5]], [[0, 1, 2, 3], second], [0, 1]), np.random.default_rng(0)
    draws = rng.multivariate_normal(PRIOR.mean, PRIOR.covariance, 150_000)
    leads = (draws[:, seen.looks] + NOISES[:, None] * rng.standard_normal((len(draws), 2, 4))) @ seen.contrasts.T
    leads, signs = leads[:, seen.direct], seen.signs[seen.direct]
    of_ties = np.exp(-((leads / (TUNING.tie_width * TUNING.blur)) ** 2) / 2) + lapse * TUNING.tie_lapse
    weights = np.where(signs == 0, of_ties, lapse + (1 - 2 * lapse) * ndtr(signs * leads / TUNING.blur)).prod(axis=1)
    from_first = np.eye(6)[1:] - np.eye(6)[0]
    mean = np.average(draws @ from_first.T, axis=0, weights=weights)
    variance = np.average((draws @ from_first.T - mean) ** 2, axis=0, weights=weights)
    posterior = settled(seen, lapse).at_points().posterior(PRIOR)
    assert np.abs(mean - from_first @ PRIOR.mean).max() > 0.4
    # Few draws fit both rankings, so the reference is itself only good to about 0.05.
    assert from_first @ posterior.mean == pytest.approx(mean, abs=0.15)
    assert np.sqrt((from_first @ posterior.covariance @ from_first.T).diagonal() / variance) == pytest.approx(
        1, abs=0.15
    )


def test_a_lone_answer_is_foreseen_by_the_prior_alone():
    foresight = settled(observed([[0, 1, 2]], [[1, 0, 2]], [0]), 0.01).foresight()
    losers_less_winners = np.eye(6)[[0, 2, 2]] - np.eye(6)[[1, 0, 1]]
    assert foresight.leads == pytest.approx(losers_less_winners @ PRIOR.mean)
    assert foresight.variances == pytest.approx(
        (losers_less_winners @ PRIOR.covariance @ losers_less_winners.T).diagonal()
    )
    assert foresight.weights.sum() == pytest.approx(2)


def test_the_gradient_matches_finite_differences():
    sites = settled(observed([[0, 1, 2], [2, 4, 5]], [[0, 1, 2], [1, 0, 1]], [0, 1]), 0.05).at_points()
    scores = np.random.default_rng(1).normal(0, 0.6, KERNEL.size)
    slopes = approx_fprime(scores, lambda at: log_likelihood(KERNEL, INPUTS, sites, at)[0], 1e-7)
    assert log_likelihood(KERNEL, INPUTS, sites, scores)[1] == pytest.approx(slopes, abs=1e-4)


@pytest.mark.parametrize(("wrong", "low", "high"), [(0, 0.95, 1), (6, 0.7, 0.88)])
def test_contradictions_lower_the_chance_of_the_usual_answer(wrong, low, high):
    seen = observed([[0, 1]] * 30, [[0, 1]] * (30 - wrong) + [[1, 0]] * wrong, [0] * 30)
    verdict = fit_answers(KERNEL, INPUTS, seen, DEFAULT.judge)
    lead, deviation = verdict.posterior.predict(INPUTS[1:2], versus=0)
    lapse = verdict.reliability.lapse
    assert low < lapse + (1 - 2 * lapse) * ndtr(lead / np.sqrt(deviation**2 + verdict.posterior.noise)) < high


def test_signs_are_classified():
    signs = np.where(POINTS[:, 1] > 0.5, 1.0, -1.0)
    assert np.sign(classify(KERNEL, INPUTS, signs, 0.1).mean(INPUTS)).tolist() == signs.tolist()


def test_the_joint_improvement_matches_sampling():
    posterior = fit_answers(KERNEL, INPUTS[:3], observed([[0, 1, 2]], [[0, 1, 2]], [0]), DEFAULT.judge).posterior
    joint = JointImprovement(posterior, INPUTS, 0, np.random.default_rng(0), 4000)
    joint.include(3)
    joint.include(4)
    draws = np.random.default_rng(0).multivariate_normal(posterior.mean(INPUTS), posterior.covariance(INPUTS), 100_000)
    gains = np.maximum(draws[:, [0, 3, 4]].min(axis=1, keepdims=True) - draws, 0).mean(axis=0)
    assert gains.max() > 0.03
    assert np.exp(joint.log_gains()) == pytest.approx(gains, abs=0.004)


def test_the_fitted_posterior_is_the_one_that_was_propagated():
    seen = observed([[0, 1, 2], [2, 4, 5], [0, 4, 5]], [[0, 1, 2], [1, 0, 1], [2, 0, 1]], [0, 1, 0])
    verdict = fit_answers(KERNEL, INPUTS, seen, DEFAULT.judge)
    propagated = verdict.propagation.at_points().posterior(verdict.propagation.prior)
    assert verdict.posterior.mean(INPUTS) == pytest.approx(propagated.mean)
    assert verdict.posterior.covariance(INPUTS) == pytest.approx(propagated.covariance, abs=1e-7)
