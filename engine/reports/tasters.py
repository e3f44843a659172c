"""How each taster scores, and whether the panel can tell the samples apart at all."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from facetwise.engine.arrays import Floats
from facetwise.engine.evidence import Evidence
from facetwise.engine.outcomes.scored import ScoredModel

# The level of the F test, and the fewest shared samples that a correlation is stated for.
_SIGNIFICANCE, _FEWEST = 0.05, 3


@dataclass(frozen=True)
class Taster:
    """`level` is how much higher they score than a typical taster. `agreement` is the correlation of their scores with
    the others' means of the same samples, from -1 to 1, or None while it cannot be said.
    """

    judge: str
    scores: int
    level: float
    noise: float
    agreement: float | None


@dataclass(frozen=True)
class PanelPerformance:
    """`discriminates` is None until samples have been scored more than once."""

    outcome: str
    tasters: list[Taster]
    discriminates: bool | None


def panel_performance(evidence: Evidence) -> list[PanelPerformance]:
    """One for each scored outcome that has a score."""
    return [_performance(each) for each in evidence.models if isinstance(each, ScoredModel) and each.is_known]


def _performance(model: ScoredModel) -> PanelPerformance:
    panel, samples, tasters = model.panel, model.samples, model.tasters
    levelled, pairs = (
        model.scores - panel.levels[tasters],
        np.unique(samples * len(model.names) + tasters, return_inverse=True)[1],
    )
    others = np.bincount(samples)[samples] - np.bincount(pairs)[pairs]
    theirs = (np.bincount(samples, levelled)[samples] - np.bincount(pairs, levelled)[pairs]) / np.maximum(others, 1)
    found = []
    for place, own in enumerate(np.split(np.argsort(tasters, kind="stable"), np.cumsum(np.bincount(tasters))[:-1])):
        shared = own[others[own] > 0]
        agreement = _correlation(levelled[shared], theirs[shared])
        found.append(
            Taster(model.names[place], len(own), float(panel.levels[place]), float(panel.noises[place]), agreement)
        )
    return PanelPerformance(model.outcome.name, found, _discriminates(model))


def _correlation(first: Floats, second: Floats) -> float | None:
    is_known = len(first) >= _FEWEST and not any(np.allclose(each, each[0]) for each in (first, second))
    return float(np.corrcoef(first, second)[0, 1]) if is_known else None


def _discriminates(model: ScoredModel) -> bool | None:
    """A weighted analysis of variance: whether the samples explain more of the scores than the tasters do alone."""
    scores, tasters, panel = model.scores, model.tasters, model.panel
    between, within = len(panel.means) - 1, len(scores) - len(panel.means) - len(model.names) + 1
    if min(between, within) < 1:
        return None
    weights = panel.noises[tasters] ** -2
    alone, left = (
        weights @ (each - (np.bincount(tasters, each) / np.bincount(tasters))[tasters]) ** 2
        for each in (scores, scores - panel.means[model.samples])
    )
    return bool(
        alone > left and fdtrc(between, within, (alone - left) / between / max(left / within, 1e-12)) < _SIGNIFICANCE
    )
