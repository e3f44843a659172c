"""A history as arrays: each distinct point once, with what is known about it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, Self

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.gp.kernel import Kernel
from facetwise.engine.history import Candidate, History, Values
from facetwise.engine.space.baseline import baseline_of
from facetwise.engine.space.points import keys, space_of
from facetwise.engine.tuning import Tuning

if TYPE_CHECKING:
    from facetwise.engine.feedback.belief import Belief
    from facetwise.engine.feedback.kind import Feedback

# Two points this close on the unit scale are one candidate, told apart only by rounding noise.
_SAME = 1e-6


@dataclass(frozen=True)
class Record:
    """How a candidate has fared. `value` is the mean of its readings."""

    value: float | None = None
    runs: int = 0
    wins: int = 0
    ties: int = 0
    losses: int = 0
    failures: int = 0


class Evidence(ABC):
    """`points` (n, size) holds every candidate ever shown or run, answered or not, in order of first appearance.

    A subclass reads its kind of answer, and says which points `failed` and which `succeeded`.
    """

    failed: Flags
    succeeded: Flags
    # The factor that turns an estimate into a loss, where lower is better.
    sign: float
    # Whether a point on a constraint stays on it when rounded, at the price of more digits.
    keeps_edges: bool

    def __init__(self, feedback: "Feedback", history: History, tuning: Tuning, run: Sequence[Candidate] = ()) -> None:
        """`run` are settings that were used, though no question shows them."""
        self.feedback, self.definition, self.history, self.tuning = feedback, feedback.definition, history, tuning
        self.space = space_of(self.definition)
        self.asked, self.spent = len(history.questions), history.spent
        self._shown = [*(candidate for question in history.questions for candidate in question.candidates), *run]
        every = self.space.points([candidate.values for candidate in self._shown])
        self._index: dict[bytes, int] = {}
        point_of = [self._index.setdefault(key, len(self._index)) for key in keys(every)]
        self._first = np.unique(np.array(point_of, dtype=int), return_index=True)[1]
        self.points: Floats = every[self._first]
        starts = list(accumulate((len(question.candidates) for question in history.questions), initial=0))
        # The points of each question, by its id, and those of `run`.
        self.asked_about: dict[int, list[int]] = {
            question.id: point_of[start:end]
            for question, start, end in zip(history.questions, starts, starts[1:], strict=False)
        }
        self.run_at: list[int] = point_of[starts[-1] :]
        self.open: list[list[int]] = [self.asked_about[question.id] for question in history.open]

    @property
    @abstractmethod
    def belief(self) -> "Belief":
        """The model of the answers. It needs one success."""

    @abstractmethod
    def ranked(self) -> Ints:
        """The points that may be recommended, best first. There must be one."""

    @abstractmethod
    def paper_best(self) -> int | None:
        """The best point by the paper's rule, which takes every answer at its word."""

    @abstractmethod
    def chances(self, order: Ints) -> Floats:
        """For each of these points, the chance that it is the best of them."""

    @abstractmethod
    def record(self, index: int) -> Record:
        """How a point has fared."""

    @abstractmethod
    def estimates(self) -> Floats:
        """(n,): each point's result, in the outcome's unit or as a liking. It means nothing without a success."""

    @abstractmethod
    def results(self) -> Iterator[list[tuple[int, float]]]:
        """For each answer but skips, the points that it speaks of and their results, the newest candidate last."""

    def worth(self, points: Floats) -> Floats:
        """(draws, m): how good all the points may really be, higher being better."""
        return -self.belief.draws(points)

    def promise(self, points: Floats) -> Floats:
        """(m,): how good each point is expected to be, less a margin for doubt. Only the order has a meaning."""
        return -self.belief.mean(points) - self.tuning.search.untried_doubt * self.belief.spread(points)

    def beats(self, untried: Floats, tried: Floats | None) -> bool:
        """Whether to recommend untried settings over the best of those tried under today's context."""
        if tried is None:
            return True
        ours, theirs = self.worth(np.array([untried, tried])).T
        return bool((ours > theirs).mean() > self.tuning.search.untried_chance)

    @cached_property
    def kernel(self) -> Kernel:
        return Kernel(self.space, self.points[self.answered], self.tuning.kernel)

    def holding(self, values: Values) -> Self:
        """The same evidence, for choosing candidates that have these values."""
        held = copy(self)
        held.space = space_of(self.definition, values)
        return held

    def incumbent(self) -> int | None:
        """The point to recommend."""
        return int(self.ranked()[0]) if self.eligible.any() else None

    @property
    def left(self) -> int:
        """What remains of the budget."""
        return self.definition.budget - self.spent

    @property
    def failing(self) -> Flags:
        """Points that the search should keep away from."""
        return self.failed

    @cached_property
    def answered(self) -> Flags:
        return self.succeeded | self.failed

    @cached_property
    def eligible(self) -> Flags:
        """Points that may be recommended."""
        return self.succeeded & self.feedback.allows(self.points) if len(self.points) else self.succeeded

    @property
    def under_way(self) -> int:
        """How many points are answered or about to be. Skipped ones teach nothing, so they do not count."""
        waiting = {index for question in self.open for index in question if not self.answered[index]}
        return int(self.answered.sum()) + len(waiting)

    @cached_property
    def baseline(self) -> int | None:
        """The point that has the baseline's settings, under whichever context. One with a result is preferred."""
        if (values := baseline_of(self.definition)) is None:
            return None
        same = ((self.points == self.space.points([values])) | self.space.context).all(axis=1)
        return int((same * (1 + self.succeeded)).argmax()) if same.any() else None

    def candidate(self, index: int) -> tuple[int, Values]:
        """A point's candidate id, and its values as they were shown or run."""
        shown = self._shown[self._first[index]]
        return shown.id, shown.values

    def untried(self, points: Floats) -> Flags:
        return np.array([key not in self._index for key in keys(points)], dtype=bool)

    def unanswered(self, points: Floats) -> Flags:
        """Like `untried`, but also true for a point that has only been asked for."""
        waiting = {index for question in self.open for index in question if not self.answered[index]}
        return np.array([key not in self._index or self._index[key] in waiting for key in keys(points)], dtype=bool)

    def is_new(self, point: Floats, apart: float = _SAME) -> bool:
        """Whether every tried point differs in a discrete variable, or in another by more than `apart` of its range."""
        reach = apart * self.space.local_width(point[None])[0] * self.space.free
        return not (np.abs(self.points - point) <= reach).all(axis=1).any()

    def generator(self, later: int = 0) -> np.random.Generator:
        """The randomness of the next question, or of one that much later."""
        return np.random.default_rng([self.definition.seed, self.asked + later])

    def shared_generator(self, purpose: int) -> np.random.Generator:
        """Randomness that all questions share until the next answer, so that a batch can be asked for in parts."""
        return np.random.default_rng([self.definition.seed, len(self.history.answers), 1 + purpose])
