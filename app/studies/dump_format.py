"""The shape of a dumped study. Archives are made of it, so a later release may only add optional keys.

Candidates `a` and `b` and every choice are in the order shown. A question that is not withdrawn is open until the log
holds an answer in force for it. An entry is in force unless it is a withdrawal or a later entry supersedes it. `owner`
tells people apart, and is no token.
"""

from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from pydantic import AwareDatetime, ConfigDict, Field, FiniteFloat, TypeAdapter, with_config
from typing_extensions import TypedDict

from facetwise.app.limits import MAX_NAME_LENGTH, MAX_NOTE_LENGTH
from facetwise.engine.history import Choice
from facetwise.engine.limits import MAX_BATCH

STRICT = ConfigDict(strict=True)
WITHOUT_NUL = r"^[^\x00]*$"

Count = Annotated[int, Field(ge=0, le=10**9)]
Number = Annotated[int, Field(ge=1, le=10**9)]
Name = Annotated[str, Field(max_length=MAX_NAME_LENGTH, pattern=WITHOUT_NUL)]
Note = Annotated[str, Field(max_length=MAX_NOTE_LENGTH, pattern=WITHOUT_NUL)]
Time = Annotated[
    AwareDatetime, Field(strict=False, ge=datetime(1970, 1, 1, tzinfo=UTC), le=datetime(9000, 1, 1, tzinfo=UTC))
]


@with_config(STRICT)
class Status(TypedDict):
    paused: bool
    finished_early: bool
    wanted: Annotated[int, Field(ge=1, le=MAX_BATCH)]
    created_at: Time


@with_config(STRICT)
class DumpedCandidate(TypedDict):
    id: Number
    code: Name
    values: dict[str, Any]


@with_config(STRICT)
class DumpedQuestion(TypedDict):
    id: Number
    a: Number
    b: Number | None
    swapped: bool
    repeat: bool
    origin: Literal["engine", "idea", "repeat", "import"]
    withdrawn: bool
    handed_out: bool
    after_entry: Count


@with_config(STRICT)
class DumpedEntry(TypedDict):
    id: Number
    question: Number
    kind: Literal["answer", "correction", "withdrawal"]
    supersedes: Number | None
    owner: Name
    who: Name
    at: Time
    value: FiniteFloat | None
    failed: bool
    choice: Choice | None
    actual: dict[str, Any] | None
    note: Note
    imported: bool
    import_id: Number | None


@with_config(STRICT)
class DumpedImport(TypedDict):
    id: Number
    name: Name
    who: Name
    at: Time
    added: Count
    answered: Count
    undone: bool


@with_config(STRICT)
class DumpedChange(TypedDict):
    id: Number
    at: Time
    who: Name
    kind: Name
    definition: dict[str, Any] | None


@with_config(STRICT)
class DumpedMedia(TypedDict):
    """A note's `text`, or a file's caption and particulars without its bytes."""

    id: Name
    candidate: Number
    kind: Literal["image", "audio", "video", "note"]
    content_type: Name
    name: Name
    text: Note
    size: Count


@with_config(STRICT)
class Dump(TypedDict):
    definition: dict[str, Any]
    settings: dict[str, Any]
    status: Status
    candidates: Annotated[list[DumpedCandidate], Field(fail_fast=True)]
    questions: Annotated[list[DumpedQuestion], Field(fail_fast=True)]
    log: Annotated[list[DumpedEntry], Field(fail_fast=True)]
    imports: Annotated[list[DumpedImport], Field(fail_fast=True)]
    changes: Annotated[list[DumpedChange], Field(fail_fast=True)]
    media: Annotated[list[DumpedMedia], Field(fail_fast=True)]


DUMP = TypeAdapter(Dump)
