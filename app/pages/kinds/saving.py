"""Saving the results typed into a card or a grid, and bringing them back when they are undone.

A grid's filled rows are all saved, or none: a column pasted a line too low is wrong in all.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

from facetwise.app import studies
from facetwise.app.errors import Conflict, NotFound, Unavailable
from facetwise.app.pages import wording
from facetwise.app.pages.forms import Typed, restated
from facetwise.app.pages.kinds import readings
from facetwise.app.pages.kinds.experiments import form_of, has_typing, rows_in
from facetwise.app.pages.kinds.kind import Turn
from facetwise.app.service import Seat
from facetwise.app.studies import Disputed, Entry, QuestionView, Result, StudyView
from facetwise.engine.errors import InputError

_BLAMED = re.compile(r"questions\[([0-9]+)\]\.?(.*)", re.DOTALL)


def save_card(seat: Seat, study: StudyView, question_id: int, fields: Mapping[str, str]) -> Turn:
    fields, change = restated(fields, study)
    row, question = Typed(fields), studies.get_question(seat, question_id)
    rows, results = {question_id: row}, {question_id: _result(study, row, question, None)}
    reason, status = (change, 409) if change else _store(seat, study, rows, {question_id: question}, results)
    if status == 200:
        return Turn(settled={question_id})
    cells = dict.fromkeys(readings.measured(study), "")
    if status == 409 and cells and (word := row.text("choice")):
        # The card comes back as a row of the grid, which has no such buttons.
        row.fields = {**fields, **cells, next(iter(cells)): word}
    return Turn(typed=form_of(rows), warning=_refusal(reason) if status != 422 else "", status=status)


def save_grid(seat: Seat, study: StudyView, fields: Mapping[str, str]) -> Turn:
    fields, change = restated(fields, study)
    rows = rows_in(Typed(fields))
    dropped = {id_ for id_, row in rows.items() if readings.resolution(row) == "keep"}
    rows = {id_: row for id_, row in rows.items() if id_ not in dropped}
    waiting = {question.id: question for question in (*studies.open_questions(seat), *studies.set_aside(seat))}
    questions = {id_: waiting.get(id_) or studies.get_question(seat, id_) for id_ in rows}
    typed = {id_: row for id_, row in rows.items() if has_typing(study, row, questions[id_].candidates[0])}
    sent = {id_: row for id_, row in typed.items() if readings.filled(study, row) or readings.seen(row)}
    if fields.get("rest") == "skip":
        empty = (id_ for id_ in rows if id_ in waiting and id_ not in sent)
        sent |= {id_: Typed({**rows[id_].fields, "choice": "skip"}) for id_ in empty}

    shown = {name: readings.column_mark([row.text(name) for row in sent.values()]) for name in readings.measured(study)}
    chosen = fields.get("decimal-mark") if fields.get("decimal-mark") in readings.OTHER_MARK else None
    marks = {name: mark or chosen for name, mark in shown.items()}
    results = {id_: _result(study, row, questions[id_], marks) for id_, row in sent.items()}
    if change:
        reason, status = change, 409
    elif sent:
        reason, status = _store(seat, study, sent, questions, results)
    else:
        reason, status = ("", 200) if dropped else ("Enter a result first.", 422)
    if status == 200:
        rest = {id_: row for id_, row in typed.items() if id_ not in sent}
        return Turn(typed=form_of(rest), settled={*sent, *dropped})
    # A grid that is sent while an earlier save is on its way holds that one's rows too.
    dropped |= studies.already_saved(seat, {id_: each for id_, each in results.items() if not sent[id_].errors})
    form = form_of({id_: row for id_, row in (rows | sent).items() if id_ not in dropped})
    own = {"list": fields.get("list", "")} | ({"decimal-mark": chosen or ""} if None in shown.values() else {})
    form.fields = {**form.fields, **own}
    return Turn(typed=form, warning=_refusal(reason), status=status, settled=dropped)


def _refusal(reason: str) -> str:
    return f"Nothing was saved. {reason}"


def _result(study: StudyView, row: Typed, question: QuestionView, marks: readings.Marked | None) -> Result:
    body, choice = readings.read_body(study, row, question.candidates[0].values, marks), readings.resolution(row)
    is_remark = readings.is_remark(body)
    if choice == "another" and is_remark:
        row.errors[next(iter(readings.measured(study)), "")] = "Enter the result of your run."
    if choice == "another":
        return Result(body, readings.seen(row), "another")
    corrects = choice == "correct" or readings.says_run_failed(row)
    return Result(body, readings.seen(row), "correct" if corrects else None, is_remark)


def _store(
    seat: Seat,
    study: StudyView,
    rows: Mapping[int, Typed],
    questions: Mapping[int, QuestionView],
    results: Mapping[int, Result],
) -> tuple[str, int]:
    """Why nothing was stored, and the status. Faults go to their rows."""
    # A remark's settings are looked at as a failed run's would be, which needs no reading.
    readable = {
        id_: {**each.body, "failed": True} if each.is_remark else each.body
        for id_, each in results.items()
        if not rows[id_].errors
    }
    for id_, surprises in studies.surprises(seat, readable).items():
        readings.ask_about(study, rows[id_], surprises)
    try:
        if not any(row.errors for row in rows.values()):
            studies.save_results(seat, results)
            return "", 200
    except Disputed as error:
        return _dispute(seat, study, {id_: rows[id_] for id_ in error.questions}, questions), 409
    except (Conflict, Unavailable) as error:
        reason = re.sub(r"^Question \d+: | Nothing was saved\.$", "", str(error))
        return " ".join([wording.sentence(reason), *_without_a_place(seat, study, rows, questions)]), error.status
    except InputError as error:
        if reason := blame(study, rows, error):
            return reason, 422
    marked = sum(bool(row.errors) for row in rows.values())
    return f"Look at the {'marked row' if marked == 1 else f'{marked} marked rows'}, then save again.", 422


def blame(study: StudyView, rows: Mapping[int, Typed], error: InputError) -> str:
    """Put each objection at its row's field. Gives those that are about no row."""
    others = []
    for problem in error.problems:
        if match := _BLAMED.fullmatch(problem.field):
            rows[int(match[1])].refuse(InputError(replace(problem, field=match[2])), study.definition)
        else:
            others.append(wording.sentence(problem.message))
    return " ".join(others)


