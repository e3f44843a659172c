"""Move points that miss the constraints onto them, many at once and without the solver."""

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.space.constraint_rows import Branch
from facetwise.engine.space.points import Space

# Limits on work: a point that is not mended by then is dropped, and there are many others.
_PROJECTIONS = 8
_WALK_STEPS = 4
_WALK_WORK = 400_000  # points × variables × rows
# A round takes on one more row for this many variables, since more rows at once may contradict each other.
_VARIABLES_PER_ROW = 8
_NOISE = 1e-13  # of the size of a row's terms: floating point can do no better
_RIDGE = 1e-11  # keeps dependent rows solvable
_LEAST_GAIN = 1e-12  # of a row's span
_TIE_BREAK = 1e-9  # too small to outweigh any real gain


def repair(space: Space, points: Floats, give: Floats | None = None) -> tuple[Floats, Flags]:
    """The points on their steps and moved onto the constraints, and which of them are now feasible.

    `give` (m, size) says how readily each number moves: 0 holds it. Categories never change.
    """
    snapped = space.snap(points)
    feasible = space.region.holds(snapped)
    if feasible.all() or not space.region.weights.any():
        return snapped, feasible
    missed = np.flatnonzero(~feasible)
    start = snapped[missed]
    branch = space.region.nearest_branch(start)
    low, high = branch_bounds(space, branch)
    mobility = space.local_width(start) * (1.0 if give is None else give[missed])
    relaxed = _project(space, np.clip(start, low, high), branch, low, high, mobility)
    mended = space.snap(relaxed)
    discrete = ~space.free & ~space.categorical & space.varies
    if space.region.weights[:, discrete].any():
        mended = _project(space, mended, branch, low, high, mobility * space.free)
        stuck = np.flatnonzero(~space.region.holds(mended))
        stuck = stuck[: max(1, _WALK_WORK // (int(discrete.sum()) * len(space.region.rows)))]
        part, bounds = Branch(branch.rows[stuck], branch.offsets[stuck]), (low[stuck], high[stuck])
        walked = _walk(space, mended[stuck], relaxed[stuck], part, *bounds, (mobility[stuck] > 0) & discrete)
        mended[stuck] = _project(space, walked, part, *bounds, mobility[stuck] * space.free)
    snapped[missed] = space.snap(mended)
    feasible[missed] = space.region.holds(snapped[missed])
    return snapped, feasible


def branch_bounds(space: Space, branch: Branch) -> tuple[Floats, Floats]:
    """(m, size) each: the bounds, narrowed by the binding rows that hold a single variable."""
    region = space.region
    low, high = (np.tile(bound, (len(branch.rows), 1)) for bound in (space.low, space.high))
    for row in np.flatnonzero((region.terms == 1) & (region.has_tests | ~region.required)):
        index = int(np.flatnonzero(region.weights[row])[0])
        weight = region.weights[row, index]
        limit = np.clip(-branch.offsets[:, row] / weight, space.low[index], space.high[index])
        if weight > 0 or region.equal[row]:
            high[:, index] = np.where(branch.rows[:, row], np.minimum(high[:, index], limit), high[:, index])
        if weight < 0 or region.equal[row]:
            low[:, index] = np.where(branch.rows[:, row], np.maximum(low[:, index], limit), low[:, index])
    return low, high


def _project(space: Space, points: Floats, branch: Branch, low: Floats, high: Floats, mobility: Floats) -> Floats:
    """The nearest points on the rows of several variables, by an active-set method.

    Each round adds the most violated rows to a point's working set, lands on all of that set at once, and freezes the
    variables that ran into a bound.
    """
    region = space.region
    rows = np.flatnonzero(region.terms > 1)
    if not len(rows) or not mobility.any():
        return points
    weights, equal, spans = region.weights[rows], region.equal[rows], region.spans[rows]
    points, metric = points.copy(), (mobility * (high > low)) ** 2
    binds, offsets = branch.rows[:, rows], branch.offsets[:, rows]
    working = binds & equal
    per_round = min(len(rows), max(1, space.size // _VARIABLES_PER_ROW))
    live = np.arange(len(points))  # the points that still miss a row, and can still move
    for _ in range(_PROJECTIONS):
        sums, excess = _excess(points[live], weights, offsets[live], equal)
        excess = excess * binds[live] / spans
        unmet = excess.any(axis=1) & metric[live].any(axis=1)
        live, sums, excess = live[unmet], sums[unmet], excess[unmet]
        if not len(live):
            break
        working[live] |= _worst(excess * ~working[live], per_round)
        chosen, in_use = _packed(working[live])
        normals, misses = weights[chosen] * in_use[:, :, None], np.take_along_axis(sums, chosen, axis=1)
        moved = points[live] - _shortest_move(normals, misses, metric[live])
        points[live] = np.clip(moved, low[live], high[live])
        metric[live] *= points[live] == moved
    return points


def _excess(points: Floats, weights: Floats, offsets: Floats, equal: Flags) -> tuple[Floats, Floats]:
    """(m, rows) each: a row's value, and by how much it is missed, if that is more than noise."""
    sums = points @ weights.T + offsets
    noise = _NOISE * (np.abs(points) @ np.abs(weights.T) + np.abs(offsets))
    excess = np.where(equal, np.abs(sums), sums)
    return sums, np.where(excess > noise, excess, 0)


def _worst(excess: Floats, count: int) -> Flags:
    """(m, rows): each point's `count` most violated rows."""
    marked = np.zeros(excess.shape, dtype=bool)
    np.put_along_axis(marked, np.argpartition(-excess, count - 1, axis=1)[:, :count], True, axis=1)
    return marked & (excess > 0)


def _packed(working: Flags) -> tuple[Ints, Flags]:
    """(m, k) each: every point's working rows, padded to one length, and which entries are not padding."""
    chosen = np.argsort(~working, axis=1, kind="stable")[:, : working.sum(axis=1).max()]
    return chosen, np.take_along_axis(working, chosen, axis=1)


def _shortest_move(normals: Floats, misses: Floats, metric: Floats) -> Floats:
    """(m, size): for each point, the δ with Aδ = b that minimises Σ δ_j² / D_j.

    A is `normals` (k, size), b `misses` and D `metric`. At the minimum δ = DAᵀλ, so (ADAᵀ)λ = b. That matrix is scaled
    to a unit diagonal, so that one small ridge suits rows of every size, and a row with nothing to move drops out.
    """
    directions = normals * metric[:, None, :]
    gram = directions @ normals.transpose(0, 2, 1)
    lengths = np.sqrt(np.einsum("mkk->mk", gram))
    inverse = np.divide(1, lengths, out=np.zeros_like(lengths), where=lengths > 0)
    gram = gram * inverse[:, :, None] * inverse[:, None, :] + _RIDGE * np.eye(misses.shape[1])
    multipliers = np.linalg.solve(gram, (misses * inverse)[:, :, None])[:, :, 0] * inverse
    return np.asarray(np.einsum("mk,mkd->md", multipliers, directions))


def _walk(
    space: Space, points: Floats, relaxed: Floats, branch: Branch, low: Floats, high: Floats, movable: Flags
) -> Floats:
    """Undo the harm of rounding: take the single steps that most reduce the violation."""
    region = space.region
    columns = np.flatnonzero(movable.any(axis=0))
    if not len(columns):
        return points
    weights = np.tile((region.weights[:, columns] / region.spans[:, None]).T, (2, 1))
    variables, each = np.tile(columns, 2), np.arange(len(points))
    widths = (space.high - space.low)[variables]

    def violation(sums: Floats, binds: Flags) -> Floats:
        return np.asarray((np.where(region.equal, np.abs(sums), np.maximum(sums, 0)) * binds).sum(axis=-1))

    for _ in range(_WALK_STEPS):
        sums = (points @ region.weights.T + branch.offsets) / region.spans
        targets = np.hstack([space.neighbour(points, direction)[:, columns] for direction in (-1, 1)])
        after = violation(sums[:, None] + (targets - points[:, variables])[:, :, None] * weights, branch.rows[:, None])
        allowed = movable[:, variables] & (targets >= low[:, variables]) & (targets <= high[:, variables])
        allowed &= after < violation(sums, branch.rows)[:, None] - _LEAST_GAIN
        if not allowed.any():
            break
        # Among equal steps, the one that ends nearest the unrounded point.
        cost = np.where(allowed, after + _TIE_BREAK * np.abs(targets - relaxed[:, variables]) / widths, np.inf)
        best = cost.argmin(axis=1)
        moves = allowed[each, best]
        points[each[moves], variables[best[moves]]] = targets[each, best][moves]
    return points
