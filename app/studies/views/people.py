"""Invitations, and a panel at its table."""

from dataclasses import dataclass, field
from datetime import datetime

from facetwise.app.studies.views.questions import QuestionView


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
    study_id: str = ""


@dataclass(frozen=True)
class PanelInvitation:
    """What the holder of a panel's link may know before taking a seat."""

    study_id: str
    name: str
    description: str
    free_seats: int


@dataclass(frozen=True)
class Panelist:
    id: str
    name: str
    seat: int


@dataclass(frozen=True)
class Serving:
    """The samples for one seat, in the order to serve them. `name` is None while the seat is empty."""

    seat: int
    name: str | None
    codes: list[str]
    answered: bool


@dataclass(frozen=True)
class Round:
    """An open question at the table. It waits for `awaited` seats. `portions` is how many of each sample to make."""

    question: QuestionView
    servings: list[Serving]
    missing: list[str]
    empty_seats: int
    portions: int
    awaited: int


@dataclass(frozen=True)
class Sitting:
    """Scored samples that are served together. `questions` are the open ones, and `missing` have one yet to score."""

    number: int
    questions: list[QuestionView]
    servings: list[Serving]
    missing: list[str]
    empty_seats: int
    is_begun: bool


@dataclass(frozen=True)
class Sample:
    """`entry` is the id of this person's scores for it, if they have given any."""

    question: QuestionView
    entry: int | None


@dataclass(frozen=True)
class OwnSitting:
    """A sitting's samples, in the order that one taster gets them."""

    number: int
    samples: list[Sample]


@dataclass(frozen=True)
class Returning:
    """A browser that asks for the seat of the judge `name`. It shows the same `code`, for the admin to compare."""

    id: str
    invitation_id: str
    name: str
    code: str


@dataclass(frozen=True)
class PanelView:
    """`last_round` is the number of the round that will spend the budget, if none is dropped from now on."""

    size: int
    judges: list[Panelist]
    link: bool
    rounds: list[Round]
    last_round: int
    returning: list[Returning]
