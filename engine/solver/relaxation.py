"""Curves in a MILP: the graph of each lies within a union of a few convex cells, of which binaries choose one.

The cells hold the graph exactly for `abs`, `min` and `max`, and where an argument has few values. Elsewhere they hold a
little more, so the solver's point is repaired and checked afterwards. The last millionth before a pole is left out.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np

from facetwise.engine import limits
from facetwise.engine.arrays import Floats
from facetwise.engine.definition.formula import Curve, Indicator, Linear
from facetwise.engine.solver.milp import Affine, Program, dot, scaled, total
from facetwise.engine.space.constraints.curves import has_pole, value_of

# Limits on work, as each cell costs a binary: the pieces of a curve and of a product, and the values taken one by one.
_PIECES, _STRIPS, MOST_VALUES = 6, 4, 12
_BEFORE_POLE = 1e-6  # of the argument's largest size
# A piece's distance from its chord is sampled at this many points, and widened for what lies between them.
_SAMPLES, _MARGIN = 65, 1.1


@dataclass(frozen=True)
class Term:
    """A number in the program, its bounds, and all its values where they are few."""

    affine: Affine
    low: float
    high: float
    values: Floats | None = None


def weighted(weights: Sequence[float], parts: Sequence[Term], constant: float = 0.0) -> Term:
    pairs = list(zip(weights, parts, strict=True))
    low, high = (constant + sum(end(w * part.low, w * part.high) for w, part in pairs) for end in (min, max))
    values: Floats | None = np.array([constant])
    for weight, part in pairs:
        if values is not None:
            values = None if part.values is None else _few(np.add.outer(values, weight * part.values))
    return Term(dot(weights, [part.affine for part in parts], constant), low, high, values)


def _few(values: Floats) -> Floats | None:
    return distinct if len(distinct := np.unique(values)) <= MOST_VALUES else None


class Relaxation:
    def __init__(self, program: Program, variable: Callable[[int], Term], test: Callable[[Indicator], Affine]) -> None:
        self._program, self._variable, self._test = program, variable, test
        self._curves: dict[Curve, Term] = {}

    def part(self, part: Indicator | Curve) -> Term:
        if isinstance(part, Indicator):
            return Term(self._test(part), 0, 1, np.array([0.0, 1.0]))
        if part not in self._curves:
            self._curves[part] = self._curve(part, [self._sum(argument) for argument in part.arguments])
        return self._curves[part]

    def _sum(self, linear: Linear) -> Term:
        parts = [*map(self._variable, linear.terms), *(self.part(part) for part, _ in linear.parts)]
        weights = [*linear.terms.values(), *(weight for _, weight in linear.parts)]
        return weighted([float(weight) for weight in weights], parts, float(linear.constant))

    def _curve(self, curve: Curve, arguments: list[Term]) -> Term:
        match curve.function:
            case "product":
                return self._product(*arguments)
            case "choice":
                test, first, second = arguments
                return weighted([1, 1], [second, self._product(test, weighted([1, -1], [first, second]))])
            case "min" | "max":
                return reduce(lambda first, second: self._extreme(first, second, curve.function == "max"), arguments)
            case "abs":
                return self._absolute(arguments[0])
        return self._union(arguments, _cells(curve, arguments[0]))

    def _absolute(self, term: Term) -> Term:
        if term.low >= 0 or term.high <= 0:
            return weighted([1 if term.low >= 0 else -1], [term])
        return self._union([term], [np.array([[0, 0], [end, abs(end)]]) for end in (term.low, term.high)])

    def _extreme(self, first: Term, second: Term, greater: bool) -> Term:
        """max(a, b) = (a + b + |a - b|) / 2, and min(a, b) = (a + b - |a - b|) / 2."""
        apart = self._absolute(weighted([1, -1], [first, second]))
        affine = weighted([0.5, 0.5, 0.5 if greater else -0.5], [first, second, apart]).affine
        end = max if greater else min
        return Term(affine, end(first.low, second.low), end(first.high, second.high))

    def _product(self, first: Term, second: Term) -> Term:
        """McCormick's envelope on each strip of one factor: the hull of the product at the strip's corners."""
        first, second = sorted((first, second), key=lambda each: np.inf if each.values is None else len(each.values))
        if first.low == first.high:
            return weighted([first.low], [second])
        edges = np.linspace(first.low, first.high, _STRIPS + 1).tolist()
        strips = list(pairwise(edges)) if first.values is None else [(value,) for value in first.values.tolist()]
        cells = [np.array([[x, y, x * y] for x in strip for y in (second.low, second.high)]) for strip in strips]
        return self._union([first, second], cells)

    def _union(self, arguments: Sequence[Term], cells: Sequence[Floats]) -> Term:
        """A convex combination of the corners of one cell. Each corner is a row: the arguments, then the value."""
        program, shares = self._program, []
        chosen = [program.binary() for _ in cells]
        program.zero(total(chosen) - 1)
        for cell, switch in zip(cells, chosen, strict=True):
            own = [program.column(0, 1) for _ in cell]
            program.zero(total(own) - switch)
            shares += own
        corners = np.clip(np.vstack(cells), -limits.MAX_MAGNITUDE, limits.MAX_MAGNITUDE)
        # Measured from the smallest corner, so that a narrow range far from 0 keeps its digits.
        origin = corners[np.abs(corners).argmin(axis=0), np.arange(corners.shape[1])]
        means = [dot(column - start, shares, start) for column, start in zip(corners.T, origin.tolist(), strict=True)]
        for argument, mean in zip(arguments, means, strict=False):
            program.zero(scaled(argument.affine - mean, abs(mean.constant)))
        values = _few(corners[:, -1]) if all(len(cell) == 1 for cell in cells) else None
        return Term(means[-1], float(corners[:, -1].min()), float(corners[:, -1].max()), values)


def _cells(curve: Curve, argument: Term) -> list[Floats]:
    """Where the curve is undefined its value is free to be 0: the rows of its domain keep the solver out of there."""
    if argument.values is not None:
        values = np.nan_to_num(value_of(curve, [argument.values]))
        return list(np.column_stack([argument.values, values])[:, None])
    return [_band(curve, start, end) for start, end in pairwise(_edges(curve, argument.low, argument.high))]


def _edges(curve: Curve, low: float, high: float) -> list[float]:
    """Edges of pieces that each bend one way. Towards a pole they shrink in proportion."""
    if not has_pole(curve):
        return sorted([*np.linspace(low, high, _PIECES + 1).tolist(), *([0.0] * (low < 0 < high))])
    nearest, edges = _BEFORE_POLE * max(-low, high), [low, high]
    for sign, near, far in ((1, low, high), (-1, -high, -low)):
        start = near if near > 0 else nearest
        edges += (sign * np.geomspace(start, far, _PIECES + 1)[:-1]).tolist() if far > start else []
    return sorted(set(edges)) if high > low else edges


def _band(curve: Curve, start: float, end: float) -> Floats:
    """The corners of a parallelogram around the chord of a piece."""
    places = np.linspace(start, end, _SAMPLES)
    values = value_of(curve, [places])
    if np.isnan(values).any() or (has_pole(curve) and start <= 0 <= end):
        heights = (0.0, *values[~np.isnan(values)].tolist())
        return np.array([[x, y] for x in (start, end) for y in {min(heights), max(heights)}])
    misses = _MARGIN * (values - np.linspace(values[0], values[-1], _SAMPLES))
    return np.array(
        [[x, y + miss] for x, y in ((start, values[0]), (end, values[-1])) for miss in (min(misses), max(misses))]
    )
