"""Round a feasible point to numbers that a person can read and set, keeping it feasible."""

import numpy as np
from scipy.linalg import qr

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.sampling.repair import constraints_at, repair
from facetwise.engine.space.constraints.branches import nearest_branch
from facetwise.engine.space.grid import DIGITS
from facetwise.engine.space.points import Space

_TANGENTS = 4  # rounds of Newton's method: from a thousandth away, three are enough
_MOST_DIGITS = 13  # beyond these a float holds only noise
_BOUND_DIGITS = 11  # that survive the arithmetic of tightening a bound
_ON_ROW = 1e-7  # of a row's span: the solver's tolerance
_STILL_ON_ROW = 1e-6  # once rounded
_AT_END = 1e-9  # of a variable's range
_INDEPENDENT = 1e-12  # a smaller pivot means that a row repeats the others
_TINY = float(np.finfo(float).tiny)  # keeps a logarithm finite
_LOG_NOISE = 1e-9  # so that a range of 0.9999999999999999 counts as 1


def rounded(space: Space, point: Floats, digits: int = DIGITS, keep_edges: bool = False) -> Floats:
    """The point with its free continuous values cut to as few digits as the constraints allow.

    With `keep_edges`, a point on a constraint stays on it, at the price of more digits: optima often lie there.
    """
    if not space.free.any() or space.listing is not None:
        return point
    region = space.region
    if region.strict.any():
        point = _without_traces(space, point, digits)
    present = point != space.absent
    free, local = space.free & space.varies & present, constraints_at(space, point[None])
    branch, low, high = local.branch, local.low[0], local.high[0]
    width = np.where(free, space.local_width(point[None])[0], 1.0)
    at_end = np.minimum(point - low, high - point) <= _AT_END * width
    ends = np.where(point - low < high - point, low, high)
    clean = np.where(space.free & at_end & present, _significant(ends, space), point)
    inner = free & ~at_end
    magnitudes = np.floor(np.log10(np.maximum(width, _TINY)) + _LOG_NOISE).astype(int)
    spans = np.abs(branch.weights[0]) @ (width * free)
    on_row = np.abs(branch.sums(point[None])[0]) <= _ON_ROW * spans
    edges = branch.rows[0] & on_row & branch.weights[0][:, inner].any(axis=1)
    weights = branch.weights[0, edges]

    def misses(candidate: Floats) -> Floats:
        near = nearest_branch(region, candidate[None]) if region.curves else branch
        return np.asarray(near.sums(candidate[None])[0, edges])

    def cut(values: Floats, places: int) -> Floats:
        pairs = zip(values.tolist(), (places - magnitudes).tolist(), strict=True)
        return np.asarray(np.clip([round(value, decimals) for value, decimals in pairs], low, high) + 0.0)

    def acceptable(candidate: Floats) -> bool:
        stays = not keep_edges or (np.abs(misses(candidate)) <= _STILL_ON_ROW * spans[edges]).all()
        return bool(stays and space.feasible(candidate[None])[0])

    # One variable for each row that the point lies on takes up the others' rounding.
    balancing = np.zeros(space.size, dtype=bool)
    if edges.any():
        room = np.minimum(point - low, high - point) * inner
        triangle, order = qr(weights * room / spans[edges, None], mode="r", pivoting=True)
        balancing[order[: np.count_nonzero(np.abs(np.diag(triangle)) > _INDEPENDENT)]] = True
    for places in range(digits, _MOST_DIGITS, 2):
        plain = space.settled(np.where(inner, cut(point, places), clean)[None])[0]
        if acceptable(plain):
            return np.asarray(plain)
        landed = plain.copy()
        for _ in range(_TANGENTS if region.curves and balancing.any() else 0):
            landed = _balanced(landed, balancing, weights, misses(landed))
        missed = misses(landed)
        for finer in range(places, _MOST_DIGITS + 1) if balancing.any() else ():
            reach = np.abs(weights) @ (balancing * 10.0 ** (magnitudes - finer)) / 2
            for inset in (0.0, reach * ~region.equal[edges]):
                balanced = np.where(balancing, cut(_balanced(landed, balancing, weights, missed + inset), finer), plain)
                if acceptable(balanced):
                    return balanced
    return point


def _balanced(point: Floats, balancing: Flags, weights: Floats, misses: Floats) -> Floats:
    balanced = point.copy()
    balanced[balancing] -= np.linalg.lstsq(weights[:, balancing], misses)[0]
    return balanced


def _without_traces(space: Space, point: Floats, digits: int) -> Floats:
    """Where `a > 0` holds only by its gap, nobody wants 0.0001 of a: go back to 0 if the constraints allow."""
    region = space.region
    rows = np.flatnonzero(region.strict & region.single & region.bare)
    variables = np.abs(region.weights[rows]).argmax(axis=1)
    marks = -region.constants[rows] / region.weights[rows, variables]
    reach = 0.5 * 10.0**-digits * space.local_width(point[None])[0, variables] * space.free[variables]
    near = (np.abs(point[variables] - marks) <= reach) & (point[variables] != marks)
    if not near.any():
        return point
    moved, give = point.copy(), space.free * (point > space.low) * 1.0
    moved[variables[near]], give[variables[near]] = marks[near], 0
    repaired, feasible = repair(space, moved[None], give[None])
    return np.asarray(repaired[0]) if feasible[0] else point


def _significant(values: Floats, space: Space) -> Floats:
    """Tightened bounds without their rounding noise."""
    sizes = np.where(space.log, np.abs(values), np.maximum(np.abs(space.lowest), np.abs(space.highest)))
    decimals = _BOUND_DIGITS - np.floor(np.log10(np.maximum(sizes, _TINY))).astype(int)
    cleaned = [round(value, places) for value, places in zip(values.tolist(), decimals.tolist(), strict=True)]
    declared = (values == space.lowest) | (values == space.highest)
    declared[list(space.held)] = True
    return np.where(declared, values, np.clip(cleaned, space.lowest, space.highest)) + 0.0
