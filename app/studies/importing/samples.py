"""Where rows go in a study with judges: a sample has one question, with an answer for each taster and for the bench."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence

from sqlmodel import col

from facetwise.app.storage.tables import QuestionRow
from facetwise.app.studies.importing.matching import Known, Row, Sorted, settings_key
from facetwise.app.studies.records.record import Record
from facetwise.app.studies.records.snapshots import columns, fetch
from facetwise.engine.history import Measured


def sort_parts(
    record: Record, rows: Mapping[int, Row], known: Known, awaited: Mapping[int, Hashable], found: Sorted
) -> None:
    """`rows` are by their index. `awaited` has the samples without a result, with the settings of those handed out."""
    its = (col(QuestionRow.study_id) == record.study.id, col(QuestionRow.origin) == "import")
    imported = {id_ for (id_,) in fetch(record, columns(QuestionRow, "id").where(*its))}
    made = defaultdict(list)
    for id_, key in {**known.samples, **awaited}.items():
        made[key].append(id_)
    samples = defaultdict(list)
    for index, row in rows.items():
        samples[(index,) if row.sample is None else row.sample].append(index)
    taken: set[int] = set()
    for indices in samples.values():
        first = rows[indices[0]]
        is_named = first.question in awaited or first.question in known.samples
        question = first.question if is_named and first.question not in taken else None
        new = [at for at in indices if question or not known.has_stated(rows[at])]
        if question is None:
            others = [each for each in made[settings_key(first.used)] if each not in taken]
            # A score joins a sample that the study has asked for only while that is awaited.
            if any(rows[at].judge for at in new):
                others = [each for each in others if each in awaited or each in imported]
            fitting = [each for each in others if _fits(record, known, each, [rows[at] for at in new], awaited)]
            # A file that comes back with one more taster still has those who were in it before.
            shared = {each: sum((each, rows[at].judge) in known.parts for at in indices) for each in fitting}
            question = max(fitting, key=lambda each: (shared[each], each in awaited, each), default=None)
        taken.add(question or 0)
        for at in indices:
            found.outcomes[at] = "duplicate"
        for at in new:
            found.outcomes[at] = _place(record, known, at, rows[at], question, question in imported, found)


def _fits(record: Record, known: Known, question: int, rows: Sequence[Row], awaited: Collection[int]) -> bool:
    """Whether these rows could be about that sample. A failure is never that of one which has been scored."""
    if question not in awaited and not all(isinstance(row.stated.said, Measured) for row in rows):
        return False
    stored = ((known.parts.get((question, row.judge)), row) for row in rows)
    return all(old is None or record.feedback.merged(old.stated.said, old.aligned(row).said) for old, row in stored)


def _place(record: Record, known: Known, at: int, row: Row, question: int | None, is_free: bool, found: Sorted) -> str:
    if question is None:
        return "added"
    if (old := known.parts.get((question, row.judge))) is None:
        (found.joining if is_free else found.answering)[at] = record.find(QuestionRow, question, "question")
        return "added" if is_free else "answered"
    if whole := old.stated.completed(old.aligned(row), record.feedback):
        found.completing[at] = old.entry, whole
        return "answered"
    if (whole := old.stated.joined(old.aligned(row), record.feedback)) is None:
        return "conflict"
    if whole != old.stated:
        found.completing[at] = old.entry, whole
    return "duplicate" if whole == old.stated else "noted"
