"""An experimenter runs the open experiments, in any order, and enters their results."""

from facetwise.app import studies
from facetwise.app.pages.forms import Typed, setting_fields
from facetwise.app.pages.kinds import readings
from facetwise.app.pages.kinds.experiments import Bench, bench_of
from facetwise.app.service import Seat
from facetwise.app.studies import Asked, Entry, QuestionView, StudyView
from facetwise.engine.definition import Definition
from facetwise.engine.feedback import Body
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

    def body(self, typed: Typed, study: StudyView, shown: Values | None) -> Body:
        return readings.read_body(study, typed, shown)

    def refill(self, study: StudyView, entry: Entry) -> Typed:
        return readings.refill(study, entry)

    def extras(self, seat: Seat, study: StudyView, questions: list[QuestionView], typed: Typed) -> Bench:
        return bench_of(seat, study, questions, typed)

    def repeat_fields(self, definition: Definition, best: Values) -> dict[str, str]:
        # One that was run between two steps cannot be asked for.
        return {} if violations(definition, best) else setting_fields(definition, best)