def _quoted(study: StudyView, row: Typed) -> str:
    texts = [row.text("choice")] if row.text("choice") else readings.filled(study, row).values()
    return ", ".join(f"“{text}”" for text in (*texts, row.text("note")) if text)


def _dispute(seat: Seat, study: StudyView, rows: Mapping[int, Typed], questions: Mapping[int, QuestionView]) -> str:
    answered, codes = studies.answers_in_force(seat, rows), {id_: questions[id_].candidates[0].code for id_ in rows}
    lines = [f"The result of experiment {codes[id_]} has been withdrawn." for id_ in rows if id_ not in answered]
    if len(answered) == 1:
        (id_,) = answered
        lines.append(f"Experiment {codes[id_]} already has a result, and you had typed {_quoted(study, rows[id_])}.")
    elif answered:
        lines.append(f"{len(answered)} experiments already have a result that differs from yours.")
    return " ".join([*lines, "Choose what to do, then save again." if answered else "Save again to enter yours alone."])


def _without_a_place(
    seat: Seat, study: StudyView, rows: Mapping[int, Typed], questions: Mapping[int, QuestionView]
) -> list[str]:
    """What was typed for experiments that the page will no longer list."""
    study = studies.get_study(seat)
    listed = {each.id for each in (*studies.open_questions(seat), *studies.set_aside(seat))}
    if seat.person.role == "judge" and study.state in ("paused", "finished"):
        listed = set()
    listed |= studies.answers_in_force(seat, rows).keys()
    return [
        f"For experiment {questions[id_].candidates[0].code} you had typed {_quoted(study, row)}."
        for id_, row in rows.items()
        if id_ not in listed
    ]


def take_back(seat: Seat, study: StudyView, saved: list[Entry]) -> Turn:
    """Undo one save. Its rows come back as they were filled in."""
    questions, cells = [each.question for each in saved], readings.measured(study)
    before = studies.answers_in_force(seat, questions)
    try:
        studies.undo_entries(seat, [each.id for each in saved])
    except (Conflict, NotFound) as error:
        return Turn(warning=str(error), status=409)
    left, rows = studies.answers_in_force(seat, questions), {}
    # Scores have no place in the bench's forms.
    saved = [each for each in saved if cells.keys() & readings.fields_of(study, each).keys()]
    for each in saved:
        # A colleague's note or corrected setting goes with the result that it was about, so it comes back too.
        is_gone = each.question not in left and each.question in before and seat.person.role != "judge"
        entry = before[each.question][-1] if is_gone else each
        fields = dict(readings.refill(study, entry).fields)
        if each.question in left:
            fields["seen"] = str(left[each.question][-1].id)
        if (entry.failed or entry.skipped) and (len(saved) > 1 or each.question in left):
            fields[next(iter(cells))] = "failed" if entry.failed else "skip"
        rows[each.question] = Typed(fields)
    others = any(each.kind == "answer" and each.question in left for each in saved)
    warning = "Your part was taken back. What others have added or corrected stays." if others else ""
    return Turn(typed=form_of(rows), warning=warning)
