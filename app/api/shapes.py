"""What several of the API's modules take and give."""

from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from facetwise.app import studies
from facetwise.app.api.replies.studies import Study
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


def study_reply(seat: Seat, warnings: Sequence[Problem] = ()) -> Study:
    view, best = studies.study_and_best(seat)
    return Study.of(vars(view) | {"definition": view.document, "best": best, "warnings": warnings})
