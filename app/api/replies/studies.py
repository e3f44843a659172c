"""Studies and their changes."""

from datetime import datetime
from typing import Any

from pydantic import Field

from facetwise.app.api.replies import Problem, Sent
from facetwise.app.api.replies.questions import State
from facetwise.app.api.replies.results import Best


class Settings(Sent):
    blind: bool = Field(description="Judges see only sample codes and media.")
    hold_for_media: bool = Field(description="Judges get a question only when its candidates have media.")
    hold_until_ready: bool = Field(description="Judges get a question only when it has been marked ready.")
    sample_hours: float | None = Field(description="How long a sample keeps once it is marked ready.")
    judge_batches: bool = Field(description="Judges may ask for several questions at once.")
    preview: str = Field(description="An HTML template that draws a candidate.")


class Study(Sent):
    id: str
    state: State
    definition: dict[str, Any] = Field(
        description="A blind study's judge gets no variables or constraints. A long list of candidates is a reference."
    )
    answered: int = Field(description="The answers that count toward the budget, or a panel's closed questions.")
    best: Best | None
    imported: int
    open: int = Field(description="The questions that wait for an answer.")
    error: str | None
    settings: Settings
    created_at: datetime
    updated_at: datetime
    warnings: list[Problem] = Field(description="About a definition that this request gave. It was accepted.")


class Change(Sent):
    id: int
    at: datetime
    who: str
    kind: str
    definition: dict[str, Any] | None
    earlier: dict[str, int | float | str | None] = Field(
        {}, description="The variables that it added, as they were so far."
    )
    renamed: dict[str, str] = Field({}, description="The new names of variables and outcomes.")
    relabelled: dict[str, dict[str, str]] = Field({}, description="The new names of labels, by variable.")


class Review(Sent):
    results: int = Field(description="The answers in force, without skips.")
    learnt_from: int = Field(description="Those that would still be learnt from.")
    ruled_out: int = Field(description="Those whose settings could no longer be recommended.")
    warnings: list[Problem]
