"""A panel at its table: whose samples are ready, who gets them in which order, and who is missing."""

import json
from collections.abc import Sequence

from sqlmodel import col, select

from facetwise.app.access.sign_ins import pending_code
from facetwise.app.errors import Conflict
from facetwise.app.service import Seat
from facetwise.app.storage.tables import CandidateRow, InvitationRow, PanelLinkRow, QuestionRow, SignInRow
from facetwise.app.studies.asking.questions import (
    answers_by_question,
    is_fresh,
    latest_round,
    number_question,
    order_at,
    question_views,
    scorers,
    tally,
)
from facetwise.app.studies.asking.seats import Seats, seats_of
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.views import PanelView, QuestionView, Returning, Round, Serving


def panel_size(record: Record) -> int:
    if not record.definition.panel:
        raise Conflict('This study has no panel. Give its definition a "panel" first.')
    return record.definition.panel


def _standing_question(record: Record, question_id: int) -> QuestionRow:
    row = record.find(QuestionRow, question_id, "question")
    if row.status == "withdrawn":
        raise Conflict("That question was withdrawn. Ask for the current one.")
    return row


def _mark(record: Record, row: QuestionRow, ready: bool) -> None:
    """A sample's hours run from now, unless it is still fresh: from an earlier comparison, or from an earlier mark."""
    if ready:
        may_be_kept = row.prepared or record.definition.compared is not None
        for candidate in (record.find(CandidateRow, id_, "candidate") for id_ in json.loads(row.shown)):
            if not (may_be_kept and is_fresh(record, candidate)):
                candidate.made_at = record.at
    row.prepared, row.handed_out = ready, True


def mark_all_ready(seat: Seat, question_ids: Sequence[int], ready: bool = True) -> list[QuestionView]:
    """Say that these questions' samples have been made, so that judges get them. Or take that back."""
    with editing(seat) as record:
        rows = [_standing_question(record, id_) for id_ in question_ids]
        for row in rows:
            _mark(record, row, ready)
        record.announce()
        return question_views(record, rows)


def mark_ready(seat: Seat, question_id: int, ready: bool = True) -> QuestionView:
    return mark_all_ready(seat, [question_id], ready)[0]


def close_questions(seat: Seat, question_ids: Sequence[int]) -> list[QuestionView]:
    """Go on without the judges who are missing. With no answer at all, a question costs nothing."""
    with editing(seat) as record:
        if not record.definition.seats:
            panel_size(record)
        rows = [_standing_question(record, id_) for id_ in question_ids]
        for row in (row for row in rows if row.status == "open"):
            row.closed = row.handed_out = True
            tally(record, row)
            record.moved(evidence=True)
        record.settle()
        return question_views(record, rows)


def close_question(seat: Seat, question_id: int) -> QuestionView:
    return close_questions(seat, [question_id])[0]


def recount(record: Record) -> None:
    """After the panel's size or a seat's holder has changed. A finished round stays so, and waits for no newcomer."""
    asked = (QuestionRow.study_id == record.study.id, QuestionRow.origin != "import", ~col(QuestionRow.closed))
    for row in record.session.exec(select(QuestionRow).where(*asked, QuestionRow.status == "answered")).all():
        row.closed = True
    for row in record.open_rows():
        if row.round is None and row.sitting is None:
            number_question(record, row)  # the study has only now become a scored one
        tally(record, row)
        if row.status != "open":
            record.moved(evidence=True)


def _round(row: QuestionRow, view: QuestionView, done: Sequence[str], seats: Seats) -> Round:
    codes = {candidate.id: candidate.code for candidate in view.candidates}
    servings = []
    for seat, judge in seats.places().items():
        order = [codes[id_] for id_ in order_at(row, seat)]
        servings.append(Serving(seat, judge.name if judge else None, order, judge is not None and judge.id in done))
    missing = [judge.name for judge in seats.missing(done)]
    return Round(view, servings, missing, seats.free, portions=len(servings), awaited=seats.awaited(done))


def _returning(record: Record) -> list[Returning]:
    asking = select(SignInRow, InvitationRow).join(InvitationRow).order_by(col(SignInRow.created_at))
    rows = record.session.exec(asking.where(InvitationRow.study_id == record.study.id, col(SignInRow.pending)))
    return [Returning(row.id, judge.id, judge.name, pending_code(row.id)) for row, judge in rows]


def panel(seat: Seat) -> PanelView | None:
    with reading(seat) as record:
        if not record.definition.panel:
            return None
        seats, rows = seats_of(record), record.open_rows()
        answers = answers_by_question(record, [row.id for row in rows])
        rounds = [
            _round(row, view, scorers(record, answers[row.id]), seats)
            for row, view in zip(rows, question_views(record, rows), strict=True)
        ]
        has_link = record.session.get(PanelLinkRow, seat.study_id) is not None
        last_round = latest_round(record) + max(record.remaining - len(rows), 0)
        return PanelView(seats.size, seats.judges, has_link, rounds, last_round, _returning(record))
