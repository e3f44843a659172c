"""Beside a compared outcome, a candidate's readings answer a question of that one candidate, which costs no budget."""

import json
from typing import Any

from sqlmodel import col, select

from facetwise.app.errors import Conflict, NotFound
from facetwise.app.service import Seat
from facetwise.app.storage.tables import CandidateRow, QuestionRow
from facetwise.app.studies.answering.answers import store_answer
from facetwise.app.studies.answering.log import receipt
from facetwise.app.studies.answering.owed import owed_in, served_candidates
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.views import Owed, Receipt
from facetwise.engine.feedback import Body


def readings_question(record: Record, candidate_id: int) -> QuestionRow:
    """Until it has an answer it is kept as withdrawn, so that nobody is asked it."""
    study, shown = record.study, json.dumps([candidate_id])
    its = (QuestionRow.study_id == study.id, QuestionRow.origin == "import", QuestionRow.candidates == shown)
    rows = record.session.exec(select(QuestionRow).where(*its).order_by(col(QuestionRow.id))).all()
    if rows:
        return min(rows, key=lambda row: row.status == "withdrawn")
    study.last_question += 1
    facts: dict[str, Any] = {"origin": "import", "status": "withdrawn", "handed_out": True}
    row = QuestionRow(study_id=study.id, id=study.last_question, candidates=shown, shown=shown, **facts)
    record.session.add(row)
    return row


def record_readings(
    seat: Seat, candidate_id: int, body: Body, replace: bool = False, judge: str | None = None
) -> Receipt:
    """As `answer`, for a candidate of a study that compares."""
    with editing(seat) as record:
        definition = record.definition
        if not definition.compared:
            raise Conflict("This study has no compared outcome, so readings are the answer to a question.")
        if len(definition.modelled) == 1:
            raise Conflict("This study only compares. Give it a measured outcome first.")
        if seat.person.role == "judge" and candidate_id not in served_candidates(record):
            raise NotFound("This study has no such candidate.")
        question = readings_question(record, record.find(CandidateRow, candidate_id, "candidate").id)
        entry, is_new = store_answer(record, question, body, replace, judge)
        return receipt(record, entry, changed=is_new)


def owed_with_questions(seat: Seat) -> list[Owed]:
    """`owed_results`, each with the question to answer, which is made where a candidate has none yet."""
    with reading(seat) as record:
        owed = owed_in(record)
    if all(each.question for each in owed):
        return owed
    with editing(seat) as record:
        for each in owed:
            readings_question(record, each.candidate.id)
        return owed_in(record)
