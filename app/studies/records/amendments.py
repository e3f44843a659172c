"""A study's amendments, and its history under today's names.

Candidates and trade-offs are rewritten when the names change. The answer log never is: an entry is restated as it is
read, by `said_in` and by `fetch`.
"""

import json
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import pairwise

from sqlalchemy.orm import object_session
from sqlmodel import Session, col, select

from facetwise.app.storage.tables import CandidateRow, ChangeRow, EntryRow, QuestionRow, StudyRow
from facetwise.app.studies.records.record import Record
from facetwise.engine.amendments.amendment import Amendment, Former
from facetwise.engine.feedback.codec import decode, encode
from facetwise.engine.history import Said

# Each with the last entry that was logged before it.
Amendments = list[tuple[int, Amendment]]


def stored_amendment(amendment: Amendment, after_entry: int = 0) -> str:
    return json.dumps(amendment.to_dict() | {"after_entry": after_entry})


@lru_cache(maxsize=256)
def parsed_amendment(text: str) -> tuple[int, Amendment]:
    data = json.loads(text)
    return data["after_entry"], Amendment.from_dict(data)


def amendments_of(session: Session, study: StudyRow) -> Amendments:
    """Oldest first. A study that has none costs no query, and any other one a transaction."""
    if not study.last_amendment:
        return []
    if (key := (study.id, study.last_amendment)) not in session.info:
        its = (ChangeRow.study_id == study.id, col(ChangeRow.amendment).is_not(None))
        texts = session.exec(select(ChangeRow.amendment).where(*its).order_by(col(ChangeRow.id)))
        session.info[key] = [parsed_amendment(text) for text in texts]
    found: Amendments = session.info[key]
    return found


def stored_said(said: Said, former: Former | None = None) -> str:
    return json.dumps(encode(said) | ({"former": former.to_dict()} if former else {}))


def former_in(text: str | None) -> Former:
    """What a stored answer holds of variables and outcomes that have been removed."""
    return Former(**json.loads(text).get("former", {})) if text and '"former"' in text else Former()


def restated(amendments: Amendments, entry_id: int, text: str | None) -> str | None:
    """An entry's stored answer, as it would be stored today."""
    since = [amendment for after_entry, amendment in amendments if entry_id <= after_entry]
    if not since or text is None:
        return text
    if not ('"actual"' in text or '"hint"' in text or any(each.alters_outcomes for each in since)):
        return text
    said, former = decode(json.loads(text)), former_in(text)
    for amendment in since:
        said, former = amendment.said(said, former)
    return stored_said(said, former)


def said_today(entry: EntryRow) -> str | None:
    """An entry's `said`, under today's names."""
    session = object_session(entry)
    assert isinstance(session, Session), "an entry is read inside its transaction"
    return restated(amendments_of(session, session.get_one(StudyRow, entry.study_id)), entry.id, entry.said)


def said_to_log(
    record: Record, question: QuestionRow, said: Said, supersedes: int | None, former: Former | None = None
) -> str:
    """Unless `former` is given, a corrected answer keeps what it held of removed variables and outcomes."""
    if not record.study.last_amendment:
        return stored_said(said)
    if former is None:
        former = former_in(said_today(record.find(EntryRow, supersedes, "answer")) if supersedes else None)
    planned = record.find(CandidateRow, json.loads(question.candidates)[0], "candidate").former
    return stored_said(said, former.beside(said, json.loads(planned or "{}")))


def former_after_undo(entries: Sequence[EntryRow], counted: Collection[int]) -> Former:
    """Of an answer's entries, only the `counted` ones still give readings of removed outcomes."""
    held = [former_in(said_today(entry)) for entry in entries]
    readings: dict[str, float] = {}
    for entry, (before, after) in zip(entries, pairwise([Former(), *held]), strict=True):
        if entry.id in counted:
            readings = {
                name: each for name, each in readings.items() if name in after.readings or name not in before.readings
            }
            readings |= dict(after.readings.items() - before.readings.items())
    last = held[-1]
    details = {name: each for name, each in last.details.items() if readings.get(name) == last.readings.get(name)}
    return Former(last.settings, readings, details)
