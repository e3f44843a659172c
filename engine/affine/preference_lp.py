"""The piecewise affine surrogate fitted to comparisons (section 4): a softmax over clusters, then a linear program."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from facetwise.engine.affine.parc import PiecewiseAffine, drop_small, fit_softmax, with_ones
from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.definition import Options
from facetwise.engine.solver.milp import minimize_linear


def fit_preferences(features: Floats, duels: Ints, labels: Ints, options: Options, margin: float) -> PiecewiseAffine:
    """A surrogate that puts each winner `margin` below its loser, and tied points within `margin`, where it can.

    Rows of `duels` are two rows of `features`, then 1 when the first won, -1 when the second did, or 0.
    """
    samples = with_ones(features)
    separation = fit_softmax(samples, labels, options.softmax_c)
    separation, regions = drop_small(samples, separation, options.smallest_partition)
    # (duels, K × (features + 1)): the first point's value minus the second's, in terms of the coefficients.
    spread = (np.eye(len(separation))[regions][:, :, None] * samples[:, None, :]).reshape(len(samples), -1)
    differences = spread[duels[:, 0]] - spread[duels[:, 1]]
    used = np.flatnonzero(differences.any(axis=0))

    # The program is homogeneous in the margin, so it is solved for a margin of 1, where tolerances matter least.
    # Its columns are the coefficients' positive parts, their negative parts, the largest size ξ, and the duels' slacks.
    size, ties = len(used), duels[:, 2] == 0
    duel = np.repeat(np.arange(len(duels)), 1 + ties)  # a tie has a row for each direction
    signs = np.where(ties[duel], np.where(np.diff(duel, prepend=-1), 1, -1), duels[duel, 2])
    leads = signs[:, None] * differences[duel][:, used]
    (row, column), each = leads.nonzero(), np.arange(size)
    entries: list[tuple[ArrayLike, ...]] = [
        (each, each, 1),
        (each, size + each, 1),
        (each, 2 * size, -1),
        (size + row, column, leads[row, column]),
        (size + row, size + column, -leads[row, column]),
        (size + np.arange(len(duel)), 2 * size + 1 + duel, -1),
    ]
    rows, columns, weights = np.hstack([np.broadcast_arrays(*entry) for entry in entries])
    # ξ alone pushes every coefficient to its limit, which fixes all of the winner's labels for good. The sizes'
    # sum keeps those that no comparison needs at zero.
    costs = np.append(np.full(2 * size + 1, options.regularization), np.ones(len(duels)))
    limits = np.append(np.zeros(size), np.where(ties[duel], 1.0, -1.0))
    matrix = csr_array((weights, (rows.astype(int), columns.astype(int))), (len(limits), len(costs)))
    # Scaled so that α stands clear of the solver's tolerance on costs.
    solution = minimize_linear(costs * (1 / math.sqrt(min(options.regularization, 1))), matrix, limits)
    coefficients = np.zeros(spread.shape[1])
    coefficients[used] = margin * (solution[:size] - solution[size : 2 * size])
    return PiecewiseAffine(separation, coefficients.reshape(len(separation), -1))
