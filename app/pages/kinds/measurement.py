"""An experimenter runs the open experiments, in any order, and enters their results."""

from facetwise.app import studies
from facetwise.app.pages import wording
from facetwise.app.pages.forms import Typed, setting_fields
from facetwise.app.service import Seat
from facetwise.app.studies import Asked, Entry, QuestionView, Reply, StudyView
from facetwise.engine.definition import Definition
from facetwise.engine.history import Values
from facetwise.engine.space.validation import violations


class Measurement:
    page = "bench/experiments.html"
    bench, bench_title = "answer", "Experiments"

    def questions(self, seat: Seat, asked: Asked) -> list[QuestionView]:
        if asked.state in ("paused", "finished") and seat.person.role != "judge":
            return studies.open_questions(seat)  # they may be under way, and their results still count
        return list(asked.questions)

    def arrange(self, questions: list[QuestionView], wanted: int | None) -> list[QuestionView]:
        return questions

    def reply(self, typed: Typed, study: StudyView, shown: Values | None) -> Reply:
        note = typed.text("note")
        if choice := typed.choice():
            return Reply(choice=choice, note=note)
        actual = typed.settings(study.definition, shown) if study.definition and shown else None
        if typed.text("choice") == "failed":
            return Reply(failed=True, actual=actual, note=note)
        unit = study.objective.unit if study.objective else None
        return Reply(value=typed.number("value", unit), actual=actual, note=note)

    def second_look(self, seat: Seat, question_id: int, reply: Reply, typed: Typed) -> None:
        pass

    def refill(self, study: StudyView, entry: Entry) -> Typed:
        settings = setting_fields(study.definition, entry.actual) if study.definition and entry.actual else {}
        return Typed({"value": wording.number(entry.value), "note": entry.note} | settings)

    def extras(self, seat: Seat, study: StudyView, questions: list[QuestionView], typed: Typed) -> object:
        return None

    def repeat_fields(self, definition: Definition, best: Values) -> dict[str, str]:
        # One that was run between two steps cannot be asked for.
        return {} if violations(definition, best) else setting_fields(definition, best)
