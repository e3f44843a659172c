"""What to expect of any settings, with an interval."""

from dataclasses import dataclass

import numpy as np

from facetwise.engine.arrays import Floats
from facetwise.engine.feedback.measurement.evidence import Measurements
from facetwise.engine.feedback.measurement.series import Series

# The ends of an interval that holds the true value nine times in ten.
_ENDS = (0.05, 0.95)
_DEVIATIONS = 1.645


@dataclass(frozen=True)
class Prediction:
    """The true value lies from `low` to `high` nine times in ten."""

    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, mean: float, draws: Floats) -> "Prediction":
        low, high = np.quantile(draws, _ENDS, method="nearest").tolist()
        return cls(mean, min(low, mean), max(high, mean))


@dataclass(frozen=True)
class LeftOut:
    """A reading, and what all the others predict for it, noise included."""

    id: int
    measured: float
    predicted: Prediction


def predicted_outcomes(evidence: Measurements, points: Floats) -> list[dict[str, Prediction]]:
    """For each point, every outcome that has a reading or a formula."""
    found: list[dict[str, Prediction]] = [{} for _ in points]
    for series in evidence.series:
        if series.outcome.formula is not None or series.runs.any():
            means, draws = true_readings(evidence, series, points, jointly=False)
            for place in np.flatnonzero(np.isfinite(means)):
                found[place][series.outcome.name] = Prediction.of(float(means[place]), draws[:, place])
    return found


def left_out(evidence: Measurements, series: Series) -> list[LeftOut]:
    if series.outcome.formula is not None or len(series.run_points) < 2:
        return []
    belief = evidence.belief_of(series)
    means, deviations = belief.fit.left_out(belief.losses)
    targets = means[:, None] + deviations[:, None] * np.array([0, -_DEVIATIONS, _DEVIATIONS])
    predicted = _readings(series, belief.fit.warp.undo(targets)).tolist()
    return [
        LeftOut(evidence.candidate(row)[0], measured, Prediction(mean, min(ends), max(ends)))
        for row, measured, (mean, *ends) in zip(belief.rows, belief.readings.tolist(), predicted, strict=True)
    ]


def true_readings(
    evidence: Measurements, series: Series, points: Floats, jointly: bool = True
) -> tuple[Floats, Floats]:
    """What the points would read without noise: the model's best guess (m,), and draws (draws, m)."""
    if series.outcome.formula is not None:
        values = evidence.worked_out(series.outcome.formula, points)
        return values, values[None]
    belief = evidence.belief_of(series)
    means, draws = _readings(series, belief.loss(points)), _readings(series, belief.loss_draws(points, jointly=jointly))
    if series.noise == "exact":
        read = belief.places(points)
        draws[:, read >= 0] = means[read >= 0] = series.values[read[read >= 0]]
    return means, draws


def _readings(series: Series, losses: Floats) -> Floats:
    return np.asarray(np.clip(series.scale.readings(losses), series.outcome.low, series.outcome.high))
