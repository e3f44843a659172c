"""The constraints as they bear on given points: the logic decided, and each curve replaced by its tangent plane."""

from dataclasses import dataclass

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.definition.formula import AllOf, AnyOf, Curve, Formula, Indicator, LabelIn, Linear, Row, sums_of
from facetwise.engine.space.constraints.curves import UNBOUNDED, slopes_of, sum_of, value_of
from facetwise.engine.space.constraints.rows import TOLERANCE, Region, as_numbers, has_label

# How far from holding a condition counts when no number can mend it.
_UNREACHABLE = 1e3
# Of a curved row's span: how far `<` keeps from its edge. Rounding then moves it further.
_CURVED_GAP = 1e-7
# A tangent misses a curve by about the square of the move. Aiming this many times that far inside an inequality ends
# most repairs in a round or two, where aiming at its edge would only approach it.
_OVERSHOOT = 8
_FLAT = 1e30  # times its span, by which a row is missed


@dataclass(frozen=True)
class Branch:
    """For each of m points, the rows that bind it. A row is `weights @ point + offset`, at most or exactly 0.

    Without curves all points share their `weights` and `spans`, whose first axis then has length 1.
    """

    rows: Flags  # (m, rows)
    offsets: Floats  # (m, rows)
    weights: Floats  # (m, rows, size)
    spans: Floats  # (m, rows): how much a row can change over the whole space

    def of_points(self, points: Ints) -> "Branch":
        shared = slice(None) if len(self.weights) == 1 else points
        return Branch(self.rows[points], self.offsets[points], self.weights[shared], self.spans[shared])

    def of_rows(self, rows: Flags) -> "Branch":
        return Branch(self.rows[:, rows], self.offsets[:, rows], self.weights[:, rows], self.spans[:, rows])

    def sums(self, points: Floats) -> Floats:
        """(m, rows)"""
        return _each_times(self.weights, points) + self.offsets

    def sizes(self, points: Floats) -> Floats:
        """(m, rows): the sum of the sizes of a row's terms."""
        return _each_times(np.abs(self.weights), np.abs(points)) + np.abs(self.offsets)

    def normals(self, chosen: Ints) -> Floats:
        """(m, k, size): the weights of k rows for each point."""
        return self.weights[np.arange(len(self.weights))[:, None], chosen]


def _each_times(weights: Floats, points: Floats) -> Floats:
    return points @ weights[0].T if len(weights) == 1 else np.asarray(np.einsum("mrd,md->mr", weights, points))


def nearest_branch(region: Region, points: Floats) -> Branch:
    """Decide every `or` and every 0/1 test in the way that each point comes closest to meeting."""
    offsets = np.tile(region.constants + region.gaps, (len(points), 1))
    copies = len(points) if region.curves else 1
    weights, spans = np.tile(region.weights, (copies, 1, 1)), np.tile(region.spans, (copies, 1))
    branch = Branch(np.ones(offsets.shape, dtype=bool), offsets, weights, spans)
    if not region.is_plain:
        _Decision(region, as_numbers(points), branch).decide()
    return branch


