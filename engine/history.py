"""What has been asked and answered. With the definition, this is all that a step depends on."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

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
class Measured:
    """A reading for each outcome, in the definition's order, so that renaming an outcome loses nothing.

    A reading that is None, or missing at the end, is still owed. `actual` holds the settings really used, where
    they differ from the candidate's.
    """

    readings: Readings
    actual: Values | None = None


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
    With a `panel`, a question stays open until that many judges have answered it, or until it is among the `closed`.
    """

    questions: Sequence[Question] = ()
    answers: Sequence[Answer] = ()
    trade_offs: Sequence[Weighed] = ()
    panel: int | None = None
    closed: frozenset[int] = frozenset()

    @property
    def open(self) -> list[Question]:
        settled = self._settled()
        return [question for question in self.questions if question.id not in settled]

    @property
    def spent(self) -> int:
        """Each answer counts, or with a panel each closed question that has one."""
        counted = [answer.question for answer in self.answers if answer.spends_budget]
        return len(counted) if self.panel is None else len(self._settled().intersection(counted))

    def _settled(self) -> frozenset[int]:
        if self.panel is None:
            return self.closed.union(answer.question for answer in self.answers)
        judges = Counter(question for question, _ in {(answer.question, answer.judge) for answer in self.answers})
        full = (question for question, count in judges.items() if count >= self.panel)
        return self.closed.union(full, (answer.question for answer in self.answers if answer.imported))


def values_key(values: Values) -> Hashable:
    """Equal for two candidates exactly when they are the same."""
    return tuple(sorted((name, _comparable(value)) for name, value in values.items()))


def _comparable(value: Value) -> Value:
    return value if value is None or isinstance(value, str) else float(value) + 0.0


def reading(said: Said, outcome: int) -> float | None:
    """What an answer gives for the outcome at this place in the definition."""
    return said.readings[outcome] if isinstance(said, Measured) and outcome < len(said.readings) else None
