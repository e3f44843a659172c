"""The shape of a dumped study, version 3. Archives are made of it, so a later release may only add optional keys.

A question is open until the log holds enough answers in force for it, or it is closed or withdrawn. An entry is in
force unless it is a withdrawal or a later entry supersedes it. `owner` tells people apart, and is no token. Readings
are in the order of the definition's outcomes. Everything is under the names that the definition has now. Since version
3, `former` holds what was recorded of variables and outcomes that a change has removed.
"""

from datetime import UTC, datetime
from typing import Annotated, Any, Literal, NotRequired

from pydantic import AwareDatetime, ConfigDict, Field, FiniteFloat, TypeAdapter, with_config
from typing_extensions import TypedDict

from facetwise.app.limits import MAX_NAME_LENGTH, MAX_NOTE_LENGTH, MAX_TRADE_OFFS
from facetwise.engine.definition.study import MAX_COMPARED
from facetwise.engine.limits import MAX_BATCH

# Raised whenever a release writes something that earlier ones would lose or misread.
ARCHIVE_VERSION = 3

STRICT = ConfigDict(strict=True)
WITHOUT_NUL = r"^[^\x00]*$"

Count = Annotated[int, Field(ge=0, le=10**9)]
Number = Annotated[int, Field(ge=1, le=10**9)]
Name = Annotated[str, Field(max_length=MAX_NAME_LENGTH, pattern=WITHOUT_NUL)]
Note = Annotated[str, Field(max_length=MAX_NOTE_LENGTH, pattern=WITHOUT_NUL)]
Ids = Annotated[list[Number], Field(max_length=MAX_COMPARED)]
Readings = list[FiniteFloat | None]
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
    """`values` lacks a variable that was added later, if nobody knows what it was."""

    id: Number
    code: Name
    values: dict[str, Any]
    former: NotRequired[dict[str, Any] | None]


@with_config(STRICT)
class DumpedQuestion(TypedDict):
    """`candidates` is in the engine's order, and `shown` in the order drawn for people.

    Since version 3, a panel's question has the number of its `round` or `sitting`, and says whether it is `open`:
    the seats that it waits for are not in an archive.
    """

    id: Number
    candidates: Ids
    shown: Ids
    repeat: bool
    rematch: bool
    origin: Literal["engine", "idea", "repeat", "import"]
    withdrawn: bool
    handed_out: bool
    prepared: bool
    closed: bool
    round: NotRequired[Number | None]
    sitting: NotRequired[Number | None]
    open: NotRequired[bool]
    after_entry: Count


@with_config(STRICT)
class Detail(TypedDict):
    """With neither key, it says that the reading will never come."""

    repeats: NotRequired[list[FiniteFloat]]
    sem: NotRequired[FiniteFloat]


@with_config(STRICT)
class Former(TypedDict):
    settings: NotRequired[dict[str, Any]]
    readings: NotRequired[dict[str, FiniteFloat]]
    details: NotRequired[dict[str, Detail]]


@with_config(STRICT)
class Said(TypedDict):
    """A tagged value, as `engine.feedback.codec` describes it."""

    kind: Literal["measured", "failed", "ranked", "skipped"]
    readings: NotRequired[Readings]
    details: NotRequired[list[Detail | None]]
    actual: NotRequired[dict[str, Any]]
    tiers: NotRequired[list[Ids]]
    unusable: NotRequired[Ids]
    hint: NotRequired[dict[str, Literal["more", "less"]]]
    former: NotRequired[Former]


@with_config(STRICT)
class DumpedEntry(TypedDict):
    """`shown` is the order served to `judge`, whose answer it is. `who` wrote the entry.

    Where a result was added to or corrected, `added_by` is an owner, `added_to` an entry and `added_in` an import.
    An undo takes back what `added_by` did from `added_to` on.
    """

    id: Number
    question: Number
    kind: Literal["answer", "addition", "correction", "undo", "withdrawal"]
    supersedes: Number | None
    owner: Name
    judge: Name
    who: Name
    at: Time
    said: Said | None
    shown: Ids
    note: Note
    imported: bool
    import_id: Number | None
    added_by: Name | None
    added_to: Number | None
    added_in: Number | None


@with_config(STRICT)
class DumpedTradeOff(TypedDict):
    id: Number
    options: Annotated[list[Readings], Field(min_length=2, max_length=2)]
    former: NotRequired[Annotated[list[dict[str, FiniteFloat]], Field(min_length=2, max_length=2)] | None]
    withdrawn: bool


@with_config(STRICT)
class DumpedWeighing(TypedDict):
    """Each owner's last row for a trade-off holds. A withdrawal has no choice."""

    id: Number
    trade_off: Number
    choice: Literal["a", "b", "tie", "skip"] | None
    owner: Name
    who: Name
    at: Time
    after_entry: Count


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
    """An `amendment` has the definition `before` and `after`, with `earlier`, `renamed` and `relabelled`."""

    id: Number
    at: Time
    who: Name
    kind: Name
    definition: dict[str, Any] | None
    amendment: NotRequired[dict[str, Any] | None]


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
class Common(TypedDict):
    """What every version holds alike."""

    definition: dict[str, Any]
    settings: dict[str, Any]
    status: Status
    candidates: Annotated[list[DumpedCandidate], Field(fail_fast=True)]
    imports: Annotated[list[DumpedImport], Field(fail_fast=True)]
    changes: Annotated[list[DumpedChange], Field(fail_fast=True)]
    media: Annotated[list[DumpedMedia], Field(fail_fast=True)]


@with_config(STRICT)
class Dump(Common):
    """`lists` holds, by digest, each long list of candidates that the definition or a change refers to."""

    questions: Annotated[list[DumpedQuestion], Field(fail_fast=True)]
    log: Annotated[list[DumpedEntry], Field(fail_fast=True)]
    trade_offs: Annotated[list[DumpedTradeOff], Field(fail_fast=True, max_length=MAX_TRADE_OFFS)]
    weighings: Annotated[list[DumpedWeighing], Field(fail_fast=True)]
    lists: dict[str, Annotated[list[dict[str, Any]], Field(fail_fast=True)]]


DUMP = TypeAdapter(Dump)
