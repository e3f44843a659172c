"""A history as arrays: each distinct point once, with what is known about it."""

from functools import cached_property

import numpy as np

from facetwise.engine.arrays import Flags, Floats, Ints
from facetwise.engine.definition import Definition
from facetwise.engine.history import History, Values
from facetwise.engine.space.points import keys, space_of

# Two points this close on the unit scale are one candidate, told apart only by rounding noise.
_SAME = 1e-6
_OUTCOMES = {"a": 1, "b_failed": 1, "tie": 0, "b": -1, "a_failed": -1}


class Evidence:
    """`points` (n, size) holds every candidate ever shown or run, answered or not, in order of first appearance.

    Losses are measured values with the sign that makes lower better.
    """

    def __init__(self, definition: Definition, history: History) -> None:
        self.definition = definition
        self.space = space = space_of(definition)
        self.asked = len(history.questions)
        self.spent = history.spent
        self.sign = -1.0 if definition.objective and definition.objective.goal == "maximize" else 1.0
        candidates = [candidate for question in history.questions for candidate in question.candidates]
        ids, shown = [candidate.id for candidate in candidates], [candidate.values for candidate in candidates]
        starts = np.cumsum([0] + [len(question.candidates) for question in history.questions]).tolist()
        start_of = {question.id: start for question, start in zip(history.questions, starts, strict=False)}
        # Rows of `shown`, mapped to distinct points below.
        runs, values, failures, duels = [], [], [], []
        for answer in history.answers:
            row = start_of[answer.question]
            if answer.actual is not None:
                ids.append(ids[row])
                shown.append(answer.actual)
                row = len(shown) - 1
            if answer.value is not None:
                runs.append(row)
                values.append(answer.value)
            elif answer.failed or answer.choice in ("a_failed", "b_failed"):
                failures.append(row + (answer.choice == "b_failed"))
            if answer.choice in _OUTCOMES:
                duels.append((row, row + 1, _OUTCOMES[answer.choice]))

        every = space.points(shown)
        self._index: dict[bytes, int] = {}
        point_of = np.array([self._index.setdefault(key, len(self._index)) for key in keys(every)], dtype=int)
        self._first = np.unique(point_of, return_index=True)[1]
        self._ids, self._shown = ids, shown
        self.points: Floats = every[self._first]
        count = len(self.points)

        self.run_points: Ints = point_of[runs]
        self.run_values: Floats = np.array(values, dtype=float)
        self.runs: Ints = np.bincount(self.run_points, minlength=count)
        self.failed: Flags = (np.bincount(point_of[failures], minlength=count) > 0) & (self.runs == 0)
        listed = np.array(duels, dtype=int).reshape(-1, 3)
        listed[:, :2] = point_of[listed[:, :2]]
        # (k, 3): the two points, then 1 when the first won, -1 when the second did, 0 for a tie.
        self.every_duel: Ints = listed
        self.duels: Ints = listed[listed[:, 0] != listed[:, 1]]
        compared = np.bincount(self.duels[:, :2].ravel(), minlength=count) > 0
        self.succeeded: Flags = ((self.runs > 0) | compared) & ~self.failed
        self.answered: Flags = self.succeeded | self.failed
        self.open: list[Ints] = [point_of[start_of[q.id] :][: len(q.candidates)] for q in history.open]
        # (k, 2): every pair put to a judge, answered or not.
        pairs = [start for question, start in zip(history.questions, starts, strict=False) if question.candidates[1:]]
        self.pairs: Ints = np.column_stack([point_of[pairs], point_of[[start + 1 for start in pairs]]])

    @property
    def measures(self) -> bool:
        return self.definition.feedback == "measurement"

    @property
    def under_way(self) -> int:
        """How many points are answered or about to be. Skipped ones teach nothing, so they do not count."""
        waiting = {int(index) for question in self.open for index in question if not self.answered[index]}
        return int(self.answered.sum()) + len(waiting)

    def candidate(self, index: int) -> tuple[int, Values]:
        """A point's candidate id, and its values as they were shown or run."""
        row = self._first[index]
        return self._ids[row], self._shown[row]

    @cached_property
    def eligible(self) -> Flags:
        """Points that may be recommended. A judge is shown the best again, so there it must be on its steps too."""
        allowed = self.space.admissible if self.measures else self.space.feasible
        return self.succeeded & allowed(self.points) if len(self.points) else self.succeeded

    @cached_property
    def values(self) -> Floats:
        """Each point's mean measured value, or NaN."""
        return self._mean(self.run_values)

    @cached_property
    def losses(self) -> Floats:
        """Each point's mean loss on a scale where the runs span [0, 1], or NaN."""
        return self._mean(self.run_losses)

    @cached_property
    def run_losses(self) -> Floats:
        return _tamed(self.sign * self.run_values)

    def untried(self, points: Floats) -> Flags:
        return np.array([key not in self._index for key in keys(points)], dtype=bool)

    def is_new(self, point: Floats) -> bool:
        """Like `untried`, but also false for a tried point seen through rounding noise."""
        reach = _SAME * self.space.local_width(point[None])[0] * self.space.free
        return not (np.abs(self.points - point) <= reach).all(axis=1).any()

    def _mean(self, per_run: Floats) -> Floats:
        # Dividing first keeps values near the largest float from overflowing.
        sums = np.bincount(self.run_points, per_run / self.runs[self.run_points], minlength=len(self.points))
        return np.where(self.runs > 0, sums, np.nan)


def _tamed(losses: Floats) -> Floats:
    """Losses scaled to [0, 1], with wild ones such as 1e50 pulled in so that the rest stay distinct."""
    if not len(losses):
        return losses
    offsets = losses / 4 - np.sort(losses)[(len(losses) - 1) // 2] / 4
    sizes = np.unique(np.abs(offsets[offsets != 0]))
    jumps = np.flatnonzero(sizes[1:] / 1e3 > sizes[:-1])
    jumps = jumps[jumps + 1 >= 0.6 * len(sizes)]
    if len(jumps):
        edge = sizes[jumps[0]]
        beyond = np.searchsorted(sizes, np.abs(offsets)) - jumps[0]
        offsets = np.where(beyond > 0, np.sign(offsets) * edge * (1 + beyond / beyond.max()), offsets)
    spread = offsets.max() - offsets.min()
    return (offsets - offsets.min()) / spread if spread else np.zeros(len(offsets))
