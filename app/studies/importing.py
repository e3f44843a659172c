"""Earlier results, stored in bulk as one unit that can be undone."""

import json
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlmodel import col, select, update

from facetwise.app.errors import Conflict, TooLarge, invalid, within
from facetwise.app.jobs.tasks import engine_choice
from facetwise.app.limits import MAX_IMPORT_ROWS, MAX_NAME_LENGTH
from facetwise.app.service import Seat
from facetwise.app.storage.database import insert_many
from facetwise.app.storage.tables import EntryRow, ImportRecord, QuestionRow, now
from facetwise.app.studies.answers import append, check_reply, take_back
from facetwise.app.studies.log import ENTRIES, entries
from facetwise.app.studies.questions import set_status, withdraw_open, withdraw_unseen
from facetwise.app.studies.records import Record, clean_file_name, clean_text, editing, reading
from facetwise.app.studies.samples import store_candidates, stored_values
from facetwise.app.studies.snapshots import columns, fetch, in_force
from facetwise.app.studies.views import Entry, ImportView, Reply
from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError
from facetwise.engine.history import Candidate, Question, Value, Values
from facetwise.engine.space.validation import check_values


@dataclass(frozen=True)
class ImportRow:
    """One experiment, or one comparison in the order shown. `question` comes from this study's run sheet."""

    candidates: tuple[Values, ...]
    reply: Reply
    question: int | None = None
    who: str = ""


@dataclass(frozen=True)
class ImportResult:
    """Each row was "added", "answered" an open experiment, is a "duplicate", or is in "conflict" with a result."""

    id: int | None
    outcomes: list[str]


def _checked(definition: Definition, row: ImportRow, index: int) -> ImportRow:
    try:
        if len(row.candidates) != (1 if definition.feedback == "measurement" else 2):
            raise invalid("", f"is not a row of a {definition.feedback} study")
        candidates = tuple(check_values(definition, values) for values in row.candidates)
        if len(candidates) == 2 and candidates[0] == candidates[1]:
            raise invalid("", "compares a candidate with itself")
        question = Question(0, tuple(Candidate(number, values) for number, values in enumerate(candidates)))
        reply = check_reply(definition, question, row.reply)
        return ImportRow(candidates, reply, row.question, clean_text(row.who, "who", MAX_NAME_LENGTH))
    except InputError as error:
        raise within(f"rows[{index}]", error) from None


def _rounded(value: Value | None) -> str | None:
    # A spreadsheet saves 15 digits, so a number that has been through one is no longer exact.
    return value if value is None or isinstance(value, str) else f"{value + 0.0:.12g}"


def _settings_key(values: Values | None) -> tuple[tuple[str, Any], ...]:
    return tuple(
        sorted((name, str(value) if type(value) is int else _rounded(value)) for name, value in (values or {}).items())
    )


def _signature(candidates: Sequence[Values | None], said: Reply | Entry) -> Hashable:
    """Equal for two rows that state the same fact, whichever side each candidate was on."""
    keys = [_settings_key(values) for values in ([said.actual] if said.actual else candidates)]
    swapped = keys != sorted(keys)
    return tuple(sorted(keys)), _rounded(said.value), said.failed, engine_choice(said.choice, swapped)


def _known(record: Record) -> Counter[Hashable]:
    """What the study holds, and what standing imports once said: a corrected row must not come back."""
    standing = {each.id for each in import_views(record) if not each.undone}
    return Counter(
        _signature([candidate.values for candidate in entry.candidates], entry)
        for entry in entries(record, ENTRIES.where(col(EntryRow.study_id) == record.study.id))
        if entry.in_force or (entry.kind == "answer" and entry.import_id in standing)
    )


def _sort_out(
    record: Record, rows: Sequence[ImportRow], signatures: Sequence[Hashable], known: Counter[Hashable]
) -> tuple[list[str], dict[int, QuestionRow]]:
    """Each row's outcome, and the open experiment of each row that answers one."""
    waiting = {row.id: row for row in record.open_rows()} if record.measures else {}
    by_settings = {
        _settings_key(stored_values(record, row.a)): row.id for row in reversed(waiting.values()) if row.handed_out
    }
    settled: set[int] = set()
    if any(row.question for row in rows):
        asked = (col(QuestionRow.study_id) == record.study.id, col(QuestionRow.status) == "answered")
        settled = {id_ for (id_,) in fetch(record, columns(QuestionRow, "id").where(*asked))}
    outcomes, answering = [], {}
    for index, (row, signature) in enumerate(zip(rows, signatures, strict=True)):
        question = row.question
        if question is None and by_settings and not known[signature]:
            question = by_settings.get(_settings_key(row.candidates[0]))
        if question in waiting:
            answering[index] = waiting.pop(question)
            outcomes.append("answered")
        elif known[signature]:
            known[signature] -= 1
            # The file agrees about this experiment, so a further row for it is a replicate.
            settled.discard(question or 0)
            outcomes.append("duplicate")
        else:
            outcomes.append("conflict" if question in settled else "added")
    return outcomes, answering


