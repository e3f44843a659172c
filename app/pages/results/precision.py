"""Readings and estimates, with no more digits than someone can use."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from facetwise.app.pages import wording
from facetwise.engine.definition import Outcome
from facetwise.engine.reports.predictions import Prediction

# A reading this short was typed, and stays as it is. A longer one keeps this many digits, or enough to tell it apart.
_TYPED_DIGITS, _DIGITS, _DIGITS_OF_SPREAD = 6, 4, 3


def significant(value: float, digits: int = 2) -> str:
    return wording.number(float(f"{value:.{digits}g}"))


def _decimals(size: float, digits: int) -> int:
    """The decimals that show `size` to so many digits. Negative for tens and hundreds."""
    return digits - 1 - math.floor(math.log10(size))


class Figure(NamedTuple):
    """An estimate has a 90% `span`, and the `result` that it stands in for. `meaning` puts the number in words."""

    number: str
    unit: str | None
    span: str
    meaning: str
    result: str


class Precision:
    """For readings that are shown together, by outcome."""

    def __init__(self, shown: Iterable[Mapping[str, float | None]]) -> None:
        self._readings: dict[str, list[float]] = {}
        for outcomes in shown:
            for name, value in outcomes.items():
                if value is not None:
                    self._readings.setdefault(name, []).append(value)

    def _spread(self, name: str) -> float:
        values = self._readings.get(name, [0.0])
        return max(values) - min(values)

    def reading(self, name: str, value: float | None) -> str:
        if value is None or float(significant(value, _TYPED_DIGITS)) == float(significant(value, 12)):
            return wording.rounded(value)
        decimals = _decimals(abs(value), _DIGITS)
        if 0 < (spread := self._spread(name)) < math.inf:
            decimals = max(decimals, _decimals(spread, _DIGITS_OF_SPREAD))
        # Two members of a front must not look the same in an outcome that parts them.
        gaps = [abs(each - value) for each in self._readings.get(name, ()) if each != value]
        if 0 < (gap := min(gaps, default=0)) < math.inf:
            decimals = max(decimals, min(_decimals(gap, 1), _decimals(abs(value), _TYPED_DIGITS)))
        return significant(round(value, max(decimals, 0)), 12)

    def result(self, outcome: Outcome, value: float | None) -> str:
        """A candidate's mean result, without its unit. Empty where it has none."""
        if value is not None and outcome.kind == "pass_fail":
            return {1.0: "passed", 0.0: "failed"}.get(value, f"passed {value:.0%} of the time")
        if value is not None and outcome.kind == "scored":
            return significant(value, 3)
        return self.reading(outcome.name, value)

    def figure(self, outcome: Outcome, value: float | None, estimate: Prediction | None) -> Figure:
        """What to expect: the result, or the model's estimate where that is noisy, a chance, or still owed."""
        result = self.result(outcome, value)
        if estimate is None or (estimate.mean == value and outcome.kind != "pass_fail"):
            return Figure(result, outcome.unit, "", "", "")
        if outcome.kind == "pass_fail":
            return Figure(wording.chance(estimate.mean), None, "", "chance of passing", result)
        mean, span = interval(estimate)
        return Figure(mean, outcome.unit, span, label(outcome, estimate.mean), result)


def interval(prediction: Prediction) -> tuple[str, str]:
    """The estimate and its range, both to two digits of the range's width. A value that is known has no range."""
    width, numbers = prediction.high - prediction.low, (prediction.mean, prediction.low, prediction.high)
    if not 1e-9 * abs(prediction.mean) < width < math.inf:
        return significant(prediction.mean, _TYPED_DIGITS), ""
    decimals = _decimals(width, 2)
    rounded = [round(each, decimals) + 0.0 for each in numbers]
    mean, low, high = (f"{each:.{decimals}f}" if 0 < decimals < 7 else wording.number(each) for each in rounded)
    return mean, f"{low} to {high}"


def as_shown(outcome: Outcome) -> tuple[float, str | None]:
    """The factor and the unit in which an outcome is shown: a chance of passing is a percentage."""
    return (100, "%") if outcome.kind == "pass_fail" else (1, outcome.unit)


def amount(text: str, outcome: Outcome) -> str:
    """A difference in an outcome. "2 points" of a percentage cannot be mistaken for 2% of it."""
    if (unit := as_shown(outcome)[1]) == "%":
        return f"{text} {'point' if text == '1' else 'points'}"
    return f"{text} {unit}" if unit else text


def difference(value: float, outcome: Outcome) -> str:
    return amount(significant(value * as_shown(outcome)[0]), outcome)


def label(outcome: Outcome, score: float) -> str:
    """The nearest of a scale's labels, if it has any."""
    return outcome.labels[min(max(round(score), 1), len(outcome.labels)) - 1] if outcome.labels else ""
