"""The preference GP: how much the judges like each candidate. Its values are likings, where higher is better."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.definition import Outcome
from facetwise.engine.gp.classification import Classifier, fit_judgements
from facetwise.engine.gp.expectation_propagation import Judgements
from facetwise.engine.gp.kernel import Kernel
from facetwise.engine.gp.posterior import Posterior
from facetwise.engine.observations import Observations, best_and_rest
from facetwise.engine.outcomes.compared.hints import Hinted, hinted_points
from facetwise.engine.outcomes.compared.rankings import ABSENT, UNUSABLE, Rankings, decided, rankings_of
from facetwise.engine.outcomes.model import DRAWS, ENDS, Learnt
from facetwise.engine.outcomes.scale import SAME, Scale

# Limits on work: about how many new candidates and answers are modelled, and how many points are predicted at once.
_MOST_POINTS, _MOST_ANSWERS, _AT_ONCE = 160, 1500, 250


class ComparedModel(Learnt):
    """A duel is a row of two points, then 1 when the first won, -1 when the second did, or 0 for a tie.

    `duels` has every pair that the `rankings` order.
    """

    def __init__(self, observations: Observations, outcome: Outcome, index: int) -> None:
        super().__init__(observations, outcome, index)
        given = rankings_of(observations.history, observations.asked_about)
        # A mishap with a candidate that is otherwise sound says nothing about how it is liked.
        mishaps = (given.levels == UNUSABLE) & ~observations.failed[given.shown]
        self.rankings = replace(given, levels=np.where(mishaps, ABSENT, given.levels))
        self.duels: Ints = self.rankings.duels(self.rankings.compared)

    @cached_property
    def observed(self) -> Flags:
        met = np.bincount(self.duels[:, :2].ravel(), minlength=len(self.observations.points)) > 0
        return met & ~self.observations.failed

    @cached_property
    def values(self) -> Floats:
        points = self.observations.points
        if not self.is_known:
            return np.full(len(points), np.nan)
        parts = np.array_split(points, len(points) // _AT_ONCE + 1)
        return np.where(self.observed, np.concatenate([self.estimate(part) for part in parts]), np.nan)

    @cached_property
    def scale(self) -> Scale:
        """At least one standard deviation wide, so that a study of ties does not magnify its differences."""
        best, worst = (np.nanmax(self.values), np.nanmin(self.values)) if self.is_known else (0, 0)
        return Scale(np.array([best, min(worst, best - 1)]), self.sign)

    @property
    def is_noisy(self) -> bool:
        return True

    @property
    def is_flat(self) -> bool:
        return not self.duels[:, 2].any()

    @cached_property
    def modelled(self) -> Rankings:
        """All the answers, or those to the best and the latest questions and a spread of the rest."""
        rankings = self.rankings.only(np.flatnonzero(self.rankings.compared.any(axis=1)))
        if len(np.unique(rankings.shown)) > _MOST_POINTS or len(rankings.shown) > _MOST_ANSWERS:
            duels, count = self.duels, len(self.observed)
            net = np.bincount(duels[:, 0], duels[:, 2], count) - np.bincount(duels[:, 1], duels[:, 2], count)
            merit = np.where(self.observed & self.observations.allowed, net, net.min() - 1)[rankings.shown].max(axis=1)
            questions, firsts = np.unique(rankings.questions, return_index=True)
            kept = questions[best_and_rest(-merit[firsts], _MOST_POINTS // (rankings.shown.shape[1] - 1))]
            answers = np.flatnonzero(np.isin(rankings.questions, kept))
            rankings = rankings.only(answers[best_and_rest(-merit[answers], _MOST_ANSWERS)])
        return rankings

    @cached_property
    def hinted(self) -> Hinted:
        observations = self.observations
        return hinted_points(self.modelled, observations.space.whole, observations.points, self.tuning.judge.hint_step)

    @cached_property
    def fit(self) -> Classifier:
        """The posterior has seen the modelled points, and then those that hints stand for."""
        observations, rows, tuning = self.observations, self._rows, self.tuning.judge
        prior = replace(self.tuning.kernel, bowl=tuning.bowl, label_effects=tuning.label_effects)
        kernel = Kernel(observations.space, observations.points[observations.answered], prior)
        places = np.zeros(len(observations.points), dtype=int)
        places[rows] = np.arange(len(rows))
        hints = np.column_stack([len(rows) + np.arange(len(self.hinted.points)), places[self.hinted.favourites]])
        inputs = kernel.inputs(np.vstack([observations.points[rows], self.hinted.points]))
        return fit_judgements(kernel, inputs, _judgements(self.modelled, places, hints, tuning.noise), tuning)

    @property
    def posterior(self) -> Posterior:
        return self.fit.posterior

    @cached_property
    def search_posterior(self) -> Posterior:
        return self.fit.tempered(self.tuning.judge.tempering)

    @property
    def noises(self) -> Floats:
        """The noise of one look, for each of the rankings' judges."""
        return self.fit.reliability.noises[: len(self.rankings.names)]

    @cached_property
    def just_noticeable(self) -> float:
        """Past the differences that were mostly called ties."""
        tuning, points, tied = self.tuning.judge, self.observations.points, self.duels[:, 2] == 0
        distances = self.observations.space.each_apart(points[self.duels[:, 0]], points[self.duels[:, 1]])
        order = np.lexsort((tied, distances))[: np.count_nonzero(distances < tuning.largest_unnoticed)]
        lead = np.cumsum(np.where(tied[order], 1, -1))
        unnoticed = distances[order[lead.argmax()]] if lead.max(initial=0) >= tuning.ties else 0
        return float(unnoticed + tuning.apart)

    def tally(self, point: int) -> tuple[int, int, int]:
        """A point's wins, ties and losses."""
        duels = self.duels
        signs = np.append(duels[duels[:, 0] == point, 2], -duels[duels[:, 1] == point, 2])
        return int((signs == 1).sum()), int((signs == 0).sum()), int((signs == -1).sum())

    def link(self, latent: Floats) -> Floats:
        return self.scale.losses(self._average - latent)

    def estimate(self, points: Floats) -> Floats:
        return self._average - self.latent(points)

    def believed(self, tried: Ints) -> Floats:
        """By the model, but a candidate that has never lost stays ahead of one with fewer wins that it beat.

        The model can think that one a shade better, from the trend. It recommends no better for that, and surprises.
        """
        losses, eligible = super().believed(tried), self.observed & self.observations.allowed
        if self.observations.definition.method == "pwas":
            holders = tried == self.face_value_best(eligible)
        else:
            (winners, losers), top = decided(self.duels), np.where(eligible, self.losses, np.inf).argmin()
            wins = np.bincount(winners, minlength=len(eligible))
            unbeaten = np.setdiff1d(winners[losers == top], losers)
            holders = np.isin(tried, unbeaten) & (wins[tried] > wins[top])
        return np.where(holders, losses.min(initial=0) - SAME, losses)

    def face_value_best(self, among: Flags) -> int | None:
        """The best stays until a challenger beats it."""
        holder, eligible = None, among.tolist()
        for first, second, outcome in self.duels.tolist():
            winner, loser = (second, first) if outcome < 0 else (first, second)
            if eligible[winner] and (holder is None or (holder == loser and outcome)):
                holder = winner
        return int(np.flatnonzero(among)[-1]) if holder is None and any(eligible) else holder

    def worth_repeating(self, leaders: Ints, pending: int) -> tuple[int, ...]:
        """Near the end, a newcomer that has just beaten the leader meets it again: the click may have been a slip."""
        observations, (winners, losers) = self.observations, decided(self.duels)
        latest = np.flatnonzero((winners == leaders[0]) | (losers == leaders[0]))[-1:]
        if not len(latest) or not observations.is_closing(pending):
            return ()
        winner, loser = int(winners[latest[0]]), int(losers[latest[0]])
        is_new = sum(winner in points and len(points) > 1 for points in observations.asked_about.values()) == 1
        return (int(leaders[0]), winner + loser - int(leaders[0])) if is_new else ()

    def draws(self, points: Floats, jointly: bool = True) -> Floats:
        inputs, seed = self.posterior.kernel.inputs(points), self.seed if jointly else None
        return self.link(self.posterior.draws(inputs, DRAWS, seed, self._widening))

    def predict(self, points: Floats, best: Floats | None) -> Floats:
        """The chance that a judge prefers each point to the best.

        A lead d wins with chance ε + (1 - 2ε)Φ(d/σ). Over d ~ N(m, v), the mean of Φ(d/σ) is Φ(m/√(v + σ²)).
        """
        if best is None:
            return np.full((3, len(points)), np.nan)
        inputs, noise, lapse = self.posterior.kernel.inputs, self.posterior.noise, self.fit.reliability.lapse
        behind, deviation = self.posterior.predict(inputs(points), versus=inputs(best[None]))
        deviation = deviation * self._widening
        ends = ndtr((np.outer(ndtri(ENDS), deviation) - behind) / np.sqrt(noise))
        return np.asarray(lapse + (1 - 2 * lapse) * np.vstack([ndtr(-behind / np.sqrt(deviation**2 + noise)), ends]))

    @cached_property
    def _rows(self) -> Ints:
        return np.unique(self.modelled.duels(self.modelled.compared)[:, :2])

    @cached_property
    def _average(self) -> float:
        """The latent value that has a liking of 0."""
        return float(self.posterior.mean(self.posterior.seen[: len(self._rows)]).mean())

    @property
    def _widening(self) -> float:
        """A ranking of five counts as four comparisons, since the other six follow from them."""
        return 1 + self.tuning.judge.widening * min(len(self._rows) / max(float(self.modelled.direct.sum()), 1), 1) ** 2


def _judgements(rankings: Rankings, places: Ints, hints: Ints, margin: float) -> Judgements:
    """The rankings, then each hint as a choice of `hints[:, 0]` over `hints[:, 1]` by more than the `margin`.

    Hints count as one more judge, so that how far they can be trusted is fitted too.
    """
    looks, count = places[rankings.shown], len(hints)
    first_pair = np.tile(np.arange(len(rankings.contrasts)) == 0, (count, 1))
    return Judgements(
        looks=np.vstack([looks, np.pad(hints, ((0, 0), (0, looks.shape[1] - 2)))]),
        contrasts=rankings.contrasts,
        signs=np.vstack([rankings.outcomes, first_pair]).astype(float),
        tied=np.vstack([rankings.compared & (rankings.outcomes == 0), np.zeros_like(first_pair)]),
        direct=np.vstack([rankings.direct, first_pair]),
        margins=np.append(np.zeros(len(looks)), np.full(count, margin))[:, None],
        judges=np.append(rankings.judges, np.full(count, len(rankings.names))),
    )
