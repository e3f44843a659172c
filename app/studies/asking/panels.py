"""A panel at its table: whose samples are ready, who gets them in which order, and who is missing."""

from collections.abc import Sequence

from sqlmodel import col, select

from facetwise.app.errors import Conflict
from facetwise.app.service import Seat
from facetwise.app.storage.tables import EntryRow, InvitationRow, PanelLinkRow, QuestionRow
from facetwise.app.studies.asking.questions import answers_by_question, order_at, question_views, tally
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.views import Panelist, PanelView, QuestionView, Round, Serving


def panel_size(record: Record) -> int:
    if not record.definition.panel:
        raise Conflict('This study has no panel. Give its definition a "panel" first.')
    return record.definition.panel


def panelists(record: Record) -> list[Panelist]:
    seated = (InvitationRow.study_id == record.study.id, col(InvitationRow.seat).is_not(None))
    rows = record.session.exec(select(InvitationRow).where(*seated).order_by(col(InvitationRow.seat)))
    return [Panelist(row.id, row.name, row.seat or 0) for row in rows]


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
    """After the panel's size has changed. What had all its answers stays closed."""
    asked = (QuestionRow.study_id == record.study.id, QuestionRow.status != "withdrawn", QuestionRow.origin != "import")
    for row in record.session.exec(select(QuestionRow).where(*asked)).all():
        row.closed |= row.status == "answered"
        tally(record, row)


def _round(
    row: QuestionRow, view: QuestionView, answers: Sequence[EntryRow], judges: Sequence[Panelist], size: int
) -> Round:
    codes = {candidate.id: candidate.code for candidate in view.candidates}
    done, seated = {entry.owner for entry in answers}, {judge.seat: judge for judge in judges}
    empty = [seat for seat in range(size) if seat not in seated][: max(size - len(judges), 0)]
    servings = []
    for seat in sorted([*seated, *empty]):
        judge, order = seated.get(seat), [codes[id_] for id_ in order_at(row, seat)]
        servings.append(Serving(seat, judge.name if judge else None, order, judge is not None and judge.id in done))
    missing = [judge.name for judge in judges if judge.id not in done]
    return Round(view, servings, missing, empty_seats=len(empty), portions=len(servings))


def panel(seat: Seat) -> PanelView | None:
    with reading(seat) as record:
        if not (size := record.definition.panel):
            return None
        judges, rows = panelists(record), record.open_rows()
        answers = answers_by_question(record, [row.id for row in rows])
        rounds = [
            _round(row, view, answers[row.id], judges, size)
            for row, view in zip(rows, question_views(record, rows), strict=True)
        ]
        return PanelView(size, judges, record.session.get(PanelLinkRow, seat.study_id) is not None, rounds)
