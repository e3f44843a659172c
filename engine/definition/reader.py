"""The meaning of a constraint, a condition or a formula: its syntax tree, read against a study's variables."""

import contextlib
import json
import re
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from lark import Token, Tree

from facetwise.engine.definition.arithmetic import FUNCTIONS, Arithmetic, in_range
from facetwise.engine.definition.formula import AllOf, AnyOf, Formula, Indicator, LabelIn, Linear, Row, negate
from facetwise.engine.definition.grammar import ConstraintError, Node, place
from facetwise.engine.definition.variables import Categorical, Variable
from facetwise.engine.errors import nearest, quoted

_LONGEST_NUMBER = 60  # characters
_SPELLINGS = {"=": "==", "≤": "<=", "≥": ">=", "≠": "!="}


@dataclass(frozen=True)
class _Category:
    index: int
    variable: Categorical


# A condition, a number, a categorical variable, or the token of a label.
_Meaning = Formula | Linear | _Category | Token


class Reader:
    def __init__(self, variables: tuple[Variable, ...]) -> None:
        self.variables = variables
        self.indices = {variable.name: index for index, variable in enumerate(variables)}
        self.arithmetic = Arithmetic()
        self._opposites: dict[Formula, Formula] = {}

    def negate(self, formula: Formula) -> Formula:
        return negate(formula, self._opposites)

    def condition(self, node: Node) -> Formula:
        return self._as_condition(self._meaning(node), node)

    def _as_condition(self, meaning: _Meaning, node: Node) -> Formula:
        if isinstance(meaning, Linear | _Category | Token):
            raise ConstraintError("needs a comparison here, such as <=, >= or ==", place(node))
        return meaning

    def number(self, node: Node) -> Linear:
        return self._as_number(self._meaning(node), node)

    def _as_number(self, meaning: _Meaning, node: Node) -> Linear:
        if isinstance(meaning, Linear):
            return meaning
        if isinstance(meaning, _Category):
            example = f"== {quoted(meaning.variable.values[0])}"
            message = f"{quoted(meaning.variable.name)} has labels, not numbers: test it with {example}"
            raise ConstraintError(message, place(node))
        if isinstance(meaning, Token):
            message = f"{quoted(meaning)[1:-1]} is a label, and can only be compared with a categorical variable"
            raise ConstraintError(f"{message}. Names go in `backticks`", place(node))
        return Linear(tests={Indicator(meaning, self.negate(meaning)): Fraction(1)})

    def _meaning(self, node: Node) -> _Meaning:
        if isinstance(node, Token):
            return self._word(node)
        parts = node.children
        match node.data:
            case "implication":
                return AnyOf((self.negate(self.condition(parts[0])), self.condition(parts[1])))
            case "alternative":
                return self._alternative(self.condition(parts[0]), parts[1], parts[3])
            case "disjunction":
                return AnyOf(tuple(self.condition(part) for part in parts))
            case "conjunction":
                return AllOf(tuple(self.condition(part) for part in parts))
            case "negated":
                return self.negate(self.condition(parts[0]))
            case "chain":
                sides = [(self._meaning(part), part) for part in parts[::2]]
                links = zip(pairwise(sides), parts[1::2], strict=True)
                return AllOf(tuple(self._compare(left, str(sign), right) for (left, right), sign in links))
            case "member" | "non_member":
                return self._member(parts[0], parts[1], negated=node.data == "non_member")
            case "sum":
                signed = zip(["+", *parts[1::2]], map(self.number, parts[::2]), strict=True)
                return Linear.sum([term if sign == "+" else term.times(-1) for sign, term in signed])
            case "sign":
                return self.number(parts[1]).times(1 if parts[0] == "+" else -1)
            case "product":
                return self._product(parts)
            case "power":
                return self.arithmetic.power(self.number(parts[0]), self.number(parts[2]), place(parts[1]))
            case _:
                return self._call(parts[0], parts[1:])

    def _word(self, token: Token) -> Linear | _Category | Token:
        if token.type == "LABEL":
            return token
        if token.type == "NUMBER":
            # Fraction would spell out every digit of 1e999999999.
            if len(token) > _LONGEST_NUMBER or re.search(r"[eE][-+]?0*[1-9][0-9]{2}", token):
                raise ConstraintError("this number is too long, too large or too small", place(token))
            return in_range(Linear(constant=Fraction(str(token))), place(token))
        name = token[1:-1].replace("``", "`") if token.type == "BACKTICKED" else str(token)
        if name not in self.indices:
            is_label = any(isinstance(other, Categorical) and name in other.values for other in self.variables)
            advice = f" Labels go in quotes: {quoted(name)}." if is_label else nearest(name, self.indices)
            if name.rstrip("²³") in self.indices:
                advice = " Write a power with ^, such as r^2."
            raise ConstraintError(f"there is no variable {quoted(name)}.{advice}", place(token))
        index = self.indices[name]
        variable = self.variables[index]
        return _Category(index, variable) if isinstance(variable, Categorical) else Linear({index: Fraction(1)})

    def _alternative(self, condition: Formula, first: Node, second: Node) -> Formula | Linear:
        """`if … then … else …`, between two conditions or between two numbers."""
        branches = [(self._meaning(node), node) for node in (first, second)]
        if any(isinstance(meaning, Linear) for meaning, _ in branches):
            numbers = [self._as_number(*branch) for branch in ((condition, first), *branches)]
            return self.arithmetic.choice(numbers, place(first))
        then, otherwise = (self._as_condition(*branch) for branch in branches)
        return AnyOf((AllOf((condition, then)), AllOf((self.negate(condition), otherwise))))

    def _call(self, name: Node, arguments: list[Node]) -> Linear:
        if name == "count":
            return Linear.sum([self._as_number(self.condition(part), part) for part in arguments])
        if name not in FUNCTIONS:
            message = f"{quoted(name)} is not a function: these are {', '.join(FUNCTIONS)} and count"
            raise ConstraintError(f"{message}. A name with brackets goes in `backticks`", place(name))
        return self.arithmetic.call(str(name), [self.number(part) for part in arguments], place(name))

    def _product(self, parts: list[Node]) -> Linear:
        result = self.number(parts[0])
        for sign, node in zip(parts[1::2], parts[2::2], strict=True):
            operation = self.arithmetic.quotient if sign in ("/", "÷") else self.arithmetic.product
            result = in_range(operation(result, self.number(node), place(sign)), place(node))
        return result

    def _compare(self, left: tuple[_Meaning, Node], sign: str, right: tuple[_Meaning, Node]) -> Formula:
        sign = _SPELLINGS.get(sign, sign)
        for (category, _), (other, node) in ((left, right), (right, left)):
            if isinstance(category, _Category) and sign in ("==", "!="):
                same = _same_label(category, other, node)
                return same if sign == "==" else self.negate(same)
        smaller, larger = self._as_number(*left), self._as_number(*right)
        if sign in (">", ">="):
            smaller, larger = larger, smaller
        difference = Linear.sum([smaller, larger.times(-1)])
        if sign in ("==", "!="):
            return Row(difference, "==") if sign == "==" else self.negate(Row(difference, "=="))
        return Row(difference, "<" if sign in ("<", ">") else "<=")

    def _member(self, subject: Node, listed: Node, negated: bool) -> Formula:
        assert isinstance(listed, Tree)
        meaning = self._meaning(subject)
        options = [self._compare((meaning, subject), "==", (self._meaning(item), item)) for item in listed.children]
        member: Formula = AnyOf(tuple(options))
        tests = [option for option in options if isinstance(option, LabelIn)]
        if isinstance(meaning, _Category) and len(tests) == len(options):
            member = LabelIn(meaning.index, frozenset().union(*(test.labels for test in tests)))
        return self.negate(member) if negated else member


