"""What a study has found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from facetwise.app.studies.views.questions import CandidateView
from facetwise.engine.history import Values
from facetwise.engine.reports.agreement import Agreement
from facetwise.engine.reports.cautions import Caution
from facetwise.engine.reports.findings import Lead
from facetwise.engine.reports.outlook import Outlook
from facetwise.engine.reports.predictions import Prediction
from facetwise.engine.reports.recommendation import Sureness
from facetwise.engine.reports.trade_offs import Taste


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
    """`chance` is that of being the best of the candidates tried."""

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


@dataclass(frozen=True)
class Results:
    """The engine's findings, with codes for its candidates and names for its judges."""

    best: BestView | None
    standings: list[Ranked]
    sureness: Sureness | None = None
    is_noisy: bool = False
    nearest: BestView | None = None
    front: Sequence[BestView] = ()
    outlook: Outlook | None = None
    baseline: Lead | None = None
    cautions: Sequence[Caution] = ()
    taste: Taste | None = None
    agreement: Agreement | None = None

    @property
    def estimates(self) -> Mapping[str, Prediction]:
        return self.best.estimates if self.best else {}
