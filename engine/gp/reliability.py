"""How noisy each judge is, and how often a click is wrong, from how well the other answers predict each answer.

Most judges share one typical noise. A few are odd, with a noise of their own that may be as large as answering at
random. Noise and lapse rate are summed over a grid, so no optimiser is needed.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtr

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.tuning import JudgeTuning

# The grids: from a judge who is exact to one who answers at random, against a spread of worth of about 1.
_NOISES, _LAPSES = np.geomspace(0.01, 5, 12), np.geomspace(0.003, 0.25, 7)


@dataclass(frozen=True)
class Reliability:
    """Noises are the standard deviation of one look at one candidate."""

    noises: Floats  # (judges,)
    lapse: float


@dataclass(frozen=True)
class LeaveOneOut:
    """For each stated preference, the winner's lead as all other answers have it, and how much it counts."""

    leads: Floats
    variances: Floats
    weights: Floats
    judges: Ints


def expected_reliability(judges: int, tuning: JudgeTuning) -> Reliability:
    return Reliability(np.full(judges, tuning.noise), tuning.lapse)


def fit_reliability(left_out: LeaveOneOut, judges: int, looks: int, tuning: JudgeTuning) -> Reliability:
    """Posterior means, of the logarithm for a noise. Arrays are (judges, noises, lapses), or broadcast to that."""
    likelihoods, lapses = _likelihoods(left_out, judges, looks, tuning), _LAPSES
    as_typical = (1 - tuning.odd_share) * likelihoods
    as_odd = tuning.odd_share * _log_normal(_NOISES, 1, tuning.spread)[:, None] * likelihoods
    either = as_typical + as_odd.sum(axis=1, keepdims=True) + np.finfo(float).tiny

    priors = _log_normal(_NOISES, tuning.noise, tuning.spread), _log_normal(lapses, tuning.lapse, tuning.spread)
    logs = np.log(either).sum(axis=0)
    shared = np.exp(logs - logs.max()) * np.outer(*priors)
    shared /= shared.sum()

    log_noises = np.log(_NOISES)[:, None]
    own = (as_typical * log_noises + (as_odd * log_noises).sum(axis=1, keepdims=True)) / either
    noises = np.exp((own * shared).sum(axis=(1, 2)))
    return Reliability(noises, float(shared.sum(axis=0) @ lapses))


def _likelihoods(left_out: LeaveOneOut, judges: int, looks: int, tuning: JudgeTuning) -> Floats:
    """Of each judge's answers, as shares of that judge's largest."""
    count, lapses = len(left_out.leads), _LAPSES
    spreads = np.sqrt(left_out.variances[:, None] + tuning.blur**2 + looks * _NOISES**2)
    logs = np.log(lapses + (1 - 2 * lapses) * ndtr(left_out.leads[:, None] / spreads)[:, :, None])
    by_judge = csr_array((left_out.weights, (left_out.judges, np.arange(count))), shape=(judges, count))
    sums = by_judge @ logs.reshape(count, len(_NOISES) * len(lapses))
    return np.asarray(np.exp(sums - sums.max(axis=1, keepdims=True)).reshape(judges, len(_NOISES), len(lapses)))


def _log_normal(grid: Floats, median: float, spread: float) -> Floats:
    weights = np.exp(-((np.log(grid / median) / spread) ** 2) / 2)
    return np.asarray(weights / weights.sum())
