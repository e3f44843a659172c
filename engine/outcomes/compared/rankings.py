"""The answers of a preference study as arrays. A choice between two is a ranking of two."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.history import Direction, History, Ranked

# Levels that are no tier. Candidates that share one were not compared with each other.
ABSENT, LEFT_OUT, UNUSABLE = -1, 100, 101


@dataclass(frozen=True)
class Rankings:
    """For a answers with up to k candidates each, which make w = k(k - 1)/2 pairs."""

    shown: Ints  # (a, k): points of the evidence. A shorter question is padded with its first, as ABSENT
    levels: Ints  # (a, k): tiers from 0, or one of the levels above
    judges: Ints  # (a,): places in `names`
    questions: Ints  # (a,): counted from 0, in the order first answered
    names: tuple[str, ...]
    hints: tuple[Mapping[str, Direction], ...]

    def only(self, answers: Ints) -> "Rankings":
        arrays = (array[answers] for array in (self.shown, self.levels, self.judges, self.questions))
        shown, levels, judges, questions = arrays
        return Rankings(shown, levels, judges, questions, self.names, tuple(self.hints[at] for at in answers))

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        """(w,) and (w,): the places of each pair's first and second."""
        first, second = np.triu_indices(self.shown.shape[1], 1)
        return first, second

    @cached_property
    def compared(self) -> Flags:
        """(a, w): whether the answer says anything of the pair."""
        first, second = self._sides(self.levels)
        known = (first != ABSENT) & (second != ABSENT) & ((first != second) | (first < LEFT_OUT))
        return np.asarray(known & np.not_equal(*self._sides(self.shown)))

    @cached_property
    def outcomes(self) -> Ints:
        """(a, w): 1 where the first won, -1 where the second did, and else 0."""
        first, second = self._sides(self.levels)
        return np.asarray(np.sign(second - first) * self.compared)

    @cached_property
    def direct(self) -> Flags:
        """(a, w): the compared pairs with no candidate ranked between them. The others follow from these."""
        first, second = (side[:, :, None] for side in self._sides(self.levels))
        between = (self.levels[:, None, :] - first) * (second - self.levels[:, None, :]) > 0
        return np.asarray(self.compared & ~between.any(axis=2))

    @property
    def contrasts(self) -> Floats:
        """(w, k): each pair's second less its first, which for losses is positive when the first wins."""
        pick = np.eye(self.shown.shape[1])
        return np.asarray(pick[self.pairs[1]] - pick[self.pairs[0]])

    def duels(self, among: Flags) -> Ints:
        """(n, 3): for each of these pairs, in the order answered, its two points and its outcome."""
        return np.column_stack([part[among] for part in (*self._sides(self.shown), self.outcomes)])

    def _sides(self, array: Ints) -> tuple[Ints, Ints]:
        return array[:, self.pairs[0]], array[:, self.pairs[1]]


def decided(duels: Ints) -> tuple[Ints, Ints]:
    """The winners and the losers of the duels that were not tied, in order."""
    duels = duels[duels[:, 2] != 0]
    winners, losers = np.where(duels[:, 2:] > 0, duels[:, :2], duels[:, 1::-1]).T
    return winners, losers


def rankings_of(history: History, asked_about: Mapping[int, list[int]]) -> Rankings:
    """Every answer but the skips. `asked_about` has each question's points."""
    ids = {question.id: [candidate.id for candidate in question.candidates] for question in history.questions}
    width = max([2, *map(len, ids.values())])
    names: dict[str, int] = {}
    questions: dict[int, int] = {}
    rows, hints = [], []
    for answer in history.answers:
        if isinstance(said := answer.said, Ranked):
            level_of = {id_: level for level, tier in enumerate(said.tiers) for id_ in tier}
            levels = [UNUSABLE if id_ in said.unusable else level_of.get(id_, LEFT_OUT) for id_ in ids[answer.question]]
            points, short = asked_about[answer.question], width - len(levels)
            who = names.setdefault(answer.judge, len(names)), questions.setdefault(answer.question, len(questions))
            rows.append([*points, *points[:1] * short, *levels, *[ABSENT] * short, *who])
            hints.append(said.hint)
    table = np.array(rows, dtype=int).reshape(-1, 2 * width + 2)
    return Rankings(table[:, :width], table[:, width:-2], table[:, -2], table[:, -1], tuple(names), tuple(hints))
