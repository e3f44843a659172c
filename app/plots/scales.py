"""Where values lie along an axis, and how that axis is labelled."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from facetwise.app.plots.canvas import shorten
from facetwise.engine.arrays import Floats
from facetwise.engine.definition import Categorical, Continuous, Definition, Integer, Ordinal, Outcome, Variable
from facetwise.engine.errors import InputError, Problem, nearest, quoted
from facetwise.engine.history import Value

Side = Literal["x", "y"]

MOST_LABELS = 14
ABSENT = "absent"
# Where a number does not apply, its mark stands this share of the range below the lowest value.
_ABSENT_GAP = 0.2
# A result this many interquartile ranges from the rest would flatten them into one line.
_FAR = 500
# matplotlib's own arithmetic overflows near the largest float.
_LARGEST = 1e300


def number(value: float) -> str:
    if value and not 1e-3 <= abs(value) < 1e6:
        digits, exponent = f"{value:.6e}".split("e")
        return f"{digits.rstrip('0').rstrip('.')}e{int(exponent)}".replace("-", "−")
    return f"{round(value, 10) + 0.0:,.10g}".replace("-", "−")


def caption(name: str, unit: str | None, length: int) -> str:
    ending = f" ({shorten(unit, 10)})" if unit else ""
    return shorten(name, length - len(ending)) + ending


def variable_named(definition: Definition, name: str, field: str) -> Variable:
    variables = {variable.name: variable for variable in definition.variables}
    if name not in variables:
        raise InputError(Problem(field, f"there is no variable {quoted(name)}.{nearest(name, variables)}"))
    return variables[name]


class Scale:
    """Numbers lie at their value or its logarithm, listed values at their rank, and absent ones apart."""

    def __init__(self, variable: Variable) -> None:
        self.variable = variable
        self.log = isinstance(variable, Continuous | Integer) and variable.log
        self.labels: list[str] = []
        if isinstance(variable, Categorical):
            self.labels = list(variable.values)
        elif isinstance(variable, Ordinal):
            self.labels = [number(value) for value in sorted(variable.values)]
        self.absent = math.nan
        if variable.when and self.labels:
            self.absent = len(self.labels)
            self.labels.append(f"({ABSENT})")
        elif variable.when:
            low, high = self.ends()
            self.absent = low - _ABSENT_GAP * (high - low or abs(low) or 1)

    def places(self, values: Sequence[Value]) -> Floats:
        """NaN for what has no place, such as a label that the study has since dropped."""
        return np.where([value is None for value in values], self.absent, self._present(values))

    def ends(self) -> tuple[float, float]:
        """The places of the first and the last value."""
        if isinstance(self.variable, Categorical | Ordinal):
            return 0, len(self.variable.values) - 1
        low, high = self._present([self.variable.low, self.variable.high])
        return low, high

    def _present(self, values: Sequence[Value]) -> Floats:
        variable = self.variable
        if isinstance(variable, Categorical):
            ranks: dict[Value, int] = {label: rank for rank, label in enumerate(variable.values)}
            return np.array([ranks.get(value, math.nan) for value in values], dtype=float)
        numbers = np.array(values, dtype=float)
        if isinstance(variable, Ordinal):
            levels = sorted(variable.values)
            return np.asarray(np.interp(numbers, levels, range(len(levels)), left=-0.4, right=len(levels) - 0.6))
        return np.log10(np.where(numbers > 0, numbers, math.nan)) if self.log else numbers

    def limits(self, places: Floats) -> tuple[float, float]:
        """The whole range, and the results outside it that lie within another range's length."""
        if isinstance(self.variable, Categorical | Ordinal):
            return -0.5, len(self.labels) - 0.5
        low, high = self.ends()
        span = high - low or abs(low) or 1
        near = places[(places >= low - span) & (places <= high + span)]
        return near.min(initial=low) - 0.04 * span, near.max(initial=high) + 0.04 * span

    def label(self, axes: Axes, side: Side, limits: tuple[float, float]) -> None:
        axis = axes.xaxis if side == "x" else axes.yaxis
        axis.set_label_text(caption(self.variable.name, self.variable.unit, 48 if side == "x" else 30))
        if self.labels:
            ranks = range(0, len(self.labels), math.ceil(len(self.labels) / MOST_LABELS))
            label_ticks(axes, side, ranks, {rank: self.labels[rank] for rank in ranks})
        else:
            ticks = {tick: number(10**tick if self.log else tick) for tick in self._ticks(*limits)}
            if limits[0] < self.absent:
                ticks = {self.absent: ABSENT} | {at: text for at, text in ticks.items() if at >= self.ends()[0]}
            axis.set_ticks(list(ticks), list(ticks.values()))
        # The first label stands at the top, as in a list.
        downward = side == "y" and isinstance(self.variable, Categorical)
        axes.set(**{f"{side}lim": limits[::-1] if downward else limits})

    def _ticks(self, low: float, high: float) -> list[float]:
        whole = isinstance(self.variable, Integer)
        if self.log:
            return [math.log10(tick) for tick in _log_ticks(low, high) if not whole or tick == round(tick)]
        if isinstance(self.variable, Continuous | Integer) and self.variable.periodic:
            # Quarter turns, since 90° and 18 h are the round numbers of a circle.
            quarters = np.linspace(*self.ends(), 5)
            if all(float(f"{each:.3g}") == each and (not whole or each == round(each)) for each in quarters):
                return list(quarters)
        return round_numbers(low, high, whole)


