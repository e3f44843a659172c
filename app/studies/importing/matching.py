"""Which rows of a file are new, which the study has already, and which answer its experiments."""

import json
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from sqlmodel import col, select

from facetwise.app.errors import invalid
from facetwise.app.jobs.tasks import json_column
from facetwise.app.limits import MAX_NAME_LENGTH, MAX_NOTE_LENGTH
from facetwise.app.storage.tables import CandidateRow, EntryRow, ImportRecord, MediaRow, QuestionRow
from facetwise.app.studies.answering.log import statement_in
from facetwise.app.studies.answering.statements import Statement, read_body
from facetwise.app.studies.asking.questions import answers_to, set_aside_rows
from facetwise.app.studies.records.record import Record
from facetwise.app.studies.records.snapshots import columns, fetch
from facetwise.app.studies.records.text import clean_text
from facetwise.app.studies.views import ImportRow
from facetwise.engine.definition import Definition
from facetwise.engine.definition.study import MAX_COMPARED
from facetwise.engine.feedback import feedback_of
from facetwise.engine.feedback.codec import decode
from facetwise.engine.history import Candidate, Failed, Measured, Question, Ranked, Said, Value, Values
from facetwise.engine.space.validation import check_values


@dataclass(frozen=True)
class Row:
    """A file's row that has been checked. What it states names candidates by their position."""

    candidates: tuple[Values, ...]
    stated: Statement
    question: int | None
    who: str
    # Set in a panel, where two judges who agree state two facts.
    judge: str = ""
    # Whether the row has a note and no answer.
    is_note: bool = False

    @property
    def used(self) -> Values:
        return _actual(self.stated.said) or self.candidates[0]

    @cached_property
    def signature(self) -> Hashable:
        return _signature(dict(enumerate(self.candidates)), self.stated.said), self.judge


def require_size(definition: Definition, size: int) -> None:
    """A study that compares can learn from comparisons of any size."""
    if size not in ((1,) if feedback_of(definition).size == 1 else range(2, MAX_COMPARED + 1)):
        raise invalid("", f"is not a question of a {definition.feedback} study: it has {size} candidates")


def checked_row(definition: Definition, row: ImportRow, importer: str = "") -> Row:
    require_size(definition, len(row.candidates))
    candidates = tuple(check_values(definition, values) for values in row.candidates)
    if any(values in candidates[:place] for place, values in enumerate(candidates)):
        raise invalid("", "compares a candidate with itself")
    question = Question(0, tuple(Candidate(place, values) for place, values in enumerate(candidates)))
    is_note = [key for key, part in row.body.items() if part] == ["note"] and row.body.get("value") is None
    stated = read_body(definition, question, {**row.body, "choice": "skip"} if is_note else row.body)
    who = clean_text(row.who, "who", MAX_NAME_LENGTH)
    return Row(candidates, stated, row.question, who, (who or importer) if definition.panel else "", is_note)


def _actual(said: Said) -> Values | None:
    return said.actual if isinstance(said, Measured | Failed) else None


def _rounded(value: Value) -> str:
    # A spreadsheet saves 15 digits, so a number that has been through one is no longer exact.
    return value if isinstance(value, str) else "" if value is None else f"{value + 0.0:.12g}"


def settings_key(values: Values) -> tuple[tuple[str, str], ...]:
    return tuple(
        sorted((name, str(value) if type(value) is int else _rounded(value)) for name, value in values.items())
    )


def _signature(candidates: Mapping[int, Values], said: Said) -> Hashable:
    """Equal for two rows that state the same fact, in whichever order their candidates were shown."""
    keys = {id_: settings_key(_actual(said) or values) for id_, values in candidates.items()}
    fact: Hashable = type(said).__name__
    if isinstance(said, Measured):
        fact = tuple((place, _rounded(each)) for place, each in enumerate(said.readings) if each is not None)
    elif isinstance(said, Ranked):
        fact = tuple(frozenset(keys[id_] for id_ in ids) for ids in (*said.tiers, said.unusable))
    return frozenset(keys.values()), fact


@dataclass(frozen=True)
class Result:
    """A stored result with several outcomes, of which a row may state any part."""

    entry: int
    question: int
    stated: Statement

    def aligned(self, row: Row) -> Statement:
        """What the row states, in this result's own digits where the two agree."""
        said, stored = row.stated.said, self.stated.said
        if not (isinstance(said, Measured) and isinstance(stored, Measured)):
            return row.stated
        known = dict(enumerate(stored.readings))
        readings = tuple(
            known[place] if each is not None and _rounded(known.get(place)) == _rounded(each) else each
            for place, each in enumerate(said.readings)
        )
        return replace(row.stated, said=Measured(readings, stored.actual))


