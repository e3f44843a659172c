"""How sure the recommendation is, and what to do next. Every figure is read from one set of posterior draws."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.optimize import isotonic_regression

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.evidence import Evidence
from facetwise.engine.methods.auto import candidates
from facetwise.engine.reports.cautions import rests_on_outlier
from facetwise.engine.reports.predictions import Prediction

Sureness = Literal["only", "clear", "likely", "ahead", "close", "doubtful"]
Advice = Literal["continue", "little", "stop"]
End = Literal["low", "high"]

# The chances from which a lead is called clear and likely, and the factor over the runner-up that makes it one.
_CLEAR, _LIKELY, _AHEAD = 0.8, 0.5, 2
# A bound holds nine times in ten. The outlook is for ten more answers.
SURE, _ANSWERS = 0.9, 10
# Limits on work: the tried and the new points that are drawn together.
_CONTENDERS, _NEW = 50, 120
# As shares of the best's lead over the results' upper quartile, a smaller gain is little, or not worth going on for.
_LITTLE, _NEGLIGIBLE = 0.1, 0.03
# With fewer results than this for each variable, and in all, the model cannot know what it is missing.
_FEWEST_EACH, _FEWEST = 3, 12
# The slope at the end of a range is taken over this share of the range.
_NUDGE = 0.05


@dataclass(frozen=True)
class Outlook:
    """`gain` is in the objective's unit, where there is just one. `chance` is that of a clearly better find."""

    gain: float | None
    chance: float
    advice: Advice


@dataclass(frozen=True)
class Lead:
    """How far the best is ahead of the baseline, in the objective's unit where it has one, and how surely."""

    id: int
    is_best: bool
    gain: Prediction | None
    chance: float


@dataclass(frozen=True)
class Verdict:
    """The lists are the `Standing`s' fields, for the leading candidates."""

    tried: int  # how many candidates can be recommended
    chances: list[float]
    worst_ranks: list[int]
    regrets: list[float]
    sureness: Sureness | None
    meets_limits: float  # the chance that the recommendation's true values do
    is_flat: bool  # no result differs from another
    is_early: bool  # too little has been tried to advise stopping
    outlook: Outlook | None
    baseline: Lead | None
    at_bounds: dict[str, End]  # the ends of ranges where the results still improve


def verdict(evidence: Evidence, best: Floats) -> Verdict:
    """`best` is the recommended point, tried or not."""
    draws, order = _Draws(evidence, best), evidence.ranked
    chances = draws.chances()
    word = None if not len(order) else "doubtful" if rests_on_outlier(evidence, order[0]) else sureness(chances)
    outlook = draws.outlook() if len(order) > 1 else None
    sure = len(order), chances, draws.worst_ranks(), draws.regrets(), word, draws.meets_limits
    return Verdict(*sure, draws.is_flat, draws.is_early, outlook, draws.baseline(), draws.at_bounds())


def sureness(chances: list[float]) -> Sureness:
    """The word for a lead, from the chances of the candidates in order, in whole percent."""
    if len(chances) == 1:
        return "only"
    first, second = np.round(chances[:2], 2)
    if first < _AHEAD * second and first <= _LIKELY:
        return "close"
    return "clear" if first >= _CLEAR else "likely" if first >= _LIKELY else "ahead"


