"""Listing a study's imports, and undoing one."""

from sqlmodel import col, delete, select, update

from facetwise.app.service import Seat
from facetwise.app.storage.database import insert_many
from facetwise.app.storage.tables import EntryRow, ImportRecord, MediaRow, QuestionRow, now
from facetwise.app.studies.answering.withdrawals import take_back, undo_entry
from facetwise.app.studies.asking.questions import withdraw_open
from facetwise.app.studies.importing.matching import note_name
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.records.snapshots import columns, fetch, in_force
from facetwise.app.studies.views import ImportView


def _view(row: ImportRecord) -> ImportView:
    return ImportView(row.id, row.name, row.who, row.at, row.added, row.answered, row.undone)


def imports(seat: Seat) -> list[ImportView]:
    with reading(seat) as record:
        query = select(ImportRecord).where(ImportRecord.study_id == seat.study_id).order_by(col(ImportRecord.id))
        return [_view(row) for row in record.session.exec(query)]


def undo_import(seat: Seat, import_id: int) -> ImportView:
    """Withdraw all that an import stored. The experiments that it answered are open again."""
    with editing(seat) as record:
        unit = record.find(ImportRecord, import_id, "import")
        if unit.undone:
            return _view(unit)
        unit.undone = True
        additions = (EntryRow.study_id == seat.study_id, EntryRow.added_in == import_id, EntryRow.kind == "addition")
        for addition in record.session.exec(select(EntryRow).where(*additions)).all():
            undo_entry(record, addition)
        its = (in_force(seat.study_id), col(EntryRow.import_id) == import_id)
        for entry in record.session.exec(select(EntryRow).where(*its, ~col(EntryRow.imported))).all():
            take_back(record, entry)
        _withdraw_added(record, import_id)
        notes = (col(MediaRow.kind) == "note", col(MediaRow.name) == note_name(import_id))
        record.session.exec(delete(MediaRow).where(col(MediaRow.study_id) == seat.study_id, *notes))
        # An open comparison may hold a candidate that only the import knew.
        is_cheap = record.definition.compared is not None and not record.definition.panel
        withdraw_open(record, lambda row: not row.handed_out or (row.origin == "engine" and is_cheap))
        record.moved(evidence=True)
        record.settle()
        return _view(unit)


def _withdraw_added(record: Record, import_id: int) -> None:
    study, kept = record.study, ("question", "first", "owner", "judge", "shown")
    its = (in_force(study.id), col(EntryRow.import_id) == import_id)
    added = fetch(record, columns(EntryRow, " ".join(["id", *kept])).where(*its).order_by(col(EntryRow.id)))
    common = {"study_id": study.id, "kind": "withdrawal", "who": record.seat.person.name, "at": now()}
    common |= {"imported": True, "import_id": import_id}
    log = [
        {**common, "id": number, **dict(zip(("supersedes", *kept), row, strict=True))}
        for number, row in enumerate(added, study.last_entry + 1)
    ]
    insert_many(record.session, EntryRow, log)
    study.last_entry += len(log)
    study.imported -= len(log)
    # Someone may have added an answer of their own to an imported question, which then stays.
    answered = select(EntryRow.question).where(in_force(study.id))
    unanswered = (col(QuestionRow.origin) == "import", col(QuestionRow.id).not_in(answered))
    withdrawal = update(QuestionRow).where(col(QuestionRow.study_id) == study.id, *unanswered)
    record.session.flush()
    record.session.connection().execute(withdrawal.values(status="withdrawn"))
