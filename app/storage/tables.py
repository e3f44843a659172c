"""The tables. A change here needs a migration.

Candidates, questions, log entries, imports and changes are numbered within their study. So bulk inserts look up no
generated keys, and an archive keeps its numbers on another server. JSON is stored as text, which both databases give
back exactly.
"""

import re
import secrets
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Index, MetaData, text
from sqlmodel import Field, SQLModel

MAX_NUMBER = 2**31 - 1
# A literal, because a partial index is not used for a bound parameter.
IS_OPEN = text("status = 'open'")


def now() -> datetime:
    return datetime.now(UTC)


def new_id() -> str:
    """An id that is never reused, so that nothing of a deleted thing shows in its successor."""
    return secrets.token_hex(8)


def is_id(given: str) -> bool:
    return re.fullmatch("[0-9a-f]{16}", given) is not None


def _study_id(**options: Any) -> Any:
    return Field(foreign_key="study.id", ondelete="CASCADE", **options)


class Table(SQLModel):
    metadata = MetaData(
        naming_convention={
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
            "fk": "fk_%(table_name)s_%(column_0_N_name)s",
            "pk": "pk_%(table_name)s",
        }
    )


class StudyRow(Table, table=True):
    """A study, with the counts that make reading it cheap. Every change to a study locks this row first."""

    __tablename__ = "study"

    id: str = Field(default_factory=new_id, primary_key=True)
    definition: str
    # The digest of the long list of candidates that the definition refers to.
    candidate_list: str | None = None
    settings: str
    # The digest of the form that created it, so that the same form sent again creates no second study.
    submission: str | None = Field(default=None, index=True, unique=True)
    # The last change that has an amendment, or 0.
    last_amendment: int = 0
    created_at: datetime = Field(default_factory=now)
    updated_at: datetime = Field(default_factory=now)

    state: str = "thinking"
    paused: bool = False
    finished_early: bool = False
    error: str | None = None
    # The engine has nothing more to propose at this revision.
    exhausted: bool = False
    # How many questions the next step should leave open.
    wanted: int = 1
    # A job is due: a step, or a new best.
    owed: bool = Field(default=False, index=True)

    # Moves with anything that a step depends on.
    revision: int = 0
    # Moves with anything that the best depends on.
    evidence: int = 0
    best: str | None = None
    best_evidence: int = 0

    spent: int = 0
    imported: int = 0
    open: int = 0
    last_candidate: int = 0
    last_question: int = 0
    last_entry: int = 0


class CandidateRow(Table, table=True):
    __tablename__ = "candidate"
    __table_args__ = (Index(None, "fingerprint"),)

    study_id: str = _study_id(primary_key=True)
    id: int = Field(primary_key=True)
    # Under today's names. A variable whose value nobody knows is left out.
    settings: str
    # Its values of the variables that have been removed since.
    former: str | None = None
    fingerprint: str
    code: str
    # When a sample of it was last made, going by when it was marked ready.
    made_at: datetime | None = None


class CandidateListRow(Table, table=True):
    """A definition's long list of candidates, as compressed JSON. Without a study, it waits for a draft."""

    __tablename__ = "candidate_list"

    id: str = Field(default_factory=new_id, primary_key=True)
    study_id: str | None = _study_id(default=None, index=True)
    digest: str = Field(index=True)
    at: datetime = Field(default_factory=now)
    data: bytes


class QuestionRow(Table, table=True):
    __tablename__ = "question"
    __table_args__ = (Index("ix_question_open", "study_id", "status", sqlite_where=IS_OPEN, postgresql_where=IS_OPEN),)

    study_id: str = _study_id(primary_key=True)
    id: int = Field(primary_key=True)
    # Lists of candidates' ids: in the engine's order, and in the order drawn for people to see.
    candidates: str
    shown: str
    # The engine announced that no candidate is new.
    repeat: bool = False
    # People are told that they have had this very question before.
    rematch: bool = False
    origin: str
    status: str = "open"
    # Someone may be acting on it. Until then it can be replaced unnoticed.
    handed_out: bool = False
    # The study's last log entry when the question was made.
    after_entry: int = 0
    # Its samples have been marked ready.
    prepared: bool = False
    # Its number as a panel's round. It is printed and spoken, so once handed out it never changes or is used again.
    round: int | None = None
    # The number of the batch in which a scored sample is served.
    sitting: int | None = None
    # It waits for no more of the panel, even if an answer is taken back.
    closed: bool = False
    # Its part of the study's `spent`.
    spent: int = 0


