"""The Gaussian process's prior: what a candidate's result is expected to be, and how like another's.

Notation, for two points x and y and a part v, which is a variable or a descriptor (see `features`):

    d_v = the squared distance between their places: (x_v - y_v)² for a number, and 1 where two labels differ
    r²  = Σ_v a_v d_v                    a_v = 1/ℓ_v², where ℓ_v is the part's length scale
    K   = s·M(r²) + Σ_e w_e φ_e(x) φ_e(y) + 1

M is the Matérn 5/2 and s its variance. Each effect φ_e belongs to one part, and has that part's variance w_v: the main
effects' variance m, shared among the variables and divided by ℓ_v over its prior's median (for a descriptor,
by the square of that, so that the few which matter stand out). Labels and descriptors get a larger share.
"""

import math
from collections.abc import Callable

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.gp.features import Features, Inputs
from facetwise.engine.space.points import Space
from facetwise.engine.tuning import KernelTuning

__all__ = ["Inputs", "Kernel"]


class Kernel:
    """A Matérn 5/2 over all variables, plus a main effect of each, plus a constant.

    `scores` are the hyperparameters, each in standard deviations from its prior's median: a length scale for each
    variable and descriptor, the trust in descriptors if there are any, then the two variances.
    """

    def __init__(self, space: Space, tried: Floats, tuning: KernelTuning) -> None:
        self.inputs = features = Features(space, tried, tuning)
        self._part_of_place, self._part_of_effect = features.part_of_place, features.part_of_effect
        # Distances grow with the root of the dimension, so length scales must too.
        growth = math.sqrt(max(1, _dimension(tried) / tuning.plain_dimension))
        self._medians, self._slopes = _medians(features, growth, tuning), _slopes(features, tuning)
        self.size = self._slopes.shape[1]

    def __call__(self, scores: Floats, first: Inputs, second: Inputs) -> Floats:
        """(m, n) covariances."""
        return self._covariance(self._weights(scores), first, second)[0]

    def mean(self, inputs: Inputs) -> Floats:
        """(m,): a shallow bowl."""
        return inputs.bowl

    def variance(self, scores: Floats, inputs: Inputs) -> Floats:
        _, effects, smooth = self._weights(scores)
        return np.asarray(smooth + inputs.effects**2 @ effects[self._part_of_effect] + 1)

    def with_gradient(self, scores: Floats, inputs: Inputs) -> tuple[Floats, Callable[[Floats], Floats]]:
        """K (n, n), and a function from a symmetric G to the gradient of L = Σ G∘K in `scores`.

            ∂L/∂log a_v = a_v Σ P∘d_v                with P = s G∘M′
            ∂L/∂log w_v = w_v Σ_(e of v) φ_eᵀ G φ_e
            ∂L/∂log s   = s Σ G∘M

        For a column x of places, Σ P_ij (x_i - x_j)² = 2 (Σ_i x_i² Σ_j P_ij - xᵀPx), so no part needs an (n, n) array.
        """
        inverse_squares, effects, smooth = weights = self._weights(scores)
        covariance, matern, slope = self._covariance(weights, inputs, inputs)

        def gradient(outer: Floats) -> Floats:
            pull, places = outer * slope * (-5 / 6 * smooth), inputs.places
            of_places = 2 * (pull.sum(axis=1) @ places**2 - (pull @ places * places).sum(axis=0))
            of_effects = (outer @ inputs.effects * inputs.effects).sum(axis=0)
            by_distance = inverse_squares * np.bincount(self._part_of_place, of_places, len(effects))
            by_effect = effects * np.bincount(self._part_of_effect, of_effects, len(effects))
            return np.asarray(
                np.concatenate([by_distance, by_effect, [smooth * np.vdot(outer, matern)]]) @ self._slopes
            )

        return covariance, gradient

    def _weights(self, scores: Floats) -> tuple[Floats, Floats, float]:
        """Each a_v, each w_v, and s."""
        values = np.exp(self._medians + self._slopes @ scores)
        return values[: len(values) // 2], values[len(values) // 2 : -1], float(values[-1])

    def _covariance(
        self, weights: tuple[Floats, Floats, float], first: Inputs, second: Inputs
    ) -> tuple[Floats, Floats, Floats]:
        """K, and the two arrays of `_matern`."""
        of_places, of_effects, smooth = weights[0][self._part_of_place], weights[1][self._part_of_effect], weights[2]
        squares = (first.places**2 @ of_places)[:, None] + second.places**2 @ of_places
        squares -= (2 * first.places * of_places) @ second.places.T
        matern, slope = _matern(squares)
        covariance = (first.effects * of_effects) @ second.effects.T
        covariance += smooth * matern
        covariance += 1
        return covariance, matern, slope


def _sides(features: Features) -> Floats:
    """For each part: 1 for a descriptor, -1 for labels that have descriptors, and 0 for any other."""
    described = np.isin(features.categories, features.described)
    return np.concatenate([np.zeros(len(features.numbers)), described * -1, np.ones(len(features.descriptors))])


def _medians(features: Features, growth: float, tuning: KernelTuning) -> Floats:
    """Each log a_v, each log w_v, and log s, where all scores are 0. Descriptors share their labels' weight."""
    sides, variables = _sides(features), len(features.numbers) + len(features.categories)
    shares = np.where(sides, 0.5, 1.0)
    is_number = np.arange(len(sides)) < len(features.numbers)
    scales = growth * np.where(is_number, tuning.number_scale, tuning.label_scale)
    effects = tuning.main_effects * np.where(is_number, 1, tuning.label_effects) / max(variables, 1)
    return np.log([*(shares / scales**2), *(shares * effects), 1.0])


def _slopes(features: Features, tuning: KernelTuning) -> Floats:
    """How each of those logarithms changes with each score.

    Descriptors of one name share a score: if polarity matters in one solvent, it is likely to in the other.
    """
    sides, variables = _sides(features), len(features.numbers) + len(features.categories)
    names = list(dict.fromkeys(features.descriptors))
    score_of = [*range(variables), *(variables + names.index(name) for name in features.descriptors)]
    log_scales = np.eye(variables + len(names))[score_of]
    log_scales *= np.where(sides > 0, tuning.descriptor_spread, tuning.spread)[:, None]
    by_scale = -np.vstack([2 * log_scales, np.where(sides > 0, 2, 1)[:, None] * log_scales])
    by_trust = [tuning.descriptor_spread * np.tile(sides, 2)] if names else []
    of_parts = np.column_stack([by_scale, *by_trust])
    slopes = np.pad(of_parts, ((0, 1), (0, 2)))
    slopes[-1, -2] = slopes[len(sides) : -1, -1] = tuning.spread
    return slopes


def _matern(squares: Floats) -> tuple[Floats, Floats]:
    """M = (1 + t + t²/3) e^-t with t = √(5r²), and (1 + t) e^-t, which is -6/5 of its slope in r².

    It overwrites `squares`: a step spends more time here than anywhere else.
    """
    np.maximum(squares, 0, out=squares)
    leading = np.sqrt(5 * squares)
    decay = np.exp(-leading)
    leading += 1
    leading *= decay
    squares *= 5 / 3
    squares *= decay
    squares += leading
    return squares, leading


def _dimension(points: Floats) -> float:
    """How many variables really vary. One that nearly always has the same value, as in a sparse recipe, counts less."""
    commonest = np.array([np.unique(column, return_counts=True)[1].max() for column in points.T])
    return float(np.minimum(2 * (1 - commonest / len(points)), 1).sum())
