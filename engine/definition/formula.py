"""What a parsed constraint is: and/or over rows and label tests, with every `not` pushed inward.

A row is linear in the variables, in 0/1 tests and in curves, which hold whatever is not linear. A row with an undefined
curve is false, and so is its negation.

Nodes compare by identity, so a part that is shared is evaluated and compiled once.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, TypeVar

CurveKind = Literal["product", "power", "abs", "min", "max", "log", "exp", "choice"]
Key = TypeVar("Key")


@dataclass(frozen=True, eq=False)
class Linear:
    """A sum of numeric variables (by index), 0/1 tests, a constant and curves."""

    terms: dict[int, Fraction] = field(default_factory=dict)
    tests: "dict[Indicator, Fraction]" = field(default_factory=dict)
    constant: Fraction = Fraction(0)
    curves: "dict[Curve, Fraction]" = field(default_factory=dict)

    @property
    def is_constant(self) -> bool:
        return not self.terms and not self.tests and not self.curves

    @property
    def parts(self) -> "list[tuple[Indicator | Curve, Fraction]]":
        """The tests and curves, with their weights."""
        return [*self.tests.items(), *self.curves.items()]

    def times(self, factor: Fraction | int) -> "Linear":
        if not factor:
            return Linear()
        return Linear(
            {index: weight * factor for index, weight in self.terms.items()},
            {test: weight * factor for test, weight in self.tests.items()},
            self.constant * factor,
            {curve: weight * factor for curve, weight in self.curves.items()},
        )

    @staticmethod
    def sum(parts: "Sequence[Linear]") -> "Linear":
        return Linear(
            _added(part.terms for part in parts),
            _added(part.tests for part in parts),
            sum((part.constant for part in parts if part.constant), Fraction(0)),
            _added(part.curves for part in parts),
        )


def _added(weightings: Iterable[dict[Key, Fraction]]) -> dict[Key, Fraction]:
    total: dict[Key, Fraction] = {}
    for weights in weightings:
        for key, weight in weights.items():
            total[key] = total[key] + weight if key in total else weight
    return {key: weight for key, weight in total.items() if weight}


@dataclass(frozen=True, eq=False)
class Curve:
    """A function of sums. A `power` has one argument and an `exponent`, so a quotient is a product with a power of -1.

    A `choice` is its second argument where its first is 1, and its third where that is 0.
    """

    function: CurveKind
    arguments: tuple[Linear, ...]
    exponent: float = 1.0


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
    """A condition used as a number: 1 where `holds` is true, 0 where `fails` is, and else undefined."""

    holds: Formula
    fails: Formula
    partial: bool = False  # set by linearising, where it may be undefined


Part = Formula | Indicator | Curve


def negate(formula: Formula, known: dict[Formula, Formula]) -> Formula:
    """`known` remembers opposites. Without it, each `else` within a condition would double the work."""
    if formula not in known:
        opposite: Formula
        match formula:
            case LabelIn(variable, labels, negated):
                opposite = LabelIn(variable, labels, not negated)
            case AllOf(parts):
                opposite = AnyOf(tuple(negate(part, known) for part in parts))
            case AnyOf(parts):
                opposite = AllOf(tuple(negate(part, known) for part in parts))
            case Row(linear, "=="):
                opposite = AnyOf((Row(linear, "<"), Row(linear.times(-1), "<")))
            case _:
                opposite = Row(formula.linear.times(-1), "<" if formula.sense == "<=" else "<=")
        known[formula], known[opposite] = opposite, formula
    return known[formula]


def sums_of(node: Part) -> tuple[Linear, ...]:
    return (node.linear,) if isinstance(node, Row) else node.arguments if isinstance(node, Curve) else ()


def nodes(roots: Iterable[Part]) -> Iterator[Part]:
    """Every distinct node, each after the nodes that it depends on."""
    seen: set[Part] = set()

    def visit(node: Part) -> Iterator[Part]:
        if node in seen:
            return
        seen.add(node)
        children: Iterable[Part]
        if isinstance(node, Indicator):
            children = (node.holds, node.fails)
        elif isinstance(node, AllOf | AnyOf):
            children = node.parts
        else:
            children = [child for linear in sums_of(node) for child, _ in linear.parts]
        for child in children:
            yield from visit(child)
        yield node

    for root in roots:
        yield from visit(root)


def variables_in(root: Part) -> set[int]:
    found: set[int] = set()
    for node in nodes([root]):
        found.update(*(linear.terms for linear in sums_of(node)))
        if isinstance(node, LabelIn):
            found.add(node.variable)
    return found


def always_required(formulas: Iterable[Formula]) -> Iterator[Row | LabelIn | AnyOf]:
    """The parts that must hold whatever branch is taken elsewhere."""
    for formula in formulas:
        if isinstance(formula, AllOf):
            yield from always_required(formula.parts)
        else:
            yield formula
