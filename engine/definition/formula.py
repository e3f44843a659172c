"""What a parsed constraint is: and/or over linear rows and label tests, with every `not` pushed inward.

Nodes compare by identity, so a part that is shared is evaluated and compiled once.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal


@dataclass(frozen=True, eq=False)
class Linear:
    """A sum of numeric variables (by index), 0/1 tests and a constant."""

    terms: dict[int, Fraction] = field(default_factory=dict)
    tests: "dict[Indicator, Fraction]" = field(default_factory=dict)
    constant: Fraction = Fraction(0)

    @property
    def is_constant(self) -> bool:
        return not self.terms and not self.tests

    def times(self, factor: Fraction | int) -> "Linear":
        return Linear(
            {index: weight * factor for index, weight in self.terms.items() if factor},
            {test: weight * factor for test, weight in self.tests.items() if factor},
            self.constant * factor,
        )

    @staticmethod
    def sum(parts: "Iterable[Linear]") -> "Linear":
        terms: dict[int, Fraction] = {}
        tests: dict[Indicator, Fraction] = {}
        constant = Fraction(0)
        for part in parts:
            for index, weight in part.terms.items():
                terms[index] = terms[index] + weight if index in terms else weight
            for test, weight in part.tests.items():
                tests[test] = tests.get(test, 0) + weight
            if part.constant:
                constant += part.constant
        return Linear({i: w for i, w in terms.items() if w}, {t: w for t, w in tests.items() if w}, constant)


@dataclass(frozen=True, eq=False)
class Row:
    """`linear` compared with zero."""

    linear: Linear
    sense: Literal["<=", "<", "=="]


@dataclass(frozen=True, eq=False)
class LabelIn:
    """A categorical variable has one of `labels` (by index), or with `negated`, none of them."""

    variable: int
    labels: frozenset[int]
    negated: bool = False


@dataclass(frozen=True, eq=False)
class AllOf:
    parts: "tuple[Formula, ...]"


@dataclass(frozen=True, eq=False)
class AnyOf:
    parts: "tuple[Formula, ...]"


Formula = Row | LabelIn | AllOf | AnyOf


@dataclass(frozen=True, eq=False)
class Indicator:
    """A condition used as a number: 1 where `holds` is true, 0 where `fails` is."""

    holds: Formula
    fails: Formula


def negate(formula: Formula) -> Formula:
    match formula:
        case LabelIn(variable, labels, negated):
            return LabelIn(variable, labels, not negated)
        case AllOf(parts):
            return AnyOf(tuple(negate(part) for part in parts))
        case AnyOf(parts):
            return AllOf(tuple(negate(part) for part in parts))
        case Row(linear, "=="):
            return AnyOf((Row(linear, "<"), Row(linear.times(-1), "<")))
        case _:
            return Row(formula.linear.times(-1), "<" if formula.sense == "<=" else "<=")


def nodes(formulas: Iterable[Formula]) -> Iterator[Formula | Indicator]:
    """Every distinct node, each after the nodes that it depends on."""
    seen: set[Formula | Indicator] = set()

    def visit(node: Formula | Indicator) -> Iterator[Formula | Indicator]:
        if node in seen:
            return
        seen.add(node)
        children: Iterable[Formula | Indicator] = ()
        if isinstance(node, Indicator):
            children = (node.holds, node.fails)
        elif isinstance(node, Row):
            children = node.linear.tests
        elif not isinstance(node, LabelIn):
            children = node.parts
        for child in children:
            yield from visit(child)
        yield node

    for formula in formulas:
        yield from visit(formula)


def variables_in(formula: Formula) -> set[int]:
    found: set[int] = set()
    for node in nodes([formula]):
        if isinstance(node, Row):
            found.update(node.linear.terms)
        elif isinstance(node, LabelIn):
            found.add(node.variable)
    return found


def always_required(formulas: Iterable[Formula]) -> Iterator[Row | LabelIn | AnyOf]:
    """The parts that must hold whatever branch is taken elsewhere."""
    for formula in formulas:
        if isinstance(formula, AllOf):
            yield from always_required(formula.parts)
        else:
            yield formula
