"""What a study has found."""

from typing import Any, Self

from pydantic import Field

from facetwise.app.api.replies import Sent
from facetwise.app.api.replies.answers import Readings
from facetwise.app.api.replies.questions import CandidateView, Values


class Prediction(Sent):
    """The true value lies from `low` to `high` nine times in ten."""

    mean: float
    low: float
    high: float


class Best(Sent):
    id: int | None = Field(description="Null, like `code`, when it is untried under today's context.")
    code: str | None
    values: Values
    value: float | None = Field(description="The mean reading of the first outcome that has a goal.")
    outcomes: Readings = Field(description="The mean reading of each outcome.")
    tried: bool


class Standing(Sent):
    candidate: CandidateView
    value: float | None
    chance: float = Field(description="Of being the best of the candidates tried.")
    runs: int
    wins: int
    ties: int
    losses: int
    failures: int
    outcomes: Readings
    estimates: dict[str, Prediction]
    worst_rank: int | None = Field(description="Nine times in ten, its true rank among those tried is no worse.")
    regret: float | None = Field(description="Nine times in ten, it is no further behind the truly best of them.")


class Outlook(Sent):
    gain: float | None = Field(description="Expected from ten more answers, where the study has one unit for it.")
    chance: float = Field(description="That they find something clearly better.")
    advice: str = Field(description="`continue`, `little` or `stop`.")


class Lead(Sent):
    id: int = Field(description="The baseline's candidate.")
    is_best: bool
    gain: Prediction | None = Field(description="How far the best is ahead of it.")
    chance: float = Field(description="That the best truly beats it.")


class Caution(Sent):
    kind: str = Field(description="`outlier` or `drift`.")
    outcome: str
    questions: list[int]
    message: str


class Rate(Sent):
    """1 of `outcome` is worth about `amount` of `other`."""

    outcome: str
    other: str
    amount: float


class Taste(Sent):
    answers: int
    rates: list[Rate]


class JudgeAgreement(Sent):
    judge: str
    agreement: float = Field(description="With the rest of the panel.")
    weight: float = Field(description="How much their answers count.")
    answers: int


class Group(Sent):
    judges: list[str]
    favourite: int = Field(description="A candidate's id.")


class Agreement(Sent):
    overall: float
    judges: list[JudgeAgreement]
    groups: list[Group] = Field(description="Empty unless the panel splits into tastes.")


class Taster(Sent):
    judge: str
    scores: int
    level: float = Field(description="How much higher they score than a typical taster.")
    noise: float = Field(description="The standard deviation of one of their scores.")
    agreement: float | None = Field(description="The correlation of their scores with the others' means.")


class PanelPerformance(Sent):
    outcome: str
    tasters: list[Taster]
    discriminates: bool | None = Field(description="Whether they tell the samples apart. Null while it is too early.")


class Results(Sent):
    best: Best | None
    estimates: dict[str, Prediction] = Field(description="The model's, for the best.")
    standings: list[Standing]
    sureness: str | None = Field(description="The lead: `clear`, `likely`, `ahead`, `close`, `only`, `doubtful`.")
    is_noisy: bool = Field(description="The model, not the best reading, names the best.")
    nearest: Best | None = Field(description="While nothing meets the limits, the result that came nearest.")
    front: list[Best] = Field(description="The results within the limits that no other beats on every goal.")
    outlook: Outlook | None
    baseline: Lead | None
    cautions: list[Caution]
    taste: Taste | None = Field(description="What the answers to trade-offs have shown.")
    agreement: Agreement | None
    tasters: list[PanelPerformance] = Field(description="One for each scored outcome.")
    is_flat: bool = Field(description="No result differs from another.")
    at_bounds: dict[str, str] = Field(description="The variables at whose `low` or `high` the results still improve.")

    @classmethod
    def of(cls, view: Any) -> Self:
        """The verdict's fields stand beside the others."""
        nothing = dict.fromkeys(("sureness", "outlook", "baseline")) | {"is_flat": False, "at_bounds": {}}
        verdict = vars(view.verdict) if view.verdict else nothing
        return super().of(vars(view) | {"estimates": view.estimates} | verdict)
