"""The meaning of a constraint: its syntax tree to a formula over a study's variables."""

import contextlib
import json
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from lark import Token, Tree

from facetwise.engine import limits
from facetwise.engine.definition.formula import AllOf, AnyOf, Formula, Indicator, LabelIn, Linear, Row, negate, nodes
from facetwise.engine.definition.grammar import ConstraintError, Node, parse_tree, place
from facetwise.engine.definition.variables import Categorical, Variable
from facetwise.engine.errors import InputError, Problem, nearest, quoted

_LONGEST_NUMBER = 60  # characters
_MOST_BITS = 1000  # of a denominator: exact arithmetic slows as it grows
_SMALLEST = 0.99 / limits.MAX_MAGNITUDE  # a hair under, so that the limit itself passes as a float
_SPELLINGS = {"=": "==", "≤": "<=", "≥": ">=", "≠": "!="}


@lru_cache(maxsize=64)
def parse_constraints(variables: tuple[Variable, ...], texts: tuple[str, ...]) -> tuple[Formula, ...]:
    """One formula for each text, or an InputError that points at each fault."""
    if sum(map(len, texts)) > limits.MAX_TOTAL_CONSTRAINT_LENGTH:
        message = f"together are longer than the limit of {limits.MAX_TOTAL_CONSTRAINT_LENGTH:,} characters"
        raise InputError(Problem("constraints", message))
    reader = _Reader(variables)
    formulas, problems, conditions = [], [], 0
    for index, text in enumerate(texts):
        try:
            formulas.append(reader.condition(parse_tree(text)))
        except ConstraintError as error:
            problems.append(Problem(f"constraints[{index}]", str(error), error.position))
            if len(problems) == limits.MAX_PROBLEMS:
                break
            continue
        conditions += sum(isinstance(node, Row | LabelIn) for node in nodes(formulas[-1:]))
        if conditions > limits.MAX_CONDITIONS:
            raise InputError(
                Problem("constraints", f"hold more than the limit of {limits.MAX_CONDITIONS:,} conditions")
            )
    if problems:
        raise InputError(*problems)
    return tuple(formulas)


@dataclass(frozen=True)
class _Category:
    index: int
    variable: Categorical


