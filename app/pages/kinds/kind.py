"""What the routes ask of a kind of answer."""

from typing import Protocol

from facetwise.app.pages.forms import Typed
from facetwise.app.service import Seat
from facetwise.app.studies import Asked, Entry, QuestionView, StudyView
from facetwise.engine.definition import Definition
from facetwise.engine.feedback import Body
from facetwise.engine.history import Values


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

    def second_look(self, seat: Seat, question_id: int, body: Body, typed: Typed) -> None:
        """Put in `typed` whatever the person should confirm before the body is stored."""

    def refill(self, study: StudyView, entry: Entry) -> Typed:
        """The form that gave this answer, for Undo."""

    def extras(self, seat: Seat, study: StudyView, questions: list[QuestionView], typed: Typed) -> object:
        """What else its page shows. The template gets it as `extras`."""

    def repeat_fields(self, definition: Definition, best: Values) -> dict[str, str]:
        """The form of an idea that runs the best candidate again, or nothing where that cannot be done."""