class _Draws:
    """Arrays are (points, draws), and row 0 is the recommendation. `worth` is the utility, and `goal` leaves out
    the limits. `_tried`, `_quartile`, `_baseline`, `_inward` and `_new` are rows.
    """

    def __init__(self, evidence: Evidence, best: Floats) -> None:
        self._evidence, self._best, order, utility = evidence, best, evidence.ranked, evidence.utility
        self._sides, inward = _steps_inward(evidence, best)
        # Equal results count once, or a plateau would leave the best no lead over the quartile.
        differing = np.sort(np.unique(np.nan_to_num(utility.gains(order)), axis=0, return_index=True)[1])
        quartile = order[differing[math.ceil((len(differing) - 1) / 4) :][:1]]
        baseline = evidence.points[[] if evidence.baseline is None else [evidence.baseline]]
        parts = [best[None], evidence.points[order[:_CONTENDERS]], evidence.points[quartile]]
        parts += [np.where(evidence.space.context, best, baseline), inward, _promising(evidence, best)]
        # Equal points share a row, so that no draw can part them.
        every = np.vstack(parts)
        _, first, place = np.unique(every, axis=0, return_index=True, return_inverse=True)
        rows = np.split(np.argsort(np.argsort(first))[place.ravel()], np.cumsum([len(each) for each in parts[:-1]]))
        _, self._tried, self._quartile, self._baseline, self._inward, self._new = rows
        self._points = every[np.sort(first)]
        losses = evidence.draws(self._points)
        self._losses = dict(zip(utility.models, losses, strict=True))
        function = utility.function(max(each.shape[1] for each in losses))
        self.worth = utility.value(losses, function)
        self.meets_limits = float((utility.shortfall(losses)[0] <= 0).mean())
        goal = function([utility.gain(each, self._losses[each]) for each in utility.goals])
        self.goal = np.broadcast_to(goal, self.worth.shape)
        # The goal in whose unit gains and losses are stated.
        self._objective = evidence.main if utility.goals == [evidence.main] != [evidence.compared] else None
        self.is_flat = len(order) > 1 and all(each.is_flat for each in utility.goals or utility.models)
        fewest = max(_FEWEST, _FEWEST_EACH * int(evidence.space.varies.sum()))
        self.is_early = bool(evidence.succeeded.sum() < fewest and len(self._new))

    def chances(self) -> list[float]:
        """A candidate that is expected to be worse can still be likelier best, by being less known. Such neighbours
        share their chances evenly, so that the chances fall as the standings do.
        """
        if self.is_flat or not len(self._tried):
            return [1 / len(self._evidence.ranked) for _ in self._tried]
        leading = self._tried_worth == self._tried_worth.max(axis=0)
        return list(map(float, isotonic_regression((leading / leading.sum(axis=0)).mean(axis=1), increasing=False).x))

    def worst_ranks(self) -> list[int]:
        return list(
            map(int, _bounds(np.array([1 + (self._tried_worth > each).sum(axis=0) for each in self._tried_worth])))
        )

    def regrets(self) -> list[float]:
        if self._objective is None or not len(self._tried):
            return []
        behind = self._advantage(self._tried[self._tried_worth.argmax(axis=0)], self._tried[:, None])
        return list(map(float, _bounds(behind.clip(0))))

    def outlook(self) -> Outlook:
        """Ten new points are chosen, each for the most that it adds on average.

        More answers also tell the tried points apart. Of what certainty would gain there, half is counted, and under
        noise also half of what the new points would.
        """
        evidence, has_unit = self._evidence, self._objective is not None
        if self.is_flat:
            # Laplace's rule of succession gives the chance of any other result, and half of those are better.
            chance = _ANSWERS / (len(evidence.ranked) + _ANSWERS) / 2 * bool(len(self._new) and self._headroom())
            advice: Advice = "stop" if not chance else "continue" if self.is_early else "little"
            return Outlook(0.0 if has_unit else None, chance, advice)
        known = found = self._tried[self._tried_worth.argmax(axis=0)]
        new = self.worth[self._new]
        for _ in range(min(_ANSWERS, len(new))):
            so_far = _rows(self.worth, found)
            added = np.maximum(new, so_far).mean(axis=1).argmax()
            found = np.where(new[added] > so_far, self._new[added], found)
        ahead, sorted_out = (np.maximum(_rows(self.goal, each) - self.goal[0], 0) for each in (found, known))
        is_noisy = any(each.is_noisy for each in evidence.learnt)
        gains = np.maximum(ahead - (ahead if is_noisy else sorted_out) / 2, 0) * bool(self._headroom())
        chance, share = float((gains > _LITTLE * self._lead).mean()), gains.mean() / self._lead
        goes_on = (self.is_early and self._headroom()) or share > _LITTLE or chance > _LIKELY
        is_done = share <= _NEGLIGIBLE and self.meets_limits >= SURE
        advice = "continue" if goes_on else "stop" if is_done else "little"
        if not has_unit:
            return Outlook(None, chance, advice)
        ahead, sorted_out = (self._advantage(each, np.zeros(1, int)).clip(0) for each in (found, known))
        gain = float(np.maximum(ahead - (ahead if is_noisy else sorted_out) / 2, 0).mean())
        return Outlook(min(gain, self._headroom()), chance, advice)

    def baseline(self) -> Lead | None:
        """None until it has a result. Both are taken under the same context."""
        evidence, main, index = self._evidence, self._evidence.main, self._evidence.baseline
        if index is None or not evidence.answered[index]:
            return None
        identity, row = evidence.candidate(index)[0], int(self._baseline[0])
        if evidence.failed[index]:
            return Lead(identity, False, None, 1.0)
        gain = None
        if main in evidence.utility.goals and main is not evidence.compared:
            expected = float(main.advantage(*main.expected(self._points[[0, row]])))
            gain = Prediction.of(expected + 0.0, main.advantage(*main.values_of(self._losses[main][[0, row]])) + 0.0)
        return Lead(identity, row == 0, gain, float((self.worth[0] > self.worth[row]).mean()))

    def at_bounds(self) -> dict[str, End]:
        drops = self.goal[0] - self.goal[self._inward]
        rises = ((drops > 0).mean(axis=1) >= SURE) & (drops.mean(axis=1) > _NEGLIGIBLE * self._lead)
        return {
            name: side for (name, side), found in zip(self._sides, rises, strict=True) if found and self._headroom()
        }

    @cached_property
    def _tried_worth(self) -> Floats:
        """The tried points' utility, less what their failures cost."""
        return self._evidence.with_failures(self.worth[self._tried].T, self._evidence.ranked[:_CONTENDERS]).T

    @cached_property
    def _lead(self) -> float:
        """How far the best is from the upper quartile of the results. Terrible ones, even many, do not change it."""
        return float(np.abs(self.goal[0] - self.goal[self._quartile]).mean(axis=1).max(initial=np.finfo(float).eps))

    def _advantage(self, first: Ints, second: Ints) -> Floats:
        """Of one row over another in each draw, in the only goal's unit."""
        assert self._objective is not None
        losses = np.broadcast_to(self._losses[self._objective], self.worth.shape)
        return self._objective.advantage(*(self._objective.values_of(_rows(losses, each)) for each in (first, second)))

    def _headroom(self) -> float:
        """How much better than the recommendation a result can be at all."""
        if (model := self._objective) is None:
            return np.inf
        outcome = model.outcome
        ends = (outcome.low, outcome.at_least) if model.sign > 0 else (outcome.high, outcome.at_most)
        ideals = [each for each in (ends if outcome.target is None else [outcome.target]) if each is not None]
        return float(model.advantage(np.array(ideals), model.expected(self._best[None])).clip(0).min(initial=np.inf))


