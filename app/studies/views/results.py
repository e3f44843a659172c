"""What a study has found."""

from dataclasses import dataclass

from facetwise.app.studies.views.questions import CandidateView
from facetwise.engine.history import Values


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
