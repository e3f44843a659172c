"""Answers, the history and trade-offs."""

from dataclasses import replace
from datetime import datetime
from typing import Any, Literal, Self

from pydantic import Field

from facetwise.app import studies
from facetwise.app.api.replies import Problem, Sent
from facetwise.app.api.replies.questions import CandidateView, State, Values
from facetwise.engine.definition import Outcome
from facetwise.engine.history import Ranked

Readings = dict[str, float | None]


class Receipt(Sent):
    answer: int = Field(description="Its entry in the log.")
    question: int | None = Field(description="Null where it is about a trade-off.")
    state: State
    answered: int
    changed: bool = Field(description="False when the same answer was already there.")
    warnings: list[Problem] = Field(description="Readings that were stored, but lie far from all the others.")
    trade_off: int | None


class Entry(Sent):
    id: int
    question: int
    kind: str
    who: str = Field(description="Who wrote this entry.")
    judge: str = Field(description="Whose answer it is.")
    at: datetime
    candidates: list[CandidateView] = Field(description="In the order served to this judge.")
    value: float | None
    outcomes: Readings | None = Field(description="As numbers: a label's place from 1, 1 for a pass, a list's mean.")
    given: dict[str, Any] | None = Field(description="The outcomes as an answer states them, with lists and errors.")
    missing: list[str] | None = Field(description="The outcomes whose readings will never come.")
    failed: bool
    choice: Literal["a", "b", "tie", "skip", "a_failed", "b_failed", "both_failed"] | None
    ranking: list[list[int]] | None = Field(description="Tiers of tied candidates, best first.")
    unusable: list[int] | None
    hint: dict[str, str] | None
    actual: Values | None
    note: str
    imported: bool
    import_id: int | None
    supersedes: int | None
    in_force: bool
    swapped: bool = Field(description="A pair was shown in the reverse of the engine's order.")
    repeat: bool


class HistoryPage(Sent):
    entries: list[Entry]
    total: int

    @classmethod
    def of_study(cls, page: studies.HistoryPage, objective: Outcome | None) -> Self:
        return cls.of({"entries": [_spelt_out(entry, objective) for entry in page.entries], "total": page.total})


def _spelt_out(entry: studies.Entry, objective: Outcome | None) -> dict[str, Any]:
    """An entry has every key of a body. A result also has its `value`, and a choice its `ranking`."""
    fields = dict.fromkeys(Entry.model_fields) | {"failed": False, **entry.body, **vars(entry)}
    # Variables and outcomes that have been removed from the study stay in its history.
    former = entry.former
    fields["candidates"] = [
        replace(each, values=each.values and {**each.values, **each.former}) for each in entry.candidates
    ]
    fields["outcomes"] = entry.outcomes and {**entry.outcomes, **former.readings}
    fields["actual"] = entry.actual and {**(entry.values or {}), **former.settings}
    if entry.outcomes and objective:
        fields["given"] = entry.body.get("outcomes", {objective.name: entry.body.get("value")})
        fields["value"] = entry.outcomes[objective.name]
    if isinstance(entry.said, Ranked):
        fields |= {"ranking": entry.said.tiers, "unusable": entry.said.unusable, "hint": entry.said.hint}
    return fields


class Owed(Sent):
    question: int | None = Field(description="Null for a compared candidate that has no reading yet.")
    answer: int | None = Field(description="Null while there is no reading at all.")
    candidate: CandidateView
    missing: list[str]
    outcomes: Readings


class ImportView(Sent):
    id: int
    name: str
    who: str
    at: datetime
    added: int = Field(description="Rows that cost no budget.")
    answered: int = Field(description="Rows that answered an experiment, or brought outcomes that were owed.")
    undone: bool


class TradeOff(Sent):
    id: int
    options: list[dict[str, float]]


class AskedTradeOff(Sent):
    trade_off: TradeOff | None = Field(description="Null while there is nothing to weigh.")


class TradeOffAnswer(Sent):
    trade_off: int
    options: list[dict[str, float]]
    choice: str
    who: str
    at: datetime
