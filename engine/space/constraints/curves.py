"""What each function of a constraint comes to: its value, its slopes, and its range. Undefined is NaN."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.definition.formula import Curve, Indicator, Linear

# Of the size of a sum's terms. What is left of 0.1 + 0.2 - 0.3 must count as 0 under a root or a division.
_NOISE = 1e-14
# Stands for infinity in a range, and can still be squared.
UNBOUNDED = 1e100
# A root is infinitely steep at 0, so its slope is taken here.
_NEAR_ZERO = 1e-12

Amounts = Mapping[Indicator | Curve, Floats]
Range = tuple[float, float]


def sum_of(linear: Linear, points: Floats, amounts: Amounts) -> Floats:
    """(m,), given the `amounts` of its tests and curves."""
    if len(linear.terms) == 1 and not linear.constant and not linear.tests and not linear.curves:
        ((index, weight),) = linear.terms.items()
        return float(weight) * points[:, index]
    terms = [float(weight) * points[:, index] for index, weight in linear.terms.items()]
    terms += [float(weight) * amounts[part] for part, weight in linear.parts]
    total = sum(terms, np.full(len(points), float(linear.constant)))
    if len(terms) + bool(linear.constant) < 2:
        return total
    return np.where(np.abs(total) <= _NOISE * sum(map(np.abs, terms)), 0.0, total)


def value_of(curve: Curve, arguments: Sequence[Floats]) -> Floats:
    first = arguments[0]
    value: Floats
    with np.errstate(all="ignore"):
        match curve.function:
            case "product":
                value = first * arguments[1]
            case "power":
                value = np.where(np.isnan(first), np.nan, first**curve.exponent)
            case "min" | "max":
                value = (np.minimum if curve.function == "min" else np.maximum).reduce(arguments)
            case "choice":
                value = np.where(first == 1, arguments[1], np.where(first == 0, arguments[2], np.nan))
            case _:
                value = {"abs": np.abs, "log": np.log, "exp": np.exp}[curve.function](first)
    return np.where(np.abs(value) < UNBOUNDED, value, np.nan)


def slopes_of(curve: Curve, arguments: Sequence[Floats], value: Floats) -> list[Floats]:
    """The derivative in each argument. At a kink it is that of one side, and where there is no value it is 0."""
    first = arguments[0]
    with np.errstate(all="ignore"):
        match curve.function:
            case "product":
                slopes = [arguments[1], first]
            case "power":
                slopes = [curve.exponent * np.where(first == 0, _NEAR_ZERO, first) ** (curve.exponent - 1)]
            case "min" | "max":
                deciding = np.argmax([argument == value for argument in arguments], axis=0)
                slopes = [(deciding == index) * 1.0 for index in range(len(arguments))]
            case "choice":
                slopes = [0 * first, first, 1 - first]
            case "abs":
                slopes = [np.where(first < 0, -1.0, 1.0)]
            case _:
                slopes = [1 / first if curve.function == "log" else value]
    return [np.where((np.abs(slope) < UNBOUNDED) & ~np.isnan(value), slope, 0.0) for slope in slopes]


def needs_positive(curve: Curve) -> bool:
    """Whether it is undefined for a negative argument."""
    return curve.function == "log" or (curve.function == "power" and not curve.exponent.is_integer())


def has_pole(curve: Curve) -> bool:
    """Whether it is undefined for an argument of 0."""
    return curve.function == "log" or (curve.function == "power" and curve.exponent < 0)


class Ranges:
    """Interval arithmetic: bounds on a sum wherever it is defined, from those of the variables."""

    def __init__(self, variables: Sequence[Range]) -> None:
        self._variables = variables
        self._curves: dict[Curve, Range] = {}

    def of(self, linear: Linear) -> Range:
        ranges = [(weight, self._variables[index]) for index, weight in linear.terms.items()]
        ranges += [(weight, self._part(part)) for part, weight in linear.parts]
        ends = [sorted((float(weight) * low, float(weight) * high)) for weight, (low, high) in ranges]
        constant = float(linear.constant)
        return _within([math.fsum([constant, *(pair[side] for pair in ends)]) for side in (0, 1)])

    def _part(self, part: Indicator | Curve) -> Range:
        if isinstance(part, Indicator):
            return 0.0, 1.0
        if part not in self._curves:
            self._curves[part] = _range(part, [self.of(argument) for argument in part.arguments])
        return self._curves[part]


def _range(curve: Curve, arguments: Sequence[Range]) -> Range:
    lows, highs = zip(*arguments, strict=True)
    match curve.function:
        case "product":
            return _within([first * second for first in arguments[0] for second in arguments[1]])
        case "min":
            return min(lows), min(highs)
        case "max":
            return max(lows), max(highs)
        case "choice":
            return min(lows[1:]), max(highs[1:])
    # The others are monotone on either side of 0.
    low, high = max(lows[0], 0.0) if needs_positive(curve) else lows[0], highs[0]
    marks = np.array([mark for mark in (low, -math.ulp(0), 0.0, math.ulp(0), high) if low <= mark <= high] or [1.0])
    with np.errstate(all="ignore"):
        function = {"abs": np.abs, "log": np.log, "exp": np.exp}.get(curve.function)
        return _within((function(marks) if function else marks**curve.exponent).tolist())


def _within(values: Sequence[float]) -> Range:
    low, high = (min(max(end, -UNBOUNDED), UNBOUNDED) for end in (min(values), max(values)))
    return low, high
