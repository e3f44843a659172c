"""The experiments on an experimenter's page: those to run, those set aside, and those that still owe a result."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from facetwise.app import studies
from facetwise.app.limits import MAX_FORM_FIELDS, MAX_OPEN_QUESTIONS
from facetwise.app.service import Seat
from facetwise.app.studies import CandidateView, Entry, QuestionView, StudyView
from facetwise.engine.definition import Definition
from facetwise.engine.history import Values
from facetwise.engine.space.formulas import evaluator
from facetwise.engine.space.points import space_of


@dataclass(frozen=True)
class Row:
    """`known` are the outcomes that are shown and not typed. `role` is "repeat", "baseline", "idea" or empty."""

    id: int
    candidate: CandidateView
    known: Mapping[str, float | None]
    role: str = ""
    ready: bool = True

    @property
    def prefix(self) -> str:
        return prefix_of(self.id)


@dataclass(frozen=True)
class Bench:
    """`most` rows fit in one form. `saved` is what Undo would take back."""

    open: list[Row]
    set_aside: list[Row]
    owed: list[Row]
    saved: list[Entry]
    most: int
    # Setting the day's conditions sets experiments aside every day, which needs no attention.
    is_routine: bool


def prefix_of(question_id: int) -> str:
    """What comes before the ids of an experiment's fields, so that typing follows it from a card to a grid."""
    return f"q{question_id}-"


def rows_of(study: StudyView, questions: Sequence[QuestionView]) -> list[Row]:
    definition, candidates = study.definition, [question.candidates[0] for question in questions]
    recipes = [candidate.values or {} for candidate in candidates]
    known = _worked_out(definition, recipes) if definition else [{} for _ in recipes]

    def role(question: QuestionView) -> str:
        if question.repeat:
            return "repeat"
        if definition and _is_baseline(definition, question.candidates[0].values or {}):
            return "baseline"
        return "idea" if question.origin == "idea" else ""

    return [
        Row(question.id, candidate, formulas, role(question), question.ready)
        for question, candidate, formulas in zip(questions, candidates, known, strict=True)
    ]


def _is_baseline(definition: Definition, values: Values) -> bool:
    """Under whichever conditions it was asked for."""
    stated = definition.baseline
    chosen = (each.name for each in definition.variables if each.context is None)
    return stated is not None and all(values.get(name) in (None, stated.get(name)) for name in chosen)


def _worked_out(definition: Definition, many: Sequence[Values]) -> list[dict[str, float | None]]:
    formulas = {each.name: each.formula for each in definition.outcomes if each.formula and many}
    numbers = {
        name: evaluator(definition, text)(space_of(definition).points(many)).tolist() for name, text in formulas.items()
    }
    return [
        {name: column[at] if math.isfinite(column[at]) else None for name, column in numbers.items()}
        for at in range(len(many))
    ]


def bench_of(seat: Seat, study: StudyView, questions: Sequence[QuestionView]) -> Bench:
    listed = {question.id for question in questions}
    # A judge sees nobody's results, so nor which of them are incomplete.
    owed = {each.question: each for each in studies.owed_results(seat)} if seat.person.role != "judge" else {}
    owed_rows = [
        Row(id_, each.candidate, {name: value for name, value in each.outcomes.items() if name not in each.missing})
        for id_, each in owed.items()
        if id_ not in listed
    ]
    set_aside = rows_of(study, studies.set_aside(seat))
    variables = study.definition.variables if study.definition else ()
    today = {each.name: each.context for each in variables if each.context is not None}
    return Bench(
        open=rows_of(study, questions),
        set_aside=set_aside,
        owed=owed_rows,
        saved=studies.last_answers(seat),
        most=min(MAX_OPEN_QUESTIONS, MAX_FORM_FIELDS // (len(variables) + 2 * len(study.outcomes) + 2)),
        is_routine=not any(today.items() <= (row.candidate.values or {}).items() for row in set_aside),
    )
