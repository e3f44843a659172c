"""Which answers are valid. A question of one sample takes `readings`, and a question of several takes `comparisons`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from facetwise.engine.definition import Definition
from facetwise.engine.feedback import comparisons, readings
from facetwise.engine.history import Answer, Failed, Measured, Question, Said, Skipped, Values
from facetwise.engine.space.points import space_of
from facetwise.engine.space.validation import recommendable

# An answer as people and programs give it: the HTTP body, and the keywords of `Optimizer.tell`.
Body = Mapping[str, Any]


class Feedback:
    def __init__(self, definition: Definition) -> None:
        self.definition, self.size = definition, definition.question_size

    @property
    def hintable(self) -> list[str]:
        return comparisons.hintable(self.definition)

    def read(self, question: Question, body: Body) -> Said:
        """The answer that a body states, or an InputError. "a" and "b" follow the order of `question`."""
        return (comparisons.read if self._compares(question) else readings.read)(self.definition, question, body)

    def write(self, question: Question, said: Said) -> dict[str, Any]:
        """The inverse of `read`."""
        return comparisons.write(question, said) if self._compares(question) else readings.write(self.definition, said)

    def check(self, question: Question, said: Said) -> Said:
        """A decoded answer in its normal form, or an InputError."""
        return (comparisons.check if self._compares(question) else readings.check)(self.definition, question, said)

    def merged(self, old: Said, new: Said) -> Said | None:
        """`old` with what `new` adds to it, or None where the two conflict."""
        if isinstance(old, Measured) and isinstance(new, Measured):
            return readings.merged(old, new)
        return old if old == new else None

    def corrected(self, question: Question, old: Said, body: Body) -> Said:
        """The answer that replaces `old`."""
        return self.read(question, readings.amended(self.definition, old, body) if isinstance(old, Measured) else body)

    def likely_answers(self, question: Question) -> list[Said]:
        """The answers worth computing the next question for in advance. Only a lone judge's pair has few enough."""
        known = comparisons.choices(question)
        return [known["a"], known["b"], known["tie"]] if "a" in known and not self.definition.panel else []

    def fills_seat(self, said: Said) -> bool:
        """Whether a judge who said this has done their part in a round. Readings alone are no part of it."""
        scored = [place for place, each in enumerate(self.definition.outcomes) if each.is_judged]
        if isinstance(said, Measured):
            return any(given and place in scored for place, given in enumerate(said.given))
        return not isinstance(said, Failed)

    def full_rounds(self, answers: Iterable[Answer]) -> set[int]:
        """The questions that enough judges have answered, or whose sample failed or was skipped at the bench."""
        seats, judges, full = self.definition.seats, defaultdict[int, set[str]](set), set[int]()
        for each in answers if seats else ():
            if isinstance(each.said, Failed) or (each.said == Skipped() and not each.judge and self.size == 1):
                full.add(each.question)
            elif self.fills_seat(each.said):
                judges[each.question].add(each.judge)
        return full.union(question for question, names in judges.items() if len(names) >= (seats or 0))

    def owed(self, told: Sequence[Said]) -> list[str]:
        """The outcomes that an experimenter has yet to give for a sample of which this has been said."""
        if any(isinstance(said, Failed) for said in told):
            return []
        given = {place for said in told if isinstance(said, Measured) for place, each in enumerate(said.given) if each}
        typed = (each for place, each in enumerate(self.definition.outcomes) if place not in given)
        return [each.name for each in typed if each.formula is None and not each.is_judged]

    def recommendable(self, candidates: Sequence[Values]) -> list[bool]:
        return [bool(each) for each in recommendable(self.definition, space_of(self.definition).points(candidates))]

    def _compares(self, question: Question) -> bool:
        """Beside a compared outcome, the readings of a candidate go to a question that shows only that one."""
        return self.size > 1 and (len(question.candidates) != 1 or len(self.definition.modelled) == 1)


def feedback_of(definition: Definition) -> Feedback:
    return Feedback(definition)
