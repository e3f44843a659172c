"""What the comparisons say about each candidate."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from facetwise.engine.arrays import Floats, Ints
from facetwise.engine.feedback.belief import share_best
from facetwise.engine.feedback.evidence import Evidence, Record
from facetwise.engine.feedback.kind import Feedback
from facetwise.engine.feedback.preference.belief import Liking
from facetwise.engine.history import History, Ranked
from facetwise.engine.tuning import Tuning

# Estimates are made in parts of this many points, to bound the memory.
_AT_ONCE = 2000


class Comparisons(Evidence):
    """A duel is a row of two points, then 1 when the first won, -1 when the second did, or 0 for a tie."""

    sign = -1.0
    keeps_edges = False

    def __init__(self, feedback: Feedback, history: History, tuning: Tuning) -> None:
        super().__init__(feedback, history, tuning)
        ids = {question.id: [candidate.id for candidate in question.candidates] for question in history.questions}
        duels, unusable = [], []
        for answer in history.answers:
            if isinstance(said := answer.said, Ranked):
                (a, b), points = ids[answer.question], self.asked_about[answer.question]
                duels.append((*points, (b not in said.tiers[0]) - (a not in said.tiers[0])))
                unusable += [point for id_, point in zip((a, b), points, strict=True) if id_ in said.unusable]
        self._every_duel: Ints = np.array(duels, dtype=int).reshape(-1, 3)
        self.duels: Ints = self._every_duel[self._every_duel[:, 0] != self._every_duel[:, 1]]
        count = len(self.points)
        self.failed = np.bincount(np.array(unusable, dtype=int), minlength=count) > 0
        self.succeeded = (np.bincount(self.duels[:, :2].ravel(), minlength=count) > 0) & ~self.failed
        # (k, 2): every pair put to a judge, answered or not.
        self.pairs: Ints = np.array([pair for pair in self.asked_about.values() if pair[1:]], dtype=int).reshape(-1, 2)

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
        return Record(wins=wins, ties=ties, losses=losses)

    def estimates(self) -> Floats:
        if not self.succeeded.any():
            return np.full(len(self.points), np.nan)
        parts = np.array_split(self.points, len(self.points) // _AT_ONCE + 1)
        return np.concatenate([self.belief.estimate(part) for part in parts])

    def results(self) -> Iterator[list[tuple[int, float]]]:
        likings = np.where(self.succeeded, self.estimates(), np.nan).tolist()
        return ([(point, likings[point]) for point in pair] for pair in self._every_duel[:, :2].tolist())
