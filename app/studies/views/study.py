"""A study, its settings and its changes."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from facetwise.app.jobs.tasks import Stored
from facetwise.app.limits import MAX_PREVIEW_LENGTH, MAX_SAMPLE_HOURS
from facetwise.engine.amendments.amendment import Amendment
from facetwise.engine.definition import Definition, Outcome
from facetwise.engine.errors import Problem

State = Literal["thinking", "asking", "finished", "exhausted", "paused", "error"]


class StudySettings(BaseModel):
    """How a study reaches its judges. None of it reaches the engine."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    blind: bool = Field(default=False, description="Judges see only sample codes and media.")
    hold_for_media: bool = Field(
        default=False, description="Judges get a question only when its candidates have media."
    )
    hold_until_ready: bool = Field(
        default=False, description="Judges get a question only when its samples have been marked ready."
    )
    sample_hours: float | None = Field(
        default=None,
        gt=0,
        le=MAX_SAMPLE_HOURS,
        description="How long a sample keeps once it is marked ready. After that it has to be made again.",
    )
    judge_batches: bool = Field(default=True, description="Judges may ask for several questions at once.")
    preview: str = Field(
        default="", max_length=MAX_PREVIEW_LENGTH, description="An HTML template that draws a candidate."
    )

    @property
    def holds_samples(self) -> bool:
        """Whether judges wait until the samples are marked ready, which is also when their hours begin."""
        return self.hold_until_ready or self.sample_hours is not None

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
    # The definition as JSON, with a reference in place of a long list. A blind study's judge gets a part of it.
    document: dict[str, Any]
    stored: Stored | None = field(repr=False)
    # About the definition that has just been given.
    warnings: tuple[Problem, ...] = ()

    @property
    def definition(self) -> Definition | None:
        """None for a judge of a blind study. Parsed on demand, which a list of studies never needs."""
        return self.stored.definition if self.stored else None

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
    def compare(self) -> int:
        return int(self.document.get("compare", 2))

    @property
    def panel(self) -> int | None:
        size: int | None = self.document.get("panel")
        return size

    @property
    def outcomes(self) -> tuple[Outcome, ...]:
        stated = self.document.get("outcomes") or filter(None, [self.document.get("objective")])
        return tuple(Outcome.model_validate(outcome) for outcome in stated)

    @property
    def objective(self) -> Outcome | None:
        return min(self.outcomes, key=lambda outcome: outcome.goal is None, default=None)

    @property
    def is_scored(self) -> bool:
        """Whether its judges score one sample at a time."""
        return self.feedback != "preference" and any(outcome.kind == "scored" for outcome in self.outcomes)

    @property
    def budget_unit(self) -> str:
        """What the budget counts."""
        return "sample" if self.is_scored else "round" if self.panel else "answer"

    @property
    def has_trade_offs(self) -> bool:
        """A liking has no unit to show in one, so beside a compared outcome there are none."""
        return self.feedback != "preference" and sum(outcome.goal is not None for outcome in self.outcomes) > 1


@dataclass(frozen=True)
class Change:
    id: int
    at: datetime
    who: str
    kind: str
    definition: dict[str, Any] | None
    amendment: Amendment | None = None
