"""Which two sets of outcomes to put to the decision maker, and what the answers have taught."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import entr

from facetwise.engine.arrays import Floats
from facetwise.engine.evidence import Evidence
from facetwise.engine.history import Readings
from facetwise.engine.outcomes.model import Model

# Limits on work: the pairs that are considered, and the members of the front that they start from.
_PAIRS, _MOST_MEMBERS = 400, 100
# Options are shown to a hundredth of an outcome's range, and each must lead the other somewhere by this much gain.
_DIGITS, _LEAD = 2, 0.03
# This share of the options starts from a member that some taste would choose, where the answer matters most.
_FAVOURED = 0.7


@dataclass(frozen=True)
class Rate:
    """Near the recommendation, 1 of `outcome` is worth about `amount` of `other`. Its readings span `spread`."""

    outcome: str
    other: str
    amount: float
    spread: float


@dataclass(frozen=True)
class Taste:
    answers: int
    rates: tuple[Rate, ...]


def next_trade_off(evidence: Evidence) -> tuple[Readings, Readings] | None:
    """Of many pairs on and around the front, the one whose answer says most about the taste.

    That is the entropy of the answer less its mean entropy under each taste (Houlsby et al., 2011).
    """
    front, goals, tuning = evidence.front, evidence.utility.goals, evidence.tuning
    # A liking has no unit in which to show it, so beside a compared outcome only weights say what matters.
    if len(goals) < 2 or evidence.compared or len(np.unique(evidence.utility.gains(front), axis=0)) < 2:
        return None
    rng = np.random.default_rng([evidence.definition.seed, len(evidence.history.trade_offs)])
    front = rng.permutation(front)[:_MOST_MEMBERS]
    favourites = evidence.utility.additive(list(evidence.utility.gains(front).T[:, :, None])).argmax(axis=0)
    shape = (2, _PAIRS)
    starts = front[
        np.where(rng.random(shape) < _FAVOURED, rng.choice(favourites, shape), rng.integers(len(front), size=shape))
    ]
    scatter = tuning.utility.scatter * rng.standard_normal((len(goals), *shape))
    shown = np.array([_shown(each, each.losses[starts] + moves) for each, moves in zip(goals, scatter, strict=True)])
    gains = np.array(
        [evidence.utility.gain(each, each.scale.losses(row)) for each, row in zip(goals, shown, strict=True)]
    )
    first, second = gains[:, 0].T, gains[:, 1].T
    chances = evidence.utility.additive.prefer_first(first, second, tuning.judge.lapse)
    information = _entropy(chances.mean(axis=1)) - _entropy(chances).mean(axis=1)
    is_trade = ((first - second).max(axis=1) >= _LEAD) & ((second - first).max(axis=1) >= _LEAD)
    if not is_trade.any():
        return None
    a, b = (
        dict(zip(goals, side.tolist(), strict=True))
        for side in shown[:, :, np.where(is_trade, information, -1).argmax()].T
    )
    return tuple(map(a.get, evidence.models)), tuple(map(b.get, evidence.models))


def taste(evidence: Evidence) -> Taste | None:
    goals = evidence.utility.goals
    if len(goals) < 2:
        return None
    if not evidence.utility.trade_offs or (best := evidence.incumbent()) is None:
        return Taste(len(evidence.utility.trade_offs), ())
    widths = [evidence.utility.gain_width(each) for each in goals]
    slopes = (
        evidence.utility.additive.slopes(np.nan_to_num(evidence.utility.gains(np.array([best]))[0], nan=0.5))
        / np.array(widths)[:, None]
    )
    rates = (
        Rate(goals[0].outcome.name, other.outcome.name, float(np.median(slopes[0] / slope)), goals[0].scale.width)
        for other, slope in zip(goals[1:], slopes[1:], strict=True)
    )
    return Taste(len(evidence.utility.trade_offs), tuple(rates))


def _shown(model: Model, losses: Floats) -> Floats:
    """Round readings that are possible, meet the limits, and go no further than the results do."""
    readings = np.round(model.scale.values(np.clip(losses, 0, 1)), _DIGITS - round(math.log10(model.scale.width)))
    outcome = model.outcome
    return np.asarray(np.clip(np.clip(readings, outcome.low, outcome.high), outcome.at_least, outcome.at_most) + 0.0)


def _entropy(chances: Floats) -> Floats:
    return np.asarray(entr(chances) + entr(1 - chances))
