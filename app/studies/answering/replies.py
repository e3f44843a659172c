"""From what a person replies to what the engine takes as said, and from a result to the same with more outcomes."""

from dataclasses import dataclass

from facetwise.app.errors import Forbidden
from facetwise.app.limits import MAX_NOTE_LENGTH
from facetwise.app.studies.records.record import Record
from facetwise.app.studies.records.text import clean_text
from facetwise.app.studies.views import Reply
from facetwise.engine.definition import Definition
from facetwise.engine.feedback import feedback_of
from facetwise.engine.feedback.kind import Feedback
from facetwise.engine.history import Measured, Question, Said


@dataclass(frozen=True)
class Statement:
    """A reply that has been checked."""

    said: Said
    note: str = ""

    def joined(self, later: "Statement", feedback: Feedback) -> "Statement | None":
        """This with a later part of the same result, or None where they conflict."""
        said = feedback.merged(self.said, later.said)
        if said is None:
            return None
        if not later.note or f"\n{later.note}\n" in f"\n{self.note}\n":
            return Statement(said, self.note)
        return Statement(said, clean_text(f"{self.note}\n{later.note}", "note", MAX_NOTE_LENGTH))

    def completed(self, later: "Statement", feedback: Feedback) -> "Statement | None":
        """`joined`, where the later part brings an outcome that this lacks."""
        said = feedback.merged(self.said, later.said)
        return self.joined(later, feedback) if said and _readings(said) > _readings(self.said) else None


def _readings(said: Said) -> int:
    return sum(reading is not None for reading in said.readings) if isinstance(said, Measured) else 0


def read_reply(definition: Definition, question: Question, reply: Reply, old: Said | None = None) -> Statement:
    """What a reply states, or an InputError. It may correct `old`. `question` is in the order shown."""
    feedback, body = feedback_of(definition), vars(reply)
    said = feedback.read(question, body) if old is None else feedback.corrected(question, old, body)
    return Statement(said, clean_text(reply.note, "note", MAX_NOTE_LENGTH))


def refuse_if_blind(record: Record, reply: Reply) -> None:
    """Even the refusal of a wrong name would tell something."""
    if record.blind and reply.actual:
        raise Forbidden("The judges of a blind study cannot record settings.")
    if record.blind and reply.hint:
        raise Forbidden("The judges of a blind study cannot give hints.")