def store_import(seat: Seat, name: str, rows: Sequence[ImportRow], dry_run: bool = False) -> ImportResult:
    """Store the rows that are new, all or none. Replicates within `rows` are kept."""
    if len(rows) > MAX_IMPORT_ROWS:
        raise TooLarge(f"file: more than the limit of {MAX_IMPORT_ROWS:,} rows")
    # The slow part comes before the lock, which holds up other people's answers.
    with reading(seat) as record:
        definition, evidence, known = record.definition, record.study.evidence, _known(record)
    rows = [_checked(definition, row, index) for index, row in enumerate(rows)]
    signatures = [_signature(row.candidates, row.reply) for row in rows]
    with reading(seat) if dry_run else editing(seat) as record:
        if record.definition != definition:
            raise Conflict("The study was changed while the file was being read. Import it again.")
        if record.study.evidence != evidence:
            known = _known(record)
        outcomes, answering = _sort_out(record, rows, signatures, known)
        added = [row for row, outcome in zip(rows, outcomes, strict=True) if outcome == "added"]
        if dry_run or not (added or answering):
            return ImportResult(None, outcomes)
        unit = ImportRecord(
            study_id=seat.study_id,
            id=record.next_number(ImportRecord),
            name=clean_file_name(name, MAX_NAME_LENGTH),
            who=seat.person.name,
            added=len(added),
            answered=len(answering),
        )
        record.session.add(unit)
        for index, question in answering.items():
            _answer(record, question, rows[index], unit.id)
        _add(record, added, unit.id)
        withdraw_unseen(record)
        record.moved(evidence=True)
        record.settle()
        return ImportResult(unit.id, outcomes)


def _answer(record: Record, question: QuestionRow, row: ImportRow, import_id: int) -> None:
    used = row.reply.actual or row.candidates[0]
    as_suggested = _settings_key(used) == _settings_key(stored_values(record, question.a))
    entry = append(record, question.id, replace(row.reply, actual=None if as_suggested else used))
    entry.import_id, entry.who = import_id, row.who or entry.who
    set_status(record, question, "answered")
    question.handed_out = True


def _add(record: Record, rows: Sequence[ImportRow], import_id: int) -> None:
    study, person = record.study, record.seat.person
    ids = iter(store_candidates(record, [values for row in rows for values in row.candidates]))
    asked = {"study_id": study.id, "origin": "import", "status": "answered", "handed_out": True}
    logged = {"study_id": study.id, "kind": "answer", "owner": person.id, "at": now()}
    logged |= {"imported": True, "import_id": import_id}
    questions, log, question, entry = [], [], study.last_question, study.last_entry
    for row in rows:
        question, entry, reply = question + 1, entry + 1, row.reply
        questions.append({**asked, "id": question, "a": next(ids), "b": next(ids) if row.candidates[1:] else None})
        log.append(
            {
                **logged,
                "id": entry,
                "first": entry,
                "question": question,
                "who": row.who or person.name,
                "value": reply.value,
                "failed": reply.failed,
                "choice": reply.choice,
                "actual": json.dumps(dict(reply.actual)) if reply.actual else None,
                "note": reply.note,
            }
        )
    study.last_question, study.last_entry = question, entry
    study.imported += len(rows)
    insert_many(record.session, QuestionRow, questions)
    insert_many(record.session, EntryRow, log)


def _view(row: ImportRecord) -> ImportView:
    return ImportView(row.id, row.name, row.who, row.at, row.added, row.answered, row.undone)


def import_views(record: Record) -> list[ImportView]:
    query = select(ImportRecord).where(ImportRecord.study_id == record.study.id).order_by(col(ImportRecord.id))
    return [_view(row) for row in record.session.exec(query)]


def imports(seat: Seat) -> list[ImportView]:
    with reading(seat) as record:
        return import_views(record)


def undo_import(seat: Seat, import_id: int) -> ImportView:
    """Withdraw all that an import stored. The experiments that it answered are open again."""
    with editing(seat) as record:
        unit = record.find(ImportRecord, import_id, "import")
        if unit.undone:
            return _view(unit)
        unit.undone = True
        its = (in_force(seat.study_id), col(EntryRow.import_id) == import_id)
        for entry in record.session.exec(select(EntryRow).where(*its, ~col(EntryRow.imported))).all():
            take_back(record, entry)
        _withdraw_added(record, import_id, fetch(record, columns(EntryRow, "id question first owner").where(*its)))
        # An open pair may hold a candidate that only the import knew.
        withdraw_open(record, lambda row: not row.handed_out or (row.origin == "engine" and not record.measures))
        record.moved(evidence=True)
        record.settle()
        return _view(unit)


def _withdraw_added(record: Record, import_id: int, added: Sequence[tuple[int, int, int, str]]) -> None:
    study = record.study
    common = {"study_id": study.id, "kind": "withdrawal", "who": record.seat.person.name, "at": now()}
    common |= {"imported": True, "import_id": import_id}
    log = [
        {**common, "id": number, "supersedes": id_, "question": question, "first": first, "owner": owner}
        for number, (id_, question, first, owner) in enumerate(added, study.last_entry + 1)
    ]
    insert_many(record.session, EntryRow, log)
    study.last_entry += len(log)
    study.imported -= len(log)
    # Someone may have added an answer of their own to an imported question, which then stays.
    answered = select(EntryRow.question).where(in_force(study.id))
    unanswered = (col(QuestionRow.status) == "answered", col(QuestionRow.id).not_in(answered))
    withdrawal = update(QuestionRow).where(col(QuestionRow.study_id) == study.id, *unanswered)
    record.session.flush()
    record.session.connection().execute(withdrawal.values(status="withdrawn"))
