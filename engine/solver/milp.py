"""Linear and mixed-integer programs, and the one place that knows PuLP and HiGHS."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np
import pulp
from scipy.sparse import csr_array

from facetwise.engine.arrays import Floats
from facetwise.engine.errors import SolverError
from facetwise.engine.space.constraints.rows import TOLERANCE

# By how much a row may be missed: HiGHS's own default for an LP, and about the least that it can keep to.
_TOLERANCE, _FINE_TOLERANCE = 1e-7, 1e-9
# A row is divided by its smallest weight, but by no less than this share of its largest.
_WEIGHT_RANGE = 1e-4
# HiGHS reads 1e20 as infinite. No sum of scaled columns comes near this, so a row's verdict stays the same.
_LARGEST_CONSTANT = 1e14
_SECONDS = 20.0  # only a backstop: it is the node limit that makes a solve repeatable
_INFEASIBLE = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible)


@dataclass(frozen=True)
class Affine:
    """A weighted sum of columns, plus a constant."""

    terms: dict[int, float] = field(default_factory=dict)
    constant: float = 0.0

    def __add__(self, other: "Affine | float") -> "Affine":
        if isinstance(other, Affine):
            return dot((1.0, 1.0), (self, other))
        return Affine(self.terms, self.constant + float(other))

    def __sub__(self, other: "Affine | float") -> "Affine":
        return dot((1.0, -1.0), (self, other)) if isinstance(other, Affine) else self + -float(other)

    def __rsub__(self, other: float) -> "Affine":
        return self * -1.0 + other

    def __mul__(self, factor: float) -> "Affine":
        return dot((float(factor),), (self,))

    def at(self, solution: Floats) -> float:
        return self.constant + float(sum(weight * solution[column] for column, weight in self.terms.items()))


def dot(weights: Iterable[float], parts: Iterable[Affine], constant: float = 0.0) -> Affine:
    terms: dict[int, float] = {}
    for factor, part in zip(weights.tolist() if isinstance(weights, np.ndarray) else weights, parts, strict=True):
        if factor:
            constant += factor * part.constant
            for column, weight in part.terms.items():
                terms[column] = terms.get(column, 0.0) + factor * weight
    return Affine(terms, float(constant))


def total(parts: Iterable[Affine]) -> Affine:
    listed = list(parts)
    return dot([1.0] * len(listed), listed)


def scaled(row: Affine, size: float) -> Affine:
    """The row with weights near 1, since the solver's tolerances are absolute. `size` is that of its fixed terms."""
    weights = [abs(weight) for weight in row.terms.values() if weight]
    if not weights:
        return Affine(constant=0.0 if abs(row.constant) <= TOLERANCE * size else math.copysign(1.0, row.constant))
    scaled = row * (1 / max(min(weights), _WEIGHT_RANGE * max(weights)))
    return Affine(scaled.terms, min(max(scaled.constant, -_LARGEST_CONSTANT), _LARGEST_CONSTANT))


@dataclass(frozen=True)
class Effort:
    """How hard a solve tries."""

    nodes: int
    gap: float = 1e-4  # stop once no solution can be better by this much
    seconds: float = _SECONDS
    thorough: bool = False  # spend more on finding any solution at all, and on meeting the rows closely
    proven: bool = False  # refuse a solution that is not proven optimal


class Program:
    def __init__(self) -> None:
        self._columns: list[tuple[float, float, bool]] = []
        self._rows: list[tuple[Affine, bool]] = []

    def column(self, low: float, high: float, integer: bool = False) -> Affine:
        self._columns.append((float(low), float(high), integer))
        return Affine({len(self._columns) - 1: 1.0})

    def binary(self) -> Affine:
        return self.column(0, 1, integer=True)

    def at_most_zero(self, row: Affine) -> None:
        self._rows.append((row, False))

    def zero(self, row: Affine) -> None:
        self._rows.append((row, True))

    def reach(self, row: Affine) -> tuple[float, float]:
        """The least and the most that `row` can be, from its columns' bounds."""
        least = most = row.constant
        for column, weight in row.terms.items():
            low, high, _ = self._columns[column]
            least += weight * (low if weight > 0 else high)
            most += weight * (high if weight > 0 else low)
        return least, most

    def minimize(self, cost: Affine, effort: Effort) -> Floats | None:
        """Each column's value in the best solution found, or None when there is provably no solution."""
        if any(
            not row.terms and (abs(row.constant) if equal else row.constant) > _FINE_TOLERANCE
            for row, equal in self._rows
        ):
            return None
        if not self._columns:
            return np.zeros(0)
        problem = pulp.LpProblem("facetwise", pulp.LpMinimize)
        columns = [
            problem.add_variable(
                f"x{index:07d}",
                low if math.isfinite(low) else None,
                high if math.isfinite(high) else None,
                pulp.LpInteger if integer else pulp.LpContinuous,
            )
            for index, (low, high, integer) in enumerate(self._columns)
        ]
        # Naming every column in the cost keeps the unused ones in the model. PuLP 3 orders them by name.
        problem += _expression({index: cost.terms.get(index, 0.0) for index in range(len(columns))}, columns)
        for row, equal in self._rows:
            if row.terms:
                expression = _expression(row.terms, columns)
                problem += expression == -row.constant if equal else expression <= -row.constant
        solver = pulp.HiGHS(
            msg=False,
            threads=1,
            timeLimit=effort.seconds,
            gapRel=0.0,
            gapAbs=effort.gap,
            mip_max_nodes=effort.nodes,
            mip_feasibility_tolerance=_FINE_TOLERANCE if effort.thorough else _TOLERANCE,
            mip_detect_symmetry=effort.thorough,
            mip_heuristic_run_feasibility_jump=effort.thorough,
            mip_heuristic_run_rens=effort.thorough,
            mip_heuristic_run_rins=False,
            mip_heuristic_run_root_reduced_cost=False,
            mip_allow_restart=False,
            mip_pscost_minreliable=0,
        )
        try:
            with _own_threads():
                problem.solve(solver)
        except KeyError:
            pass  # PuLP 3 has no name for a node limit; the values are set by then
        except pulp.PulpSolverError as error:
            raise SolverError(f"the solver failed: {error}") from error
        highs = problem.solverModel
        return None if highs.getModelStatus() in _INFEASIBLE else _solution(highs, effort.proven)


def minimize_linear(costs: Floats, rows: csr_array, limits: Floats) -> Floats:
    """The x ≥ 0 of least cost with `rows @ x <= limits`. PuLP takes no matrices, and would double the time."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", _SECONDS)
    highs.addVars(len(costs), np.zeros(len(costs)), np.full(len(costs), np.inf))
    highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    highs.addRows(len(limits), np.full(len(limits), -np.inf), limits, rows.nnz, rows.indptr, rows.indices, rows.data)
    with _own_threads():
        highs.run()
    return _solution(highs)


@contextmanager
def _own_threads() -> Iterator[None]:
    """HiGHS keeps a pool of threads for each calling thread, and refuses a solve that asks for another size of pool."""
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def _solution(highs: highspy.Highs, proven: bool = False) -> Floats:
    status = highs.getModelStatus()
    found = highs.getInfo().primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    if not found or (proven and status != highspy.HighsModelStatus.kOptimal):
        raise SolverError(f"the solver stopped without a solution: {highs.modelStatusToString(status)}")
    return np.array(highs.getSolution().col_value)


def _expression(terms: dict[int, float], columns: list[Any]) -> Any:
    pairs = [(columns[index], weight) for index, weight in terms.items()]
    # Each release's own bulk constructor: lpSum is ten times slower.
    return getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)(pairs)
