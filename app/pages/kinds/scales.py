"""The scales of a study's scored outcomes, as fields of a judge's form."""

from dataclasses import dataclass

from facetwise.app import studies
from facetwise.app.pages.forms import Typed
from facetwise.app.service import Seat
from facetwise.app.studies import QuestionView, StudyView
from facetwise.engine.definition import Outcome

# A longer scale, such as 0 to 100, is typed.
MOST_POINTS = 21


@dataclass(frozen=True)
class Scale:
    """`points` are its choices, if it has few enough. `field` goes by name, so that an old page cannot fill another."""

    outcome: Outcome
    field: str
    points: list[str]


def scales(study: StudyView, prefix: str = "score") -> list[Scale]:
    found = []
    for outcome in (each for each in study.outcomes if each.kind == "scored"):
        low, high = float(outcome.low or 0), float(outcome.high or 0)
        is_short = low.is_integer() and high.is_integer() and 1 < high - low < MOST_POINTS
        numbers = [str(point) for point in range(int(low), int(high) + 1)] if is_short else []
        found.append(Scale(outcome, f"{prefix}-{outcome.name}", list(outcome.labels or numbers)))
    return found


def card_scales(study: StudyView, candidate_id: int) -> list[Scale]:
    """Beside a compared outcome, each card of a question has the scales."""
    return scales(study, f"score-{candidate_id}")


def read_scores(its: list[Scale], typed: Typed) -> dict[str, object]:
    """Those that were given, by outcome."""
    return {
        each.outcome.name: typed.text(each.field) if each.outcome.labels else typed.number(each.field)
        for each in its
        if typed.text(each.field).strip()
    }


def card_scores(study: StudyView, question: QuestionView, typed: Typed) -> dict[int, dict[str, object]]:
    """The scores on a question's cards, by candidate. What is no number becomes a fault of the form."""
    found = {each.id: read_scores(card_scales(study, each.id), typed) for each in question.candidates}
    return {id_: scores for id_, scores in found.items() if scores}


def record_scores(seat: Seat, scores: dict[int, dict[str, object]]) -> None:
    """A judge has one score for a candidate, so that of a sample which is served again replaces the earlier one."""
    for candidate_id, outcomes in scores.items():
        studies.record_readings(seat, candidate_id, {"outcomes": outcomes}, replace=True)
