import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from facetwise.engine.affine.parc import cluster, fit_parc, fit_softmax, with_ones
from facetwise.engine.affine.preference_lp import fit_preferences
from facetwise.engine.definition import Options


def valley(points):
    return np.max(with_ones(points) @ np.array([[1.0, 0.2, 0], [-1.0, 0.5, 0], [0.1, -1.0, -0.1]]).T, axis=1)


def test_parc_recovers_a_piecewise_affine_function():
    train, test = np.random.default_rng(0).uniform(-1, 1, (2, 400, 2))
    surrogate = fit_parc(train, valley(train), cluster(train, 8, 0), Options())
    errors = np.abs(surrogate(test) - valley(test))
    plane = np.linalg.lstsq(with_ones(train), valley(train))[0]
    assert np.median(errors) < 0.005
    assert errors.mean() < np.abs(with_ones(test) @ plane - valley(test)).mean() / 15


def test_parc_finds_a_jump_between_labels():
    x, label = np.random.default_rng(0).uniform(-1, 1, 60), np.arange(60) % 2
    features, values = np.column_stack([x, label, 1 - label]), np.where(label, 3 + x, -2 * x)
    assert fit_parc(features, values, cluster(features, 4, 0), Options())(features) == pytest.approx(values, abs=1e-3)


def test_parc_drops_small_partitions():
    points = np.random.default_rng(0).uniform(-1, 1, (40, 2))
    surrogate = fit_parc(points, valley(points), cluster(points, 20, 0), Options(smallest_partition=5))
    assert np.bincount(surrogate.region(points), minlength=len(surrogate.pieces)).min() >= 5


def test_the_softmax_agrees_with_scikit_learn():
    points = np.random.default_rng(0).uniform(-1, 1, (80, 3))
    labels = cluster(points, 4, 0)
    scores = np.exp(with_ones(points) @ fit_softmax(with_ones(points), labels, 100).T)
    # Weighting every sample by 100 weakens the default penalty a hundredfold.
    reference = LogisticRegression(tol=1e-9, max_iter=5000).fit(points, labels, sample_weight=np.full(80, 100))
    expected = reference.predict_proba(points)
    assert scores / scores.sum(axis=1, keepdims=True) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("partitions", [1, 5])
def test_the_lp_honours_consistent_preferences_and_ties(partitions):
    rng = np.random.default_rng(0)
    points = rng.uniform(-1, 1, (30, 3))
    pairs = np.array([rng.choice(30, 2, replace=False) for _ in range(60)])
    lead = np.diff((points @ [1, -2, 0.5])[pairs])[:, 0]
    outcomes = np.sign(lead).astype(int) * (np.abs(lead) > 0.3)
    assert set(outcomes) == {-1, 0, 1}
    surrogate = fit_preferences(
        points, np.column_stack([pairs, outcomes]), cluster(points, partitions, 0), Options(), 0.01
    )
    fitted = np.diff(surrogate(points)[pairs])[:, 0]
    assert (fitted * outcomes)[outcomes != 0].min() == pytest.approx(0.01, abs=1e-7)
    assert np.abs(fitted[outcomes == 0]).max() <= 0.01 + 1e-7


def test_the_lp_sides_with_the_majority():
    points, duels = np.array([[-1.0], [1.0]]), np.array([[0, 1, 1], [0, 1, 1], [0, 1, -1]])
    surrogate = fit_preferences(points, duels, np.zeros(2, dtype=int), Options(), 0.1)
    assert np.diff(surrogate(points)) == pytest.approx([0.1])
