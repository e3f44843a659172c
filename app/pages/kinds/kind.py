"""What the routes ask of a kind of answer."""

from dataclasses import dataclass, field
from typing import Protocol

from facetwise.app.pages.forms import Typed
from facetwise.app.service import Seat
from facetwise.app.studies import Asked, Entry, QuestionView, StudyView
from facetwise.engine.definition import Definition
from facetwise.engine.feedback import Body
from facetwise.engine.history import Values


@dataclass
class Turn:
    """What the last request leaves for the page to show. `question` comes first, and `typed` is its form."""

    question: int | None = None
    typed: Typed = field(default_factory=Typed)
    warning: str = ""
    status: int = 200
    # The answer was refused only because the study is paused, and waits in its form.
    paused: bool = False
    # The questions whose typing this request has dealt with.
    settled: set[int] = field(default_factory=set)


class Kind(Protocol):
    # The template on which answers are given.
    page: str
    # The tab on which an experimenter works: the last part of its address, and its title.
    bench: str
    bench_title: str

    def questions(self, seat: Seat, asked: Asked) -> list[QuestionView]:
        """Those that this person can answer now."""

    def arrange(self, questions: list[QuestionView], wanted: int | None) -> list[QuestionView]:
        """The order in which the page gets them, so that the `wanted` one is on it."""

    def body(self, typed: Typed, study: StudyView, shown: Values | None) -> Body:
        """The answer in a form whose pressed button is `choice`. `shown` are the settings that it was filled with."""

    def refill(self, study: StudyView, entry: Entry) -> Typed:
        """The form that gave this answer, for Undo."""

    def extras(self, seat: Seat, study: StudyView, questions: list[QuestionView], typed: Typed) -> object:
        """What else its page shows. The template gets it as `extras`."""

    def repeat_fields(self, definition: Definition, best: Values) -> dict[str, str]:
        """The form of an idea that runs the best candidate again, or nothing where that cannot be done."""
