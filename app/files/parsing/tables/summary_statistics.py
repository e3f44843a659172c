"""What people work out under a column of numbers."""

import math
import statistics
from collections.abc import Callable, Sequence
from decimal import Decimal


def _mean(values: Sequence[float]) -> float:
    return sum(values) / len(values)


def _variance(values: Sequence[float], lost: int = 1) -> float:
    mean = _mean(values)
    return sum((value - mean) * (value - mean) for value in values) / (len(values) - lost)


STATISTICS: tuple[tuple[str, Callable[[Sequence[float]], float]], ...] = (
    ("mean", _mean),
    ("total", sum),
    ("maximum", max),
    ("minimum", min),
    ("median", statistics.median),
    ("standard deviation", lambda values: math.sqrt(_variance(values))),
    ("standard deviation", lambda values: math.sqrt(_variance(values, lost=0))),
    ("standard error", lambda values: math.sqrt(_variance(values) / len(values))),
    ("relative standard deviation", lambda values: 100 * math.sqrt(_variance(values)) / (_mean(values) or math.nan)),
    ("variance", _variance),
    ("range", lambda values: max(values) - min(values)),
    ("count", len),
)


def agrees(shown: float, exact: float) -> bool:
    """Whether `shown` is `exact`, rounded to the digits that it has."""
    digits = 0 if shown.is_integer() else -int(Decimal(repr(shown)).as_tuple().exponent)
    # Nobody rounds a mean of 0.3 to 0.
    return abs(shown - exact) <= min(0.5 * 10.0**-digits, abs(exact) / 3) + 1e-9 * max(1.0, abs(shown))
