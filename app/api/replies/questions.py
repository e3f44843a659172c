"""Candidates, questions and panels."""

from typing import Literal

from pydantic import Field

from facetwise.app.api.replies import Sent

State = Literal["thinking", "asking", "finished", "exhausted", "paused", "error"]
Values = dict[str, int | float | str | None]


class MediaView(Sent):
    id: str
    candidate: int
    kind: str
    content_type: str
    name: str
    text: str
    size: int


class CandidateView(Sent):
    id: int
    code: str = Field(description="What the sample is labelled with.")
    values: Values | None = Field(description="Null for a blind study's judge. A variable that is absent is null.")
    media: list[MediaView]


class QuestionView(Sent):
    id: int
    candidates: list[CandidateView] = Field(description="In the order that you are to be shown them.")
    repeat: bool = Field(description="A replicate, or a comparison that has been made before.")
    origin: str
    status: str = Field(description="open, answered, withdrawn, or waiting for the next batch.")
    ready: bool = Field(description="False while it is held for its media or its samples.")
    answers: int = Field(description="How many of the panel have answered.")
    round: int | None = Field(description="Its number as a panel's round, which never changes once it is handed out.")
    sitting: int | None = Field(description="The number of the batch in which a scored sample is served.")
    stale: list[str] = Field(
        description="The codes of the samples that are too old. Mark it ready once they are remade."
    )


class Asked(Sent):
    state: State
    questions: list[QuestionView]
    held: int = Field(description="Open questions that a judge does not get until they are ready.")
    waiting: int = Field(0, description="Open questions that you have answered and the panel has not. Left out if 0.")


class Panelist(Sent):
    id: str = Field(description="The invitation's.")
    name: str
    seat: int


class Serving(Sent):
    seat: int
    name: str | None = Field(description="Null while the seat is empty.")
    codes: list[str] = Field(description="In the order to serve them.")
    answered: bool


class Round(Sent):
    question: QuestionView
    servings: list[Serving]
    missing: list[str] = Field(description="The judges who have not answered.")
    empty_seats: int
    portions: int = Field(description="How many of each sample to make.")


class Sitting(Sent):
    number: int
    servings: list[Serving] = Field(description="Each seat's order of the sitting's samples.")
    missing: list[str] = Field(description="The judges who have a sample yet to score.")


class Panel(Sent):
    size: int
    judges: list[Panelist]
    link: bool = Field(description="Whether the panel has a link that works.")
    rounds: list[Round] = Field(description="The open questions.")
    sittings: list[Sitting] = Field(description="In a scored study, those that have an open sample.")
