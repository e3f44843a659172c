"""The piecewise affine surrogate (3.2), and its fit to measurements by PARC (Bemporad, 2021)."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.definition import Options

# When to stop: PARC's defaults for its rounds, and scikit-learn's for the softmax.
_PARC_ROUNDS, _PARC_TOLERANCE = 100, 1e-4
_SOFTMAX_STOP = {"maxiter": 100, "gtol": 1e-4}
# K-means cannot part samples that agree to this many decimals, and warns when asked to.
_DISTINCT_DECIMALS = 6
# scikit-learn takes seeds below this.
_SEEDS = 2**32


@dataclass(frozen=True)
class PiecewiseAffine:
    """Rows of `separation` are (ω_j, γ_j), and rows of `pieces` are (a_j, b_j). Both are (K, features + 1)."""

    separation: Floats
    pieces: Floats

    def region(self, features: Floats) -> Ints:
        return np.asarray((with_ones(features) @ self.separation.T).argmax(axis=1))

    def __call__(self, features: Floats) -> Floats:
        return np.asarray((with_ones(features) * self.pieces[self.region(features)]).sum(axis=1))


def with_ones(features: Floats) -> Floats:
    return np.column_stack([features, np.ones(len(features))])


def fit_parc(
    features: Floats, losses: Floats, labels: Ints, options: Options, rounds: int = _PARC_ROUNDS
) -> PiecewiseAffine:
    """From the clusters in `labels`, alternate between fitting their pieces and polyhedra, and moving samples."""
    samples = with_ones(features)
    separation, cost = None, np.inf
    for _ in range(rounds):
        separation = fit_softmax(samples, labels, options.softmax_c, separation)
        residuals = samples @ _fit_pieces(samples, losses, labels, options.ridge).T - losses[:, None]
        costs = residuals**2 - options.separation / len(samples) * _log_softmax(samples @ separation.T)
        kept, moved = np.unique(costs.argmin(axis=1), return_inverse=True)
        previous, cost = cost, costs.min(axis=1).sum()
        settled = np.array_equal(moved, labels) or previous - cost < _PARC_TOLERANCE
        separation, labels = separation[kept], moved
        if settled:
            break
    assert separation is not None
    separation, regions = drop_small(samples, separation, options.smallest_partition)
    return PiecewiseAffine(separation, _fit_pieces(samples, losses, regions, options.ridge))


def cluster(features: Floats, partitions: int, seed: int) -> Ints:
    """K-means labels from 0, none unused."""
    # Imported here: only `pwas` needs it, and it is slow to load.
    from sklearn.cluster import KMeans

    count = min(partitions, len(np.unique(features.round(_DISTINCT_DECIMALS), axis=0)))
    if count == 1:
        return np.zeros(len(features), dtype=int)
    labels = KMeans(count, n_init=1, random_state=seed % _SEEDS).fit(features).labels_
    return np.asarray(np.unique(labels, return_inverse=True)[1])


def fit_softmax(samples: Floats, labels: Ints, strength: float, start: Floats | None = None) -> Floats:
    """Multinomial regression with scikit-learn's cost and `C`, but able to resume after classes were dropped."""
    classes = np.eye(labels.max() + 1)[labels]
    shape = (classes.shape[1], samples.shape[1])
    if shape[0] == 1:
        return np.zeros(shape)
    penalty = np.append(np.full(shape[1] - 1, 1 / strength), 0) / len(samples)

    def cost(flat: Floats) -> tuple[float, Floats]:
        weights = flat.reshape(shape)
        logs = _log_softmax(samples @ weights.T)
        value = -np.vdot(logs, classes) / len(samples) + np.vdot(weights * penalty, weights) / 2
        return float(value), ((np.exp(logs) - classes).T @ samples / len(samples) + penalty * weights).ravel()

    first = np.zeros(shape) if start is None else start
    result = minimize(cost, first.ravel(), jac=True, method="L-BFGS-B", options=_SOFTMAX_STOP)
    return np.asarray(result.x.reshape(shape))


def drop_small(samples: Floats, separation: Floats, smallest: int) -> tuple[Floats, Ints]:
    """The separation without polyhedra that hold too few samples, and the polyhedron of each sample."""
    while True:
        regions = (samples @ separation.T).argmax(axis=1)
        sizes = np.bincount(regions, minlength=len(separation))
        if sizes.min() >= smallest or len(sizes) == 1:
            return separation, regions
        separation = np.delete(separation, sizes.argmin(), axis=0)


def _log_softmax(scores: Floats) -> Floats:
    shifted = scores - scores.max(axis=1, keepdims=True)
    return np.asarray(shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True)))


def _fit_pieces(samples: Floats, losses: Floats, labels: Ints, ridge: float) -> Floats:
    """A ridge regression for each label, with the intercept unpenalised."""
    pieces = np.empty((labels.max() + 1, samples.shape[1]))
    for label, piece in enumerate(pieces):
        features, targets = samples[labels == label, :-1], losses[labels == label]
        centre = features.mean(axis=0)
        left, singular, right = np.linalg.svd(features - centre, full_matrices=False)
        piece[:-1] = right.T @ (singular / (singular**2 + ridge) * (left.T @ (targets - targets.mean())))
        piece[-1] = targets.mean() - centre @ piece[:-1]
    return pieces
