"""What a study has found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from facetwise.app.studies.views.questions import CandidateView
from facetwise.engine.history import Values
from facetwise.engine.reports.agreement import Agreement
from facetwise.engine.reports.cautions import Caution
from facetwise.engine.reports.predictions import Prediction
from facetwise.engine.reports.tasters import PanelPerformance
from facetwise.engine.reports.trade_offs import Taste
from facetwise.engine.reports.verdict import Verdict


@dataclass(frozen=True)
class BestView:
    """One that is untried under today's context has no id or code."""

    id: int | None
    code: str | None
    values: Values
    value: float | None
    outcomes: Mapping[str, float | None] = field(default_factory=dict)
    estimates: Mapping[str, Prediction] = field(default_factory=dict)
    tried: bool = True


@dataclass(frozen=True)
class Ranked:
    """The engine's `Standing`, with the candidate's code and media."""

    candidate: CandidateView
    value: float | None
    chance: float
    runs: int
    wins: int
    ties: int
    losses: int
    failures: int = 0
    outcomes: Mapping[str, float | None] = field(default_factory=dict)
    estimates: Mapping[str, Prediction] = field(default_factory=dict)
    worst_rank: int | None = None
    regret: float | None = None


@dataclass(frozen=True)
class Results:
    """The engine's findings, with codes for its candidates and names for its judges."""

    best: BestView | None
    standings: list[Ranked]
    verdict: Verdict | None = None
    is_noisy: bool = False
    nearest: BestView | None = None
    front: Sequence[BestView] = ()
    cautions: Sequence[Caution] = ()
    taste: Taste | None = None
    agreement: Agreement | None = None
    tasters: Sequence[PanelPerformance] = ()
    latest: Sequence[BestView] = ()

    @property
    def estimates(self) -> Mapping[str, Prediction]:
        return self.best.estimates if self.best else {}