def label_ticks(axes: Axes, side: Side, places: Sequence[int], labels: Mapping[int, str]) -> None:
    """`labels` go by their rank in the variable's list, which tells apart those that look alike when shortened."""
    texts = [shorten(label, 16 if side == "y" else 12) for label in labels.values()]
    if len(set(texts)) < len(texts):
        texts = [f"{text} ({rank + 1})" for rank, text in zip(labels, texts, strict=True)]
    if side == "y":
        axes.set_yticks(places, texts)
    elif len(texts) * (max(map(len, texts)) + 1) <= 30:
        axes.set_xticks(places, texts)
    else:
        axes.set_xticks(places, texts, rotation=40, ha="right", rotation_mode="anchor")


def _locator(whole: bool) -> MaxNLocator:
    return MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1 if whole else 3)


def round_numbers(low: float, high: float, whole: bool = False) -> list[float]:
    return [float(tick) for tick in _locator(whole).tick_values(low, high) if low <= tick <= high]


def number_ticks(axes: Axes, side: Side, whole: bool = False) -> None:
    axis = axes.xaxis if side == "x" else axes.yaxis
    axis.set_major_locator(_locator(whole))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))


def _log_ticks(low: float, high: float) -> list[float]:
    decades = range(math.floor(low), math.ceil(high) + 1)
    for digits in ([1], [1, 2, 5]):
        ticks = [
            digit * 10.0**power for power in decades for digit in digits if low <= power + math.log10(digit) <= high
        ]
        if len(ticks) >= 3:
            return ticks[:: math.ceil(len(ticks) / 6)]
    return [tick for tick in MaxNLocator(4).tick_values(10**low, 10**high) if tick >= 10**low]


def margin_of(low: float, high: float) -> float:
    """The room to leave around results, also where they are all the same."""
    return 0.07 * (high - low if high - low > 1e-9 * abs(high) else abs(high) or 1)


def ordinary_range(results: Floats) -> tuple[float, float]:
    """The least and greatest result, but for those so far out that they would hide all the others."""
    results = np.clip(results[~np.isnan(results)], -_LARGEST, _LARGEST)
    if not len(results):
        return 0, 1
    low, high = np.quantile(results, 0.25, method="higher"), np.quantile(results, 0.75, method="lower")
    if high > low:
        results = results[(results >= low - _FAR * (high - low)) & (results <= high + _FAR * (high - low))]
    return results.min(), results.max()


def scale_marks(outcome: Outcome, low: float, high: float) -> dict[float, str]:
    """Ticks for a chance of passing, or a scale's labels. Empty unless two of them lie in the range."""
    marks = {float(at): f"{shorten(text, 20)} · {at}" for at, text in enumerate(outcome.labels or (), 1)}
    if outcome.kind == "pass_fail":
        marks = {at: f"{at:.0%}" for at in (0, 0.25, 0.5, 0.75, 1)}
    inside = {at: text for at, text in marks.items() if low - 0.02 <= at <= high + 0.02}
    return inside if len(inside) > 1 else {}
