"""Sittings: scored samples that are made together, and served to each taster in an order of their own."""

from collections.abc import Sequence

from sqlmodel import col, select

from facetwise.app.errors import NotFound
from facetwise.app.service import Seat
from facetwise.app.storage.tables import EntryRow, InvitationRow, QuestionRow
from facetwise.app.studies.asking.questions import answers_by_question, is_called_off, question_views, said_in, scorers
from facetwise.app.studies.asking.seats import seats_of
from facetwise.app.studies.records.record import Record, reading
from facetwise.app.studies.views import OwnSitting, Sample, Serving, Sitting
from facetwise.engine.feedback.serving import serving_order


def _members(record: Record, sitting: int) -> Sequence[QuestionRow]:
    """A sample that failed or was withdrawn keeps its place, so that the printed orders stay right."""
    its = select(QuestionRow).where(QuestionRow.study_id == record.study.id, QuestionRow.sitting == sitting)
    return record.session.exec(its.order_by(col(QuestionRow.id))).all()


def _served_at(members: Sequence[QuestionRow], seat: int) -> list[QuestionRow]:
    return [members[place] for place in serving_order(len(members), seat)]


def _own_order(record: Record, sitting: int) -> list[QuestionRow]:
    invitation = record.session.get(InvitationRow, record.seat.person.id)
    return _served_at(_members(record, sitting), (invitation and invitation.seat) or 0)


def in_own_order(record: Record, rows: Sequence[QuestionRow]) -> list[QuestionRow]:
    """The earliest sitting first, and each in the order of this person's seat."""
    sittings = sorted({row.sitting for row in rows if row.sitting})
    served = (row.id for sitting in sittings for row in _own_order(record, sitting))
    places = {id_: place for place, id_ in enumerate(served)}
    return sorted(rows, key=lambda row: places.get(row.id, -1))


def own_sitting(seat: Seat, question_id: int) -> OwnSitting:
    """The sitting of this sample, as this person goes through it."""
    with reading(seat) as record:
        if (number := record.find(QuestionRow, question_id, "question").sitting) is None:
            raise NotFound("That question is no sample of a sitting.")
        rows, samples = _own_order(record, number), []
        answers = answers_by_question(record, [row.id for row in rows])
        for row, view in zip(rows, question_views(record, rows), strict=True):
            own = (entry for entry in answers[row.id] if entry.owner == seat.person.id)
            scores = next((entry.id for entry in own if record.feedback.fills_seat(said_in(entry))), None)
            if scores or not (row.status == "withdrawn" or is_called_off(record, answers[row.id])):
                samples.append(Sample(view, scores))
        return OwnSitting(number, samples)


def _sitting(record: Record, number: int, answers: dict[int, list[EntryRow]]) -> Sitting:
    members, seats = _members(record, number), seats_of(record)
    rows = [row for row in members if row.status == "open"]
    views = {view.id: view for view in question_views(record, rows)}
    done = {row.id: scorers(record, answers[row.id]) for row in rows}
    standing = [row for row in members if row.status != "withdrawn" and not is_called_off(record, answers[row.id])]
    codes = {view.id: view.candidates[0].code for view in question_views(record, standing)}
    servings = [
        Serving(
            seat,
            judge.name if judge else None,
            [codes[row.id] for row in _served_at(members, seat) if row.id in codes],
            answered=judge is not None and all(judge.id in ids for ids in done.values()),
        )
        for seat, judge in seats.places().items()
    ]
    missing = [judge.name for judge in seats.seated if any(judge.id not in ids for ids in done.values())]
    return Sitting(number, list(views.values()), servings, missing, seats.free, is_begun=any(done.values()))


def sittings(seat: Seat) -> list[Sitting]:
    """Those that have an open sample, the earliest first."""
    with reading(seat) as record:
        numbers = sorted({row.sitting for row in record.open_rows() if row.sitting})
        ids = [row.id for number in numbers for row in _members(record, number)]
        answers = answers_by_question(record, ids)
        return [_sitting(record, number, answers) for number in numbers]
