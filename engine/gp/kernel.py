"""The Gaussian process's prior: what a candidate's result is expected to be, and how like another's.

Notation, for two points x and y and a variable v:

    d_v = (x_v - y_v)² for a number on the unit scale, or 1 where two labels differ
    r²  = Σ_v d_v / ℓ_v²                 ℓ_v is the variable's length scale
    K   = s·M(r²) + Σ_e w_e φ_e(x) φ_e(y) + offset

M is the Matérn 5/2 and s its variance. Each effect φ_e is a polynomial of one number or the mark of one label. Its
variance w_e is the main effects' variance m, shared among the variables and divided by ℓ_v over its prior's median.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.space.points import Space
from facetwise.engine.tuning.space import KernelTuning

# A number from far outside its range counts as this far from the middle, in half ranges, or its cube would swamp all.
_FURTHEST = 1.5


@dataclass(frozen=True)
class Inputs:
    """Points as the kernel reads them."""

    numbers: Floats  # (m, numeric variables), on the unit scale
    labels: Floats  # (m, labels), one-hot
    effects: Floats  # (m, ...): three polynomials of each number, then the labels

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, rows: slice) -> "Inputs":
        return Inputs(self.numbers[rows], self.labels[rows], self.effects[rows])

    def followed_by(self, other: "Inputs") -> "Inputs":
        return Inputs(*(np.vstack(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True)))


class Kernel:
    """A Matérn 5/2 over all variables, plus a main effect of each, plus a constant.

    `scores` are the hyperparameters, each in standard deviations from its prior's median: one length scale for each
    variable, then the two variances. A variable with a long length scale also gets a small main effect.
    """

    def __init__(self, space: Space, tried: Floats, tuning: KernelTuning) -> None:
        self._space, self._tuning = space, tuning
        self._numeric = np.flatnonzero(space.varies & ~space.categorical)
        self._categorical = np.flatnonzero(space.varies & space.categorical)
        counts = space.counts[self._categorical].astype(int)
        numbers, self._variables = len(self._numeric), int(space.varies.sum())
        self._label_of = np.repeat(np.arange(len(counts)), counts)
        self._marks = np.arange(counts.sum()) - (np.cumsum(counts) - counts)[self._label_of]
        self._effect_of = np.concatenate(
            [np.tile(np.arange(numbers), len(tuning.polynomials)), numbers + self._label_of]
        )
        self._bowl = tuning.bowl * space.graded[self._numeric] / max(numbers, 2)
        growth = math.sqrt(max(1, _dimension(tried[: tuning.typical]) / tuning.plain_dimension))
        scales = [tuning.number_scale * growth] * numbers + [tuning.label_scale * growth] * len(counts)
        self._medians = np.log([*scales, 1.0, tuning.main_effects])
        self._spreads = np.array([tuning.scale_spread] * self._variables + [tuning.variance_spread] * 2)
        self.size = len(self._medians)

    def inputs(self, points: Floats) -> Inputs:
        unit = self._space.unit(points)
        labels = (unit[:, self._categorical[self._label_of]] == self._marks) * 1.0
        centred = np.clip(2 * unit[:, self._numeric] - 1, -_FURTHEST, _FURTHEST)
        linear, quadratic, cubic = self._tuning.polynomials  # Legendre's, so that each adds what the last lacks
        polynomials = [linear * centred, quadratic * (3 * centred**2 - 1), cubic * (5 * centred**2 - 3) * centred]
        return Inputs(unit[:, self._numeric], labels, np.hstack([*polynomials, labels]))

    def __call__(self, scores: Floats, first: Inputs, second: Inputs) -> Floats:
        """(m, n) covariances."""
        return self._covariance(scores, first, second)[0]

    def mean(self, inputs: Inputs) -> Floats:
        """(m,): a shallow bowl. People set a range around what they expect to work, so its ends are seldom best."""
        squares = np.minimum((2 * inputs.numbers - 1) ** 2, 1) - 1 / 3  # less their average over the range
        return np.asarray(squares @ self._bowl)

    def variance(self, scores: Floats, inputs: Inputs) -> Floats:
        _, smooth, effects = self._weights(scores)
        return np.asarray(smooth + inputs.effects**2 @ effects + self._tuning.offset)

    def with_gradient(self, scores: Floats, inputs: Inputs) -> tuple[Floats, Callable[[Floats], Floats]]:
        """K (n, n), and a function from a symmetric G to the gradient of L = Σ G∘K in `scores`.

        With E_e = w_e φ_eᵀ G φ_e, an effect's share of L:

            ∂L/∂log s   = s Σ G∘M
            ∂L/∂log m   = Σ_e E_e
            ∂L/∂log ℓ_v = -2/ℓ_v² Σ (s G∘M′)∘d_v - Σ_(e of v) E_e

        A score is a logarithm over its spread. No (n, n) array is ever made for a single variable.
        """
        covariance, matern, slope = self._covariance(scores, inputs, inputs)
        inverse_squares, smooth, effects = self._weights(scores)

        def gradient(outer: Floats) -> Floats:
            shares = (outer @ inputs.effects * inputs.effects).sum(axis=0) * effects
            through_distance = -2 * inverse_squares * self._summed_distances(outer * slope * smooth, inputs)
            by_scale = through_distance - np.bincount(self._effect_of, shares, self._variables)
            by_variance = [smooth * np.vdot(outer, matern), shares.sum()]
            return np.asarray(np.append(by_scale, by_variance) * self._spreads)

        return covariance, gradient

    def _summed_distances(self, pull: Floats, inputs: Inputs) -> Floats:
        """Σ P∘d_v for each variable, with P symmetric.

        For a number, Σ P_ij (x_i - x_j)² = 2 (Σ_i x_i² Σ_j P_ij - xᵀPx). For labels, it is all pairs less the agreeing.
        """
        numbers, labels = inputs.numbers, inputs.labels
        of_numbers = 2 * (pull.sum(axis=1) @ numbers**2 - (pull @ numbers * numbers).sum(axis=0))
        agreeing = np.bincount(self._label_of, (pull @ labels * labels).sum(axis=0), len(self._categorical))
        return np.append(of_numbers, pull.sum() - agreeing)

    def _weights(self, scores: Floats) -> tuple[Floats, float, Floats]:
        """Each 1/ℓ², s, and each w."""
        factors = np.exp(self._spreads * scores)
        values = np.exp(self._medians) * factors
        return values[:-2] ** -2, values[-2], values[-1] / self._variables / factors[self._effect_of]

    def _covariance(self, scores: Floats, first: Inputs, second: Inputs) -> tuple[Floats, Floats, Floats]:
        """K, M and M′."""
        inverse_squares, smooth, effects = self._weights(scores)
        of_numbers, of_labels = np.split(inverse_squares, [len(self._numeric)])
        squares = (first.numbers**2 @ of_numbers)[:, None] + (second.numbers**2 @ of_numbers + of_labels.sum())
        squares -= (2 * first.numbers * of_numbers) @ second.numbers.T
        squares -= (first.labels * of_labels[self._label_of]) @ second.labels.T
        matern, slope = _matern(squares)
        return smooth * matern + (first.effects * effects) @ second.effects.T + self._tuning.offset, matern, slope


def _matern(squares: Floats) -> tuple[Floats, Floats]:
    """M = (1 + t + t²/3) e^-t with t = √(5r²), and its slope in r², M′ = -5/6 (1 + t) e^-t."""
    distance = np.sqrt(5 * np.maximum(squares, 0))
    decay = np.exp(-distance)
    leading = (1 + distance) * decay
    return leading + distance * distance / 3 * decay, leading * (-5 / 6)


def _dimension(points: Floats) -> float:
    """How many variables really vary. One that nearly always has the same value, as in a sparse recipe, counts less."""
    commonest = np.array([np.unique(column, return_counts=True)[1].max() for column in points.T])
    return float(np.minimum(2 * (1 - commonest / len(points)), 1).sum())
