"""Storing the rows of a file."""

import json
from collections.abc import Hashable, Sequence
from dataclasses import replace

from facetwise.app.errors import Conflict, TooLarge, within
from facetwise.app.limits import MAX_IMPORT_ROWS, MAX_NAME_LENGTH
from facetwise.app.service import Seat
from facetwise.app.storage.database import insert_many
from facetwise.app.storage.tables import EntryRow, ImportRecord, QuestionRow, now
from facetwise.app.studies.answering.log import log_addition, log_answer
from facetwise.app.studies.answering.tasters import has_tasters, taster_named
from facetwise.app.studies.asking.questions import answers_by_question, engine_question, withdraw_unseen
from facetwise.app.studies.asking.seats import seats_of
from facetwise.app.studies.attachments.media import store_media
from facetwise.app.studies.importing.matching import (
    Known,
    Row,
    Sorted,
    awaited_experiments,
    checked_row,
    note_name,
    settings_key,
    sort_out,
)
from facetwise.app.studies.importing.samples import sort_parts
from facetwise.app.studies.records.amendments import stored_said
from facetwise.app.studies.records.candidates import store_candidates
from facetwise.app.studies.records.record import Record, editing, reading
from facetwise.app.studies.records.text import clean_file_name
from facetwise.app.studies.views import ImportResult, ImportRow
from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError
from facetwise.engine.history import Failed, Measured, Ranked, Said


def _checked(definition: Definition, rows: Sequence[ImportRow], importer: str) -> list[Row]:
    checked: list[Row] = []
    try:
        for row in rows:
            checked.append(checked_row(definition, row, importer))
            _ = checked[-1].signature
    except InputError as error:
        raise within(f"rows[{len(checked)}]", error) from None
    return checked


def store_import(seat: Seat, name: str, rows: Sequence[ImportRow], dry_run: bool = False) -> ImportResult:
    """Store the rows that are new, all or none. Replicates within `rows` are kept."""
    if len(rows) > MAX_IMPORT_ROWS:
        raise TooLarge(f"file: more than the limit of {MAX_IMPORT_ROWS:,} rows")
    # The slow part comes before the lock, which holds up other people's answers.
    with reading(seat) as record:
        stored, evidence, known = record.stored, record.study.evidence, Known(record)
    checked = _checked(stored.definition, rows, seat.person.name)
    with reading(seat) if dry_run else editing(seat) as record:
        if record.stored != stored:
            raise Conflict("The study was changed while the file was being read. Import it again.")
        found = _sorted(record, checked, known if record.study.evidence == evidence else Known(record))
        added = [(row, found.joining.get(at)) for at, row in enumerate(checked) if found.outcomes[at] == "added"]
        answered = found.outcomes.count("answered")
        if dry_run or not (added or answered or "noted" in found.outcomes):
            return ImportResult(None, found.outcomes)
        unit = ImportRecord(
            study_id=seat.study_id,
            id=record.next_number(ImportRecord),
            name=clean_file_name(name, MAX_NAME_LENGTH),
            who=seat.person.name,
            added=len(added),
            answered=answered,
        )
        record.session.add(unit)
        for index, question in found.answering.items():
            _answer(record, question, checked[index], unit.id)
        for index, (entry_id, whole) in found.completing.items():
            entry = log_addition(record, record.find(EntryRow, entry_id, "answer"), whole)
            entry.added_in, entry.who = unit.id, checked[index].who or entry.who
        for index, question in found.noting.items():
            question.handed_out = True
            store_media(record, json.loads(question.shown)[0], None, note_name(unit.id), checked[index].stated.note)
        _add(record, added, unit.id)
        withdraw_unseen(record)
        record.moved(evidence=True)
        record.settle()
        return ImportResult(unit.id, found.outcomes)


def _sorted(record: Record, rows: Sequence[Row], known: Known) -> Sorted:
    found, awaited, in_parts = Sorted([""] * len(rows)), awaited_experiments(record), has_tasters(record.definition)
    parts = {at: row for at, row in enumerate(rows) if in_parts and len(row.candidates) == 1 and not row.is_note}
    sort_out(record, {at: row for at, row in enumerate(rows) if at not in parts}, known, awaited, found)
    if parts:
        sort_parts(record, parts, known, awaited, found)
    return found


def tasters_awaited(seat: Seat) -> dict[int, list[str]]:
    """For each open sample, the seated tasters who have yet to score it."""
    with reading(seat) as record:
        ids = (
            [row.id for row in record.open_rows()] if record.definition.seats and not record.definition.compared else []
        )
        seats, answers = seats_of(record), answers_by_question(record, ids)
        return {id_: [each.name for each in seats.missing([entry.owner for entry in answers[id_]])] for id_ in ids}


def _answer(record: Record, question: QuestionRow, row: Row, import_id: int) -> None:
    (candidate,), said = engine_question(record, question).candidates, row.stated.said
    if isinstance(said, Measured | Failed):
        said = replace(said, actual=None if settings_key(row.used) == settings_key(candidate.values) else row.used)
    taster = taster_named(record, row.who) if row.judge and row.who and row.who != record.seat.person.name else None
    entry = log_answer(record, question, replace(row.stated, said=said), [candidate.id], taster)
    entry.import_id = import_id
    if taster:
        entry.added_in = import_id
    else:
        entry.who = entry.judge = row.who or entry.who


def _by_id(said: Said, ids: Sequence[int]) -> Said:
    """With candidates' ids in place of their positions in the row."""
    if not isinstance(said, Ranked):
        return said
    *tiers, unusable = (tuple(sorted(ids[place] for place in places)) for places in (*said.tiers, said.unusable))
    return Ranked(tuple(tiers), unusable, said.hint)


def _add(record: Record, rows: Sequence[tuple[Row, QuestionRow | None]], import_id: int) -> None:
    """Each row may come with the imported question that it joins."""
    study, person, has_panel = record.study, record.seat.person, bool(record.definition.panel)
    stored = iter(store_candidates(record, [values for row, _ in rows for values in row.candidates]))
    asked = {"study_id": study.id, "origin": "import", "status": "answered", "handed_out": True}
    logged = {"study_id": study.id, "kind": "answer", "owner": person.id, "at": now()}
    logged |= {"imported": True, "import_id": import_id}
    questions, log, last_question = [], [], study.last_question
    # The rows of one sample share a question. So do those of a panel's round, until a judge comes again.
    rounds: dict[Hashable, tuple[int, set[str]]] = {}
    for entry, (row, joined) in enumerate(rows, study.last_entry + 1):
        ids, who = [next(stored) for _ in row.candidates], row.who or person.name
        shown, key = joined.shown if joined else json.dumps(ids), (frozenset(ids), row.sample)
        question, judges = (joined.id, set()) if joined else rounds.get(key, (0, set()))
        if not question or (row.sample is None and who in judges):
            question, judges = (last_question := last_question + 1), set()
            questions.append({**asked, "id": question, "candidates": shown, "shown": shown})
        if row.sample is not None or (has_panel and len(ids) > 1):
            judges.add(who)
            rounds[key] = question, judges
        stated = {"said": stored_said(_by_id(row.stated.said, ids)), "note": row.stated.note, "shown": shown}
        log.append({**logged, **stated, "id": entry, "first": entry, "question": question, "who": who, "judge": who})
    study.last_question = last_question
    study.last_entry += len(rows)
    study.imported += len(rows)
    insert_many(record.session, QuestionRow, questions)
    insert_many(record.session, EntryRow, log)
