"""Asking and answering."""

from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import Field

from facetwise.app import studies
from facetwise.app.access.rules import Answering, Member, Reading, Running
from facetwise.app.api.shapes import Given
from facetwise.app.limits import MAX_WAIT_SECONDS
from facetwise.engine.history import Choice
from facetwise.engine.limits import MAX_BATCH

router = APIRouter(prefix="/api/studies/{study_id}", tags=["Questions and answers"])


class Correction(Given):
    """One of `value`, `failed` and `choice`."""

    value: float | None = None
    failed: bool | None = None
    choice: Choice | None = Field(None, description='"a" is the first candidate. An experiment takes only "skip".')
    actual: dict[str, Any] | None = Field(None, description="The settings really used, where they differed.")
    note: str | None = None

    def reply(self) -> studies.Reply:
        return studies.Reply(self.value, bool(self.failed), self.choice, self.actual, self.note or "")


class Answer(Correction):
    """One of `value`, `failed` and `choice`."""

    replace: bool | None = Field(None, description="Correct your earlier answer to this question.")


class Idea(Given):
    values: dict[str, Any]


@router.post("/ask")
async def ask(
    seat: Answering,
    count: Annotated[int, Query(ge=1, le=MAX_BATCH, description="How many questions should be open.")] = 1,
    wait: Annotated[float, Query(ge=0, description=f"Seconds. More than {MAX_WAIT_SECONDS} counts as that.")] = 30,
) -> studies.Asked:
    """The open questions, waiting while the study thinks. Safe to repeat. Empty when it is paused or has ended."""
    return await studies.ask_and_wait(seat, count, wait)


@router.get("/questions")
def list_open_questions(seat: Reading) -> list[studies.QuestionView]:
    """The open questions with their codes and settings, in any state. Unlike `ask`, this hands nothing out."""
    return studies.open_questions(seat)


@router.post("/questions", status_code=201)
def propose_idea(seat: Answering, idea: Idea) -> studies.QuestionView:
    """Try your own candidate. It must meet the constraints. In a preference study it meets the best so far."""
    return studies.propose(seat, idea.values)


@router.get("/questions/{question_id}")
def read_question(seat: Member, question_id: int) -> studies.QuestionView:
    return studies.get_question(seat, question_id)


@router.post("/questions/{question_id}/repeat", status_code=201)
def repeat_question(seat: Running, question_id: int) -> studies.QuestionView:
    """Ask an earlier question again, as a new one."""
    return studies.repeat(seat, question_id)


@router.put("/questions/{question_id}/answer")
def answer_question(seat: Answering, question_id: int, answer: Answer) -> studies.Receipt:
    """Your answer. The same one again changes nothing. A different one is a 409 unless `replace` is true."""
    return studies.answer(seat, question_id, answer.reply(), bool(answer.replace))


@router.delete("/questions/{question_id}/answer")
def withdraw_own_answer(seat: Answering, question_id: int) -> studies.Receipt:
    """Withdraw your answer. The question is open again unless someone else has answered it."""
    return studies.withdraw(seat, question_id)


@router.post("/undo")
def undo_last_answer(seat: Answering) -> studies.Receipt:
    """Withdraw your latest answer."""
    return studies.undo(seat)


@router.put("/answers/{answer_id}")
def correct_answer(seat: Running, answer_id: int, correction: Correction) -> studies.Receipt:
    """Correct any answer of the history, imported ones too. The log keeps both."""
    return studies.correct_entry(seat, answer_id, correction.reply())


@router.delete("/answers/{answer_id}")
def withdraw_answer(seat: Running, answer_id: int) -> studies.Receipt:
    """Withdraw any answer of the history. The log keeps it."""
    return studies.withdraw_entry(seat, answer_id)