def _same_label(category: _Category, other: _Meaning, node: Node) -> Formula:
    name, labels = quoted(category.variable.name), category.variable.values
    if isinstance(other, _Category):
        theirs = {label: index for index, label in enumerate(other.variable.values)}
        pairs = [(index, theirs[label]) for index, label in enumerate(labels) if label in theirs]
        if not pairs:
            raise ConstraintError(f"{name} and {quoted(other.variable.name)} share no label", place(node))
        return AnyOf(
            tuple(
                AllOf((LabelIn(category.index, frozenset([mine])), LabelIn(other.index, frozenset([their]))))
                for mine, their in pairs
            )
        )
    if not isinstance(other, Token):
        raise ConstraintError(f"compare {name} with a label in quotes, such as {quoted(labels[0])}", place(node))
    # As typed comes first: a backslash is an ordinary character in a SMILES string.
    readings = [other[1:-1], re.sub(r"\\([\\\"'])", r"\1", other[1:-1])]
    with contextlib.suppress(ValueError):
        readings.append(json.loads(other))
    for reading in readings:
        if reading in labels:
            return LabelIn(category.index, frozenset([labels.index(reading)]))
    raise ConstraintError(f"{name} has no label {quoted(readings[0])}.{nearest(readings[0], labels)}", place(node))
