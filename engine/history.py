"""What has been asked and answered. With the definition, this is all that a step depends on."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

Value = float | int | str
Values = Mapping[str, Value]
Choice = Literal["a", "b", "tie", "skip", "a_failed", "b_failed"]


@dataclass(frozen=True)
class Candidate:
    """One recipe, design or setting: a value for every variable."""

    id: int
    values: Values


@dataclass(frozen=True)
class Question:
    """One candidate to measure, or two to compare. `repeat` announces a rematch or a repeated run."""

    id: int
    candidates: tuple[Candidate, ...]
    repeat: bool = False


@dataclass(frozen=True)
class Answer:
    """A measured value, a failure or a choice. `actual` holds the settings really used, where they differ."""

    question: int
    value: float | None = None
    failed: bool = False
    choice: Choice | None = None
    actual: Values | None = None
    imported: bool = False

    @property
    def spends_budget(self) -> bool:
        return not self.imported and self.choice != "skip"


@dataclass(frozen=True)
class History:
    """The questions that stand, in the order asked, and the answers in force, in the order given.

    Several answers may share a question. Ids only tie answers to questions: no step depends on their values.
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
