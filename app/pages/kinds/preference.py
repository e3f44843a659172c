"""A judge compares candidates, one question at a time."""

from facetwise.app.pages.forms import Typed
from facetwise.app.service import Seat
from facetwise.app.studies import Asked, Entry, QuestionView, Reply, StudyView
from facetwise.engine.definition import Definition
from facetwise.engine.history import Values


class Preference:
    page = "judging/page.html"
    bench, bench_title = "sheet", "Samples"

    def questions(self, seat: Seat, asked: Asked) -> list[QuestionView]:
        return list(asked.questions)

    def arrange(self, questions: list[QuestionView], wanted: int | None) -> list[QuestionView]:
        return sorted(questions, key=lambda question: question.id != wanted)

    def reply(self, typed: Typed, study: StudyView, shown: Values | None) -> Reply:
        if choice := typed.choice():
            return Reply(choice=choice, note=typed.text("note"))
        typed.errors[""] = "Choose one of the answers."
        return Reply()

    def second_look(self, seat: Seat, question_id: int, reply: Reply, typed: Typed) -> None:
        pass

    def refill(self, study: StudyView, entry: Entry) -> Typed:
        return Typed({"note": entry.note})

    def extras(self, seat: Seat, study: StudyView, questions: list[QuestionView], typed: Typed) -> object:
        return None

    def repeat_fields(self, definition: Definition, best: Values) -> dict[str, str]:
        return {}
