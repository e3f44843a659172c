"""Questions that people add themselves."""

import json
from collections.abc import Sequence

from facetwise.app.errors import Conflict, Forbidden
from facetwise.app.jobs import tasks
from facetwise.app.limits import MAX_OPEN_QUESTIONS
from facetwise.app.service import Seat
from facetwise.app.storage.tables import QuestionRow
from facetwise.app.studies.asking.questions import add_question, engine_question, question_views, withdraw_unseen
from facetwise.app.studies.records.candidates import store_candidates
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.records.snapshots import load_rows, solve_now
from facetwise.app.studies.views import QuestionView
from facetwise.engine.errors import InputError
from facetwise.engine.history import Values
from facetwise.engine.space.validation import violations


def _add_own(record: Record, candidates: Sequence[Values], origin: str, repeat: bool) -> QuestionView:
    record.require_running()
    if problems := [problem for values in candidates for problem in violations(record.definition, values)]:
        raise InputError(*problems)
    # A form that is sent twice makes one question.
    ids = set(store_candidates(record, candidates))
    row = next((each for each in record.open_rows() if set(json.loads(each.shown)) == ids), None)
    if row is None:
        withdraw_unseen(record)
        if record.study.open >= MAX_OPEN_QUESTIONS:
            raise Conflict(f"{MAX_OPEN_QUESTIONS} questions are open, which is the limit. Answer or skip some first.")
        row = add_question(record, candidates, origin=origin, repeat=repeat, handed_out=True)
    row.handed_out = True
    record.settle()
    return question_views(record, [row])[0]


def propose(seat: Seat, values: Values) -> QuestionView:
    """Add a person's own idea. In a comparison it meets the best so far."""
    with reading(seat) as record:
        if record.blind:
            raise Forbidden("The judges of a blind study cannot propose settings.")
        record.require_running()
        rows = load_rows(record)
    candidates, again = solve_now(seat.service, tasks.pair_idea, rows, dict(values))
    with editing(seat) as record:
        return _add_own(record, candidates, "idea", again)


def repeat(seat: Seat, question_id: int) -> QuestionView:
    """Ask an earlier question again, as a new one under today's context."""
    with editing(seat) as record:
        question = engine_question(record, record.find(QuestionRow, question_id, "question"))
        return _add_own(record, [{**each.values, **record.context} for each in question.candidates], "repeat", True)
