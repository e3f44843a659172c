"""Expectation propagation against finite differences and brute-force sampling."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.special import ndtr

from facetwise.engine.gp.classification import classify, fit_judgements
from facetwise.engine.gp.expectation_propagation import Judgements, Normal, Propagation, log_likelihood
from facetwise.engine.gp.kernel import Kernel
from facetwise.engine.gp.reliability import Reliability
from facetwise.engine.outcomes.compared.rankings import Rankings
from facetwise.engine.tuning import DEFAULT, JudgeTuning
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
    return Judgements(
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
    of_ties = np.exp(-((leads / (TUNING.noise)) ** 2) / 2) + lapse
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


def test_a_lone_answer_is_predicted_by_the_prior_alone():
    left_out = settled(observed([[0, 1, 2]], [[1, 0, 2]], [0]), 0.01).leave_one_out()
    losers_less_winners = np.eye(6)[[0, 2, 2]] - np.eye(6)[[1, 0, 1]]
    assert left_out.leads == pytest.approx(losers_less_winners @ PRIOR.mean)
    assert left_out.variances == pytest.approx(
        (losers_less_winners @ PRIOR.covariance @ losers_less_winners.T).diagonal()
    )
    assert left_out.weights.sum() == pytest.approx(2)


def test_the_gradient_matches_finite_differences():
    sites = settled(observed([[0, 1, 2], [2, 4, 5]], [[0, 1, 2], [1, 0, 1]], [0, 1]), 0.05).at_points()
    scores = np.random.default_rng(1).normal(0, 0.6, KERNEL.size)
    slopes = approx_fprime(scores, lambda at: log_likelihood(KERNEL, INPUTS, sites, at)[0], 1e-7)
    assert log_likelihood(KERNEL, INPUTS, sites, scores)[1] == pytest.approx(slopes, abs=1e-4)


@pytest.mark.parametrize(("wrong", "low", "high"), [(0, 0.95, 1), (6, 0.7, 0.88)])
def test_contradictions_lower_the_chance_of_the_usual_answer(wrong, low, high):
    seen = observed([[0, 1]] * 30, [[0, 1]] * (30 - wrong) + [[1, 0]] * wrong, [0] * 30)
    fit = fit_judgements(KERNEL, INPUTS, seen, DEFAULT.judge)
    lead, deviation = fit.posterior.predict(INPUTS[1:2], versus=INPUTS[:1])
    lapse = fit.reliability.lapse
    assert low < lapse + (1 - 2 * lapse) * ndtr(lead / np.sqrt(deviation**2 + fit.posterior.noise)) < high


def test_signs_are_classified():
    signs = np.where(POINTS[:, 1] > 0.5, 1.0, -1.0)
    assert np.sign(classify(KERNEL, POINTS, signs > 0, DEFAULT.judge).mean(INPUTS)).tolist() == signs.tolist()


def test_the_fitted_posterior_is_the_one_that_was_propagated():
    seen = observed([[0, 1, 2], [2, 4, 5], [0, 4, 5]], [[0, 1, 2], [1, 0, 1], [2, 0, 1]], [0, 1, 0])
    fit = fit_judgements(KERNEL, INPUTS, seen, DEFAULT.judge)
    propagated = fit.propagation.at_points().posterior(fit.propagation.prior)
    assert fit.posterior.mean(INPUTS) == pytest.approx(propagated.mean)
    assert fit.posterior.covariance(INPUTS) == pytest.approx(propagated.covariance, abs=1e-7)
