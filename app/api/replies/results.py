"""What a study has found."""

from pydantic import Field

from facetwise.app.api.replies import Sent
from facetwise.app.api.replies.questions import CandidateView, Values


class Best(Sent):
    id: int
    code: str
    values: Values
    value: float | None


class Standing(Sent):
    candidate: CandidateView
    value: float | None
    chance: float = Field(description="Of being the best of the candidates tried.")
    runs: int
    wins: int
    ties: int
    losses: int


class Results(Sent):
    best: Best | None
    standings: list[Standing]
