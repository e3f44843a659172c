"""What several of the API's modules take and give."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from facetwise.app import studies
from facetwise.app.service import Seat
from facetwise.engine.errors import Problem


class Given(BaseModel):
    """A request's body. A misspelt key or a number in quotes is refused, not guessed at."""

    model_config = ConfigDict(extra="forbid", strict=True)


class Refusal(BaseModel):
    detail: str = Field(description="The field and the cause.")
    problems: list[Problem] = []


REFUSALS: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Refusal, "description": "Refused. Nothing was changed."},
    503: {"model": Refusal, "description": "Nothing was stored. The same request may succeed later."},
}


class Study(BaseModel):
    id: str
    state: studies.State
    definition: dict[str, Any] = Field(description="A blind study's judge gets no variables or constraints.")
    answered: int = Field(description="The answers that count toward the budget.")
    best: studies.BestView | None
    imported: int
    open: int = Field(description="The questions that wait for an answer.")
    error: str | None
    settings: studies.StudySettings
    created_at: datetime
    updated_at: datetime


def study_reply(seat: Seat) -> Study:
    view, best = studies.study_and_best(seat)
    shared = {name: getattr(view, name) for name in Study.model_fields.keys() - {"definition", "best"}}
    return Study(definition=view.document, best=best, **shared)
