"""The Gaussian processes against finite differences, scikit-learn, quadrature and brute-force sampling."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import approx_fprime
from scipy.special import ndtr
from scipy.stats import multivariate_normal, norm
from sklearn.gaussian_process.kernels import Matern

from facetwise.app.simulation.paper import categorical, continuous, integer
from facetwise.engine.gp import expectation_propagation as propagation
from facetwise.engine.gp import regression
from facetwise.engine.gp.acquisition import log_improvement
from facetwise.engine.gp.kernel import Kernel
from facetwise.engine.space.sampling import sample
from facetwise.engine.tuning import DEFAULT
from tests.support.engine import spaced

SPACE = spaced([continuous("x", 0, 1), categorical("k", *"ABC"), integer("n", 0, 9), categorical("j", *"AB")])
POINTS = sample(SPACE, np.random.default_rng(0), 16)
KERNEL = Kernel(SPACE, POINTS, DEFAULT.kernel)
PRIORS = regression.Priors(-7, 2.5, 1, 1.5)
SEEN, NEW = KERNEL.inputs(POINTS[:12]), KERNEL.inputs(POINTS[12:])
LOSSES = (np.sin(3 * POINTS[:12, 0]) + POINTS[:12, 1] + POINTS[:12, 2] ** 2 / 40) / 5
SCORES = np.random.default_rng(1).normal(0, 0.6, KERNEL.size + 2)
CONTRASTS = np.eye(12)[[1, 2, 2, 4, 0, 1]] - np.eye(12)[[0, 0, 3, 3, 4, 3]]
TIED = np.arange(6) == 5


def contrasted(scores):
    return propagation.Prior(CONTRASTS @ KERNEL.mean(SEEN), CONTRASTS @ KERNEL(scores, SEEN, SEEN) @ CONTRASTS.T)


def settled(prior, tied, noise, lapse):
    blank = np.zeros(len(tied))
    return propagation.propagate(prior, tied, noise, lapse, propagation.Sites(blank, blank, blank), 60)


def test_the_smooth_part_is_a_matern():
    points = np.random.default_rng(0).random((6, 2))
    kernel = Kernel(spaced([continuous("x", 0, 1), continuous("y", 0, 1)]), points, DEFAULT.kernel)
    scores = np.zeros(kernel.size)
    scores[-1] = -60  # no main effects
    covariance = kernel(scores, kernel.inputs(points), kernel.inputs(points))
    assert covariance - covariance[0, 0] == pytest.approx(Matern(0.45, nu=2.5)(points) - 1)


def test_the_variance_is_the_covariance_of_a_point_with_itself():
    assert KERNEL.variance(SCORES[:-2], SEEN) == pytest.approx(KERNEL(SCORES[:-2], SEEN, SEEN).diagonal())


def test_the_likelihood_is_the_density_of_the_losses():
    def density(scores):
        def warp(losses):
            bend = np.exp(PRIORS.bend + PRIORS.bend_spread * scores[-1])
            logs = np.log1p(bend * LOSSES)
            return (np.log1p(bend * losses) - logs.mean()) / logs.std()

        noise = np.exp(PRIORS.noise + PRIORS.noise_spread * scores[-2]) + regression._JITTER
        normal = multivariate_normal(KERNEL.mean(SEEN), KERNEL(scores[:-2], SEEN, SEEN) + noise * np.eye(12))
        return normal.logpdf(warp(LOSSES)) + np.log((warp(LOSSES + 1e-7) - warp(LOSSES - 1e-7)) / 2e-7).sum()

    value, other = (regression.log_likelihood(KERNEL, SEEN, LOSSES, PRIORS, scores)[0] for scores in (SCORES, -SCORES))
    assert value - other == pytest.approx(density(SCORES) - density(-SCORES), abs=1e-5)


def test_the_regression_gradient_matches_finite_differences():
    def likelihood(scores):
        return regression.log_likelihood(KERNEL, SEEN, LOSSES, PRIORS, scores)

    assert likelihood(SCORES)[1] == pytest.approx(approx_fprime(SCORES, lambda at: likelihood(at)[0], 1e-7), abs=1e-4)


def test_the_preference_gradient_matches_finite_differences():
    sites = settled(contrasted(SCORES[:-2]), TIED, 0.2, 0.05)

    def likelihood(scores):
        return propagation.log_likelihood(KERNEL, SEEN, CONTRASTS, sites, scores)

    slopes = approx_fprime(SCORES[:-2], lambda at: likelihood(at)[0], 1e-7)
    assert likelihood(SCORES[:-2])[1] == pytest.approx(slopes, abs=1e-4)


def test_predictions_follow_the_textbook_formulas():
    fit = regression.regress(KERNEL, SEEN, LOSSES, PRIORS)
    posterior, targets = fit.posterior, fit.warp(LOSSES)
    everything = SEEN.followed_by(NEW)
    prior = KERNEL(posterior.scores, everything, everything)
    gain = prior[:, :12] @ np.linalg.inv(prior[:12, :12] + posterior.noise * np.eye(12))
    mean, covariance = KERNEL.mean(everything) + gain @ (targets - KERNEL.mean(SEEN)), prior - gain @ prior[:12]
    assert posterior.predict(NEW)[0] == pytest.approx(mean[12:])
    assert posterior.covariance(NEW) == pytest.approx(covariance[12:, 12:], abs=1e-8)
    lead, deviation = posterior.predict(NEW, versus=3)
    assert lead == pytest.approx(mean[12:] - mean[3])
    assert deviation**2 == pytest.approx(covariance.diagonal()[12:] + covariance[3, 3] - 2 * covariance[3, 12:])


def test_expecting_a_result_keeps_the_mean_and_removes_the_doubt():
    posterior = regression.regress(KERNEL, SEEN, LOSSES, PRIORS).posterior
    before = posterior.covariance(NEW)
    after = before - np.outer(before[0], before[0]) / (before[0, 0] + posterior.noise + 1e-4)
    assert posterior.expecting(NEW[:1]).mean(NEW) == pytest.approx(posterior.mean(NEW))
    assert posterior.expecting(NEW[:1]).covariance(NEW) == pytest.approx(after, abs=1e-8)


@pytest.mark.parametrize("lapse", [0.001, 0.1])
@pytest.mark.parametrize("tied", [False, True])
def test_the_preference_posterior_matches_importance_sampling(lapse, tied):
    noise, ties = 0.3, TIED & tied
    stated = contrasted(np.zeros(KERNEL.size))
    prior = stated.covariance
    draws = np.random.default_rng(0).multivariate_normal(stated.mean, prior, 400_000)
    likelihoods = np.where(
        ties, np.exp(-((draws / (2 * noise)) ** 2) / 2) + lapse / 4, lapse + (1 - 2 * lapse) * ndtr(draws / noise)
    )
    weights = likelihoods.prod(axis=1)
    mean = np.average(draws, axis=0, weights=weights)
    deviation = np.sqrt(np.average((draws - mean) ** 2, axis=0, weights=weights))
    site_weights, root, _ = settled(stated, ties, noise, lapse).solve(stated)
    assert np.abs(mean).max() > 0.5
    assert stated.mean + prior @ site_weights == pytest.approx(mean, abs=0.08)
    assert np.sqrt((prior - prior @ root.T @ root @ prior).diagonal()) == pytest.approx(deviation, rel=0.15)


def test_contradictions_raise_the_lapse_rate():
    def lapse(signs):
        contrasts = np.outer(signs, np.eye(12)[1] - np.eye(12)[0])
        return propagation.classify(KERNEL, SEEN, contrasts, np.zeros(len(signs), dtype=bool), 0.05).lapse

    assert lapse([1] * 30) < 0.03
    assert 0.1 < lapse([1] * 24 + [-1] * 6) < 0.25


@pytest.mark.parametrize("mean", [-2, 0.3, 2.5, 12])
def test_log_improvement_matches_quadrature(mean):
    shift = norm.logpdf(0, mean, 0.5)
    integral = quad(lambda gain: gain * np.exp(norm.logpdf(-gain, mean, 0.5) - shift), 0, 8, points=[0.1, 2])[0]
    assert log_improvement(np.array([mean]), np.array([0.5]))[0] == pytest.approx(np.log(integral) + shift, abs=1e-6)
