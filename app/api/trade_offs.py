"""Trade-offs between outcomes."""

from fastapi import APIRouter
from pydantic import Field

from facetwise.app import studies
from facetwise.app.access.rules import Answering, Member
from facetwise.app.api.replies.answers import AskedTradeOff, Receipt, TradeOffAnswer
from facetwise.app.api.shapes import Given
from facetwise.engine.history import TradeOffChoice

router = APIRouter(prefix="/api/studies/{study_id}/trade-offs", tags=["Trade-offs"])


class Weighing(Given):
    choice: TradeOffChoice = Field(description='"a" is the first of the options.')
    replace: bool | None = Field(None, description="Correct your earlier answer to this trade-off.")


@router.post("/ask")
def ask_trade_off(seat: Answering) -> AskedTradeOff:
    """Two sets of outcomes to choose between. Safe to repeat. It costs no budget."""
    return AskedTradeOff.of({"trade_off": studies.ask_trade_off(seat)})


@router.get("")
def list_trade_offs(seat: Member) -> list[TradeOffAnswer]:
    """The answers in force, oldest first. A judge gets only their own."""
    return [TradeOffAnswer.of(each) for each in studies.trade_offs(seat)]


@router.put("/{trade_off_id}/answer")
def answer_trade_off(seat: Answering, trade_off_id: int, weighing: Weighing) -> Receipt:
    """The same answer again changes nothing. A different one is a 409 unless `replace` is true."""
    return Receipt.of(studies.answer_trade_off(seat, trade_off_id, weighing.choice, bool(weighing.replace)))


@router.delete("/{trade_off_id}/answer")
def withdraw_trade_off_answer(seat: Answering, trade_off_id: int) -> Receipt:
    """Withdraw your answer. The trade-off is asked again unless someone else has answered it."""
    return Receipt.of(studies.withdraw_trade_off(seat, trade_off_id))
