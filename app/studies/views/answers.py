"""Answers, as people give them and as the log lists them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from string import ascii_uppercase

from facetwise.app.studies.views.questions import CandidateView
from facetwise.app.studies.views.study import State
from facetwise.engine.amendments.amendment import Former
from facetwise.engine.errors import Problem
from facetwise.engine.feedback import Body
from facetwise.engine.history import Failed, Measured, Said, Skipped, Values


@dataclass(frozen=True)
class Entry:
    """A row of the answer log. It is `judge`'s answer, and `who` wrote the row.

    `said` is None for a withdrawal. `body` is the same as `Feedback.write` gives it, for forms, files and replies.
    `outcomes` has every outcome of a result by name, with those that formulas work out.
    """

    id: int
    question: int
    kind: str
    who: str
    at: datetime
    candidates: tuple[CandidateView, ...]
    note: str
    imported: bool
    import_id: int | None
    supersedes: int | None
    in_force: bool
    swapped: bool
    repeat: bool
    judge: str
    said: Said | None
    body: Body
    outcomes: Mapping[str, float | None] | None
    former: Former = field(default_factory=Former)
    round: int | None = None

    @property
    def number(self) -> int:
        """What pages and files call it: its question's number, or in a panel that of its round."""
        return self.round or self.question

    @property
    def failed(self) -> bool:
        return isinstance(self.said, Failed)

    @property
    def skipped(self) -> bool:
        return isinstance(self.said, Skipped)

    @property
    def actual(self) -> Values | None:
        """The settings really used, where they differ from those suggested."""
        return self.said.actual if isinstance(self.said, Measured | Failed) else None

    @property
    def values(self) -> Values | None:
        """The settings really used in an experiment."""
        planned = self.candidates[0]
        return planned.values if self.actual is None else {**dict.fromkeys(planned.unknown), **self.actual}

    @property
    def removed(self) -> Values:
        """What it holds of variables and outcomes that the study no longer has, by the heading of a column."""
        if len(self.candidates) == 1:
            return {**self.former.readings, **self.candidates[0].former, **self.former.settings}
        sides = zip(ascii_uppercase, self.candidates, strict=False)
        return {f"{side}: {name}": value for side, each in sides for name, value in each.former.items()}


@dataclass(frozen=True)
class HistoryPage:
    entries: list[Entry]
    total: int


@dataclass(frozen=True)
class Receipt:
    """`answer` is the log entry. `changed` is false when the same answer was already there."""

    answer: int
    question: int | None
    state: State
    answered: int
    changed: bool = True
    warnings: tuple[Problem, ...] = ()
    trade_off: int | None = None


@dataclass(frozen=True)
class Owed:
    """A sample that lacks some readings. `answer` holds those that it has, which are `said`.

    A compared candidate has no `question` before its first reading.
    """

    question: int | None
    answer: int | None
    candidate: CandidateView
    missing: list[str]
    outcomes: Mapping[str, float | None]
    said: Measured


@dataclass(frozen=True)
class TradeOffAnswer:
    trade_off: int
    options: tuple[dict[str, float], ...]
    choice: str
    who: str
    at: datetime


@dataclass(frozen=True)
class ImportRow:
    """One experiment, or one comparison in the order shown. `question` comes from this study's run sheet.

    `body` is the answer as the API takes it, except that it names candidates by their position here, from 0.
    """

    candidates: tuple[Values, ...]
    body: Body
    question: int | None = None
    who: str = ""
    # The same for the readings and the scores of one sample.
    sample: int | None = None


@dataclass(frozen=True)
class ImportResult:
    """Each row was "added", "answered" an experiment, is a "duplicate", or is in "conflict" with a result."""

    id: int | None
    outcomes: list[str]


@dataclass(frozen=True)
class ImportView:
    """`added` rows are free. `answered` rows answered open experiments, or added outcomes that were owed."""

    id: int
    name: str
    who: str
    at: datetime
    added: int
    answered: int
    undone: bool
