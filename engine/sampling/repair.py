"""Move points that miss the constraints onto them, many at once and without the solver."""

import math
from dataclasses import dataclass

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.space.constraints.branches import Branch, nearest_branch
from facetwise.engine.space.points import Space

# Limits on work: a point that is not repaired by then is dropped, and there are many others.
_PROJECTIONS, _PROJECTIONS_ON_TANGENTS = 8, 3
_TANGENTS = 12
_STRAGGLERS = 0.15  # of the points: once only these are left, more tangents are not worth their time
_TANGENT_CELLS = 4_000_000  # points × rows × variables at once
_AROUND, _FURTHEST = 100, 0.1  # starts around a relaxation's point, and the spread of the last as a share of a range
_DESCENT_STEPS = 4
_DESCENT_WORK = 400_000  # points × variables × rows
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
    region, snapped = space.region, space.snap(points)
    feasible = region.holds(snapped)
    missed = np.flatnonzero(~feasible & region.involved.any())
    cells = len(missed) * (len(region.rows) + len(region.curves)) * space.size if region.curves else 1
    for part in np.array_split(missed, math.ceil(cells / _TANGENT_CELLS)) if len(missed) else ():
        mobility = space.local_width(snapped[part]) * (1.0 if give is None else give[part])
        snapped[part] = space.snap(_repaired(space, snapped[part], mobility))
        feasible[part] = region.holds(snapped[part])
    return snapped, feasible & space.on_list(snapped)


def repaired_nearby(space: Space, point: Floats) -> Floats | None:
    """A feasible point near one that a solver found, moving only the free numbers if that is enough.

    A relaxation's point is only near its curves, which may pass between the steps there. So others around it are tried.
    """
    starts = [(point[None], space.free * 1.0), (point[None], np.ones(space.size))]
    if space.region.curves:
        moves = np.random.default_rng(0).standard_normal((_AROUND, space.size)) * space.region.involved
        around = point + np.linspace(0, _FURTHEST, _AROUND)[:, None] * moves * space.local_width(point[None])
        starts[1] = around, np.ones(space.size)
    for points, give in starts:
        repaired, feasible = repair(space, points, np.tile(give, (len(points), 1)))
        if feasible.any():
            return np.asarray(repaired[feasible.argmax()])
    return None


@dataclass(frozen=True)
class LocalConstraints:
    """The constraints around each of m points: linear rows, and bounds (m, size) narrowed by rows of one variable."""

    branch: Branch
    low: Floats
    high: Floats

    def of_points(self, points: Ints) -> "LocalConstraints":
        return LocalConstraints(self.branch.of_points(points), self.low[points], self.high[points])


def constraints_at(space: Space, points: Floats) -> LocalConstraints:
    region, branch = space.region, nearest_branch(space.region, points)
    low, high = (np.tile(bound, (len(points), 1)) for bound in (space.low, space.high))
    for row in np.flatnonzero(region.single & ~(region.bare & region.required)):
        index = int(np.flatnonzero(region.weights[row])[0])
        weight = region.weights[row, index]
        limit = np.clip(-branch.offsets[:, row] / weight, space.low[index], space.high[index])
        if weight > 0 or region.equal[row]:
            high[:, index] = np.where(branch.rows[:, row], np.minimum(high[:, index], limit), high[:, index])
        if weight < 0 or region.equal[row]:
            low[:, index] = np.where(branch.rows[:, row], np.maximum(low[:, index], limit), low[:, index])
    absent = points == space.absent
    return LocalConstraints(branch, np.where(absent, points, low), np.where(absent, points, high))


