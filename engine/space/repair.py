"""Move points that miss the constraints onto them, many at once and without the solver."""

import numpy as np

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.space.constraint_rows import Branch
from facetwise.engine.space.points import Space

_PROJECTIONS = 8
_WALK_STEPS = 4
_WALK_WORK = 400_000  # points × variables × rows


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
    """Each round adds the most violated rows to a working set, lands on all of them, and freezes what hit a bound."""
    region = space.region
    rows = np.flatnonzero(region.terms > 1)
    if not len(rows) or not mobility.any():
        return points
    weights, equal, spans = region.weights[rows], region.equal[rows], region.spans[rows]
    points, metric = points.copy(), (mobility * (high > low)) ** 2
    binds, offsets = branch.rows[:, rows], branch.offsets[:, rows]
    working = binds & equal
    per_round = min(len(rows), max(1, space.size // 8))
    live = np.arange(len(points))
    for _ in range(_PROJECTIONS):
        sums = points[live] @ weights.T + offsets[live]
        noise = 1e-13 * (np.abs(points[live]) @ np.abs(weights.T) + np.abs(offsets[live]))
        excess = np.where(equal, np.abs(sums), sums)
        excess = np.where(binds[live] & (excess > noise), excess / spans, 0)
        unmet = excess.any(axis=1) & metric[live].any(axis=1)
        live, sums, excess = live[unmet], sums[unmet], excess[unmet]
        if not len(live):
            break
        each = np.arange(len(live))[:, None]
        excess[working[live]] = 0
        worst = np.argpartition(-excess, per_round - 1, axis=1)[:, :per_round]
        working[live[:, None], worst] |= excess[each, worst] > 0
        chosen = np.argsort(~working[live], axis=1, kind="stable")[:, : working[live].sum(axis=1).max()]
        normals = weights[chosen] * working[live[:, None], chosen][:, :, None]
        directions = normals * metric[live, None, :]
        gram = directions @ normals.transpose(0, 2, 1)
        lengths = np.sqrt(np.einsum("mkk->mk", gram))
        inverse = np.divide(1, lengths, out=np.zeros_like(lengths), where=lengths > 0)
        gram = gram * inverse[:, :, None] * inverse[:, None, :] + 1e-11 * np.eye(chosen.shape[1])
        pulls = np.linalg.solve(gram, (sums[each, chosen] * inverse)[:, :, None])[:, :, 0] * inverse
        moved = points[live] - np.einsum("mk,mkd->md", pulls, directions)
        points[live] = np.clip(moved, low[live], high[live])
        metric[live] *= points[live] == moved
    return points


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
        allowed &= after < violation(sums, branch.rows)[:, None] - 1e-12
        if not allowed.any():
            break
        # Among equal steps, the one that ends nearest the unrounded point.
        cost = np.where(allowed, after + 1e-9 * np.abs(targets - relaxed[:, variables]) / widths, np.inf)
        best = cost.argmin(axis=1)
        moves = allowed[each, best]
        points[each[moves], variables[best[moves]]] = targets[each, best][moves]
    return points
