"""Each acquisition against brute force."""

import math

import moocore
import numpy as np
import pytest

from facetwise.engine.evidence import Evidence
from facetwise.engine.gp import acquisition
from facetwise.engine.methods.auto.acquisition import ClosedForm, MonteCarlo
from facetwise.engine.tuning import SearchTuning, Tuning
from facetwise.engine.utility.functions import hypervolume
from facetwise.engine.utility.utility import undominated
from tests.support.engine import Study
from tests.support.variables import continuous

LINE = [continuous("x", 0, 1)]
# Three that were tried, one that is open, and two candidates.
POINTS = np.array([[0.3], [0.5], [0.7], [0.4], [0.45], [0.62]])


def noisy_line(tuning):
    study = Study(LINE)
    for x, value in ((0.0, 5), (0.3, 1.5), (0.3, 2.5), (0.5, 2.2), (0.5, 1.1), (0.7, 2), (1.0, 4)):
        study.record({"x": x}, value=value)
    return Evidence(study.definition, study.history, tuning)


def joint_draws(posterior, points, count, rng):
    inputs = posterior.kernel.inputs(points)
    return rng.multivariate_normal(posterior.mean(inputs), posterior.covariance(inputs), count)


def test_noisy_improvement_is_the_mean_gain_over_the_best_of_joint_draws():
    posterior = noisy_line(Tuning()).main.posterior
    draws, inputs = joint_draws(posterior, POINTS, 400_000, np.random.default_rng(1)), posterior.kernel.inputs
    expected = np.maximum(draws[:, :4].min(axis=1, keepdims=True) - draws[:, 4:], 0).mean(axis=0)
    normals = acquisition.mirrored_normals(np.random.default_rng(0), 20_000, 4)
    found = acquisition.noisy_improvement(
        acquisition.Fantasies(posterior, inputs(POINTS[:4]), normals), inputs(POINTS[4:])
    )
    assert np.exp(found) == pytest.approx(expected, rel=0.05)


@pytest.fixture(scope="module")
def posterior():
    return noisy_line(Tuning()).main.posterior


def fantasies(posterior, noise):
    normals = acquisition.mirrored_normals(np.random.default_rng(0), 20_000, 4)
    return acquisition.Fantasies(posterior, posterior.kernel.inputs(POINTS[:4]), normals, noise)


def means_after(posterior, read):
    """The posterior means (draws, points) after each reading of the points in `read`, by the textbook formula."""
    mean, covariance = (
        posterior.mean(posterior.kernel.inputs(POINTS)),
        posterior.covariance(posterior.kernel.inputs(POINTS)),
    )
    among = covariance[np.ix_(read, read)] + posterior.noise * np.eye(len(read))
    surprises = np.random.default_rng(1).multivariate_normal(np.zeros(len(read)), among, 400_000)
    return [
        mean + surprises[:, :count] @ np.linalg.solve(among[:count, :count], covariance[read[:count]])
        for count in range(1, len(read) + 1)
    ]


def test_the_knowledge_gradient_is_the_gain_from_recommending_a_new_point_if_it_leads(posterior):
    noise, (before, after) = posterior.noise, means_after(posterior, [3, 5])
    leader = after[np.arange(len(after)), before[:, :4].argmin(axis=1)]
    readings = fantasies(posterior, np.array([np.inf] * 3 + [noise]))
    found = acquisition.knowledge_gradient(readings, posterior.kernel.inputs(POINTS[[5]]), noise)
    assert math.exp(found[0]) == pytest.approx(np.maximum(leader - after[:, 5], 0).mean(), rel=0.05)


def test_a_replicate_is_worth_what_the_likeliest_change_of_leader_would_gain(posterior):
    noise, (after,) = posterior.noise, means_after(posterior, [2])
    leader = after[:, [posterior.mean(posterior.kernel.inputs(POINTS[:4])).argmin()]]
    found = acquisition.replicate_gradient(fantasies(posterior, np.inf), posterior.kernel.inputs(POINTS[[2]]), noise)
    assert math.exp(found[0]) == pytest.approx(np.maximum(leader - after[:, :4], 0).mean(axis=0).max(), rel=0.05)


def test_the_closed_form_orders_candidates_as_the_draws_of_the_utility_do():
    evidence = noisy_line(Tuning(search=SearchTuning(draws=4000, utility_draws=40_000, optimism=1)))
    candidates = np.array([[0.45], [0.62], [0.15], [0.9]])
    closed, drawn = (each(evidence).beside(POINTS[3:4])(candidates) for each in (ClosedForm, MonteCarlo))
    assert closed.argsort().tolist() == drawn.argsort().tolist()


@pytest.mark.parametrize("goals", [2, 3, 4])
def test_the_random_utilities_average_to_the_hypervolume(goals):
    gains = np.random.default_rng(goals).random((12, goals))
    best = hypervolume(np.random.default_rng(0), 100_000, goals, reference=0.1)(list(gains.T[:, :, None])).max(axis=0)
    ball = math.pi ** (goals / 2) / math.gamma(goals / 2 + 1) / 2**goals
    assert ball * best.mean() == pytest.approx(moocore.hypervolume(-gains, ref=[0.1] * goals), rel=0.01)


def test_the_undominated_rows_are_those_that_no_other_beats():
    gains = np.random.default_rng(0).integers(0, 6, (80, 3)).astype(float)
    beaten = [any((other >= row).all() and (other > row).any() for other in gains) for row in gains]
    assert undominated(gains).tolist() == np.flatnonzero(~np.array(beaten)).tolist()


def test_the_score_of_several_goals_is_the_expected_gain_in_hypervolume():
    outcomes = [{"name": "a", "goal": "maximize"}, {"name": "b", "goal": "minimize"}]
    study = Study(LINE, objective=None, outcomes=outcomes)
    for x in (0.0, 0.15, 0.6, 1.0):
        study.record({"x": x}, outcomes={"a": math.sqrt(x), "b": x * x})
    evidence = Evidence(study.definition, study.history, Tuning(search=SearchTuning(utility_draws=40_000, optimism=1)))
    pending, candidates = np.array([[0.8]]), np.array([[0.35], [0.72]])
    points, rng = np.vstack([evidence.points, pending, candidates]), np.random.default_rng(0)
    losses = [model.link(joint_draws(model.posterior, points, 3000, rng)) for model in evidence.learnt]

    def volume(kept):
        return np.mean([moocore.hypervolume(draw[kept], ref=[1.1, 1.1]) for draw in np.stack(losses, axis=-1)])

    expected = [volume([0, 1, 2, 3, 4, place]) - volume([0, 1, 2, 3, 4]) for place in (5, 6)]
    assert math.pi / 4 * np.exp(MonteCarlo(evidence).beside(pending)(candidates)) == pytest.approx(expected, rel=0.08)
