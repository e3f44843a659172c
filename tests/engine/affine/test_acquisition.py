"""Each MILP term against its definition in the paper, and their sum against brute force."""

import numpy as np
import pytest

from facetwise.engine.affine.acquisition import AcquisitionMilp
from facetwise.engine.affine.encoding import Encoding
from facetwise.engine.affine.parc import PiecewiseAffine
from facetwise.engine.evidence import Evidence
from facetwise.engine.methods.pwas import surrogates
from facetwise.engine.sampling.feasible_points import every_point, sample
from facetwise.engine.solver.milp import Effort
from tests.support.engine import Study, spaced
from tests.support.variables import categorical, continuous, integer

EXACT = Effort(nodes=100_000, gap=1e-9)
VARIABLES = [
    continuous("x", 0, 2, step=0.25),
    continuous("y", -1, 1, step=0.5),
    integer("n", 1, 4),
    categorical("k", "A", "B", "C"),
]
CONSTRAINTS = ["x + y <= 2", 'if k == "C" then n >= 3']


def exploration(encoding, group, points, samples):
    inside = group.members[encoding.variables]
    differences = np.abs(encoding(points)[:, None, inside] - samples[None, :, inside])
    return differences.mean(axis=(1, 2)) if group.one_hot else differences.max(axis=2).min(axis=1)


def extremes(encoding, point, term_of):
    """The least and the most that a term can be at a point."""
    acquisition = AcquisitionMilp(encoding)
    term = term_of(acquisition)
    for value, coordinate in zip(acquisition.value, point, strict=True):
        acquisition.program.zero(value - coordinate)
    return [term.at(acquisition.program.minimize(term * sign, EXACT)) for sign in (1, -1)]


@pytest.fixture(params=[4, 5], ids=["scaled integers", "one-hot integers"])
def encoding(request):
    return Encoding(spaced(VARIABLES, CONSTRAINTS), evaluations=request.param)


def test_integers_are_one_hot_only_with_fewer_combinations_than_evaluations():
    space = spaced(VARIABLES)
    point = space.points([{"x": 0.5, "y": 1, "n": 4, "k": "B"}])
    assert Encoding(space, 4)(point).tolist() == [[-0.5, 1, 1, 0, 1, 0]]
    assert Encoding(space, 5)(point).tolist() == [[-0.5, 1, 0, 0, 0, 1, 0, 1, 0]]


def test_the_surrogate_term_equals_the_surrogate(encoding):
    rng = np.random.default_rng(0)
    surrogate = PiecewiseAffine(*rng.standard_normal((2, 6, len(encoding.features) + 1)))
    points = sample(encoding.space, rng, 8)
    # Each of six points lies in a region of its own.
    centres = encoding(points[:6])
    surrogate = PiecewiseAffine(np.column_stack([centres, -(centres**2).sum(axis=1) / 2]), surrogate.pieces)
    assert len(set(surrogate.region(encoding(points)))) == 6
    for point, value in zip(points, surrogate(encoding(points)), strict=True):
        assert extremes(encoding, point, lambda at: at.surrogate(surrogate)) == pytest.approx([value] * 2, abs=1e-5)


@pytest.mark.parametrize("kind", range(3), ids=["continuous", "integer", "categorical"])
def test_an_exploration_term_reaches_its_distance(encoding, kind):
    points, group = sample(encoding.space, np.random.default_rng(1), 9), encoding.groups[kind]
    samples = encoding(points[:3])
    for point, distance in zip(points[2:], exploration(encoding, group, points[2:], samples), strict=True):
        assert extremes(encoding, point, lambda at: at.exploration(samples, group))[1] == pytest.approx(
            distance, abs=1e-5
        )


@pytest.mark.parametrize("seed", range(3))
def test_the_one_step_acquisition_matches_brute_force(seed):
    deltas = [0.3, 0.2, 0.4]
    options = {"acquisition": "one-step", "delta": deltas, "partitions": 3}
    study = Study(VARIABLES, CONSTRAINTS, method="pwas", initial=9, seed=seed, options=options)
    study.play(lambda at: abs(at["x"] - 1) + at["y"] * at["n"] / 4 + (at["k"] == "A"), rounds=9)
    evidence = Evidence(study.definition, study.history)
    fit, points = surrogates.fit(evidence), every_point(evidence.space)

    def acquisition(at):
        terms = [exploration(fit.encoding, group, at, fit.encoding(evidence.points)) for group in fit.encoding.groups]
        return fit.surrogate(fit.encoding(at)) - np.dot(deltas, terms)

    chosen = evidence.space.points([study.ask().candidates[0].values])
    assert acquisition(chosen)[0] == pytest.approx(acquisition(points[evidence.untried(points)]).min(), abs=2e-3)


def test_each_stage_of_the_multi_step_acquisition_matches_brute_force():
    study = Study(VARIABLES, method="pwas", initial=9, options={"delta": 0.5, "partitions": 3})
    study.play(lambda at: abs(at["x"] - 1) + at["y"] * at["n"] / 4 + (at["k"] == "A"), rounds=9)
    evidence = Evidence(study.definition, study.history)
    fit, points = surrogates.fit(evidence), every_point(evidence.space)
    chosen = evidence.space.points([study.ask().candidates[0].values])[0]
    current = evidence.points[evidence.main.losses.argmin()]
    for group in reversed(fit.encoding.groups):
        stage = points[((points == current) | group.members).all(axis=1)]
        costs = fit.surrogate(fit.encoding(stage))
        costs -= 0.5 * exploration(fit.encoding, group, stage, fit.encoding(evidence.points))
        current = np.where(group.members, chosen, current)
        assert costs[(stage == current).all(axis=1)] == pytest.approx([costs.min()], abs=2e-3)


def test_past_the_box_limit_only_the_latest_samples_repel():
    def next_x(**options):
        study = Study([continuous("x", 0, 1)], method="pwas", initial=2, options=options)
        for x in (0.6, 0.99, 0.0, 0.3):
            study.record({"x": x}, value=1.0)
        return study.ask().candidates[0].values["x"]

    assert next_x(box_limit=5, box_window=2) == pytest.approx(0.795, abs=2e-3)
    assert next_x(box_limit=4, box_window=2) == 1


def test_hamming_exploration_keeps_the_labels_in_balance():
    variables = [categorical("p", *"AB"), categorical("q", *"ABCDE"), categorical("r", *"ABC")]
    encoding = Encoding(spaced(variables), evaluations=100)
    points = np.array([[0.0, 4, 2], [1, 1, 1], [0, 3, 2]])
    for _ in range(20):
        acquisition = AcquisitionMilp(encoding)
        found = acquisition.minimize(acquisition.hamming(encoding(points), encoding.one_hot) * -1, EXACT)
        points = np.vstack([points, found])
    assert [np.ptp(np.bincount(column)) for column in points.astype(int).T] == [1, 1, 1]
