"""A panel at its table: whose samples are ready, who gets them in which order, and who is missing."""

from collections.abc import Sequence

from sqlmodel import col, select

from facetwise.app.access.sign_ins import pending_code
from facetwise.app.errors import Conflict
from facetwise.app.service import Seat
from facetwise.app.storage.tables import EntryRow, InvitationRow, PanelLinkRow, QuestionRow, SignInRow
from facetwise.app.studies.asking.questions import answers_by_question, latest_round, order_at, question_views, tally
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


def mark_ready(seat: Seat, question_id: int, ready: bool = True) -> QuestionView:
    """Say that a question's samples have been made, so that judges get it. Or take that back."""
    with editing(seat) as record:
        row = _standing_question(record, question_id)
        row.prepared, row.handed_out = ready, True
        record.announce()
        return question_views(record, [row])[0]


def close_question(seat: Seat, question_id: int) -> QuestionView:
    """Go on without the judges who are missing. With no answer at all, the question costs nothing."""
    with editing(seat) as record:
        panel_size(record)
        row = _standing_question(record, question_id)
        if row.status == "open":
            row.closed = row.handed_out = True
            tally(record, row)
            record.moved(evidence=True)
            record.settle()
        return question_views(record, [row])[0]


def recount(record: Record) -> None:
    """After the panel's size or a seat's holder has changed. A finished round stays so, and waits for no newcomer."""
    asked = (QuestionRow.study_id == record.study.id, QuestionRow.origin != "import", ~col(QuestionRow.closed))
    for row in record.session.exec(select(QuestionRow).where(*asked, QuestionRow.status == "answered")).all():
        row.closed = True
    for row in record.open_rows():
        tally(record, row)
        if row.status != "open":
            record.moved(evidence=True)


def _round(row: QuestionRow, view: QuestionView, answers: Sequence[EntryRow], seats: Seats) -> Round:
    codes = {candidate.id: candidate.code for candidate in view.candidates}
    done, seated = {entry.owner for entry in answers}, {judge.seat: judge for judge in seats.judges}
    empty = [seat for seat in range(seats.size) if seat not in seated][: seats.free]
    servings = []
    for seat in sorted([*seated, *empty]):
        judge, order = seated.get(seat), [codes[id_] for id_ in order_at(row, seat)]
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
            _round(row, view, answers[row.id], seats)
            for row, view in zip(rows, question_views(record, rows), strict=True)
        ]
        has_link = record.session.get(PanelLinkRow, seat.study_id) is not None
        last_round = latest_round(record) + max(record.remaining - len(rows), 0)
        return PanelView(seats.size, seats.judges, has_link, rounds, last_round, _returning(record))
