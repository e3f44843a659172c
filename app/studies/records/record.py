"""A study inside a transaction, and the state machine that settles it after every change."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TypeVar, cast

from sqlalchemy import bindparam
from sqlmodel import Session, col, func, select

from facetwise.app.errors import Conflict, NotFound
from facetwise.app.jobs.tasks import Stored
from facetwise.app.service import Seat
from facetwise.app.storage.tables import (
    IS_OPEN,
    MAX_NUMBER,
    CandidateRow,
    ChangeRow,
    EntryRow,
    ImportRecord,
    QuestionRow,
    StudyRow,
    TradeOffRow,
    WeighingRow,
    is_id,
    now,
)
from facetwise.app.studies.records.definitions import blind_document, digest_in, keep_list, load_list
from facetwise.app.studies.views import State, StudySettings, StudyView
from facetwise.engine.definition import Definition
from facetwise.engine.feedback import Feedback, feedback_of
from facetwise.engine.history import Value

# The cause of a failed step may quote settings.
BLIND_ERROR = "The next question could not be worked out. No answer was lost."

# Every click needs these, and building a statement takes longer than running it.
_STUDY = select(StudyRow).where(StudyRow.id == bindparam("study"))
_LOCKED_STUDY = _STUDY.with_for_update().execution_options(populate_existing=True)
_OPEN_QUESTIONS = select(QuestionRow).where(col(QuestionRow.study_id) == bindparam("study"), IS_OPEN)

Numbered = TypeVar("Numbered", CandidateRow, QuestionRow, EntryRow, ImportRecord, TradeOffRow)


class Record:
    """One study as one person sees it, for the length of a transaction."""

    def __init__(self, seat: Seat, session: Session, study: StudyRow) -> None:
        self.seat = seat
        self.session = session
        self.study = study
        # The entries of one transaction share their time, which tells that they were saved together.
        self.at = now()
        # The session forgets a row that nothing refers to, and would read it again.
        self._kept: list[object] = []
        # The answers in force to a question, as of an entry. The log only grows, so these are never out of date.
        self.known_answers: dict[tuple[int, int], list[EntryRow]] = {}

    @property
    def stored(self) -> Stored:
        digest = self.study.candidate_list
        return Stored(self.study.definition, load_list(self.session, digest) if digest else None)

    @property
    def definition(self) -> Definition:
        return self.stored.definition

    def define(self, stored: Stored) -> None:
        self.study.definition, self.study.candidate_list = stored.text, digest_in(json.loads(stored.text))
        if self.study.candidate_list and stored.listed:
            keep_list(self.session, self.study.id, self.study.candidate_list, stored.listed)

    @property
    def context(self) -> dict[str, Value]:
        """The conditions that hold now."""
        return {each.name: each.context for each in self.definition.variables if each.context is not None}

    @property
    def feedback(self) -> Feedback:
        return feedback_of(self.definition)

    @cached_property
    def settings(self) -> StudySettings:
        return StudySettings.model_validate_json(self.study.settings)

    @property
    def blind(self) -> bool:
        """Whether this person must not learn any candidate's settings."""
        return self.seat.person.role == "judge" and self.settings.blind

    @property
    def state(self) -> State:
        return cast(State, self.study.state)

    @property
    def remaining(self) -> int:
        return self.definition.budget - self.study.spent

    def view(self) -> StudyView:
        study = self.study
        document = json.loads(study.definition)
        return StudyView(
            id=study.id,
            state=self.state,
            answered=study.spent,
            imported=study.imported,
            open=study.open,
            error=study.error and (BLIND_ERROR if self.blind else study.error),
            finished_early=study.finished_early,
            revision=study.revision,
            created_at=study.created_at,
            updated_at=study.updated_at,
            settings=self.settings,
            document=blind_document(document) if self.blind else document,
            stored=None if self.blind else self.stored,
        )

    def require_running(self) -> None:
        if self.state == "paused":
            raise Conflict("The study is paused. It goes on when the admin resumes it.")
        if self.study.finished_early:
            raise Conflict("The admin has finished the study, so it takes no more answers.")
        if self.state == "finished":
            raise Conflict("The study has finished: its budget is spent. The admin can extend it.")

    def find(self, model: type[Numbered], number: int, noun: str) -> Numbered:
        row = self.session.get(model, (self.study.id, number)) if 0 < number <= MAX_NUMBER else None
        if row is None:
            raise NotFound(f"This study has no such {noun}.")
        self._kept.append(row)
        return row

    def next_number(self, model: type[ChangeRow | ImportRecord | TradeOffRow | WeighingRow]) -> int:
        return (self.session.exec(select(func.max(model.id)).where(model.study_id == self.study.id)).one() or 0) + 1

    def open_rows(self) -> list[QuestionRow]:
        """Own ideas first, then the oldest first."""
        study = self.study
        at_hand = (row for row in self.session if isinstance(row, QuestionRow))
        rows = [row for row in at_hand if row.status == "open" and row.study_id == study.id]
        if len(rows) != study.open:
            rows = list(self.session.exec(_OPEN_QUESTIONS, params={"study": study.id}))
            self._kept += rows
        return sorted(rows, key=lambda row: (row.origin != "idea", row.id))

    def note(self, kind: str, definition: str | None = None) -> ChangeRow:
        """Add to the study's list of changes."""
        number, who = self.next_number(ChangeRow), self.seat.person.name
        change = ChangeRow(study_id=self.study.id, id=number, who=who, kind=kind, definition=definition)
        self.session.add(change)
        return change

    def moved(self, *, evidence: bool = False) -> None:
        """Say that what a step depends on has changed; with `evidence`, what the best depends on as well."""
        self.study.revision += 1
        self.study.evidence += evidence
        self.study.exhausted = False
        self.study.error = None
        self.study.updated_at = now()

    def announce(self) -> None:
        """Wake those who wait on the study, once this transaction has committed."""
        self.seat.service.queue.announce(self.session, self.study.id)

    def settle(self) -> None:
        """Derive the state from the study's facts, and queue the work that it calls for."""
        study, queue = self.study, self.seat.service.queue
        study.state = self.derived_state()
        if study.state != "thinking":
            study.wanted = 1
        owed = study.state == "thinking" or (study.best_evidence != study.evidence and not study.error)
        if owed and not study.owed:
            queue.owe(self.session, study.id)
        study.owed = owed
        self.look_ahead()
        self.announce()

    def look_ahead(self) -> None:
        """Have the next step worked out once someone is looking at the pair. Any sooner would delay its arrival."""
        if self.can_work_ahead and not self.study.owed and self.open_rows()[0].handed_out:
            self.seat.service.queue.suggest(self.session, self.study.id)

    @property
    def can_work_ahead(self) -> bool:
        """Whether the next answer is one of a few, and will call for a step."""
        asking = self.study.state == "asking" and self.study.open == 1 and self.remaining > 1
        one_click = self.feedback.size == 2 and not self.definition.panel
        return asking and one_click and self.seat.service.settings.work_ahead

    def derived_state(self) -> State:
        study = self.study
        if study.finished_early or self.remaining <= 0:
            return "finished"
        if study.paused:
            return "paused"
        if study.error:
            return "error"
        if study.open < min(study.wanted, self.remaining) and not study.exhausted:
            return "thinking"
        return "asking" if study.open else "exhausted"


def _load(seat: Seat, session: Session, lock: bool = False) -> Record:
    query = _LOCKED_STUDY if lock else _STUDY
    study = session.exec(query, params={"study": seat.study_id}).first() if is_id(seat.study_id) else None
    if study is None:
        raise NotFound("There is no such study. It may have been deleted.")
    return Record(seat, session, study)


def lock_study(seat: Seat, session: Session) -> Record:
    return _load(seat, session, lock=True)


@contextmanager
def reading(seat: Seat) -> Iterator[Record]:
    with seat.service.database.read() as session:
        yield _load(seat, session)


@contextmanager
def editing(seat: Seat) -> Iterator[Record]:
    """Lock the study until the block commits. A block that may change the state ends with `settle`."""
    with seat.service.database.write() as session:
        yield lock_study(seat, session)
