"""The Feedback seam: all that differs between one kind of answer and another."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.definition import Definition
from facetwise.engine.feedback.evidence import Evidence
from facetwise.engine.history import History, Question, Said, Values
from facetwise.engine.space.points import space_of
from facetwise.engine.tuning import Tuning

# An answer as people and programs give it: the HTTP body, and the keywords of `Optimizer.tell`.
Body = Mapping[str, Any]


class Feedback(ABC):
    # Whether an open question stands for work in a lab, whose result is wanted whatever has changed since.
    is_costly: ClassVar[bool]

    def __init__(self, definition: Definition) -> None:
        self.definition = definition

    @property
    @abstractmethod
    def size(self) -> int:
        """How many candidates a question shows."""

    @property
    def evaluations(self) -> int:
        """The paper's N_max: how many candidates the budget covers when each question brings one that is new."""
        return self.definition.budget + self.size - 1

    @abstractmethod
    def read(self, question: Question, body: Body) -> Said:
        """The answer that a body states, or an InputError. "a" and "b" follow the order of `question`."""

    @abstractmethod
    def write(self, question: Question, said: Said) -> dict[str, Any]:
        """The inverse of `read`."""

    def check(self, question: Question, said: Said) -> Said:
        """A decoded answer in its normal form, or an InputError."""
        return self.read(question, self.write(question, said))

    def merged(self, old: Said, new: Said) -> Said | None:
        """`old` with what `new` adds to it, or None where the two conflict."""
        return old if old == new else None

    def corrected(self, question: Question, old: Said, body: Body) -> Said:
        """The answer that replaces `old`."""
        return self.read(question, body)

    def likely_answers(self, question: Question) -> list[Said]:
        """The answers worth computing the next question for in advance, likeliest first."""
        return []

    @abstractmethod
    def evidence(self, history: History, tuning: Tuning) -> Evidence:
        """What the answers say about each candidate."""

    @abstractmethod
    def allows(self, points: Floats) -> Flags:
        """(m,): whether each point can be named the best."""

    def recommendable(self, candidates: Sequence[Values]) -> list[bool]:
        points = space_of(self.definition).points(candidates)
        return [bool(verdict) for verdict in self.allows(points)] if candidates else []
