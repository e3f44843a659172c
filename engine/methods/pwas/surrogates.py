"""Where PWAS and PWASp differ: how the surrogate is fitted, and how much exploration weighs against it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from facetwise.engine.affine.acquisition import PWAS_DELTA, PWASP_DELTA
from facetwise.engine.affine.encoding import Encoding
from facetwise.engine.affine.parc import PiecewiseAffine, cluster, fit_parc
from facetwise.engine.affine.preference_lp import fit_preferences
from facetwise.engine.arrays import Floats
from facetwise.engine.evidence import Evidence
from facetwise.engine.outcomes.compared.model import ComparedModel

# A longer history is cut down to this, so that a step's cost levels off.
MOST_SAMPLES = 400
# Up to this many numbers, a preference surrogate's range can stand against the max-box term unaided.
_FEW_NUMBERS = 3


@dataclass(frozen=True)
class SurrogateFit:
    """A surrogate over the encoded variables, divided by ΔF."""

    encoding: Encoding
    surrogate: PiecewiseAffine
    delta: float
    # Turns the surrogate's values into estimates to plot.
    estimate: Callable[[Floats], Floats]


def evaluations(evidence: Evidence) -> int:
    """The paper's N_max: how many candidates the budget covers when each question brings one that is new."""
    return evidence.definition.budget + evidence.definition.question_size - 1


def fit(evidence: Evidence) -> SurrogateFit:
    encoding = Encoding(evidence.space, evaluations(evidence))
    seed = evidence.definition.seed + int(evidence.answered.sum())
    if evidence.compared is None:
        return _by_parc(evidence, encoding, seed)
    return _by_linear_program(evidence, evidence.compared, encoding, seed)


def _by_parc(evidence: Evidence, encoding: Encoding, seed: int) -> SurrogateFit:
    options = evidence.definition.options
    # A failed run counts as the worst result, so the search steers away from it.
    losses = np.where(evidence.failed, 1.0, evidence.main.losses)
    rows = np.flatnonzero(evidence.succeeded | evidence.failed)
    if len(rows) > MOST_SAMPLES:
        rows = np.union1d(rows[np.argsort(losses[rows])[: MOST_SAMPLES // 2]], rows[-MOST_SAMPLES // 2 :])
    features = encoding(evidence.points[rows])
    surrogate = fit_parc(features, losses[rows], cluster(features, options.partitions, seed), options)
    values = evidence.main.values[evidence.succeeded] / 2  # halved, so that the range of huge values cannot overflow
    # The losses already span [0, 1], unless the values span less than ε_ΔF of their size.
    scale = min(1.0, np.ptp(values) / (np.abs(values).max() or 1.0) / options.smallest_range)

    def estimate(fitted: Floats) -> Floats:
        return evidence.main.scale.values(np.clip(fitted, 0, 1))

    return SurrogateFit(encoding, PiecewiseAffine(surrogate.separation, surrogate.pieces * scale), PWAS_DELTA, estimate)


def _by_linear_program(evidence: Evidence, model: ComparedModel, encoding: Encoding, seed: int) -> SurrogateFit:
    options = evidence.definition.options
    duels = model.duels[-MOST_SAMPLES:].copy()
    rows, places = np.unique(duels[:, :2], return_inverse=True)
    duels[:, :2] = places.reshape(-1, 2)
    features = encoding(evidence.points[rows])
    labels = cluster(features, options.partitions, seed)
    surrogate = fit_preferences(features, duels, labels, options, options.margin or 1 / evaluations(evidence))
    # The paper defines no ΔF for preferences. The surrogate's range alone is shared among all the numbers, so
    # that beyond a few of them the max-box term would drown every slope.
    numbers = int((evidence.space.varies & ~encoding.one_hot).sum())
    scale = (1 + max(0, numbers - _FEW_NUMBERS)) / max(float(np.ptp(surrogate(features))), options.smallest_range)
    scaled = PiecewiseAffine(surrogate.separation, surrogate.pieces * scale)
    return SurrogateFit(encoding, scaled, PWASP_DELTA, lambda fitted: fitted.mean() - fitted)
