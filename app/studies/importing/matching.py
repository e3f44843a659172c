"""Which rows of a file are new, which the study has already, and which answer its experiments."""

import json
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from sqlmodel import col, select

from facetwise.app.errors import invalid
from facetwise.app.jobs.tasks import json_column
from facetwise.app.limits import MAX_NAME_LENGTH, MAX_NOTE_LENGTH
from facetwise.app.storage.tables import CandidateRow, EntryRow, ImportRecord, MediaRow, QuestionRow
from facetwise.app.studies.answering.log import statement_in
from facetwise.app.studies.answering.statements import Statement, read_body
from facetwise.app.studies.answering.tasters import bench_answers, has_readings, has_tasters
from facetwise.app.studies.asking.questions import answers_to, set_aside_rows
from facetwise.app.studies.records.candidates import stored_values
from facetwise.app.studies.records.record import Record
from facetwise.app.studies.records.snapshots import columns, fetch
from facetwise.app.studies.records.text import clean_text
from facetwise.app.studies.views import ImportRow
from facetwise.engine.definition import Definition
from facetwise.engine.definition.study import MAX_COMPARED
from facetwise.engine.feedback.codec import decode
from facetwise.engine.history import Candidate, Failed, Measured, Question, Ranked, Said, Skipped, Value, Values
from facetwise.engine.space.validation import check_values


@dataclass(frozen=True)
class Row:
    """A file's row that has been checked. What it states names candidates by their position."""

    candidates: tuple[Values, ...]
    stated: Statement
    question: int | None
    who: str
    # Set for scores and in a panel, where two judges who agree state two facts.
    judge: str = ""
    # Whether the row has a note and no answer.
    is_note: bool = False
    sample: int | None = None

    @property
    def used(self) -> Values:
        return _actual(self.stated.said) or self.candidates[0]

    @cached_property
    def signature(self) -> Hashable:
        return _signature(dict(enumerate(self.candidates)), self.stated.said), self.judge


def require_size(definition: Definition, size: int) -> None:
    """A study that compares can learn from comparisons of any size, and from one candidate's other outcomes."""
    least = 2 if definition.compared and len(definition.modelled) == 1 else 1
    if not least <= size <= (MAX_COMPARED if definition.compared else 1):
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
    judge = _judge_of(definition, stated.said, who or ("" if stated.said == Skipped() else importer))
    return Row(candidates, stated, row.question, who, judge, is_note, row.sample)


def _judge_of(definition: Definition, said: Said, name: str) -> str:
    """Empty where it makes no difference who said it."""
    is_personal = bool(definition.panel) if isinstance(said, Ranked) else has_tasters(definition)
    return " ".join(name.casefold().split()) if is_personal and not has_readings(definition, said) else ""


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
        fact = tuple((place, _rounded(each.value)) for place, each in enumerate(said.given) if each)
    elif isinstance(said, Ranked):
        fact = tuple(frozenset(keys[id_] for id_ in ids) for ids in (*said.tiers, said.unusable))
    return frozenset(keys.values()), fact


@dataclass(frozen=True)
class Result:
    """A stored answer about one sample, of which a row may state any part."""

    entry: int
    question: int
    stated: Statement

    def aligned(self, row: Row) -> Statement:
        """What the row states, in this result's own digits where the two agree."""
        said, stored = row.stated.said, self.stated.said
        if not (isinstance(said, Measured) and isinstance(stored, Measured)):
            return row.stated
        known = dict(enumerate(stored.given))
        given = [
            old if new and (old := known.get(place)) and _rounded(old.value) == _rounded(new.value) else new
            for place, new in enumerate(said.given)
        ]
        return replace(row.stated, said=Measured.of(given, stored.actual))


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
        superseded, in_parts = {row[3] for row in rows}, has_tasters(definition)
        self._feedback = record.feedback
        self.facts: Counter[Hashable] = Counter()
        self._results: dict[Hashable, list[Result]] = defaultdict(list)
        # In a study with judges: each sample's settings by its question, and its answers by question and judge.
        self.samples: dict[int, Hashable] = {}
        self.parts: dict[tuple[int, str], Result] = {}
        for row, shown, data in zip(rows, json_column(rows, -2), json_column(rows, -1), strict=True):
            id_, question, kind, _, import_id, note, judge, *_ = row
            in_force = data is not None and id_ not in superseded
            if not (in_force or (kind == "answer" and import_id in imports)):
                continue
            said = decode(data)
            judge = _judge_of(definition, said, judge)
            self.facts[_signature({each: settings[each] for each in shown}, said), judge] += 1
            if not (in_force and len(shown) == 1 and (in_parts or len(definition.outcomes) > 1)):
                continue
            key, result = (
                settings_key(_actual(said) or settings[shown[0]]),
                Result(id_, question, Statement(said, note)),
            )
            if in_parts:
                self.samples[question], self.parts[question, judge] = key, result
            elif isinstance(said, Measured):
                self._results[key].append(result)

    def has_stated(self, row: Row) -> bool:
        """Each fact is matched once, so that a further row is a replicate."""
        if is_known := self.facts[row.signature] > 0:
            self.facts[row.signature] -= 1
        return is_known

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

    outcomes: list[str]
    answering: dict[int, QuestionRow] = field(default_factory=dict)
    completing: dict[int, tuple[int, Statement]] = field(default_factory=dict)
    # The imported question that gains this row as a further answer.
    joining: dict[int, QuestionRow] = field(default_factory=dict)
    # The experiment that has no result yet, and gets this row's note.
    noting: dict[int, QuestionRow] = field(default_factory=dict)


def awaited_experiments(record: Record) -> dict[int, Hashable]:
    """Those whose results are awaited, with the settings of each that was handed out."""
    rows = [*record.open_rows(), *set_aside_rows(record)] if not record.definition.compared else []
    return {
        row.id: settings_key(stored_values(record, json.loads(row.shown)[0])) if row.handed_out else None
        for row in rows
    }


def sort_out(
    record: Record, rows: Mapping[int, Row], known: Known, awaited: Mapping[int, Hashable], found: Sorted
) -> None:
    """`rows` are by their index, and each is a whole answer to a question."""
    waiting, by_settings = set(awaited), {key: id_ for id_, key in reversed(list(awaited.items())) if key}
    settled: set[int] = set()
    if any(row.question for row in rows.values()):
        asked = (col(QuestionRow.study_id) == record.study.id, col(QuestionRow.status) == "answered")
        settled = {id_ for (id_,) in fetch(record, columns(QuestionRow, "id").where(*asked))}
    for index, row in rows.items():
        question, outcome = row.question, "answered"
        if question is None and by_settings and not known.facts[row.signature]:
            question = by_settings.get(settings_key(row.candidates[0]))
        if row.is_note:
            outcome = "duplicate"
        elif question in waiting:
            waiting.remove(question)
            found.answering[index] = record.find(QuestionRow, question, "question")
        elif known.has_stated(row):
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
        found.outcomes[index] = outcome


def _takes_note(record: Record, row: Row, index: int, found: Sorted) -> bool:
    """A new note joins its experiment's result or, while that is awaited, is attached to the candidate."""
    question = record.find(QuestionRow, row.question or 0, "question")
    if entries := bench_answers(record, answers_to(record, question.id)):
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
