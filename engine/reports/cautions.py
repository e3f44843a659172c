"""Readings that deserve a second look: one far from all the others, or repeats that change over time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.definition import Definition, Outcome
from facetwise.engine.errors import Problem
from facetwise.engine.evidence import Evidence
from facetwise.engine.history import History, Said, reading
from facetwise.engine.outcomes.measured import MeasuredModel
from facetwise.engine.outcomes.scale import outliers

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
    earlier = [answer.said for answer in history.answers]
    for index, outcome in enumerate(definition.outcomes):
        if outcome.kind == "measured" and (value := reading(said, index)) is not None:
            others = [each for told in earlier if (each := reading(told, index)) is not None]
            values = np.array([*others, value])
            if value not in others and (far := outliers(values))[-1]:
                field = "value" if len(definition.outcomes) == 1 else f"outcomes.{outcome.name}"
                found.append(Problem(field, _far_words(outcome, value, values[~far])))
    return found


def cautions(evidence: Evidence) -> list[Caution]:
    found = []
    for model in evidence.models:
        if isinstance(model, MeasuredModel) and model.is_known and not model.outcome.is_judged:
            questions = np.array([evidence.log[place].question for place in model.run_places.tolist()])
            far = outliers(model.run_values)
            found += _outliers(model, far, questions) + _drift(model, ~far, questions)
    return found


def rests_on_outlier(evidence: Evidence, point: int) -> bool:
    suspects = {at for each in cautions(evidence) if each.kind == "outlier" for at in each.questions}
    logged = zip(evidence.log, evidence.logged_points, strict=True)
    return any(answer.question in suspects and point in points for answer, points in logged)


def _outliers(model: MeasuredModel, far: Flags, questions: Ints) -> list[Caution]:
    """One that a replicate confirms is simply a good or a bad result."""
    alone = far & (np.bincount(model.run_points[far], minlength=len(model.runs))[model.run_points] == 1)
    return [
        Caution("outlier", model.outcome.name, (int(at),), _far_words(model.outcome, value, model.run_values[~far]))
        for at, value in zip(questions[alone], model.run_values[alone].tolist(), strict=True)
    ]


def _far_words(outcome: Outcome, value: float, others: Floats) -> str:
    span = f"{others.min():g} to {others.max():g}"
    return f"{value:g} is far from the other readings of {outcome.name}, which run from {span}."


def _drift(model: MeasuredModel, usual: Flags, questions: Ints) -> list[Caution]:
    """A line through the readings against their turn, with each setting's own mean taken out of both."""
    runs = np.bincount(model.run_points[usual], minlength=len(model.runs))
    repeated = usual & (runs[model.run_points] > 1)
    if not repeated.any() or not (width := np.ptp(model.run_losses[usual])):
        return []
    points, every_turn = model.run_points[repeated], np.linspace(0, 1, len(usual))
    turns, losses = (
        each[repeated] - np.bincount(points, each[repeated])[points] / runs[points]
        for each in (every_turn, model.run_losses)
    )
    slope = turns @ losses / (turns @ turns)
    freedom = len(points) - len(np.unique(points)) - 1
    variance = (((losses - slope * turns) ** 2).sum() + _NOISE_WEIGHT * (_NOISE * width) ** 2) / (
        freedom + _NOISE_WEIGHT
    )
    if np.ptp(turns) < _SPAN or abs(slope) < _DRIFT * np.sqrt(variance / (turns @ turns)):
        return []
    change, way = abs(slope) * np.ptp(turns) * model.scale.width, "higher" if slope * model.sign > 0 else "lower"
    message = (
        f"The same settings read about {change:.2g} {way} in {model.outcome.name} when repeated later. If the "
        "instrument or a material has drifted, early and late results cannot be compared."
    )
    return [Caution("drift", model.outcome.name, tuple(questions[repeated].tolist()), message)]
