"""Give simulated people's answers to an `Optimizer`."""

from collections.abc import Sequence
from typing import Any

from facetwise.app.simulation.decision_maker import DecisionMaker
from facetwise.app.simulation.judge import Reply
from facetwise.app.simulation.problem import Settings
from facetwise.engine import Optimizer, Question

# The shares of the budget that are spent at the first trade-off and at the last.
FIRST_TRADE_OFF = 0.25
LAST_TRADE_OFF = 0.95


def tell(optimizer: Optimizer, question: Question, replies: Sequence[Reply], actual: Settings | None = None) -> None:
    """Answer a question once for each judge. `actual` is what an experiment was really run with."""
    for seat, reply in enumerate(replies, 1):
        fields = _said(question, reply)
        if len(replies) > 1:
            fields["judge"] = f"Judge {seat}"
        if actual is not None:
            fields["actual"] = actual
        optimizer.tell(question.id, **fields)


def _said(question: Question, reply: Reply) -> dict[str, Any]:
    ids = [candidate.id for candidate in question.candidates]
    if len(ids) == 1:
        return {"failed": True} if reply.results is None else {"outcomes": dict(reply.results)}
    if len(ids) == 2 and reply.ranking:
        fields: dict[str, Any] = {"choice": reply.choice}
    else:
        ranking = [[ids[place] for place in tied] for tied in reply.ranking]
        fields = {"ranking": ranking, "unusable": [ids[place] for place in reply.unusable]}
    return {name: value for name, value in (fields | {"hint": dict(reply.hint)}).items() if value}


class TradeOffs:
    """A decision maker who gives `count` answers, spread evenly over the study."""

    def __init__(self, optimizer: Optimizer, decision_maker: DecisionMaker, count: int) -> None:
        self._optimizer, self._decision_maker, self._count = optimizer, decision_maker, count
        self.given = 0

    def catch_up(self, answered: int) -> None:
        progress = (answered / self._optimizer.definition.budget - FIRST_TRADE_OFF) / (LAST_TRADE_OFF - FIRST_TRADE_OFF)
        due = min(self._count, round(1 + progress * (self._count - 1))) if progress >= 0 else 0
        while self.given < due and (trade_off := self._optimizer.ask_trade_off()):
            self._optimizer.tell_trade_off(trade_off.id, choice=self._decision_maker.choose(*trade_off.options))
            self.given += 1