def _bounds(draws: Floats) -> Floats:
    """What each row stays within nine times in ten. A bound may be raised, so that none falls down the standings."""
    return np.maximum.accumulate(np.array([np.quantile(each, SURE, method="higher") for each in draws]))


def _rows(array: Floats, rows: Ints) -> Floats:
    """array[rows[d], d] for each draw d."""
    return np.asarray(array[rows, np.arange(array.shape[1])])


def _promising(evidence: Evidence, best: Floats) -> Floats:
    """Untried points that may well be good: every second one of the most hopeful, since many are near copies."""
    rng, leaders = np.random.default_rng(evidence.definition.seed), evidence.points[evidence.ranked[:_ANSWERS]]
    pool = candidates.around(evidence, evidence.space.snap(leaders if len(leaders) else best[None]), rng)
    pool = pool[evidence.unanswered(pool)]
    if len(pool) <= _NEW:
        return pool
    return pool[np.argsort(-evidence.promise(pool, deviations=1.5), kind="stable")[: 2 * _NEW : 2]]


def _steps_inward(evidence: Evidence, best: Floats) -> tuple[list[tuple[str, End]], Floats]:
    """Each end of a range at which the point lies, and the point moved a little away from it where that is allowed."""
    space, sides, points = evidence.space, list[tuple[str, End]](), [best[:0].reshape(0, len(best))]
    nudge = _NUDGE * space.local_width(best[None])[0]
    can_widen = space.varies & ~space.categorical & ~space.periodic & (space.counts > 2) & (best != space.absent)
    for index in np.flatnonzero(can_widen).tolist():
        way = 1 if best[index] - space.lowest[index] < space.highest[index] - best[index] else -1
        moved, bound = best[None].copy(), (space.lowest if way > 0 else space.highest)[index]
        moved[0, index] += way * max(nudge[index], abs(space.neighbour(moved, way)[0, index] - best[index]))
        if abs(best[index] - bound) < nudge[index] / 2 and space.admissible(moved := space.snap(moved))[0]:
            sides.append((space.variables[index].name, "low" if way > 0 else "high"))
            points.append(moved)
    return sides, np.vstack(points)