class _Decision:
    """Fills a branch in: up through the nodes for each one's distance from holding, then down for what binds."""

    def __init__(self, region: Region, points: Floats, branch: Branch) -> None:
        self.region, self.points, self.branch = region, points, branch
        self.sums = points @ region.weights.T
        self.distance: dict[Formula, Floats] = {}
        self.amounts: dict[Indicator | Curve, Floats] = {}
        self.gradients: dict[Curve, Floats] = {}  # (m, size)

    def decide(self) -> None:
        distance = self.distance
        for node in self.region.nodes:
            if isinstance(node, Row):
                distance[node] = self._row(node)
            elif isinstance(node, LabelIn):
                distance[node] = _UNREACHABLE * ~has_label(node, self.points)
            elif isinstance(node, Indicator):
                self.amounts[node] = (distance[node.holds] < distance[node.fails]) * 1.0
            elif isinstance(node, Curve):
                self._curve(node)
            else:
                combine = np.add if isinstance(node, AllOf) else np.minimum
                distance[node] = combine.reduce([distance[part] for part in node.parts])
        self.branch.rows[:] &= self._binding()

    def _row(self, row: Row) -> Floats:
        index, branch = self.region.rows[row], self.branch
        for part, weight in row.linear.parts:
            branch.offsets[:, index] += float(weight) * self.amounts[part]
        excess: Floats = self.sums[:, index] + branch.offsets[:, index]
        if row.linear.curves:
            excess = self._tangent(row, excess)
        excess = (np.abs(excess) if row.sense == "==" else np.maximum(excess, 0)) / branch.spans[:, index]
        return excess if row.linear.terms or row.linear.curves else _UNREACHABLE * (excess > TOLERANCE)

    def _tangent(self, row: Row, excess: Floats) -> Floats:
        """Near x₀ a row g(x) is g(x₀) + ∇g·(x - x₀). Where it is undefined it cannot guide, and counts as far off."""
        index, branch = self.region.rows[row], self.branch
        gradient, defined = self._gradient(row.linear), ~np.isnan(excess)
        spans = np.abs(gradient) @ self.region.widths
        # Far out on an exponential's tail a slope is too slight to follow, or to divide by.
        is_flat = spans * _FLAT <= np.abs(excess)
        is_stuck = (spans == 0) & (excess >= 0) & (row.sense == "<")
        gradient, spans = gradient * ~is_flat[:, None], np.where(is_flat | (spans == 0), 1.0, spans)
        if row.sense != "==":
            gap = _CURVED_GAP * spans * (row.sense == "<")
            excess = excess * (1 + np.clip(_OVERSHOOT * excess / spans, 0, 1)) + gap
        excess = np.where(defined, excess, spans)
        branch.weights[:, index], branch.spans[:, index], branch.rows[:, index] = gradient, spans, defined
        branch.offsets[:, index] = excess - (gradient * self.points).sum(axis=1)
        # 0 < 0 misses by only its gap, but with no slope to follow it is no nearer for that.
        return np.asarray(excess + _UNREACHABLE * is_stuck)

    def _curve(self, curve: Curve) -> None:
        arguments = [sum_of(argument, self.points, self.amounts) for argument in curve.arguments]
        self.amounts[curve] = value_of(curve, arguments)
        chain = zip(slopes_of(curve, arguments, self.amounts[curve]), curve.arguments, strict=True)
        gradient = np.sum([slope[:, None] * self._gradient(inner) for slope, inner in chain], axis=0)
        self.gradients[curve] = np.clip(gradient, -UNBOUNDED, UNBOUNDED)

    def _gradient(self, linear: Linear) -> Floats:
        gradient = np.zeros(self.points.shape)
        gradient[:, list(linear.terms)] = [float(weight) for weight in linear.terms.values()]
        for curve, weight in linear.curves.items():
            gradient += float(weight) * self.gradients[curve]
        return gradient

    def _binding(self) -> Flags:
        region, count = self.region, len(self.points)
        binds = {node: np.zeros(count, dtype=bool) for node in region.nodes}
        for formula in region.formulas:
            binds[formula][:] = True
        for node in reversed(region.nodes):
            if isinstance(node, Indicator):
                binds[node.holds] |= binds[node] & (self.amounts[node] == 1)
                binds[node.fails] |= binds[node] & (self.amounts[node] == 0)
            elif isinstance(node, AllOf):
                for part in node.parts:
                    binds[part] |= binds[node]
            elif isinstance(node, AnyOf):
                closest = np.argmin([self.distance[part] for part in node.parts], axis=0)
                for index, part in enumerate(node.parts):
                    binds[part] |= binds[node] & (closest == index)
            for linear in sums_of(node):
                for inner, _ in linear.parts:
                    binds[inner] |= binds[node]
        return np.array([binds[row] for row in region.rows], dtype=bool).reshape(len(region.rows), count).T