class _Reader:
    def __init__(self, variables: tuple[Variable, ...]) -> None:
        self.variables = variables
        self.indices = {variable.name: index for index, variable in enumerate(variables)}

    def condition(self, node: Node) -> Formula:
        meaning = self._meaning(node)
        if isinstance(meaning, Linear | _Category | Token):
            raise ConstraintError("needs a comparison here, such as <=, >= or ==", place(node))
        return meaning

    def _number(self, node: Node) -> Linear:
        return self._as_number(self._meaning(node), node)

    def _as_number(self, meaning: Formula | Linear | _Category | Token, node: Node) -> Linear:
        if isinstance(meaning, Linear):
            return meaning
        if isinstance(meaning, _Category):
            example = f"== {quoted(meaning.variable.values[0])}"
            message = f"{quoted(meaning.variable.name)} has labels, not numbers: test it with {example}"
            raise ConstraintError(message, place(node))
        if isinstance(meaning, Token):
            message = f"{quoted(meaning)[1:-1]} is a label, and can only be compared with a categorical variable"
            raise ConstraintError(f"{message}. Names go in `backticks`", place(node))
        return Linear(tests={Indicator(meaning, negate(meaning)): Fraction(1)})

    def _meaning(self, node: Node) -> Formula | Linear | _Category | Token:
        """A condition, a number, a categorical variable, or the token of a label."""
        if isinstance(node, Token):
            return self._word(node)
        parts = node.children
        match node.data:
            case "implication":
                return AnyOf((negate(self.condition(parts[0])), self.condition(parts[1])))
            case "disjunction":
                return AnyOf(tuple(self.condition(part) for part in parts))
            case "conjunction":
                return AllOf(tuple(self.condition(part) for part in parts))
            case "negated":
                return negate(self.condition(parts[0]))
            case "chain":
                sides = [(self._meaning(part), part) for part in parts[::2]]
                links = zip(pairwise(sides), parts[1::2], strict=True)
                return AllOf(tuple(self._compare(left, str(sign), right) for (left, right), sign in links))
            case "member" | "non_member":
                return self._member(parts[0], parts[1], negated=node.data == "non_member")
            case "sum":
                signed = zip(["+", *parts[1::2]], map(self._number, parts[::2]), strict=True)
                return Linear.sum(term if sign == "+" else term.times(-1) for sign, term in signed)
            case "sign":
                return self._number(parts[1]).times(1 if parts[0] == "+" else -1)
            case "product":
                return self._product(parts)
            case _:
                if parts[0] != "count":
                    message = f"{quoted(parts[0])} is not a function: the only one is count(...)"
                    raise ConstraintError(f"{message}. A name with brackets goes in `backticks`", place(node))
                return Linear.sum(self._as_number(self.condition(part), part) for part in parts[1:])

    def _word(self, token: Token) -> Linear | _Category | Token:
        if token.type == "LABEL":
            return token
        if token.type == "NUMBER":
            # Fraction would spell out every digit of 1e999999999.
            if len(token) > _LONGEST_NUMBER or re.search(r"[eE][-+]?0*[1-9][0-9]{2}", token):
                raise ConstraintError("this number is too long, too large or too small", place(token))
            return _in_range(Linear(constant=Fraction(str(token))), token)
        name = token[1:-1].replace("``", "`") if token.type == "BACKTICKED" else str(token)
        if name not in self.indices:
            is_label = any(isinstance(other, Categorical) and name in other.values for other in self.variables)
            advice = f" Labels go in quotes: {quoted(name)}." if is_label else nearest(name, self.indices)
            raise ConstraintError(f"there is no variable {quoted(name)}.{advice}", place(token))
        index = self.indices[name]
        variable = self.variables[index]
        return _Category(index, variable) if isinstance(variable, Categorical) else Linear({index: Fraction(1)})

    def _product(self, parts: list[Node]) -> Linear:
        result = self._number(parts[0])
        for sign, node in zip(parts[1::2], parts[2::2], strict=True):
            factor = self._number(node)
            if not factor.is_constant and (sign == "/" or not result.is_constant):
                action = "divides by a variable" if sign == "/" else "multiplies two variables"
                raise ConstraintError(f"{action}, and constraints must be linear", place(sign))
            if sign == "/" and not factor.constant:
                raise ConstraintError("divides by zero", place(sign))
            if sign == "/":
                result = result.times(1 / factor.constant)
            else:
                result = factor.times(result.constant) if result.is_constant else result.times(factor.constant)
            _in_range(result, node)
        return result

    def _compare(
        self,
        left: tuple[Formula | Linear | _Category | Token, Node],
        sign: str,
        right: tuple[Formula | Linear | _Category | Token, Node],
    ) -> Formula:
        sign = _SPELLINGS.get(sign, sign)
        for (category, _), (other, node) in ((left, right), (right, left)):
            if isinstance(category, _Category) and sign in ("==", "!="):
                same = _same_label(category, other, node)
                return same if sign == "==" else negate(same)
        smaller, larger = self._as_number(*left), self._as_number(*right)
        if sign in (">", ">="):
            smaller, larger = larger, smaller
        difference = Linear.sum([smaller, larger.times(-1)])
        if sign in ("==", "!="):
            return Row(difference, "==") if sign == "==" else negate(Row(difference, "=="))
        return Row(difference, "<" if sign in ("<", ">") else "<=")

    def _member(self, subject: Node, listed: Node, negated: bool) -> Formula:
        assert isinstance(listed, Tree)
        meaning = self._meaning(subject)
        options = [self._compare((meaning, subject), "==", (self._meaning(item), item)) for item in listed.children]
        member: Formula = AnyOf(tuple(options))
        tests = [option for option in options if isinstance(option, LabelIn)]
        if isinstance(meaning, _Category) and len(tests) == len(options):
            member = LabelIn(meaning.index, frozenset().union(*(test.labels for test in tests)))
        return negate(member) if negated else member


def _in_range(linear: Linear, node: Node) -> Linear:
    for number in (linear.constant, *linear.terms.values(), *linear.tests.values()):
        if number and not _SMALLEST <= abs(float(number)) <= limits.MAX_MAGNITUDE:
            raise ConstraintError("this number is too large or too small", place(node))
        if number.denominator.bit_length() > _MOST_BITS:
            raise ConstraintError("this product has too many digits", place(node))
    return linear


def _same_label(category: _Category, other: Formula | Linear | _Category | Token, node: Node) -> Formula:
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
