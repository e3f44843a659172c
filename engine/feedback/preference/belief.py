"""The model of how much the judges like each candidate."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtr, ndtri

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.feedback.belief import Belief, best_and_rest, joint_draws
from facetwise.engine.feedback.preference.hints import nudges_of
from facetwise.engine.feedback.preference.rankings import Rankings, decided
from facetwise.engine.gp.classification import fit_answers
from facetwise.engine.gp.expectation_propagation import Observations
from facetwise.engine.gp.posterior import Posterior

if TYPE_CHECKING:
    from facetwise.engine.feedback.preference.evidence import Comparisons

# A longer history is cut down to about this many new candidates and answers, so that a step's cost levels off.
_MOST_POINTS, _MOST_ANSWERS = 160, 1500
# Nine times in ten, a normal value is within this many standard deviations.
_NINE_IN_TEN = float(ndtri(0.95))


class Liking(Belief):
    """`duels` are the modelled pairs that the others follow from, with their points given as places in `rows`.

    After `rows`, the posterior has seen the `nudges` that hints imagine.
    """

    evidence: "Comparisons"

    def __init__(self, evidence: "Comparisons") -> None:
        super().__init__(evidence)
        tuning = evidence.tuning.judge
        rankings = _telling(evidence)
        self.rows = np.unique(rankings.duels(rankings.compared)[:, :2])
        places = np.zeros(len(evidence.points), dtype=int)
        places[self.rows] = np.arange(len(self.rows))
        duels = rankings.duels(rankings.direct)
        self.duels = np.column_stack([places[duels[:, :2]], duels[:, 2]])
        self.nudges = nudges_of(rankings, evidence.space.whole, evidence.points, tuning.nudge)
        hinted = np.column_stack([len(self.rows) + np.arange(len(self.nudges.points)), places[self.nudges.favourites]])
        inputs = self.kernel.inputs(np.vstack([evidence.points[self.rows], self.nudges.points]))
        seen = _observations(rankings, places, hinted, tuning.hint_margin)
        self._verdict = fit_answers(self.kernel, inputs, seen, tuning)
        self._widening = 1 + tuning.doubt * min(len(self.rows) / rankings.compared.sum(), 1) ** 2
        self.posterior, self.lapse = self._verdict.posterior, self._verdict.reliability.lapse

    @property
    def noises(self) -> Floats:
        """The noise of one look, for each of the evidence's judges."""
        return self._verdict.reliability.noises[: len(self.evidence.rankings.names)]

    @cached_property
    def lower_tail(self) -> Posterior:
        return self._verdict.lower_tail(self.evidence.tuning.judge.firmness)

    def ranking(self) -> Ints:
        return self._ranking

    @cached_property
    def _ranking(self) -> Ints:
        """By the model, except that a candidate which has never lost stays ahead of one with fewer wins that it beat.

        The model can think that one a shade better, from the trend. It recommends no better for that, and surprises.
        """
        order, (winners, losers) = super().ranking(), decided(self.duels)
        wins = np.bincount(winners, minlength=len(self.rows))
        holders = np.setdiff1d(winners[np.isin(losers, order[:1])], losers)
        ahead = order[np.isin(order, holders) & (wins[order] > wins[order[:1]])][:1]
        return np.append(ahead, order[~np.isin(order, ahead)])

    def estimate(self, points: Floats) -> Floats:
        return float(self.means.mean()) - self.mean(points)

    def spread(self, points: Floats) -> Floats:
        return self._widening * super().spread(points)

    def draws(self, points: Floats) -> Floats:
        covariance = self.posterior.covariance(self.kernel.inputs(points))
        return joint_draws(self.mean(points), self._widening**2 * covariance)

    def chance_preferred(self, points: Floats, versus: Floats) -> tuple[Floats, Floats, Floats]:
        """The chance that a judge prefers each point to the one point `versus`, and a 90% interval for it.

        A lead d wins with chance ε + (1 - 2ε)Φ(d/σ). Over d ~ N(m, v), the mean of Φ(d/σ) is Φ(m/√(v + σ²)).
        """
        fitted = self.posterior
        rival = self.kernel.inputs(versus[None])
        weights, root = np.append(fitted.weights, 0), np.pad(fitted.root, ((0, 0), (0, 1)))
        with_rival = replace(fitted, seen=fitted.seen.followed_by(rival), weights=weights, root=root)
        behind, deviation = with_rival.predict(self.kernel.inputs(points), versus=len(fitted.seen))
        deviation = deviation * self._widening
        mean = ndtr(-behind / np.sqrt(deviation**2 + fitted.noise))
        low, high = (ndtr((side * _NINE_IN_TEN * deviation - behind) / np.sqrt(fitted.noise)) for side in (-1, 1))
        # A chance that is nearly always 0 can have its mean above the 95th percentile.
        mean, low, high = self.lapse + (1 - 2 * self.lapse) * np.array(
            [mean, np.minimum(low, mean), np.maximum(high, mean)]
        )
        return mean, low, high


def _telling(evidence: "Comparisons") -> Rankings:
    """The answers to model: all of them, or those to the best and the latest questions and a spread of the rest."""
    rankings = evidence.trusted
    rankings = rankings.only(np.flatnonzero(rankings.compared.any(axis=1)))
    if len(np.unique(rankings.shown)) > _MOST_POINTS or len(rankings.shown) > _MOST_ANSWERS:
        duels, count = rankings.duels(rankings.compared), len(evidence.points)
        net = np.bincount(duels[:, 0], duels[:, 2], count) - np.bincount(duels[:, 1], duels[:, 2], count)
        merit = np.where(evidence.eligible, net, net.min() - 1)[rankings.shown].max(axis=1)
        questions, firsts = np.unique(rankings.questions, return_index=True)
        kept = questions[best_and_rest(-merit[firsts], _MOST_POINTS // (rankings.shown.shape[1] - 1))]
        answers = np.flatnonzero(np.isin(rankings.questions, kept))
        rankings = rankings.only(answers[best_and_rest(-merit[answers], _MOST_ANSWERS)])
    return rankings


def _observations(rankings: Rankings, places: Ints, hinted: Ints, margin: float) -> Observations:
    """The rankings, then each hint as a choice of `hinted[:, 0]` over `hinted[:, 1]`.

    Hints count as one more judge, so that how far they can be trusted is fitted too.
    """
    looks, hints = places[rankings.shown], len(hinted)
    first_pair = np.tile(np.arange(len(rankings.contrasts)) == 0, (hints, 1))
    return Observations(
        looks=np.vstack([looks, np.pad(hinted, ((0, 0), (0, looks.shape[1] - 2)))]),
        contrasts=rankings.contrasts,
        signs=np.vstack([rankings.outcomes, first_pair]).astype(float),
        tied=np.vstack([rankings.compared & (rankings.outcomes == 0), np.zeros_like(first_pair)]),
        direct=np.vstack([rankings.direct, first_pair]),
        margins=np.append(np.zeros(len(looks)), np.full(hints, margin))[:, None],
        judges=np.append(rankings.judges, np.full(hints, len(rankings.names))),
    )
