"""A history as arrays: one table of candidates, and one log of what was said about them."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.definition import Definition
from facetwise.engine.gp.kernel import Kernel
from facetwise.engine.history import Answer, Candidate, Failed, History, Ranked, Skipped, Values
from facetwise.engine.space.baseline import baseline_of
from facetwise.engine.space.points import Space, keys, space_of
from facetwise.engine.space.validation import recommendable
from facetwise.engine.tuning import Tuning

# Two points this close on the unit scale are one candidate, told apart only by rounding noise.
_SAME = 1e-6


class Observations:
    """`points` (n, size) holds every candidate ever shown or run, answered or not, in order of first appearance.

    `log` holds every answer but the skips, and `logged_points` the points that each speaks of.
    """

    def __init__(self, definition: Definition, history: History, tuning: Tuning) -> None:
        self.definition, self.history, self.tuning, self.space = definition, history, tuning, space_of(definition)
        self.log = [answer for answer in history.answers if not isinstance(answer.said, Skipped)]
        self.left = definition.budget - history.spent
        self._questions = {question.id: question for question in history.questions}
        strayed = self._strayed()
        self._shown = [*(each for question in history.questions for each in question.candidates), *strayed.values()]
        every = self.space.points([candidate.values for candidate in self._shown])
        self._index: dict[bytes, int] = {}
        point_of = [self._index.setdefault(key, len(self._index)) for key in keys(every)]
        self._first = np.unique(np.array(point_of, dtype=int), return_index=True)[1]
        self.points: Floats = every[self._first]
        starts = list(accumulate((len(question.candidates) for question in history.questions), initial=0))
        # The points of each question, by its id.
        self.asked_about = {
            question.id: point_of[start:end]
            for question, start, end in zip(history.questions, starts, starts[1:], strict=False)
        }
        self.open = [self.asked_about[question.id] for question in history.open]
        self.logged_points = [self.asked_about[answer.question] for answer in self.log]
        for place, point in zip(strayed, point_of[starts[-1] :], strict=True):
            self.logged_points[place] = [point]
        self._count_failures()

    @cached_property
    def kernel(self) -> Kernel:
        return Kernel(self.space, self.points[self.answered], self.tuning.kernel)

    @cached_property
    def allowed(self) -> Flags:
        """(n,): within today's bounds, constraints and context."""
        return recommendable(self.definition, self.points)

    @cached_property
    def being_made(self) -> list[int]:
        """The points of the open questions, but for earlier samples that a comparison shows again."""
        return [point for points in self.open for point in points if len(points) == 1 or not self.answered[point]]

    @property
    def under_way(self) -> int:
        """How many points are answered or about to be. Skipped ones teach nothing, so they do not count."""
        return int(self.answered.sum()) + len(self._waiting)

    @cached_property
    def baseline(self) -> int | None:
        """The point that has the baseline's settings, under whichever context. One with a result is preferred."""
        if (values := baseline_of(self.definition)) is None:
            return None
        same = ((self.points == self.space.points([values])) | self.space.context).all(axis=1)
        return int((same * (1 + (self.answered & ~self.failed))).argmax()) if same.any() else None

    def is_closing(self, pending: int = 0) -> bool:
        """Whether the question after the open ones, and `pending` more, is among the last of the budget."""
        return self.left - len(self.open) - pending <= self.tuning.search.closing * self.definition.budget

    def candidate(self, index: int) -> tuple[int, Values]:
        """A point's candidate id, and its values as they were shown or run."""
        shown = self._shown[self._first[index]]
        return shown.id, shown.values

    def untried(self, points: Floats) -> Flags:
        return np.array([key not in self._index for key in keys(points)], dtype=bool)

    def unanswered(self, points: Floats) -> Flags:
        """Like `untried`, but also true for a point that has only been asked for."""
        return np.array(
            [self._index.get(key, -1) in self._waiting or key not in self._index for key in keys(points)], dtype=bool
        )

    def places(self, points: Floats) -> Ints:
        """(m,): each point's place in `points`, or -1."""
        return np.array([self._index.get(key, -1) for key in keys(points)], dtype=int)

    def is_new(self, point: Floats, apart: float = _SAME) -> bool:
        """Whether every tried point differs in a discrete variable, or in another by more than `apart` of its range."""
        reach = apart * self.space.local_width(point[None])[0] * self.space.free
        return not (np.abs(self.points - point) <= reach).all(axis=1).any()

    def generator(self, later: int = 0) -> np.random.Generator:
        """The randomness of the next question, or of one that much later."""
        return np.random.default_rng([self.definition.seed, len(self.history.questions) + later])

    def shared_generator(self, purpose: int) -> np.random.Generator:
        """Randomness that all questions share until the next answer, so that a batch can be asked for in parts."""
        return np.random.default_rng([self.definition.seed, len(self.history.answers), 1 + purpose])

    @cached_property
    def _waiting(self) -> set[int]:
        return {point for point in self.being_made if not self.answered[point]}

    def _strayed(self) -> dict[int, Candidate]:
        """The settings really used, by their place in the log, where they are not those of the candidate."""
        actuals = [getattr(answer.said, "actual", None) for answer in self.log]
        if self.history.in_rounds:
            # The tasters of a round all score the one sample, as the experimenter says it was made.
            made = {answer.question: actual for answer, actual in zip(self.log, actuals, strict=True) if actual}
            actuals = [made.get(answer.question) for answer in self.log]
        planned = (self._questions[answer.question].candidates[0] for answer in self.log)
        runs = {place: (each, used) for place, (each, used) in enumerate(zip(planned, actuals, strict=True)) if used}
        followed = _followed(self.space, list(runs.values()), self.tuning.search.followed)
        return {
            place: Candidate(each.id, used)
            for (place, (each, used)), is_close in zip(runs.items(), followed, strict=True)
            if not is_close
        }

    def _count_failures(self) -> None:
        """An experiment has `failed` if it never worked, and a judged sample if it was often unusable."""
        worked, broke, unusable = list[int](), list[int](), list[int]()
        counted = set[int]()
        for answer, points in zip(self.log, self.logged_points, strict=True):
            if isinstance(answer.said, Failed):
                broke += points
            elif isinstance(answer.said, Ranked) and answer.said.unusable:
                for point, is_unusable in zip(points, self._unusable(answer, answer.said), strict=True):
                    (unusable if is_unusable else worked).append(point)
            elif not (self.history.in_rounds and len(points) == 1 and answer.question in counted):
                # All the scores and readings of one round are of one sample.
                counted.add(answer.question)
                worked += points
        counts = (np.bincount(each, minlength=len(self.points)) for each in (worked, broke + unusable, unusable))
        self.successes, self.failures, times_unusable = counts
        times = np.maximum(self.successes + self.failures, 1)
        self.answered: Flags = self.successes + self.failures > 0
        self.failed: Flags = self.answered & (self.successes == 0) | (
            times_unusable > self.tuning.search.forgiven * times
        )
        # The points that the search keeps away from, and each point's share of failures beyond those forgiven.
        self.failing: Flags = self.failed | (self.failures > self.successes)
        self.unreliability: Floats = np.maximum(self.failures / times - self.tuning.search.forgiven, 0)

    def _unusable(self, answer: Answer, said: Ranked) -> list[bool]:
        return [candidate.id in said.unusable for candidate in self._questions[answer.question].candidates]


def _followed(space: Space, runs: Sequence[tuple[Candidate, Values]], share: float) -> Flags:
    """Which runs miss a bound or a constraint only by the error of weighing, and so count as their candidate's."""
    if not runs:
        return np.zeros(0, dtype=bool)
    planned, actual = np.split(space.points([*(each.values for each, _ in runs), *(used for _, used in runs)]), 2)
    widths = np.where(space.log, space.local_width(planned), space.highest - space.lowest) * ~space.categorical
    # A setting that is held has no range to go by.
    widths = np.where((widths == 0) & ~space.categorical, np.abs(planned), widths)
    close = (np.abs(actual - planned) <= share * widths).all(axis=1)
    return np.asarray(close & space.admissible(planned) & ~space.admissible(actual))


def best_and_rest(losses: Floats, most: int) -> Ints:
    """At most `most` indices, in thirds: the lowest losses, the latest, and an even spread over the rest."""
    if len(losses) <= most:
        return np.arange(len(losses))
    order, third = np.argsort(losses, kind="stable"), most // 3
    spread = order[np.linspace(third, len(order) - 1, third).astype(int)]
    return np.unique(np.concatenate([order[:third], spread, np.arange(len(losses) - third, len(losses))]))
