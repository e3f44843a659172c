"""The steps that the builder offers for a number that has none."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from facetwise.engine.definition.variables import exact

# A coarse step gives at least the first number of settings, and a fine one the second.
_SETTINGS = (20, 100)


def offered_steps(variable: Mapping[str, Any]) -> list[float]:
    """Round steps, coarse first. Where any can, they reach both ends of the range."""
    low, high = variable.get("low"), variable.get("high")
    if variable["type"] != "continuous" or {"step", "context"} & variable.keys() or low is None or high is None:
        return []
    if not 1e-30 < high - low < 1e30:
        return []
    if variable.get("log"):
        return [10.0 ** math.floor(math.log10(low))] if low > 0 and high / low < 1e12 else []
    span = exact(high) - exact(low)
    power = math.floor(math.log10(span))
    steps = [digit * Fraction(10) ** (power - down) for down in range(4) for digit in (5, 2, 1)]
    steps = [step for step in steps if span % step == 0] or steps
    offered = (next((step for step in steps if span / step >= count), None) for count in _SETTINGS)
    return [float(step) for step in dict.fromkeys(offered) if step]
