"""Arithmetic on sums: exact while the result is linear, and a curve where it is not.

`at` is the place in the text to blame.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, cast

from facetwise.engine import limits
from facetwise.engine.definition.formula import Curve, CurveKind, Linear
from facetwise.engine.definition.grammar import ConstraintError

FUNCTIONS = ("abs", "min", "max", "sqrt", "log", "exp")
_MOST_BITS = 1000  # of a denominator: exact arithmetic slows as it grows
_SMALLEST = Fraction(99, 100) / Fraction(limits.MAX_MAGNITUDE)  # a hair under, so that the limit itself passes
_LARGEST_EXPONENT = 100
_OF_CONSTANTS: dict[str, Any] = {"abs": abs, "min": min, "max": max, "log": math.log, "exp": math.exp}


class Arithmetic:
    def __init__(self) -> None:
        self._curves = 0

    def product(self, first: Linear, second: Linear, at: int) -> Linear:
        if first.is_constant or second.is_constant:
            return second.times(first.constant) if first.is_constant else first.times(second.constant)
        return self._curve("product", [first, second], at)

    def quotient(self, dividend: Linear, divisor: Linear, at: int) -> Linear:
        if divisor.is_constant and not divisor.constant:
            raise ConstraintError("divides by zero", at)
        return self.product(dividend, self.power(divisor, Linear(constant=Fraction(-1)), at), at)

    def power(self, base: Linear, exponent: Linear, at: int) -> Linear:
        if not exponent.is_constant:
            if base.is_constant and base.constant <= 0:
                raise ConstraintError("a power with a variable exponent needs a base above 0", at)
            return self.call("exp", [self.product(exponent, self.call("log", [base], at), at)], at)
        if abs(exponent.constant) > _LARGEST_EXPONENT:
            raise ConstraintError(f"this power is beyond the limit of {_LARGEST_EXPONENT}", at)
        if base.is_constant:
            return _worked_out(pow, [base, exponent], at)
        return base if exponent.constant == 1 else self._curve("power", [base], at, float(exponent.constant))

    def call(self, name: str, arguments: Sequence[Linear], at: int) -> Linear:
        if (name in ("min", "max")) != (len(arguments) > 1):
            wanted = "one number" if len(arguments) > 1 else "two numbers or more"
            raise ConstraintError(f"{name} takes {wanted}", at)
        if name == "sqrt":
            return self.power(arguments[0], Linear(constant=Fraction(1, 2)), at)
        if all(argument.is_constant for argument in arguments):
            return _worked_out(_OF_CONSTANTS[name], arguments, at)
        return self._curve(cast(CurveKind, name), arguments, at)

    def choice(self, arguments: Sequence[Linear], at: int) -> Linear:
        """A 0/1 test, the number where it is 1, and the number where it is 0."""
        test, first, second = arguments
        if first.is_constant and second.is_constant and first.constant != second.constant:
            return Linear.sum([test.times(first.constant - second.constant), second])
        return self._curve("choice", arguments, at)

    def _curve(self, function: CurveKind, arguments: Sequence[Linear], at: int, exponent: float = 1.0) -> Linear:
        self._curves += max(len(arguments) - 1, 1)
        if self._curves > limits.MAX_CURVES:
            raise ConstraintError(f"passes the limit of {limits.MAX_CURVES} products, powers and functions", at)
        return Linear(curves={Curve(function, tuple(arguments), exponent): Fraction(1)})


def in_range(linear: Linear, at: int) -> Linear:
    for number in (linear.constant, *linear.terms.values(), *linear.tests.values(), *linear.curves.values()):
        if number and not _SMALLEST <= abs(number) <= limits.MAX_MAGNITUDE:
            raise ConstraintError("this number is too large or too small", at)
        if number.denominator.bit_length() > _MOST_BITS:
            raise ConstraintError("this product has too many digits", at)
    return linear


def _worked_out(function: Callable[..., Fraction | float], arguments: Sequence[Linear], at: int) -> Linear:
    try:
        return in_range(Linear(constant=Fraction(function(*(argument.constant for argument in arguments)))), at)
    except OverflowError:
        raise ConstraintError("this number is too large or too small", at) from None
    except (ValueError, TypeError, ZeroDivisionError):  # the root of a negative is complex, which is a TypeError
        raise ConstraintError("this is undefined, whatever the variables are", at) from None
