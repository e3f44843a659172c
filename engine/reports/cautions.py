"""Readings that deserve a second look: one far from all the others, or repeats that change over time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.definition import Definition, Outcome
from facetwise.engine.errors import Problem
from facetwise.engine.feedback.measurement.evidence import Measurements, reading
from facetwise.engine.feedback.measurement.series import Series
from facetwise.engine.history import History, Measured, Said

# A reading is far when its gap to n others exceeds their range by a factor of _FAR + _FEW / n: a few say little.
_FAR, _FEW, _FEWEST_OTHERS = 2, 8, 3
# Up to this share of the readings can be far together.
_MOST_FAR = 0.1
# Drift is a slope of this many standard errors, over repeats that span this share of the study.
_DRIFT, _SPAN = 3.2, 0.25
# Until repeats say otherwise, the noise is taken as this share of the range, with the weight of two of them.
_NOISE, _NOISE_WEIGHT = 0.065, 2


@dataclass(frozen=True)
class Caution:
    kind: Literal["outlier", "drift"]
    outcome: str
    questions: tuple[int, ...]
    message: str


def surprises(definition: Definition, history: History, said: Said) -> list[Problem]:
    """The readings of a new answer that lie far from all the earlier ones. It fits nothing."""
    found = []
    earlier = [answer.said for answer in history.answers if isinstance(answer.said, Measured)]
    for index, outcome in enumerate(definition.outcomes):
        if isinstance(said, Measured) and (value := reading(said, index)) is not None:
            others = [each for told in earlier if (each := reading(told, index)) is not None]
            values = np.array([*others, value])
            if value not in others and (far := _far(values))[-1]:
                field = "value" if len(definition.outcomes) == 1 else f"outcomes.{outcome.name}"
                found.append(Problem(field, _far_words(outcome, value, values[~far])))
    return found


def cautions(evidence: Measurements) -> list[Caution]:
    found = []
    for index, series in enumerate(evidence.series):
        if series.outcome.formula is None and len(series.run_values):
            questions = np.array([at for at, said in evidence.told if reading(said, index) is not None])
            far = _far(series.run_values)
            found += _outliers(series, far, questions) + _drift(series, ~far, questions)
    return found


def _far(values: Floats) -> Flags:
    halves, count = np.sort(values) / 2, len(values)
    most = min(max(1, int(_MOST_FAR * count)), count - _FEWEST_OTHERS)
    for kept, side in ((count - beyond, side) for beyond in range(most, 0, -1) for side in (1, -1)):
        ordered = halves if side > 0 else -halves[::-1]
        width = ordered[kept - 1] - ordered[0]
        if 0 < width < (ordered[kept] - ordered[kept - 1]) / (_FAR + _FEW / kept):
            return np.asarray(side * values / 2 >= ordered[kept])
    return np.zeros(count, dtype=bool)


def _outliers(series: Series, far: Flags, questions: Ints) -> list[Caution]:
    """One that a replicate confirms is simply a good or a bad result."""
    alone = far & (np.bincount(series.run_points[far], minlength=len(series.runs))[series.run_points] == 1)
    return [
        Caution("outlier", series.outcome.name, (int(at),), _far_words(series.outcome, value, series.run_values[~far]))
        for at, value in zip(questions[alone], series.run_values[alone].tolist(), strict=True)
    ]


def _far_words(outcome: Outcome, value: float, others: Floats) -> str:
    span = f"{others.min():g} to {others.max():g}"
    return f"{value:g} is far from the other readings of {outcome.name}, which run from {span}."


def _drift(series: Series, usual: Flags, questions: Ints) -> list[Caution]:
    """A line through the readings against their turn, with each setting's own mean taken out of both."""
    runs = np.bincount(series.run_points[usual], minlength=len(series.runs))
    repeated = usual & (runs[series.run_points] > 1)
    if not repeated.any() or not (width := np.ptp(series.run_losses[usual])):
        return []
    points, every_turn = series.run_points[repeated], np.linspace(0, 1, len(usual))
    turns, losses = (
        each[repeated] - np.bincount(points, each[repeated])[points] / runs[points]
        for each in (every_turn, series.run_losses)
    )
    slope = turns @ losses / (turns @ turns)
    freedom = len(points) - len(np.unique(points)) - 1
    variance = (((losses - slope * turns) ** 2).sum() + _NOISE_WEIGHT * (_NOISE * width) ** 2) / (
        freedom + _NOISE_WEIGHT
    )
    if np.ptp(turns) < _SPAN or abs(slope) < _DRIFT * np.sqrt(variance / (turns @ turns)):
        return []
    change, way = abs(slope) * np.ptp(turns) * series.scale.width, "higher" if slope * series.sign > 0 else "lower"
    message = (
        f"The same settings read about {change:.2g} {way} in {series.outcome.name} when repeated later. If the "
        "instrument or a material has drifted, early and late results cannot be compared."
    )
    return [Caution("drift", series.outcome.name, tuple(questions[repeated].tolist()), message)]
