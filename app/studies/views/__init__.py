"""What the service takes and gives. Candidates and choices are always in the order that this person is shown."""

from facetwise.app.studies.views.answers import (
    Entry,
    HistoryPage,
    ImportResult,
    ImportRow,
    ImportView,
    Owed,
    Receipt,
    TradeOffAnswer,
)
from facetwise.app.studies.views.people import (
    InvitationView,
    OwnSitting,
    PanelInvitation,
    Panelist,
    PanelView,
    Returning,
    Round,
    Sample,
    Serving,
    Sitting,
)
from facetwise.app.studies.views.questions import Asked, CandidateView, MediaView, QuestionView, TradeOffView
from facetwise.app.studies.views.results import BestView, Ranked, Results
from facetwise.app.studies.views.study import Change, State, StudySettings, StudyView

__all__ = [
    "Asked",
    "BestView",
    "CandidateView",
    "Change",
    "Entry",
    "HistoryPage",
    "ImportResult",
    "ImportRow",
    "ImportView",
    "InvitationView",
    "MediaView",
    "Owed",
    "OwnSitting",
    "PanelInvitation",
    "PanelView",
    "Panelist",
    "QuestionView",
    "Ranked",
    "Receipt",
    "Results",
    "Returning",
    "Round",
    "Sample",
    "Serving",
    "Sitting",
    "State",
    "StudySettings",
    "StudyView",
    "TradeOffAnswer",
    "TradeOffView",
]
