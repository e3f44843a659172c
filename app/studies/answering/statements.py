"""An answer's one way in: a body, from a form, a request or a file's row, is read into the engine's `Said`."""

from dataclasses import dataclass

from facetwise.app.errors import Forbidden
from facetwise.app.limits import MAX_NOTE_LENGTH
from facetwise.app.studies.records.record import Record
from facetwise.app.studies.records.text import clean_text
from facetwise.engine.definition import Definition
from facetwise.engine.feedback import Body, Feedback, feedback_of
from facetwise.engine.feedback.codec import decode, encode
from facetwise.engine.history import Question, Said

# The parts of an answer that a blind judge may neither give nor see.
NAMING_SETTINGS = {"actual": "record settings", "hint": "give hints"}


@dataclass(frozen=True)
class Statement:
    """What was said, and the note that came with it, which the engine never sees."""

    said: Said
    note: str = ""

    def joined(self, later: "Statement", feedback: Feedback) -> "Statement | None":
        """This with a later part of the same result, or None where they conflict."""
        said = feedback.merged(self.said, later.said)
        return self.noted(Statement(said, later.note)) if said else None

    def noted(self, later: "Statement") -> "Statement":
        """`later`, with this one's note before its own."""
        if not later.note or f"\n{later.note}\n" in f"\n{self.note}\n":
            return Statement(later.said, self.note)
        return Statement(later.said, clean_text(f"{self.note}\n{later.note}", "note", MAX_NOTE_LENGTH))

    def completed(self, later: "Statement", feedback: Feedback) -> "Statement | None":
        """`joined`, where the later part adds to what was said."""
        adds = feedback.merged(self.said, later.said) not in (None, self.said)
        return self.joined(later, feedback) if adds else None


def read_body(definition: Definition, question: Question, body: Body, old: Said | None = None) -> Statement:
    """What a body states, or an InputError. It may correct `old`. `question` is in the order shown."""
    feedback = feedback_of(definition)
    said = feedback.read(question, body) if old is None else feedback.corrected(question, old, body)
    return Statement(said, clean_text(body.get("note") or "", "note", MAX_NOTE_LENGTH))


def refuse_if_blind(record: Record, body: Body) -> None:
    """Before the body is read, because even the refusal of a wrong name would tell something."""
    for key, doing in NAMING_SETTINGS.items():
        if record.blind and body.get(key):
            raise Forbidden(f"The judges of a blind study cannot {doing}.")


def blinded(said: Said) -> Said:
    """Without the parts that name settings."""
    return decode({key: part for key, part in encode(said).items() if key not in NAMING_SETTINGS})
