"""What the readings say where there are several goals, a target or limits.

Outcomes are handled as losses, each on its own scale, in a list with one array for each of `sought`.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.feedback.measurement.evidence import Measurements
from facetwise.engine.feedback.measurement.series import Series
from facetwise.engine.feedback.measurement.utility import Tastes, Utility, learnt_tastes
from facetwise.engine.history import Readings

# The latest trade-offs that are learnt from, and the most candidates that are weighed by every taste.
_MOST_TRADE_OFFS, _MOST_WEIGHED = 60, 500
_VERDICTS = {"a": 1, "tie": 0, "b": -1}
# The loss of a formula where it is undefined: well beyond the worst.
_UNDEFINED = 3.0
# A reading within this share of a limit's size meets it: a mean or a formula may be off by rounding.
_ON_LIMIT = 1e-12


class SeveralOutcomes(Measurements):
    @cached_property
    def sought(self) -> list[Series]:
        """The outcomes with a goal or a limit about which anything is known."""
        return [each for each in self.series if each in self.learnt or (each.outcome.matters and each.outcome.formula)]

    @cached_property
    def goals(self) -> list[Series]:
        return [each for each in self.sought if each.outcome.goal]

    @cached_property
    def usable(self) -> Flags:
        """Points with a result that lie within the bounds and constraints, whether or not they meet the limits."""
        return self.succeeded & self.feedback.allows(self.points) if len(self.points) else self.succeeded

    @cached_property
    def eligible(self) -> Flags:
        """A limit is met only once it has been read."""
        meets = self.usable.copy()
        for each in self.series:
            for limit, side in ((each.outcome.at_least, -1), (each.outcome.at_most, 1)):
                if limit is not None:
                    meets &= side * (each.values - limit) <= _ON_LIMIT * abs(limit)
        return meets

    @cached_property
    def front(self) -> Ints:
        """Of the points that meet the limits and have every goal's reading, those that no other beats at all goals."""
        whole = np.flatnonzero(self.eligible & np.all([each.runs > 0 for each in self.goals], axis=0))
        return whole[undominated(self.read_gains(whole))]

    @cached_property
    def weighed(self) -> list[tuple[Floats, Floats, int]]:
        """The trade-offs that teach something: the gains of both options, and the verdict."""
        answers = [each for each in self.history.trade_offs if each.choice in _VERDICTS][-_MOST_TRADE_OFFS:]
        return [
            (self.gains_of(each.options[0]), self.gains_of(each.options[1]), _VERDICTS[each.choice]) for each in answers
        ]

    @cached_property
    def tastes(self) -> Tastes:
        """What the decision maker may want. With no answer, the average of these is a balance."""
        first, second = (
            np.array([each[side] for each in self.weighed]).reshape(len(self.weighed), len(self.goals))
            for side in (0, 1)
        )
        return learnt_tastes(first, second, np.array([each[2] for each in self.weighed]), self.tuning.outcomes)

    def ranked(self) -> Ints:
        """The front comes first, and within it the member that the tastes like best."""
        order = np.flatnonzero(self.eligible)
        outside = ~np.isin(order, self.front)
        order = order[np.lexsort((-np.nan_to_num(self.read_gains(order)).sum(axis=1), outside))][:_MOST_WEIGHED]
        worth = self.liking([losses[:, None] for losses in self.known_losses(order)]).mean(axis=1)
        worth -= self.unreliability[order] * (worth - worth.min())
        # With one goal the front is the best reading, which under noise may be luck.
        return order[np.lexsort((-worth, ~np.isin(order, self.front) & (len(self.goals) > 1)))]

    def nearest(self) -> int | None:
        """The result that misses the limits by least."""
        usable = np.flatnonzero(self.usable)
        return int(usable[self.shortfall(self.known_losses(usable, read=True)).argmin()]) if len(usable) else None

    def worth(self, points: Floats) -> Floats:
        """Each draw is judged by one of the tastes."""
        drawn = [self.loss_draws(each, points).T for each in self.sought]
        ways = np.arange(max(losses.shape[1] for losses in drawn)) % self.tuning.outcomes.ways
        return self.value(drawn, self.utility(ways)).T

    def promise(self, points: Floats) -> Floats:
        return np.asarray(self.liking([self.expected(each, points)[:, None] for each in self.sought]).mean(axis=1))

    def _with_failures(self, losses: Floats, points: Ints) -> Floats:
        """Here a run that fails is worth nothing."""
        return np.asarray(losses + self.unreliability[points] * np.maximum(-losses, 0))

    def liking(self, losses: Sequence[Floats]) -> Floats:
        return self.value(losses, self.utility(np.arange(self.tuning.outcomes.ways)))

    def value(self, losses: Sequence[Floats], utility: Utility) -> Floats:
        """The utility where the limits are met. Elsewhere it is below 0 by the shortfall, which leads towards them."""
        gains = [self.gain(each, loss) for each, loss in zip(self.sought, losses, strict=True) if each.outcome.goal]
        shortfall = self.shortfall(losses)
        return np.where(shortfall > 0, -shortfall, self.tuning.outcomes.meeting + (utility(gains) if gains else 0))

    def shortfall(self, losses: Sequence[Floats]) -> Floats:
        """By how much the limits are missed, summed in shares of each outcome's range."""
        limited = [(each, loss) for each, loss in zip(self.sought, losses, strict=True) if each.outcome.has_limit]
        missed = (np.maximum(np.abs(loss - np.clip(loss, *each.allowed)) - _ON_LIMIT, 0) for each, loss in limited)
        return np.asarray(sum(missed, np.zeros_like(losses[0])))

    def gain(self, series: Series, losses: Floats) -> Floats:
        if series.outcome.goal != "target":
            return 1 - losses
        return np.asarray(1 - np.abs(losses - series.aim) / series.furthest)

    def read_gains(self, points: Ints) -> Floats:
        """(m, goals), from the mean readings. NaN where one is owed."""
        gains = [self.gain(each, each.scale.losses(each.values[points])) for each in self.goals]
        return np.array(gains).reshape(len(gains), len(points)).T

    def gains_of(self, readings: Readings) -> Floats:
        """(goals,). An outcome that was not among them counts as halfway."""
        given = dict(zip(self.series, readings, strict=False))
        values = np.array([given.get(each) for each in self.goals], dtype=float)
        gains = [self.gain(each, each.scale.losses(value)) for each, value in zip(self.goals, values, strict=True)]
        return np.asarray(np.nan_to_num(gains, nan=0.5))

    def known_losses(self, points: Ints, read: bool = False) -> list[Floats]:
        """The readings' losses at tried points. The model's stand in where one is owed, or unless `read`, noisy."""
        found = []
        for each in self.sought:
            losses = each.losses[points]
            is_noisy = not read and each in self.learnt and each.noise != "exact" and self.belief_of(each).is_noisy
            if (modelled := np.isnan(losses) | is_noisy).any():
                losses[modelled] = self.expected(each, self.points[points[modelled]])
            found.append(losses)
        return found

    def expected(self, series: Series, points: Floats) -> Floats:
        """(m,): a formula's loss, or the model's median."""
        if series.outcome.formula is None:
            return self.belief_of(series).loss(points)
        losses = series.scale.losses(self.worked_out(series.outcome.formula, points))
        return np.where(np.isfinite(losses), losses, _UNDEFINED)

    def loss_draws(self, series: Series, points: Floats) -> Floats:
        if series.outcome.formula is not None:
            return self.expected(series, points)[None]
        return self.belief_of(series).loss_draws(points, seed=self.series.index(series))

    def utility(self, chosen: Ints) -> Utility:
        """Some of the tastes. One goal needs no weighing."""
        return self.tastes[chosen] if len(self.goals) > 1 else lambda gains: np.maximum(1 + gains[0], 0)

    def beats(self, untried: Floats, tried: Floats | None) -> bool:
        """It must be expected to meet the limits."""
        is_known = all(each in self.sought for each in self.series if each.outcome.has_limit)
        return is_known and self.promise(untried[None])[0] > 0 and super().beats(untried, tried)


def undominated(gains: Floats) -> Ints:
    """The rows of (m, goals) that no other equals at every goal and beats at one, in their order."""
    left, kept = np.argsort(-gains.sum(axis=1), kind="stable"), []
    while len(left):
        top, left = left[0], left[1:]
        kept.append(top)
        left = left[~((gains[left] <= gains[top]).all(axis=1) & (gains[left] < gains[top]).any(axis=1))]
    return np.sort(np.array(kept, dtype=int))