class Known:
    """What the study holds, and what standing imports once said: a corrected row must not come back."""

    def __init__(self, record: Record) -> None:
        study_id, definition = record.study.id, record.definition
        standing = select(ImportRecord.id).where(ImportRecord.study_id == study_id, ~col(ImportRecord.undone))
        imports = set(record.session.exec(standing))
        stored = fetch(record, columns(CandidateRow, "id settings").where(col(CandidateRow.study_id) == study_id))
        settings = dict(zip((id_ for id_, _ in stored), json_column(stored, 1), strict=True))
        log = columns(EntryRow, "id question kind supersedes import_id note judge shown said").order_by(
            col(EntryRow.id)
        )
        rows = fetch(record, log.where(col(EntryRow.study_id) == study_id))
        superseded = {row[3] for row in rows}
        self._feedback = record.feedback
        self.facts: Counter[Hashable] = Counter()
        self._results: dict[Hashable, list[Result]] = defaultdict(list)
        for row, shown, data in zip(rows, json_column(rows, -2), json_column(rows, -1), strict=True):
            id_, question, kind, _, import_id, note, judge, *_ = row
            in_force = data is not None and id_ not in superseded
            if not (in_force or (kind == "answer" and import_id in imports)):
                continue
            said = decode(data)
            self.facts[
                _signature({each: settings[each] for each in shown}, said), judge if definition.panel else ""
            ] += 1
            if in_force and isinstance(said, Measured) and len(definition.outcomes) > 1:
                key = settings_key(said.actual or settings[shown[0]])
                self._results[key].append(Result(id_, question, Statement(said, note)))

    def _about(self, row: Row) -> list[Result]:
        results = self._results.get(settings_key(row.used), []) if self._results else []
        return [result for result in results if row.question in (None, result.question)]

    def holds_more_than(self, row: Row) -> bool:
        """Whether a result has this row's readings among others. Each result is matched once."""
        for result in self._about(row):
            stored, part = result.stated.said, result.aligned(row).said
            if part != stored and self._feedback.merged(stored, part) == stored:
                self._results[settings_key(row.used)].remove(result)
                return True
        return False

    def complete(self, row: Row) -> tuple[int, Statement] | None:
        """The entry that this row adds outcomes to, and the whole result. Each result is matched once."""
        for result in self._about(row):
            if whole := result.stated.completed(result.aligned(row), self._feedback):
                self._results[settings_key(row.used)].remove(result)
                return result.entry, whole
        return None


@dataclass
class Sorted:
    """Each row's outcome. By the row's index, the experiment that it answers or the entry that it completes."""

    outcomes: list[str] = field(default_factory=list)
    answering: dict[int, QuestionRow] = field(default_factory=dict)
    completing: dict[int, tuple[int, Statement]] = field(default_factory=dict)
    # The experiment that has no result yet, and gets this row's note.
    noting: dict[int, QuestionRow] = field(default_factory=dict)


def _awaited(record: Record) -> tuple[dict[int, QuestionRow], dict[Hashable, int]]:
    """The experiments whose results are awaited, and the id of each that was handed out by its settings."""
    rows = [*record.open_rows(), *set_aside_rows(record)] if not record.definition.compared else []
    by_settings: dict[Hashable, int] = {}
    for row in rows:
        if row.handed_out:
            candidate = record.find(CandidateRow, json.loads(row.shown)[0], "candidate")
            by_settings.setdefault(settings_key(json.loads(candidate.settings)), row.id)
    return {row.id: row for row in rows}, by_settings


def sort_out(record: Record, rows: Sequence[Row], known: Known) -> Sorted:
    waiting, by_settings = _awaited(record)
    settled: set[int] = set()
    if any(row.question for row in rows):
        asked = (col(QuestionRow.study_id) == record.study.id, col(QuestionRow.status) == "answered")
        settled = {id_ for (id_,) in fetch(record, columns(QuestionRow, "id").where(*asked))}
    found = Sorted()
    for index, row in enumerate(rows):
        question, outcome = row.question, "answered"
        if question is None and by_settings and not known.facts[row.signature]:
            question = by_settings.get(settings_key(row.candidates[0]))
        if row.is_note:
            outcome = "duplicate"
        elif question in waiting:
            found.answering[index] = waiting.pop(question)
        elif known.facts[row.signature]:
            known.facts[row.signature] -= 1
            # The file agrees about this experiment, so a further row for it is a replicate.
            settled.discard(question or 0)
            outcome = "duplicate"
        elif completion := known.complete(row):
            found.completing[index] = completion
        elif known.holds_more_than(row):
            outcome = "duplicate"
        else:
            outcome = "conflict" if question in settled else "added"
        if outcome == "duplicate" and row.question and row.stated.note and _takes_note(record, row, index, found):
            outcome = "noted"
        found.outcomes.append(outcome)
    return found


def _takes_note(record: Record, row: Row, index: int, found: Sorted) -> bool:
    """A new note joins its experiment's result or, while that is awaited, is attached to the candidate."""
    question = record.find(QuestionRow, row.question or 0, "question")
    if entries := answers_to(record, question.id):
        stored = statement_in(entries[-1])
        if is_new := f"\n{row.stated.note}\n" not in f"\n{stored.note}\n":
            note = clean_text(f"{stored.note}\n{row.stated.note}", "note", MAX_NOTE_LENGTH)
            found.completing[index] = entries[-1].id, replace(stored, note=note)
        return is_new
    its = (MediaRow.study_id == record.study.id, MediaRow.candidate == json.loads(question.shown)[0])
    if is_new := row.stated.note not in record.session.exec(select(MediaRow.text).where(*its)).all():
        found.noting[index] = question
    return is_new


def note_name(import_id: int) -> str:
    """Marks the notes that an import attached, so that undoing it finds them."""
    return f"Import {import_id}"
