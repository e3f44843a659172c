"""Many results in one form. All its filled rows are saved, or none: a column pasted a line too low is wrong in all."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from facetwise.app import studies
from facetwise.app.access.rules import Answering
from facetwise.app.errors import Conflict, NotFound, Unavailable, invalid
from facetwise.app.limits import MAX_OPEN_QUESTIONS
from facetwise.app.pages import wording
from facetwise.app.pages.answering import Turn, stage
from facetwise.app.pages.forms import Fields, Typed
from facetwise.app.pages.kinds import readings
from facetwise.app.pages.kinds.experiments import prefix_of
from facetwise.app.pages.rendering import by_htmx, redirect
from facetwise.app.service import Seat
from facetwise.app.studies import QuestionView, StudyView
from facetwise.engine.errors import InputError
from facetwise.engine.feedback import Body

router = APIRouter()

_FIELD = re.compile(r"q([0-9]{1,9})-(.+)")
_BLAMED = re.compile(r"questions\[([0-9]+)\]\.?(.*)", re.DOTALL)


@router.post("/studies/{study_id}/grid")
async def save(request: Request, seat: Answering, fields: Fields) -> Response:
    return await _after(request, seat, lambda: _save(seat, fields))


@router.post("/studies/{study_id}/grid/undo")
async def undo(request: Request, seat: Answering, fields: Fields, after: int = 0) -> Response:
    """The form names the `entry` to take back, or while a save is on its way, the one that it comes `after`."""
    return await _after(request, seat, lambda: _take_back(seat, fields.get("entry"), after))


async def _after(request: Request, seat: Seat, act: Callable[[], Turn]) -> Response:
    turn = await run_in_threadpool(act)
    if turn.status == 200 and not turn.typed.fields and not by_htmx(request):
        return redirect(request, "/studies", seat.study_id, "answer")
    return await stage(request, seat, turn)


def _measured_study(seat: Seat) -> StudyView:
    study = studies.get_study(seat)
    if not study.outcomes:
        raise NotFound("This study compares samples, and has no results to enter.")
    return study


def _rows(fields: Mapping[str, str]) -> dict[int, Typed]:
    texts: dict[int, dict[str, str]] = {}
    for name, text in fields.items():
        if match := _FIELD.fullmatch(name):
            texts.setdefault(int(match[1]), {})[match[2]] = text
    if len(texts) > MAX_OPEN_QUESTIONS:
        raise invalid("rows", f"at most {MAX_OPEN_QUESTIONS} can be saved at once, not {len(texts):,}")
    return {id_: Typed(row) for id_, row in texts.items()}


def _form(rows: Mapping[int, Typed]) -> Typed:
    return Typed.joined({prefix_of(id_): row for id_, row in rows.items()})


def _save(seat: Seat, fields: Mapping[str, str]) -> Turn:
    study, rows = _measured_study(seat), _rows(fields)
    if fields.get("rest") == "skip":
        rows |= {
            id_: Typed({**row.fields, "choice": "skip"}) for id_, row in rows.items() if not readings.filled(study, row)
        }
    sent = {id_: row for id_, row in rows.items() if readings.filled(study, row) or row.text("choice")}
    if not sent:
        return Turn(typed=_form(rows), warning="There is nothing to save yet. Enter a result first.", status=422)

    waiting = {question.id: question for question in (*studies.open_questions(seat), *studies.set_aside(seat))}
    questions = {id_: waiting.get(id_) or studies.get_question(seat, id_) for id_ in sent}
    shown = {name: readings.column_mark([row.text(name) for row in sent.values()]) for name in readings.measured(study)}
    chosen = fields.get("decimal-mark") if fields.get("decimal-mark") in readings.OTHER_MARK else None
    marks = {name: mark or chosen for name, mark in shown.items()}
    bodies = {
        id_: readings.read_body(study, row, questions[id_].candidates[0].values, marks) for id_, row in sent.items()
    }
    reason, status = _store(seat, study, sent, bodies)
    if status == 200:
        rest = {id_: row for id_, row in rows.items() if id_ not in sent and _has_remarks(study, row, waiting.get(id_))}
        return Turn(typed=_form(rest))

    form = _form(rows)
    if None in shown.values():
        form.fields = {**form.fields, "decimal-mark": chosen or ""}
    listed = waiting.keys() | {each.question for each in studies.owed_results(seat)}
    gone = [_lost(study, questions[id_], row) for id_, row in sent.items() if id_ not in listed]
    if gone and status == 409:
        reason = "Save the others again." if len(gone) < len(sent) else ""
    return Turn(typed=form, warning=" ".join(["Nothing was saved.", *gone, reason]).strip(), status=status)


def _store(seat: Seat, study: StudyView, rows: Mapping[int, Typed], bodies: Mapping[int, Body]) -> tuple[str, int]:
    """Why nothing was stored, and the status. Faults go to their rows."""
    readable = {id_: body for id_, body in bodies.items() if not rows[id_].errors}
    for id_, surprises in studies.surprises(seat, readable).items():
        readings.ask_about(rows[id_], surprises)
    try:
        if not any(row.errors for row in rows.values()):
            studies.answer_many(seat, bodies)
            return "", 200
    except (Conflict, Unavailable) as error:
        return wording.sentence(str(error).removesuffix("Nothing was saved.")), error.status
    except InputError as error:
        for problem in error.problems:
            if not (match := _BLAMED.fullmatch(problem.field)):
                raise
            rows[int(match[1])].refuse(InputError(replace(problem, field=match[2])), study.definition)
    marked = sum(bool(row.errors) for row in rows.values())
    return f"Look at the {'marked row' if marked == 1 else f'{marked} marked rows'}, then save again.", 422


def _has_remarks(study: StudyView, row: Typed, question: QuestionView | None) -> bool:
    values = question and question.candidates[0].values
    return bool(row.text("note") or (study.definition and values and row.alters(study.definition, values)))


def _lost(study: StudyView, question: QuestionView, row: Typed) -> str:
    typed = ", ".join(f"“{text}”" for text in (*readings.filled(study, row).values(), row.text("note")) if text)
    fate = "has been withdrawn" if question.status == "withdrawn" else "already has a result"
    return f"Experiment {question.candidates[0].code} {fate}" + (f", and you had typed {typed}." if typed else ".")


def _take_back(seat: Seat, entry: str | None, after: int) -> Turn:
    study, saved = _measured_study(seat), studies.last_answers(seat)
    if not saved or saved[-1].id <= after or (entry and entry != str(saved[-1].id)):
        return Turn(warning="Nothing was undone: your last answer has changed, perhaps in another tab.", status=409)
    try:
        studies.undo_many(seat, [each.question for each in saved])
    except (Conflict, NotFound) as error:
        return Turn(warning=str(error), status=409)
    rows = {each.question: readings.refill(study, each) for each in saved}
    for each in saved if len(saved) > 1 else ():
        if each.outcomes is None:
            word = {next(iter(readings.measured(study))): "failed" if each.failed else "skip"}
            rows[each.question] = Typed({**rows[each.question].fields, **word})
    return Turn(typed=_form(rows))
