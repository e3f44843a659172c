"""Each acquisition against brute force."""

import math

import moocore
import numpy as np
import pytest

from facetwise.app.simulation.paper import continuous
from facetwise.engine.feedback import evidence_of
from facetwise.engine.feedback.measurement.several import undominated
from facetwise.engine.feedback.measurement.utility import hypervolume
from facetwise.engine.gp import acquisition
from facetwise.engine.methods.auto.several_goals import SeveralGoals
from facetwise.engine.tuning import Tuning
from facetwise.engine.tuning.measurement import OutcomesTuning
from tests.support.engine import Study

LINE = [continuous("x", 0, 1)]
# Three that were tried, one that is open, and two candidates.
POINTS = np.array([[0.3], [0.5], [0.7], [0.4], [0.45], [0.62]])


@pytest.fixture(scope="module")
def belief():
    study = Study(LINE)
    for x, value in ((0.0, 5), (0.3, 1.5), (0.3, 2.5), (0.5, 2.2), (0.5, 1.1), (0.7, 2), (1.0, 4)):
        study.record({"x": x}, value=value)
    return evidence_of(study.definition, study.history).belief


def ways(belief, noise):
    normals = acquisition.mirrored_normals(np.random.default_rng(0), 20_000, 4)
    return acquisition.Ways(belief.posterior, belief.kernel.inputs(POINTS[:4]), normals, noise)


def means_after(belief, read):
    """The posterior means (draws, points) after each reading of the points in `read`, by the textbook formula."""
    mean, covariance = belief.mean(POINTS), belief.posterior.covariance(belief.kernel.inputs(POINTS))
    among = covariance[np.ix_(read, read)] + belief.posterior.noise * np.eye(len(read))
    surprises = np.random.default_rng(1).multivariate_normal(np.zeros(len(read)), among, 400_000)
    return [
        mean + surprises[:, :count] @ np.linalg.solve(among[:count, :count], covariance[read[:count]])
        for count in range(1, len(read) + 1)
    ]


def test_noisy_improvement_is_the_mean_gain_over_the_best_of_joint_draws(belief):
    covariance = belief.posterior.covariance(belief.kernel.inputs(POINTS))
    draws = np.random.default_rng(1).multivariate_normal(belief.mean(POINTS), covariance, 400_000)
    expected = np.maximum(draws[:, :4].min(axis=1, keepdims=True) - draws[:, 4:], 0).mean(axis=0)
    found = acquisition.noisy_improvement(ways(belief, 0.0), belief.kernel.inputs(POINTS[4:]))
    assert np.exp(found) == pytest.approx(expected, rel=0.05)


def test_the_knowledge_gradient_is_the_gain_from_recommending_a_new_point_if_it_leads(belief):
    noise, (before, after) = belief.posterior.noise, means_after(belief, [3, 5])
    leader = after[np.arange(len(after)), before[:, :4].argmin(axis=1)]
    readings = ways(belief, np.array([np.inf] * 3 + [noise]))
    found = acquisition.knowledge_gradient(readings, belief.kernel.inputs(POINTS[[5]]), noise)
    assert math.exp(found[0]) == pytest.approx(np.maximum(leader - after[:, 5], 0).mean(), rel=0.05)


def test_a_replicate_is_worth_what_the_likeliest_change_of_leader_would_gain(belief):
    noise, (after,) = belief.posterior.noise, means_after(belief, [2])
    leader = after[:, [belief.mean(POINTS[:4]).argmin()]]
    found = acquisition.replicate_gradient(ways(belief, np.inf), belief.kernel.inputs(POINTS[[2]]), noise)
    assert math.exp(found[0]) == pytest.approx(np.maximum(leader - after[:, :4], 0).mean(axis=0).max(), rel=0.05)


@pytest.mark.parametrize("goals", [2, 3, 4])
def test_the_random_utilities_average_to_the_hypervolume(goals):
    gains = np.random.default_rng(goals).random((12, goals))
    best = hypervolume(np.random.default_rng(0), 100_000, goals, margin=0.1)(list(gains.T[:, :, None])).max(axis=0)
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
    evidence = evidence_of(study.definition, study.history, Tuning(outcomes=OutcomesTuning(ways=40_000)))
    pending, candidates = np.array([[0.8]]), np.array([[0.35], [0.72]])
    points, rng = np.vstack([evidence.points, pending, candidates]), np.random.default_rng(0)
    losses = []
    for belief in map(evidence.belief_of, evidence.goals):
        covariance = belief.posterior.covariance(belief.kernel.inputs(points))
        losses.append(belief.fit.warp.undo(rng.multivariate_normal(belief.mean(points), covariance, 3000)))

    def volume(kept):
        return np.mean([moocore.hypervolume(draw[kept], ref=[1.1, 1.1]) for draw in np.stack(losses, axis=-1)])

    expected = [volume([0, 1, 2, 3, 4, place]) - volume([0, 1, 2, 3, 4]) for place in (5, 6)]
    assert math.pi / 4 * np.exp(SeveralGoals(evidence).beside(pending)(candidates)) == pytest.approx(expected, rel=0.08)
