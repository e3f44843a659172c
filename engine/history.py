"""What has been asked and answered. With the definition, this is all that a step depends on."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Value = float | int | str
Values = Mapping[str, Value]
Choice = Literal["a", "b", "tie", "skip", "a_failed", "b_failed"]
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

    `actual` holds the settings really used, where they differ from the candidate's.
    """

    readings: tuple[float | None, ...]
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
class History:
    """The questions that stand, in the order asked, and the answers in force, in the order given.

    Several answers may share a question. Ids only tie things together: no step depends on their values.
    """

    questions: Sequence[Question] = ()
    answers: Sequence[Answer] = ()

    @property
    def open(self) -> list[Question]:
        answered = {answer.question for answer in self.answers}
        return [question for question in self.questions if question.id not in answered]

    @property
    def spent(self) -> int:
        return sum(answer.spends_budget for answer in self.answers)


def values_key(values: Values) -> Hashable:
    """Equal for two candidates exactly when they are the same."""
    return tuple(
        sorted((name, value if isinstance(value, str) else float(value) + 0.0) for name, value in values.items())
    )
