"""Constraints rewritten to mean the same, with as much of them linear as can be.

A ratio is multiplied out, `abs`, `min` and `max` become and/or, and a root, logarithm or exponential is inverted. A row
that keeps its curves is joined by the rows under which they are defined, which guide both repair and the solver.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction

from facetwise.engine import limits
from facetwise.engine.definition.formula import AllOf, AnyOf, Curve, Formula, Indicator, LabelIn, Linear, Row, nodes
from facetwise.engine.space.constraints.curves import Ranges, has_pole, needs_positive

_LARGEST_LOG = math.log(limits.MAX_MAGNITUDE)
# Multiplying out b/(b + a) >= 0.9999999 leaves b so small a weight that the limit's last digit outweighs the tolerance.
_CANCELLED, _LAST_DIGIT = 1e-5, Fraction(1, 10**15)


def linearised(formulas: Sequence[Formula], ranges: Ranges) -> Sequence[Formula]:
    if not any(isinstance(node, Curve) for node in nodes(formulas)):
        return formulas
    rewriter = _Rewriter(ranges)
    return [rewriter.formula(formula) for formula in formulas]


class _Rewriter:
    """It runs after every `not` is pushed inward, since both a/b <= 2 and its opposite must be false at b = 0."""

    def __init__(self, ranges: Ranges) -> None:
        self._ranges = ranges
        self._formulas: dict[Formula, Formula] = {}
        self._tests: dict[Indicator, Indicator] = {}
        self._curves: dict[Curve, Curve] = {}
        self._distinct: dict[Hashable, Curve] = {}
        self._domains: dict[Curve | Indicator, list[Formula]] = {}

    def formula(self, formula: Formula) -> Formula:
        if isinstance(formula, LabelIn):
            return formula
        if formula not in self._formulas:
            if isinstance(formula, Row):
                self._formulas[formula] = self._row(Row(self._sum(formula.linear), formula.sense))
            else:
                self._formulas[formula] = type(formula)(tuple(map(self.formula, formula.parts)))
        return self._formulas[formula]

    def _sum(self, linear: Linear) -> Linear:
        for test in linear.tests:
            if test not in self._tests:
                partial = any(isinstance(node, Curve) for node in nodes([test]))
                self._tests[test] = Indicator(self.formula(test.holds), self.formula(test.fails), partial)
        for curve in linear.curves:
            if curve not in self._curves:
                self._curves[curve] = self._shared(replace(curve, arguments=tuple(map(self._sum, curve.arguments))))
        tests = {self._tests[test]: weight for test, weight in linear.tests.items()}
        # A curve that cancels out stays, with no weight, since it may still be undefined.
        curves = {self._curves[curve]: Fraction(0) for curve in linear.curves}
        for curve, weight in linear.curves.items():
            curves[self._curves[curve]] += weight
        return replace(linear, tests=tests, curves=curves)

    def _shared(self, curve: Curve) -> Curve:
        """One node for a curve however often it is written, so that it is worked out and relaxed once."""
        sums = tuple((frozenset([*each.terms.items(), *each.parts]), each.constant) for each in curve.arguments)
        return self._distinct.setdefault((curve.function, curve.exponent, sums), curve)

    def _row(self, row: Row) -> Formula:
        domain = self._domain(row.linear)
        return AllOf((*domain, self._simplest(row))) if domain else self._simplest(row)

    def _simplest(self, row: Row) -> Formula:
        return (self._exact(row) if len(row.linear.curves) == 1 and all(row.linear.curves.values()) else None) or row

    def _domain(self, linear: Linear) -> list[Formula]:
        """What must hold for a sum to be defined, but for the branches of a choice."""
        for part, _ in linear.parts:
            if part in self._domains:
                continue
            if isinstance(part, Indicator):
                self._domains[part] = [AnyOf((part.holds, part.fails))] if part.partial else []
            else:
                needed = part.arguments[:1] if part.function == "choice" else part.arguments
                self._domains[part] = [*(row for each in needed for row in self._domain(each)), *self._own_domain(part)]
        return list(dict.fromkeys(row for part, _ in linear.parts for row in self._domains[part]))

    def _own_domain(self, curve: Curve) -> list[Formula]:
        argument = curve.arguments[0]
        if needs_positive(curve):
            row = Row(argument.times(-1), "<" if has_pole(curve) else "<=")
            return [self._simplest(row)] if self._ranges.of(argument)[0] <= 0 else []
        return [_any([side for _, side in self._signs(argument)])] if has_pole(curve) else []

    def _signs(self, linear: Linear) -> list[tuple[int, Formula]]:
        """Each sign that a sum can have, and the row which says that it has."""
        low, high = self._ranges.of(linear)
        signs = [sign for sign, possible in ((1, high > 0), (-1, low < 0)) if possible] or [1]
        return [(sign, Row(linear.times(-sign), "<")) for sign in signs]

    def _exact(self, row: Row) -> Formula | None:
        """The row w·curve + rest without that curve, where it is defined; or None."""
        ((curve, weight),) = row.linear.curves.items()
        rest = replace(row.linear, curves={})
        if curve.function in ("abs", "min", "max") and not any(each.curves for each in curve.arguments):
            return _by_cases(curve, weight, rest, row)
        if not rest.is_constant:
            return None
        if ratio := _ratio(curve):
            dividend, divisor = ratio
            subtracted = divisor.times(rest.constant)
            multiplied = Linear.sum([dividend.times(weight), subtracted])
            left = (abs(each / subtracted.terms[at]) for at, each in multiplied.terms.items() if at in subtracted.terms)
            if min(left, default=1) < _CANCELLED:
                if row.sense == "==":
                    return None
                slack = abs(rest.constant) * _LAST_DIGIT * (1 if row.sense == "<" else -1)
                multiplied = Linear.sum([multiplied, divisor.times(slack)])
            # Multiplying by a negative divisor turns the row around.
            cases = [(side, Row(multiplied.times(sign), row.sense)) for sign, side in self._signs(divisor)]
            return cases[0][1] if len(cases) == 1 else AnyOf(tuple(map(AllOf, cases)))
        if (argument := _inverse(curve, float(-rest.constant / weight))) is not None:
            difference = Linear.sum([curve.arguments[0], Linear(constant=-Fraction(argument))])
            return self._simplest(Row(difference.times(1 if weight > 0 else -1), row.sense))
        return None


def _any(parts: Sequence[Formula]) -> Formula:
    return parts[0] if len(parts) == 1 else AnyOf(tuple(parts))


def _by_cases(curve: Curve, weight: Fraction, rest: Linear, row: Row) -> Formula:
    """A maximum is small enough when all its cases are, and a minimum when any is. Equality needs one case at it."""
    first = curve.arguments[0]
    arguments = (first, first.times(-1)) if curve.function == "abs" else curve.arguments
    cases = [Linear.sum([argument.times(weight), rest]) for argument in arguments]
    is_maximum = (curve.function != "min") == (weight > 0)
    rows = tuple(Row(case, row.sense) for case in cases)
    if row.sense != "==":
        return AllOf(rows) if is_maximum else AnyOf(rows)
    return AllOf((AnyOf(rows), *(Row(case.times(1 if is_maximum else -1), "<=") for case in cases)))


def _ratio(curve: Curve) -> tuple[Linear, Linear] | None:
    """The dividend and the divisor, where the curve is a quotient."""
    if curve.function == "power" and curve.exponent == -1:
        return Linear(constant=Fraction(1)), curve.arguments[0]
    for dividend, factor in (curve.arguments[::step] for step in (1, -1) if curve.function == "product"):
        if len(factor.parts) == 1 and factor.curves and not factor.terms and not factor.constant:
            ((inner, weight),) = factor.curves.items()
            if inner.function == "power" and inner.exponent == -1:
                return dividend.times(weight), inner.arguments[0]
    return None


def _inverse(curve: Curve, value: float) -> float | None:
    """The argument at which a rising curve has this value, where there is one of a fair size."""
    if curve.function == "log":
        return math.exp(value) if abs(value) < _LARGEST_LOG else None
    if curve.function == "exp":
        return math.log(value) if value > 0 else None
    if needs_positive(curve) and curve.exponent > 0 and value >= 0:
        return (
            value ** (1 / curve.exponent) if not value or abs(math.log(value)) < _LARGEST_LOG * curve.exponent else None
        )
    return None
