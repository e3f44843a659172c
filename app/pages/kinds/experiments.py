"""The experiments on an experimenter's page: those to run, those set aside, and those that still owe a result."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from facetwise.app import studies
from facetwise.app.errors import invalid
from facetwise.app.limits import MAX_FORM_FIELDS, MAX_OPEN_QUESTIONS
from facetwise.app.pages.forms import Typed
from facetwise.app.pages.kinds import readings
from facetwise.app.service import Seat
from facetwise.app.studies import CandidateView, Entry, QuestionView, Round, StudyView
from facetwise.engine.definition import Definition
from facetwise.engine.history import Measured, Values
from facetwise.engine.space.formulas import evaluator
from facetwise.engine.space.points import space_of


@dataclass(frozen=True)
class Row:
    """`known` are the outcomes that are shown and not typed. `role` is "repeat", "baseline", "idea" or empty.

    `seen` is its newest answer, or 0. It `is_disputed` where that came while this person typed, and then has `theirs`
    to show beside the typing.
    """

    id: int
    candidate: CandidateView
    known: Mapping[str, float | None]
    role: str = ""
    ready: bool = True
    seen: int = 0
    is_disputed: bool = False
    theirs: Sequence[Entry] = ()
    # The readings so far of a row that owes the others.
    said: Measured | None = None

    @property
    def prefix(self) -> str:
        return prefix_of(self.id)


@dataclass(frozen=True)
class Bench:
    """`most` rows fit in one form. `saved` is what Undo would take back. Those `waiting` are for the next batch."""

    open: list[Row]
    set_aside: list[Row]
    owed: list[Row]
    waiting: list[QuestionView]
    # The samples that wait for scores. None where nothing is scored.
    rounds: Sequence[Round] | None
    saved: list[Entry]
    most: int
    # Setting the day's conditions sets experiments aside every day, which needs no attention.
    is_routine: bool


def prefix_of(question_id: int) -> str:
    """What comes before the ids of an experiment's fields, so that typing follows it from a card to a grid."""
    return f"q{question_id}-"


def form_of(rows: Mapping[int, Typed]) -> Typed:
    return Typed.joined({prefix_of(id_): row for id_, row in rows.items()})


def rows_in(form: Typed) -> dict[int, Typed]:
    """The texts of a form's rows, by question."""
    texts: dict[int, dict[str, str]] = {}
    for name, text in form.fields.items():
        if match := re.fullmatch(r"q([0-9]{1,9})-(.+)", name):
            texts.setdefault(int(match[1]), {})[match[2]] = text
    if len(texts) > MAX_OPEN_QUESTIONS:
        raise invalid("rows", f"at most {MAX_OPEN_QUESTIONS} can be saved at once, not {len(texts):,}")
    return {id_: Typed(row) for id_, row in texts.items()}


def drafts_in(cookies: Mapping[str, str], settled: Collection[int]) -> dict[int, int]:
    """As static/bench/drafts.js lists them: "7:0.9:12" for questions 7 and 9."""
    listed = re.findall(r"([0-9]{1,9}):([0-9]{1,9})", cookies.get("facetwise_drafts", ""))[:MAX_OPEN_QUESTIONS]
    return {int(id_): int(seen) for id_, seen in listed if int(id_) not in settled}


def has_typing(study: StudyView, row: Typed, candidate: CandidateView) -> bool:
    return bool(readings.filled(study, row)) or _has_remarks(study, row, candidate.values)


def _has_remarks(study: StudyView, row: Typed, values: Values | None) -> bool:
    return bool(row.text("note") or (study.definition and values and row.alters(study.definition, values)))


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


def _owed_rows(seat: Seat) -> dict[int, Row]:
    # A judge sees nobody's results, so nor which of them are incomplete.
    return {
        each.question: Row(
            each.question,
            each.candidate,
            {name: value for name, value in each.outcomes.items() if name not in each.missing},
            seen=each.answer or 0,
            said=each.said,
        )
        for each in (studies.owed_with_questions(seat) if seat.person.role != "judge" else ())
        if each.question
    }


def _disputed_rows(seat: Seat, study: StudyView, typed: Typed, owed: Mapping[int, Row]) -> list[Row]:
    """The experiments that have a result, and typing for which a row of owed readings is not the place."""
    sent, found = rows_in(typed), []
    for id_, answers in studies.answers_in_force(seat, sent.keys() | typed.drafts.keys()).items():
        row, newest = sent.get(id_), answers[-1]
        candidate = newest.candidates[0]
        if len(newest.candidates) > 1 or (row and not has_typing(study, row, candidate)):
            continue
        if id_ in owed and owed[id_].seen == (readings.seen(row) if row else typed.drafts[id_]):
            cells = {readings.measured(study)[name].name for name in readings.filled(study, row)} if row else set()
            if not (cells & owed[id_].known.keys() or (row and _has_remarks(study, row, newest.values))):
                continue
        known = {each.name: (newest.outcomes or {}).get(each.name) for each in study.outcomes if each.formula}
        theirs = answers if seat.person.role != "judge" else ()
        found.append(Row(id_, candidate, known, seen=newest.id, is_disputed=True, theirs=theirs))
    return found


def bench_of(seat: Seat, study: StudyView, questions: Sequence[QuestionView], typed: Typed) -> Bench:
    owed, set_aside = _owed_rows(seat), rows_of(study, studies.set_aside(seat))
    variables = study.definition.variables if study.definition else ()
    today = {each.name: each.context for each in variables if each.context is not None}
    is_routine = not any(today.items() <= (row.candidate.values or {}).items() for row in set_aside)
    disputed, rounds = _disputed_rows(seat, study, typed, owed), None
    if readings.scales(study) and seat.person.role != "judge":
        # A sample stays open for the tasters after the bench has read it.
        read = studies.answers_in_force(seat, [each.id for each in questions])
        questions = [each for each in questions if readings.measured(study) and each.id not in read]
        set_aside = set_aside if readings.measured(study) else []
        panel = studies.panel(seat)
        rounds = panel.rounds if panel else [Round(each, [], [], 1, 1, 1) for each in studies.open_questions(seat)]
    elsewhere = {each.id for each in questions} | {each.id for each in disputed}
    lists = {
        "grid": rows_of(study, questions),
        "set-aside": set_aside,
        "owed": [row for row in owed.values() if row.id not in elsewhere],
    }
    for row in disputed:
        # In the form that it was sent from, and in its old place, so that one more save takes all that was typed.
        rows = lists.get(typed.text("list") if typed.part(row.prefix).fields else "", lists["grid"])
        rows.insert(sum(each.role == "idea" or each.id < row.id for each in rows), row)
    return Bench(
        open=lists["grid"],
        set_aside=lists["set-aside"],
        owed=lists["owed"],
        waiting=studies.waiting_experiments(seat) if any(each.per_batch for each in variables) else [],
        rounds=rounds,
        saved=studies.last_answers(seat),
        most=min(MAX_OPEN_QUESTIONS, MAX_FORM_FIELDS // (len(variables) + 2 * len(study.outcomes) + 4)),
        is_routine=is_routine,
    )
