"""The MILP's part in `auto`: the best point of a cheap piecewise affine surrogate, corners included."""

import numpy as np

from facetwise.engine.affine.acquisition import Acquisition
from facetwise.engine.affine.encoding import Encoding
from facetwise.engine.affine.parc import PiecewiseAffine, fit_parc
from facetwise.engine.affine.preference_lp import fit_preferences
from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.definition import Options
from facetwise.engine.feedback.model import Model, best_and_rest
from facetwise.engine.solver.milp import Effort
from facetwise.engine.space.points import distinct
from facetwise.engine.space.repair import repair

_OPTIONS = Options(ridge=1e-2, softmax_c=10)
_EFFORT = Effort(nodes=10, gap=0.02)
_MOST_SAMPLES = 90
_DELTA = 0.05


def minimiser(model: Model, best: Floats, rng: np.random.Generator) -> Floats | None:
    """Solve the acquisition, over the whole space or over a box around the best point."""
    evidence, space = model.evidence, model.evidence.space
    encoding = Encoding(space, evaluations=1)
    features = encoding(evidence.points[model.rows])
    low, high = space.low, space.high
    if rng.random() < 0.5 and space.feasible(best[None])[0]:
        reach = np.where(space.categorical, np.inf, np.maximum(rng.uniform(0.1, 0.4), 1 / space.counts))
        corners = space.unit(best[None]) + np.array([-reach, reach])
        low, high = space.snap(space.from_unit(corners))
        low, high = np.minimum(low, best), np.maximum(high, best)
    acquisition = Acquisition(encoding, low, high)
    cost = acquisition.surrogate(_fit(model, features, encoding(best[None])[0]))
    if (space.categorical & space.varies).any():
        cost -= acquisition.hamming(features, space.categorical) * _DELTA
    if not (space.free & space.varies).any():
        for place in model.ranking()[:3]:
            acquisition.exclude(evidence.points[model.rows[place]])
    return acquisition.minimize(cost, _EFFORT)


def towards(model: Model, best: Floats, target: Floats) -> Floats:
    """The target, and feasible points part of the way to it from the best: a plane overshoots a curved optimum."""
    space = model.evidence.space
    shares = np.array([[1], [0.5], [0.25], [0.1]])
    between = np.where(best == target, best, best + shares * (target - best))
    points = [np.where(space.categorical, labels, between) for labels in (target, best)]
    points += [np.where(space.free, first, second)[None] for first, second in ((target, best), (best, target))]
    mended, feasible = repair(space, np.vstack(points))
    return distinct(mended[feasible])


def _fit(model: Model, features: Floats, centre: Floats) -> PiecewiseAffine:
    """A surrogate whose values over the samples span about 1."""
    if model.evidence.measures:
        kept = best_and_rest(model.targets, _MOST_SAMPLES)
        losses = model.targets[kept] / (np.ptp(model.targets) or 1)
        return fit_parc(features[kept], losses, _near_and_far(features[kept], centre), _OPTIONS, rounds=2)
    surrogate = fit_preferences(features, model.duels[-_MOST_SAMPLES:], _near_and_far(features, centre), _OPTIONS, 1.0)
    return PiecewiseAffine(surrogate.separation, surrogate.pieces / (np.ptp(surrogate(features)) or 1))


def _near_and_far(features: Floats, centre: Floats) -> Ints:
    """Two clusters once there are samples enough for two pieces, so that the best point gets a piece of its own."""
    distances = np.linalg.norm(features - centre, axis=1)
    return np.where(distances > np.median(distances), int(len(features) > 2 * features.shape[1] + 2), 0)
