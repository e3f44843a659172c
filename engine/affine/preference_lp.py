"""The piecewise affine surrogate fitted to comparisons (section 4): a softmax over clusters, then a linear program."""

import math

import numpy as np

from facetwise.engine.affine.parc import PiecewiseAffine, drop_small, fit_softmax, with_ones
from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.definition import Options
from facetwise.engine.errors import SolverError
from facetwise.engine.solver.milp import Affine, Effort, Program, dot, total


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
    program = Program()
    # Each coefficient is the difference of two columns, whose sum is then its size.
    parts = [program.column(0, math.inf) for _ in range(2 * len(used))]
    largest = program.column(0, math.inf)  # ξ
    for positive, negative in zip(parts[: len(used)], parts[len(used) :], strict=True):
        program.at_most_zero(dot((1.0, 1.0, -1.0), (positive, negative, largest)))
    slacks = []
    for row, outcome in zip(
        np.hstack([differences[:, used], -differences[:, used]]).tolist(), duels[:, 2].tolist(), strict=True
    ):
        difference = Affine({column: weight for column, weight in enumerate(row) if weight})
        slacks.append(program.column(0, math.inf))
        if outcome:
            program.at_most_zero(dot((outcome, -1.0), (difference, slacks[-1]), 1.0))
        else:
            program.at_most_zero(dot((1.0, -1.0), (difference, slacks[-1]), -1.0))
            program.at_most_zero(dot((-1.0, -1.0), (difference, slacks[-1]), -1.0))
    # ξ alone pushes every coefficient to its limit, which fixes all of the winner's labels for good. The sizes'
    # sum keeps those that no comparison needs at zero.
    penalty = (largest + total(parts)) * options.regularization
    # Scaled so that α stands clear of the solver's tolerance on costs.
    scale = 1 / math.sqrt(min(options.regularization, 1))
    solution = program.minimize((total(slacks) + penalty) * scale, Effort(nodes=1))
    if solution is None:
        raise SolverError("the solver called the preference fit infeasible, which it cannot be")
    coefficients = np.zeros(spread.shape[1])
    coefficients[used] = margin * (solution[: len(used)] - solution[len(used) : len(parts)])
    return PiecewiseAffine(separation, coefficients.reshape(len(separation), -1))
