"""The Gaussian processes against finite differences, scikit-learn, quadrature and brute-force sampling."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import approx_fprime
from scipy.stats import multivariate_normal, norm
from sklearn.gaussian_process.kernels import Matern

from facetwise.engine.gp import regression
from facetwise.engine.gp.acquisition import log_improvement
from facetwise.engine.gp.kernel import Kernel
from facetwise.engine.sampling.feasible_points import sample
from facetwise.engine.tuning import DEFAULT
from tests.support.engine import spaced
from tests.support.variables import categorical, continuous, integer

SPACE = spaced([continuous("x", 0, 1), categorical("k", *"ABC"), integer("n", 0, 9), categorical("j", *"AB")])
POINTS = sample(SPACE, np.random.default_rng(0), 16)
KERNEL = Kernel(SPACE, POINTS, DEFAULT.kernel)
PRIORS = regression.Priors(-7, 2.5, 1, 1.5, floor=-1)
SEEN, NEW = KERNEL.inputs(POINTS[:12]), KERNEL.inputs(POINTS[12:])
LOSSES = (np.sin(3 * POINTS[:12, 0]) + POINTS[:12, 1] + POINTS[:12, 2] ** 2 / 40) / 5
SCORES = np.random.default_rng(1).normal(0, 0.6, KERNEL.size + 2)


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
            bend = (1 + PRIORS.bend) * np.exp(PRIORS.bend_spread * scores[-1]) - 1
            logs = np.log1p(bend * LOSSES)
            return (np.log1p(bend * losses) - logs.mean()) / logs.std() * np.sign(bend)

        noise = np.exp(PRIORS.noise + PRIORS.noise_spread * scores[-2]) + regression._JITTER
        normal = multivariate_normal(KERNEL.mean(SEEN), KERNEL(scores[:-2], SEEN, SEEN) + noise * np.eye(12))
        return normal.logpdf(warp(LOSSES)) + np.log((warp(LOSSES + 1e-7) - warp(LOSSES - 1e-7)) / 2e-7).sum()

    value, other = (regression.log_likelihood(KERNEL, SEEN, LOSSES, PRIORS, scores)[0] for scores in (SCORES, -SCORES))
    assert value - other == pytest.approx(density(SCORES) - density(-SCORES), abs=1e-5)


@pytest.mark.parametrize(("bend", "floor"), [(-0.8, -1), (1, -1), (1, 0)])
def test_the_regression_gradient_matches_finite_differences(bend, floor):
    priors = regression.Priors(-7, 2.5, bend, 0.5, floor)

    def likelihood(scores):
        return regression.log_likelihood(KERNEL, SEEN, LOSSES, priors, scores)

    assert likelihood(SCORES)[1] == pytest.approx(approx_fprime(SCORES, lambda at: likelihood(at)[0], 1e-7), abs=1e-4)


def test_predictions_follow_the_textbook_formulas():
    fit = regression.regress(KERNEL, SEEN, LOSSES, PRIORS)
    posterior, targets = fit.posterior, fit.warp(LOSSES)
    everything = SEEN.followed_by(NEW)
    prior = KERNEL(posterior.scores, everything, everything)
    gain = prior[:, :12] @ np.linalg.inv(prior[:12, :12] + posterior.noise * np.eye(12))
    mean, covariance = KERNEL.mean(everything) + gain @ (targets - KERNEL.mean(SEEN)), prior - gain @ prior[:12]
    assert posterior.predict(NEW)[0] == pytest.approx(mean[12:])
    assert posterior.covariance(NEW) == pytest.approx(covariance[12:, 12:], abs=1e-8)
    lead, deviation = posterior.predict(NEW, versus=SEEN[3:4])
    assert lead == pytest.approx(mean[12:] - mean[3])
    assert deviation**2 == pytest.approx(covariance.diagonal()[12:] + covariance[3, 3] - 2 * covariance[3, 12:])


def test_expecting_a_result_keeps_the_mean_and_removes_the_variance():
    posterior = regression.regress(KERNEL, SEEN, LOSSES, PRIORS).posterior
    before = posterior.covariance(NEW)
    after = before - np.outer(before[0], before[0]) / (before[0, 0] + posterior.noise + 1e-4)
    assert posterior.expecting(NEW[:1]).mean(NEW) == pytest.approx(posterior.mean(NEW))
    assert posterior.expecting(NEW[:1]).covariance(NEW) == pytest.approx(after, abs=1e-8)


@pytest.mark.parametrize("mean", [-2, 0.3, 2.5, 12])
def test_log_improvement_matches_quadrature(mean):
    shift = norm.logpdf(0, mean, 0.5)
    integral = quad(lambda gain: gain * np.exp(norm.logpdf(-gain, mean, 0.5) - shift), 0, 8, points=[0.1, 2])[0]
    assert log_improvement(np.array([mean]), np.array([0.5]))[0] == pytest.approx(np.log(integral) + shift, abs=1e-6)
