"""What the service takes and gives. Candidates and choices are always in the order shown: A first."""

import json
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from facetwise.app.jobs.tasks import parsed
from facetwise.app.limits import MAX_PREVIEW_LENGTH
from facetwise.engine.definition import Definition, Objective
from facetwise.engine.history import Choice, Values

State = Literal["thinking", "asking", "finished", "exhausted", "paused", "error"]

# All that the judge of a blind study learns of its definition.
BLIND_KEYS = ("name", "description", "feedback", "objective", "budget")


class StudySettings(BaseModel):
    """How a study reaches its judges. None of it reaches the engine."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    blind: bool = Field(default=False, description="Judges see only sample codes and media.")
    hold_for_media: bool = Field(
        default=False, description="Judges get a question only when its candidates have media."
    )
    judge_batches: bool = Field(default=True, description="Judges may ask for several questions at once.")
    preview: str = Field(
        default="", max_length=MAX_PREVIEW_LENGTH, description="An HTML template that draws a candidate."
    )

    @model_validator(mode="after")
    def _keep_blind(self) -> Self:
        if self.blind and self.preview.strip():
            raise ValueError("a blind study cannot have a live preview, whose source would give the settings away")
        return self


@dataclass(frozen=True)
class StudyView:
    id: str
    state: State
    answered: int
    imported: int
    open: int
    error: str | None
    finished_early: bool
    revision: int
    created_at: datetime
    updated_at: datetime
    settings: StudySettings
    # The definition as JSON. A judge of a blind study gets only its BLIND_KEYS.
    document: dict[str, Any]

    @property
    def definition(self) -> Definition | None:
        """None for a judge of a blind study. Parsed on demand, which a list of studies never needs."""
        return parsed(json.dumps(self.document)) if "variables" in self.document else None

    @property
    def name(self) -> str:
        return str(self.document["name"])

    @property
    def description(self) -> str:
        return str(self.document.get("description", ""))

    @property
    def feedback(self) -> str:
        return str(self.document["feedback"])

    @property
    def budget(self) -> int:
        return int(self.document["budget"])

    @property
    def objective(self) -> Objective | None:
        objective = self.document.get("objective")
        return Objective.model_validate(objective) if objective else None


@dataclass(frozen=True)
class MediaView:
    id: str
    candidate: int
    kind: str
    content_type: str
    name: str
    text: str
    size: int


@dataclass(frozen=True)
class CandidateView:
    """`values` is None for a judge of a blind study."""

    id: int
    code: str
    values: Values | None
    media: tuple[MediaView, ...] = ()


@dataclass(frozen=True)
class QuestionView:
    """`ready` is false while the question is held until its media is there."""

    id: int
    candidates: tuple[CandidateView, ...]
    repeat: bool
    origin: str
    status: str
    ready: bool


@dataclass(frozen=True)
class Asked:
    """`held` counts the open questions that a judge does not get yet, for want of media."""

    state: State
    questions: list[QuestionView]
    held: int = 0


@dataclass(frozen=True)
class Reply:
    """What a person answers. `actual` need name only the settings that differed from those suggested."""

    value: float | None = None
    failed: bool = False
    choice: Choice | None = None
    actual: Values | None = None
    note: str = ""


@dataclass(frozen=True)
class Entry:
    """A row of the answer log."""

    id: int
    question: int
    kind: str
    who: str
    at: datetime
    candidates: tuple[CandidateView, ...]
    value: float | None
    failed: bool
    choice: Choice | None
    actual: Values | None
    note: str
    imported: bool
    import_id: int | None
    supersedes: int | None
    in_force: bool
    swapped: bool
    repeat: bool

    @property
    def values(self) -> Values | None:
        """The settings really used in an experiment."""
        return self.actual or self.candidates[0].values


@dataclass(frozen=True)
class HistoryPage:
    entries: list[Entry]
    total: int


@dataclass(frozen=True)
class Receipt:
    """`answer` is the log entry. `changed` is false when the same answer was already there."""

    answer: int
    question: int
    state: State
    answered: int
    changed: bool = True


@dataclass(frozen=True)
class BestView:
    id: int
    code: str
    values: Values
    value: float | None


@dataclass(frozen=True)
class Ranked:
    """`chance` is that of being the best of the candidates tried."""

    candidate: CandidateView
    value: float | None
    chance: float
    runs: int
    wins: int
    ties: int
    losses: int


@dataclass(frozen=True)
class Results:
    best: BestView | None
    standings: list[Ranked]


@dataclass(frozen=True)
class Change:
    id: int
    at: datetime
    who: str
    kind: str
    definition: dict[str, Any] | None


@dataclass(frozen=True)
class InvitationView:
    """Only a hash is stored, so `token` is there just once: when it is made."""

    id: str
    name: str
    role: str
    created_at: datetime
    last_used_at: datetime | None
    revoked: bool
    token: str | None = field(default=None, repr=False)


@dataclass(frozen=True)
class ImportView:
    """`added` rows are free. `answered` rows answered open experiments, and count toward the budget."""

    id: int
    name: str
    who: str
    at: datetime
    added: int
    answered: int
    undone: bool
