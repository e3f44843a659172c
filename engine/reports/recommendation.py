"""Who is best, and how sure that is."""

from dataclasses import dataclass

import numpy as np

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.definition import Definition
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.feedback.model import Model
from facetwise.engine.history import History, Values

_CONTENDERS = 50
_DRAWS = 4000
# With this many repeated runs that disagree, the noise is known well enough to see through a lucky reading.
_REPEATS = 3
# Without repeats a fit cannot tell noise from detail, so assume some: a variance, against 1 for all the results.
_UNSEEN_NOISE = 0.1


@dataclass(frozen=True)
class Best:
    """The recommended candidate. `value` is the mean of its measurements, or None in a preference study."""

    id: int
    values: Values
    value: float | None


@dataclass(frozen=True)
class Standing:
    id: int
    values: Values
    value: float | None
    chance: float  # of being the best of those tried
    runs: int
    wins: int
    ties: int
    losses: int


def best(definition: Definition, history: History) -> Best | None:
    evidence = Evidence(definition, history)
    index = incumbent(evidence)
    return None if index is None else _best(evidence, index)


def standings(definition: Definition, history: History, top: int = 5) -> list[Standing]:
    """The best and the runners-up."""
    evidence = Evidence(definition, history)
    if not evidence.eligible.any():
        return []
    model = Model(evidence)
    order = _ranked(evidence, model)[: max(top, _CONTENDERS)]
    found = []
    for index, chance in zip(order[:top].tolist(), _chances(evidence, model, order).tolist(), strict=False):
        duels = evidence.duels
        outcomes = np.append(duels[duels[:, 0] == index, 2], -duels[duels[:, 1] == index, 2])
        wins, ties, losses = (int((outcomes == outcome).sum()) for outcome in (1, 0, -1))
        one = _best(evidence, index)
        found.append(Standing(one.id, one.values, one.value, chance, int(evidence.runs[index]), wins, ties, losses))
    return found


def incumbent(evidence: Evidence) -> int | None:
    """The point to recommend."""
    return int(_ranked(evidence)[0]) if evidence.eligible.any() else None


def last_winner(evidence: Evidence) -> int | None:
    """The paper's rule: the best stays until a challenger beats it."""
    holder, eligible = None, evidence.eligible.tolist()
    for first, second, outcome in evidence.duels.tolist():
        winner, loser = (second, first) if outcome < 0 else (first, second)
        if eligible[winner] and (holder is None or (holder == loser and outcome)):
            holder = winner
    return int(np.flatnonzero(eligible)[-1]) if holder is None and any(eligible) else holder


def _ranked(evidence: Evidence, model: Model | None = None) -> Ints:
    """The points that may be recommended, best first."""
    eligible = np.flatnonzero(evidence.eligible)
    if evidence.measures and not _is_noisy(evidence):
        return eligible[np.argsort(evidence.sign * evidence.values[eligible], kind="stable")]
    holder = last_winner(evidence) if evidence.definition.method == "pwas" else None
    if holder is not None and model is None:
        return np.array([holder])
    model = model or Model(evidence)
    order = model.rows[model.ranking()]
    if holder is not None:
        return np.append(holder, order[order != holder])
    return order if len(order) else eligible[::-1]


def _is_noisy(evidence: Evidence) -> bool:
    differing = np.unique(evidence.run_points[evidence.run_losses != evidence.losses[evidence.run_points]])
    return evidence.definition.method == "auto" and (evidence.runs[differing] - 1).sum() >= _REPEATS


def _chances(evidence: Evidence, model: Model, order: Ints) -> Floats:
    """Each point's share of the plausible worlds in which it is the best of them."""
    rng = np.random.default_rng(0)
    if evidence.measures and not _is_noisy(evidence):
        repeats = len(evidence.run_points) - np.count_nonzero(evidence.runs)
        means: Floats = np.interp(evidence.losses[order], np.sort(model.losses), np.sort(model.targets))
        noise = max(model.posterior.noise, _UNSEEN_NOISE / (1 + repeats))
        covariance: Floats = np.diag(noise / evidence.runs[order])
    else:
        inputs = model.kernel.inputs(evidence.points[order])
        means, covariance = model.posterior.mean(inputs), model.posterior.covariance(inputs)
    draws = rng.multivariate_normal(means, covariance, _DRAWS, method="eigh", check_valid="ignore")
    return np.bincount(draws.argmin(axis=1), minlength=len(order)) / _DRAWS


def _best(evidence: Evidence, index: int) -> Best:
    identity, values = evidence.candidate(index)
    return Best(identity, dict(values), float(evidence.values[index]) if evidence.measures else None)
