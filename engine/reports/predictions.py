"""What to expect of any settings, with an interval."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from facetwise.engine.arrays import Floats
from facetwise.engine.outcomes.measured import MeasuredModel
from facetwise.engine.outcomes.model import ENDS, Model


@dataclass(frozen=True)
class Prediction:
    """The true value lies from `low` to `high` nine times in ten."""

    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, mean: float, draws: Floats) -> "Prediction":
        low, high = np.quantile(draws, ENDS, method="nearest").tolist()
        return cls(mean, min(low, mean), max(high, mean))


@dataclass(frozen=True)
class LeftOut:
    """A reading, and what all the others predict for it, noise included."""

    id: int
    measured: float
    predicted: Prediction


def predicted(models: Sequence[Model], points: Floats, best: Floats | None) -> list[dict[str, Prediction]]:
    """For each point, every outcome about which anything is known."""
    found: list[dict[str, Prediction]] = [{} for _ in points]
    for model in (each for each in models if each.is_known and len(points)):
        for own, (mean, low, high) in zip(found, model.predict(points, best).T.tolist(), strict=True):
            if math.isfinite(mean):
                own[model.outcome.name] = Prediction(mean, min(low, mean), max(high, mean))
    return found


def left_out(model: Model) -> list[LeftOut]:
    if not isinstance(model, MeasuredModel) or len(model.run_points) < 2:
        return []
    means, deviations = model.fit.left_out()
    values = model.values_of(model.link(means[:, None] + deviations[:, None] * ndtri([0.5, *ENDS]))).tolist()
    runs = zip(model.run_points[model.modelled].tolist(), model.run_values[model.modelled].tolist(), strict=True)
    return [
        LeftOut(model.observations.candidate(point)[0], measured, Prediction(mean, min(ends), max(ends)))
        for (point, measured), (mean, *ends) in zip(runs, values, strict=True)
    ]
