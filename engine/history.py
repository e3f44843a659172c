"""What has been asked and answered. With the definition, this is all that a step depends on."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Literal, TypeVar

T = TypeVar("T")

# None is the value of a conditional variable where it does not apply.
Value = float | int | str | None
Values = Mapping[str, Value]
Choice = Literal["a", "b", "tie", "skip", "a_failed", "b_failed", "both_failed"]
# One entry for each outcome, in the definition's order.
Readings = tuple[float | None, ...]
TradeOffChoice = Literal["a", "b", "tie", "skip"]
Direction = Literal["more", "less"]


@dataclass(frozen=True)
class Candidate:
    """One recipe, design or setting: a value for every variable."""

    id: int
    values: Values


@dataclass(frozen=True)
class Question:
    """One candidate to measure, or several to compare. `repeat` announces a rematch or a replicate."""

    id: int
    candidates: tuple[Candidate, ...]
    repeat: bool = False


@dataclass(frozen=True)
class Reading:
    """What was given for one outcome of one sample. A `value` of None says that it will never come.

    `repeats` are several readings of that sample, whose mean is the value. `sem` is a stated standard error.
    """

    value: float | None
    repeats: tuple[float, ...] = ()
    sem: float | None = None

    @property
    def is_plain(self) -> bool:
        return self.value is not None and not self.repeats and self.sem is None


@dataclass(frozen=True)
class Measured:
    """A number for each outcome, in the definition's order, so that renaming an outcome loses nothing.

    One that is None, or missing at the end, is not given here. `details` has, in the same order, the readings that are
    more than a number. `actual` holds the settings really used, where they differ from the candidate's.
    """

    readings: Readings
    actual: Values | None = None
    details: tuple[Reading | None, ...] = ()

    @classmethod
    def of(cls, given: Sequence[Reading | None], actual: Values | None = None) -> "Measured":
        """The normal form has no None at its end, so it stays the same when an outcome is added."""
        details = _trimmed([None if each is None or each.is_plain else each for each in given])
        return cls(_trimmed([each.value if each else None for each in given]), actual, details)

    @property
    def given(self) -> list[Reading | None]:
        """The inverse of `of`."""
        pairs = zip_longest(self.readings, self.details)
        return [detail or (None if value is None else Reading(value)) for value, detail in pairs]


@dataclass(frozen=True)
class Failed:
    """An experiment that gave no result."""

    actual: Values | None = None


@dataclass(frozen=True)
class Ranked:
    """Candidate ids in tiers, best first. Those in one tier are tied, and those left out rank below the rest."""

    tiers: tuple[tuple[int, ...], ...]
    unusable: tuple[int, ...] = ()
    hint: Mapping[str, Direction] = field(default_factory=dict)


@dataclass(frozen=True)
class Skipped:
    """No answer. It costs nothing."""


Said = Measured | Failed | Ranked | Skipped


@dataclass(frozen=True)
class Answer:
    """What a person said to a question. `judge` tells people apart, and means nothing else."""

    question: int
    said: Said
    judge: str = ""
    imported: bool = False

    @property
    def spends_budget(self) -> bool:
        return not self.imported and not isinstance(self.said, Skipped)


@dataclass(frozen=True)
class Weighed:
    """A decision maker's choice between two sets of outcomes. It costs no budget."""

    options: tuple[Readings, Readings]
    choice: TradeOffChoice


@dataclass(frozen=True)
class History:
    """The questions that stand, in the order asked, and the answers in force, in the order given.

    Several answers may share a question. Ids only tie things together: no step depends on their values.
    `in_rounds`, a question waits for a panel: it stays open, whoever has answered, until it is among the `closed`.
    """

    questions: Sequence[Question] = ()
    answers: Sequence[Answer] = ()
    trade_offs: Sequence[Weighed] = ()
    in_rounds: bool = False
    closed: frozenset[int] = frozenset()

    @property
    def open(self) -> list[Question]:
        settled = self._settled()
        return [question for question in self.questions if question.id not in settled]

    @property
    def spent(self) -> int:
        """A round counts once it is closed. Otherwise each answer does, unless it only adds readings to another."""
        counted = [answer for answer in self.answers if answer.spends_budget]
        if self.in_rounds:
            return len(self._settled().intersection(answer.question for answer in counted))
        told: dict[int, list[Said]] = {}
        for answer in counted:
            told.setdefault(answer.question, []).append(answer.said)
        return sum(1 if len(every) == 1 else _runs(every) for every in told.values())

    def _settled(self) -> frozenset[int]:
        return self.closed.union(each.question for each in self.answers if each.imported or not self.in_rounds)


def _runs(every: Sequence[Said]) -> int:
    """How many runs the answers to one question stand for: two readings of the same outcome are two."""
    measured = [said for said in every if isinstance(said, Measured)]
    read = Counter(place for said in measured for place, value in enumerate(said.readings) if value is not None)
    return len(every) - len(measured) + max(read.values(), default=min(len(measured), 1))


def _trimmed(items: Sequence[T | None]) -> tuple[T | None, ...]:
    kept = list(items)
    while kept and kept[-1] is None:
        kept.pop()
    return tuple(kept)


def values_key(values: Values) -> Hashable:
    """Equal for two candidates exactly when they are the same."""
    return tuple(sorted((name, _comparable(value)) for name, value in values.items()))


def _comparable(value: Value) -> Value:
    return value if value is None or isinstance(value, str) else float(value) + 0.0


def reading(said: Said, outcome: int) -> float | None:
    """What an answer gives for the outcome at this place in the definition."""
    return said.readings[outcome] if isinstance(said, Measured) and outcome < len(said.readings) else None
