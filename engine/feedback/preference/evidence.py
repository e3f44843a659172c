"""What the comparisons say about each candidate."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import combinations

import numpy as np

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.feedback.belief import share_best
from facetwise.engine.feedback.evidence import Evidence, Record
from facetwise.engine.feedback.kind import Feedback
from facetwise.engine.feedback.preference.belief import Liking
from facetwise.engine.feedback.preference.rankings import ABSENT, UNUSABLE, Rankings, rankings_of
from facetwise.engine.gp.kernel import Kernel
from facetwise.engine.history import History
from facetwise.engine.tuning import Tuning

# Estimates are made in parts of this many points, to bound the memory.
_AT_ONCE = 2000


class Comparisons(Evidence):
    """A duel is a row of two points, then 1 when the first won, -1 when the second did, or 0 for a tie.

    `duels` has every pair that a ranking orders. `rankings` are the answers as given, and `trusted` as modelled.
    """

    sign = -1.0
    keeps_edges = False
    rankings: Rankings
    trusted: Rankings

    def __init__(self, feedback: Feedback, history: History, tuning: Tuning) -> None:
        super().__init__(feedback, history, tuning)
        self.rankings = rankings = rankings_of(history, self.asked_about)
        count, unusable = len(self.points), rankings.levels == UNUSABLE
        self._failures = np.bincount(rankings.shown[unusable], minlength=count)
        usable = np.bincount(rankings.shown[~unusable & (rankings.levels != ABSENT)], minlength=count)
        self.failed = (self._failures > 0) & (self._failures >= tuning.judge.failing_share * (self._failures + usable))
        # A mishap with a candidate that is otherwise sound says nothing about how it is liked.
        mishaps = unusable & ~self.failed[rankings.shown]
        self.trusted = replace(rankings, levels=np.where(mishaps, ABSENT, rankings.levels))
        self.duels: Ints = self.trusted.duels(self.trusted.compared)
        self.succeeded = (np.bincount(self.duels[:, :2].ravel(), minlength=count) > 0) & ~self.failed

    @cached_property
    def pairs(self) -> Ints:
        """(n, 2): every pair put to a judge, answered or not."""
        pairs = [pair for points in self.asked_about.values() for pair in combinations(points, 2)]
        return np.array(pairs, dtype=int).reshape(-1, 2)

    @cached_property
    def kernel(self) -> Kernel:
        return Kernel(self.space, self.points[self.answered], replace(self.tuning.kernel, **vars(self.tuning.taste)))

    @cached_property
    def belief(self) -> Liking:
        return Liking(self)

    def incumbent(self) -> int | None:
        return self.paper_best() if self.definition.method == "pwas" else super().incumbent()

    def ranked(self) -> Ints:
        order = self.belief.rows[self.belief.ranking()]
        if self.definition.method == "pwas" and (holder := self.paper_best()) is not None:
            return np.append(holder, order[order != holder])
        return order if len(order) else np.flatnonzero(self.eligible)[::-1]

    def paper_best(self) -> int | None:
        """The best stays until a challenger beats it."""
        holder, eligible = None, self.eligible.tolist()
        for first, second, outcome in self.duels.tolist():
            winner, loser = (second, first) if outcome < 0 else (first, second)
            if eligible[winner] and (holder is None or (holder == loser and outcome)):
                holder = winner
        return int(np.flatnonzero(eligible)[-1]) if holder is None and any(eligible) else holder

    def chances(self, order: Ints) -> Floats:
        return share_best(self.belief.draws(self.points[order]))

    def record(self, index: int) -> Record:
        duels = self.duels
        outcomes = np.append(duels[duels[:, 0] == index, 2], -duels[duels[:, 1] == index, 2])
        wins, ties, losses = (int((outcomes == outcome).sum()) for outcome in (1, 0, -1))
        return Record(wins=wins, ties=ties, losses=losses, failures=int(self._failures[index]))

    def estimates(self) -> Floats:
        if not self.succeeded.any():
            return np.full(len(self.points), np.nan)
        parts = np.array_split(self.points, len(self.points) // _AT_ONCE + 1)
        return np.concatenate([self.belief.estimate(part) for part in parts])

    def results(self) -> Iterator[list[tuple[int, float]]]:
        likings = np.where(self.succeeded, self.estimates(), np.nan).tolist()
        for points, levels in zip(self.rankings.shown.tolist(), self.rankings.levels.tolist(), strict=True):
            yield [(point, likings[point]) for point, level in zip(points, levels, strict=True) if level != ABSENT]