def _repaired(space: Space, start: Floats, mobility: Floats) -> Floats:
    """Project as if there were no steps, and round. Then correct the free numbers, and last the discrete ones."""
    region, local = space.region, constraints_at(space, start)
    relaxed = _project(space, np.clip(start, local.low, local.high), local, mobility)
    relaxed = _newton(space, relaxed, local, mobility) if region.curves else relaxed
    discrete = ~space.free & ~space.categorical & space.varies
    if not (region.involved & discrete).any():
        return relaxed
    stepped = np.where(start == space.absent, start, space.on_grid(relaxed))
    repaired = _newton(space, stepped, local, mobility * space.free)
    stuck = np.flatnonzero(~region.holds(repaired))
    stuck = stuck[: max(1, _DESCENT_WORK // (int(discrete.sum()) * len(region.rows)))]
    if len(stuck):
        local = constraints_at(space, repaired[stuck]) if region.curves else local.of_points(stuck)
        walked = _descend(space, repaired[stuck], relaxed[stuck], local, (mobility[stuck] > 0) & discrete)
        repaired[stuck] = _newton(space, walked, local, mobility[stuck] * space.free)
    return repaired


def _newton(space: Space, points: Floats, local: LocalConstraints, mobility: Floats) -> Floats:
    """Newton's method: project onto the tangent planes, and repeat from there. Linear rows need one round."""
    if not (mobility * space.region.involved).any():
        return points
    if not space.region.curves:
        return _project(space, points, local, mobility)
    points, live = points.copy(), np.arange(len(points))
    for _ in range(_TANGENTS):
        live = live[~space.region.holds(points[live])]
        if len(live) <= _STRAGGLERS * len(points):
            break
        before = points[live]
        local = constraints_at(space, before)
        start = np.where(mobility[live] > 0, np.clip(before, local.low, local.high), before)
        points[live] = _project(space, start, local, mobility[live])
        live = live[(points[live] != before).any(axis=1)]
    return points


def _project(space: Space, points: Floats, local: LocalConstraints, mobility: Floats) -> Floats:
    """The nearest points on the rows of several variables, by an active-set method.

    Each round adds the most violated rows to a point's working set, lands on all of that set at once, and freezes the
    variables that ran into a bound.
    """
    branch, equal = local.branch.of_rows(space.region.joint), space.region.equal[space.region.joint]
    points, metric = points.copy(), (mobility * (local.high > local.low)) ** 2
    working = branch.rows & equal
    per_round = min(len(equal), max(1, space.size // _VARIABLES_PER_ROW))
    live = np.arange(len(points))  # the points that still miss a row, and can still move
    for _ in range(_PROJECTIONS_ON_TANGENTS if space.region.curves else _PROJECTIONS):
        sums, excess = _excess(points[live], branch.of_points(live), equal)
        unmet = excess.any(axis=1) & metric[live].any(axis=1)
        live, sums, excess = live[unmet], sums[unmet], excess[unmet]
        if not len(live):
            break
        working[live] |= _worst(excess * ~working[live], per_round)
        chosen, in_use = _packed(working[live])
        normals = branch.of_points(live).normals(chosen) * in_use[:, :, None]
        moved = points[live] - _shortest_move(normals, np.take_along_axis(sums, chosen, axis=1), metric[live])
        points[live] = np.where(metric[live] > 0, np.clip(moved, local.low[live], local.high[live]), points[live])
        metric[live] *= points[live] == moved
    return points


def _excess(points: Floats, branch: Branch, equal: Flags) -> tuple[Floats, Floats]:
    """(m, rows) each: a row's value, and by what share of its span it is missed, if that is more than noise."""
    sums = branch.sums(points)
    excess = np.where(equal, np.abs(sums), sums)
    return sums, np.where(branch.rows & (excess > _NOISE * branch.sizes(points)), excess / branch.spans, 0)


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


def _descend(space: Space, points: Floats, relaxed: Floats, local: LocalConstraints, movable: Flags) -> Floats:
    """Greedy descent after rounding: move the one discrete variable, by one value, that most reduces the violation."""
    region, branch, low, high = space.region, local.branch, local.low, local.high
    columns = np.flatnonzero(movable.any(axis=0))
    if not len(columns):
        return points
    weights = np.tile((branch.weights[:, :, columns] / branch.spans[:, :, None]).transpose(0, 2, 1), (1, 2, 1))
    variables, each = np.tile(columns, 2), np.arange(len(points))
    widths = (space.high - space.low)[variables]

    def violation(sums: Floats, binds: Flags) -> Floats:
        return np.asarray((np.where(region.equal, np.abs(sums), np.maximum(sums, 0)) * binds).sum(axis=-1))

    for _ in range(_DESCENT_STEPS):
        sums = branch.sums(points) / branch.spans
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