class EntryRow(Table, table=True):
    """The answer log. Rows are only ever added: any but a first answer names the row that it supersedes."""

    __tablename__ = "entry"
    __table_args__ = (
        Index(None, "study_id", "question"),
        Index(
            "ix_entry_supersedes",
            "study_id",
            "supersedes",
            unique=True,
            sqlite_where=text("supersedes IS NOT NULL"),
            postgresql_where=text("supersedes IS NOT NULL"),
        ),
    )

    study_id: str = _study_id(primary_key=True)
    id: int = Field(primary_key=True)
    question: int
    kind: str
    supersedes: int | None = None
    # The entry that began this chain of corrections. A corrected answer keeps its place in the history.
    first: int
    # Whose answer it is: an invitation's id or "admin", and their name.
    owner: str
    judge: str
    # The name of who wrote this row.
    who: str
    at: datetime = Field(default_factory=now)
    # As `engine.feedback.codec` writes it. None for a withdrawal.
    said: str | None = None
    # The candidates' ids in the order served to this person.
    shown: str
    # Where outcomes were added to a result: by whom, the entry that undoing it goes back to, and by which import.
    added_by: str | None = None
    added_to: int | None = None
    added_in: int | None = None
    note: str = ""
    imported: bool = False
    import_id: int | None = None


class TradeOffRow(Table, table=True):
    """Two sets of outcomes to weigh. `options` holds two lists of readings, in the order of the study's outcomes."""

    __tablename__ = "trade_off"

    study_id: str = _study_id(primary_key=True)
    id: int = Field(primary_key=True)
    options: str
    # For each option, its readings of the outcomes that have been removed since.
    former: str | None = None
    withdrawn: bool = False


class WeighingRow(Table, table=True):
    """The log of answers to trade-offs. Each person's last row for a trade-off holds, and no choice is a withdrawal."""

    __tablename__ = "weighing"

    study_id: str = _study_id(primary_key=True)
    id: int = Field(primary_key=True)
    trade_off: int
    choice: str | None = None
    owner: str
    who: str
    at: datetime = Field(default_factory=now)
    # The study's last log entry at the time, which tells what an undo means.
    after_entry: int


class PlanRow(Table, table=True):
    """A step worked out ahead for one likely answer. It holds only at its revision."""

    __tablename__ = "plan"

    study_id: str = _study_id(primary_key=True)
    answer: str = Field(primary_key=True)
    revision: int
    outcome: str


class ChangeRow(Table, table=True):
    __tablename__ = "change"

    study_id: str = _study_id(primary_key=True)
    id: int = Field(primary_key=True)
    at: datetime = Field(default_factory=now)
    who: str
    kind: str
    definition: str | None = None
    # Where variables, labels or outcomes changed: how to read the entries that were logged before.
    amendment: str | None = None


class ImportRecord(Table, table=True):
    __tablename__ = "import"

    study_id: str = _study_id(primary_key=True)
    id: int = Field(primary_key=True)
    name: str
    who: str
    at: datetime = Field(default_factory=now)
    added: int
    answered: int
    undone: bool = False


class UploadRow(Table, table=True):
    """A file between its preview and its import, where every process can reach it."""

    __tablename__ = "upload"

    id: str = Field(default_factory=new_id, primary_key=True)
    study_id: str | None = _study_id(default=None, index=True)
    name: str
    at: datetime = Field(default_factory=now, index=True)
    data: bytes


class MediaRow(Table, table=True):
    __tablename__ = "media"
    __table_args__ = (Index(None, "study_id", "candidate"),)

    id: str = Field(default_factory=new_id, primary_key=True)
    study_id: str = _study_id()
    candidate: int
    kind: str
    content_type: str
    name: str
    text: str
    size: int
    at: datetime = Field(default_factory=now)


class ChunkRow(Table, table=True):
    """Media lives in the database, so that all processes reach it and a backup is one snapshot."""

    __tablename__ = "chunk"

    media_id: str = Field(foreign_key="media.id", ondelete="CASCADE", primary_key=True)
    number: int = Field(primary_key=True)
    data: bytes


class InvitationRow(Table, table=True):
    __tablename__ = "invitation"

    id: str = Field(default_factory=new_id, primary_key=True)
    study_id: str = _study_id(index=True)
    name: str
    role: str
    token_hash: str = Field(unique=True)
    created_at: datetime = Field(default_factory=now)
    last_used_at: datetime | None = None
    revoked: bool = False
    # A judge's place at the table, from 0, which fixes their serving order. A revocation frees it.
    seat: int | None = None


class PanelLinkRow(Table, table=True):
    """The one link by which a study's judges take their seats."""

    __tablename__ = "panel_link"

    study_id: str = _study_id(primary_key=True)
    token_hash: str = Field(unique=True)


class AdminRow(Table, table=True):
    """The admin's token, unless the environment gives one. There is at most one row."""

    __tablename__ = "admin"

    id: str = Field(default="admin", primary_key=True)
    token_hash: str


class ServerRow(Table, table=True):
    """The address at which the server last started, for `facetwise token` to print."""

    __tablename__ = "server"

    url: str = Field(primary_key=True)


class SignInRow(Table, table=True):
    """A browser that has opened a link. Its cookie is a secret of its own, and `id` is that secret's hash."""

    __tablename__ = "sign_in"

    id: str = Field(primary_key=True)
    # None for the admin.
    invitation_id: str | None = Field(default=None, foreign_key="invitation.id", ondelete="CASCADE", index=True)
    # The hash of the secret together with the token's hash, so that the sign-in ends with the token.
    seal: str
    # Asked for through a panel's link. It opens nothing until the admin lets it in.
    pending: bool = False
    created_at: datetime = Field(default_factory=now, index=True)
