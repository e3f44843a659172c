"""Candidates, and the questions that show them."""

from dataclasses import dataclass, field

from facetwise.app.studies.views.study import State
from facetwise.engine.history import Values


@dataclass(frozen=True)
class MediaView:
    id: str
    candidate: int
    kind: str
    content_type: str
    name: str
    text: str
    size: int


@dataclass(frozen=True)
class CandidateView:
    """`values` is None for a judge of a blind study.

    The `unknown` variables were added later, and are None in `values`. `former` has those that were removed later.
    """

    id: int
    code: str
    values: Values | None
    media: tuple[MediaView, ...] = ()
    unknown: tuple[str, ...] = ()
    former: Values = field(default_factory=dict)

    @property
    def known(self) -> Values | None:
        """The values as the engine takes them, without the unknown ones."""
        if self.values is None or not self.unknown:
            return self.values
        return {name: value for name, value in self.values.items() if name not in self.unknown}


@dataclass(frozen=True)
class QuestionView:
    """`ready` is false while it is held for its media or its samples. `answers` and `round` are a panel's.

    A scored sample has a `sitting`. `stale` lists the codes of the samples that are too old to serve.
    """

    id: int
    candidates: tuple[CandidateView, ...]
    repeat: bool
    origin: str
    status: str
    ready: bool
    answers: int = 0
    round: int | None = None
    sitting: int | None = None
    stale: tuple[str, ...] = ()


@dataclass(frozen=True)
class Asked:
    """Of the open questions that this person does not get, `held` are not ready and `waiting` have their answer."""

    state: State
    questions: list[QuestionView]
    held: int = 0
    waiting: int = 0


@dataclass(frozen=True)
class TradeOffView:
    id: int
    options: tuple[dict[str, float], ...]
