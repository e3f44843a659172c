"""The Gaussian process's prior: what a candidate's result is expected to be, and how like another's."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.space.points import Space
from facetwise.engine.tuning.space import KernelTuning

# Medians and log-normal spreads of the hyperparameters' priors.
_NUMBER_SCALE, _LABEL_SCALE, _SCALE_SPREAD = 0.45, 1.8, 0.8
_MAIN_EFFECTS, _VARIANCE_SPREAD = 0.5, 1.0
_TYPICAL = 40  # the first points, before the search has narrowed
_OFFSET = 1.0  # variance of the unknown mean
_BOWL = 1.0  # how much worse a corner is expected to be than the centre, in standard deviations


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
        self._space = space
        self._numeric = np.flatnonzero(space.varies & ~space.categorical)
        self._categorical = np.flatnonzero(space.varies & space.categorical)
        counts = space.counts[self._categorical].astype(int)
        numbers, self._variables = len(self._numeric), int(space.varies.sum())
        self._label_of = np.repeat(np.arange(len(counts)), counts)
        self._marks = np.arange(counts.sum()) - (np.cumsum(counts) - counts)[self._label_of]
        self._effect_of = np.concatenate([np.tile(np.arange(numbers), 3), numbers + self._label_of])
        self._bowl = _BOWL * space.graded[self._numeric] / max(numbers, 2)
        # Distances grow with the root of the dimension, so length scales must too.
        growth = math.sqrt(max(1, _dimension(tried[:_TYPICAL]) / 6))
        scales = [_NUMBER_SCALE * growth] * numbers + [_LABEL_SCALE * growth] * len(counts)
        self._medians = np.log([*scales, 1.0, _MAIN_EFFECTS])
        self._spreads = np.array([_SCALE_SPREAD] * self._variables + [_VARIANCE_SPREAD] * 2)
        self.size = len(self._medians)

    def inputs(self, points: Floats) -> Inputs:
        unit = self._space.unit(points)
        labels = (unit[:, self._categorical[self._label_of]] == self._marks) * 1.0
        centred = np.clip(2 * unit[:, self._numeric] - 1, -1.5, 1.5)
        # Legendre polynomials, the higher ones smaller.
        polynomials = [1.3 * centred, 0.5 * (3 * centred**2 - 1), 0.18 * (5 * centred**2 - 3) * centred]
        return Inputs(unit[:, self._numeric], labels, np.hstack([*polynomials, labels]))

    def __call__(self, scores: Floats, first: Inputs, second: Inputs) -> Floats:
        """(m, n) covariances."""
        return self._covariance(scores, first, second)[0]

    def mean(self, inputs: Inputs) -> Floats:
        """(m,): a shallow bowl. People set a range around what they expect to work, so its ends are seldom best."""
        squares = np.minimum((2 * inputs.numbers - 1) ** 2, 1) - 1 / 3
        return np.asarray(squares @ self._bowl)

    def variance(self, scores: Floats, inputs: Inputs) -> Floats:
        _, smooth, effects = self._weights(scores)
        return np.asarray(smooth + inputs.effects**2 @ effects + _OFFSET)

    def with_gradient(self, scores: Floats, inputs: Inputs) -> tuple[Floats, Callable[[Floats], Floats]]:
        """K, and a function from a symmetric G to the gradient of sum(G * K) in `scores`."""
        covariance, matern, slope = self._covariance(scores, inputs, inputs)
        inverse_squares, smooth, effects = self._weights(scores)

        def gradient(outer: Floats) -> Floats:
            pull, numbers, labels = outer * slope * smooth, inputs.numbers, inputs.labels
            # For each variable, the sum over pairs of pull × squared distance.
            agreeing = np.bincount(self._label_of, (pull @ labels * labels).sum(axis=0), len(self._categorical))
            apart = np.append(
                2 * (pull.sum(axis=1) @ numbers**2 - (pull @ numbers * numbers).sum(axis=0)), pull.sum() - agreeing
            )
            by_effect = (outer @ inputs.effects * inputs.effects).sum(axis=0) * effects
            by_scale = -2 * inverse_squares * apart - np.bincount(self._effect_of, by_effect, self._variables)
            return np.asarray(np.append(by_scale, [smooth * np.vdot(outer, matern), by_effect.sum()]) * self._spreads)

        return covariance, gradient

    def _weights(self, scores: Floats) -> tuple[Floats, float, Floats]:
        factors = np.exp(self._spreads * scores)
        values = np.exp(self._medians) * factors
        return values[:-2] ** -2, values[-2], values[-1] / self._variables / factors[self._effect_of]

    def _covariance(self, scores: Floats, first: Inputs, second: Inputs) -> tuple[Floats, Floats, Floats]:
        """K, its Matérn part, and that part's slope in the squared distance."""
        inverse_squares, smooth, effects = self._weights(scores)
        of_numbers, of_labels = np.split(inverse_squares, [len(self._numeric)])
        squares = (first.numbers**2 @ of_numbers)[:, None] + (second.numbers**2 @ of_numbers + of_labels.sum())
        squares -= (2 * first.numbers * of_numbers) @ second.numbers.T
        squares -= (first.labels * of_labels[self._label_of]) @ second.labels.T
        distance = np.sqrt(5 * np.maximum(squares, 0))
        decay = np.exp(-distance)
        slope = (1 + distance) * decay
        matern = slope + distance * distance / 3 * decay
        return smooth * matern + (first.effects * effects) @ second.effects.T + _OFFSET, matern, slope * (-5 / 6)


def _dimension(points: Floats) -> float:
    """How many variables really vary. One that nearly always has the same value, as in a sparse recipe, counts less."""
    commonest = np.array([np.unique(column, return_counts=True)[1].max() for column in points.T])
    return float(np.minimum(2 * (1 - commonest / len(points)), 1).sum())
